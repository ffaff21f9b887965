//! A raw Unix stream socket with default buffers and no framing: both ends know the size.

use crate::harness::{ASK_COUNT, Case, Client, ready};
use bindery_benches::check;
use std::io::{BufReader, Read, Write};
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::net::{UnixListener, UnixStream};

/// An epoll set that watches one descriptor for input.
pub struct Epoll(RawFd);

impl Epoll {
    pub fn new(fd: RawFd, flags: i32) -> Self {
        let mut event = libc::epoll_event { events: (libc::EPOLLIN | flags) as u32, u64: 0 };
        let epoll = check(unsafe { libc::epoll_create1(libc::EPOLL_CLOEXEC) });
        check(unsafe { libc::epoll_ctl(epoll, libc::EPOLL_CTL_ADD, fd, &mut event) });
        Self(epoll)
    }

    pub fn wait(&self) {
        check(unsafe { libc::epoll_wait(self.0, &mut std::mem::zeroed(), 1, -1) });
    }
}

impl Client for UnixStream {
    async fn echo(&mut self, request: &[u8], reply: &mut Vec<u8>) {
        self.write_all(request).unwrap();
        self.read_exact(reply).unwrap();
    }

    async fn post(&mut self, message: &[u8]) {
        self.write_all(message).unwrap();
    }

    async fn posted(&mut self) -> u64 {
        let mut count = [0; 8];
        self.write_all(&ASK_COUNT).unwrap();
        self.read_exact(&mut count).unwrap();
        u64::from_le_bytes(count)
    }
}

pub fn client(case: &mut Case) {
    if case.is_member {
        let mut socket = UnixStream::connect(case.socket_path()).unwrap();
        return futures::executor::block_on(case.measure(&mut socket));
    }
    let (mut ours, theirs) = UnixStream::pair().unwrap();
    case.spawn_server_with_fds(&[theirs.as_raw_fd()]);
    futures::executor::block_on(case.measure(&mut ours));
    case.stop_children();
}

/// A thread for each client.
fn serve_crowd(case: &Case) {
    let listener = UnixListener::bind(case.socket_path()).unwrap();
    ready();
    for socket in listener.incoming() {
        let (mut socket, mut buffer) = (socket.unwrap(), vec![0; case.size]);
        std::thread::spawn(move || {
            while socket.read_exact(&mut buffer).is_ok() && socket.write_all(&buffer).is_ok() {}
        });
    }
}

pub fn server(case: &Case) {
    if crate::crowd::size(&case.regime).is_some() {
        return serve_crowd(case);
    }
    let mut socket: UnixStream = case.fd(0);
    let epoll = (case.peer == "socket-epoll").then(|| Epoll::new(socket.as_raw_fd(), 0));
    let mut buffer = vec![0; case.size];
    ready();
    if case.regime == "oneway" {
        let (mut reader, mut count) = (BufReader::new(&socket), 0u64);
        while reader.read_exact(&mut buffer).is_ok() && buffer != ASK_COUNT {
            count += 1;
        }
        socket.write_all(&count.to_le_bytes()).unwrap();
    }
    loop {
        if let Some(epoll) = &epoll {
            epoll.wait();
        }
        socket.read_exact(&mut buffer).unwrap();
        socket.write_all(&buffer).unwrap();
    }
}
