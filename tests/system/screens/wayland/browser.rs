//! The web kiosk of the manual, with a page from this test.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc::{self, Receiver};
use std::{fs, thread};

use super::{PACKAGE, as_each_owner};
use crate::harness::PATIENCE;

const EXAMPLE: &str = include_str!("../../../../examples/web-kiosk/AndroidManifest.xml");
const FORM_COLOR: u32 = 0x20_8040;
const THANKS_COLOR: u32 = 0xc0_6020;
const FORM: &str = r#"<body style="background: #208040; margin: 0"><form action="/thanks">
    <input name="name" autocomplete="off" style="width: 300px; height: 50px; display: block">
    <select name="size" style="width: 300px; height: 50px; background: #208040">
        <option style="background: #f00">S</option><option style="background: #f00">L</option>
    </select>"#;
const THANKS: &str = r#"<body style="background: #c06020">"#;

/// Gives the address, and the path of each request.
fn serve() -> (String, Receiver<String>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (address, (sender, paths)) = (listener.local_addr().unwrap(), mpsc::channel());
    thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let sender = sender.clone();
            // A browser opens connections that it never uses.
            thread::spawn(move || answer(stream).map(|path| sender.send(path)));
        }
    });
    (format!("http://{address}/"), paths)
}

fn answer(mut stream: TcpStream) -> Option<String> {
    let lines = BufReader::new(&stream).lines().map_while(Result::ok);
    let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
    let path = head.first()?.split(' ').nth(1)?;
    let page = if path.starts_with("/thanks") { THANKS } else { FORM };
    let kind = "Content-Type: text/html; charset=utf-8";
    write!(stream, "HTTP/1.0 200 OK\r\n{kind}\r\n\r\n<!DOCTYPE html>{page}").ok()?;
    Some(path.to_owned())
}

#[test]
#[ignore = "needs chromium"]
fn a_form_is_filled_in_on_a_locked_web_kiosk() {
    as_each_owner("/usr/bin/chromium", |device| {
        let (address, paths) = serve();
        // No name resolves, so the browser reaches this test and nothing else.
        let only_here =
            format!("--host-resolver-rules='MAP * ~NOTFOUND, EXCLUDE 127.0.0.1' {address}");
        let manifest = EXAMPLE.replace("https://example.org/", &only_here);
        let folder = device.scratch().join("web-kiosk");
        fs::create_dir(&folder).unwrap();
        let manifest = manifest.replace("org.example.webkiosk", PACKAGE);
        fs::write(folder.join("AndroidManifest.xml"), manifest).unwrap();
        device.ok(&["pm", "install", folder.to_str().unwrap()]);
        device.ok(&["dpm", "set-lock-task-packages", PACKAGE]);
        device.ok(&["pm", "install", "--keyboard"]);
        device.see_color((790, 470), FORM_COLOR);
        assert!(device.ok(&["dumpsys", "device_policy", "--json"]).contains(r#""locked""#));

        device.tap((100, 80));
        device.see_color((200, 145), 0xff_0000);
        device.press_key("BACK");
        device.see_color((200, 145), FORM_COLOR);

        device.tap((100, 25));
        device.see_windows("keyboard", 1);
        device.tap_keys("Shift Z o x Backspace");
        device.type_text("ë");
        device.tap_keys("Enter");
        let mut requests = std::iter::from_fn(|| paths.recv_timeout(PATIENCE).ok());
        let sent = requests.find(|path| path.starts_with("/thanks"));
        assert_eq!(sent.as_deref(), Some("/thanks?name=Zo%C3%AB&size=S"));
        device.see_windows("keyboard", 0);
        device.see_color((790, 470), THANKS_COLOR);

        device.survive_rotation(THANKS_COLOR);
        device.press_key("BACK");
        device.see_color((400, 200), FORM_COLOR);
    });
}
