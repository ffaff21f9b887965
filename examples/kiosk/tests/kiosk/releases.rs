//! A web server on loopback, with the files that the updater asks for.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::{fs, thread};

type Files = Mutex<HashMap<String, Vec<u8>>>;

pub(crate) struct Server {
    pub(crate) url: String,
    files: Arc<Files>,
}

impl Server {
    pub(crate) fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let files = Arc::new(Mutex::new([("/latest".to_owned(), b"1".to_vec())].into()));
        let served = Arc::clone(&files);
        // A client may be killed at any time.
        thread::spawn(move || listener.incoming().flatten().for_each(|it| _ = serve(it, &served)));
        Self { url, files }
    }

    pub(crate) fn publish(&self, version: i64, zip: &Path) {
        let mut files = self.files.lock().unwrap();
        files.insert(format!("/{version}.zip"), fs::read(zip).unwrap());
        files.insert("/latest".to_owned(), format!("{version}\n").into());
    }
}

fn serve(mut client: TcpStream, files: &Files) -> io::Result<()> {
    let lines = BufReader::new(&client).lines().map_while(Result::ok);
    let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    let path = head.first().and_then(|line| line.split(' ').nth(1)).unwrap_or_default();
    let file = files.lock().unwrap().get(path).cloned();
    let (status, body) = file.map_or(("404 Not Found", Vec::new()), |body| ("200 OK", body));
    let length = body.len();
    write!(client, "HTTP/1.1 {status}\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n")?;
    client.write_all(&body)
}
