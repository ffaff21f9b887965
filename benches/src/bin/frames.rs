//! A Wayland client that repaints all of a 1280 by 720 window at each frame callback, with the
//! frame's number as its colour. It prints that number once a second.

use std::fs::File;
use std::io::{BufReader, Read, Write};
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::net::UnixStream;
use std::path::PathBuf;

const WIDTH: u32 = 1280;
const HEIGHT: u32 = 720;
const PIXELS: usize = (WIDTH * HEIGHT) as usize;
const FRAME_BYTES: u32 = 4 * WIDTH * HEIGHT;
const XRGB8888: u32 = 1;

// The objects, in the order of their making.
const DISPLAY: u32 = 1;
const REGISTRY: u32 = 2;
const CALLBACK: u32 = 3;
const COMPOSITOR: u32 = 4;
const SHM: u32 = 5;
const SHELL: u32 = 6;
const POOL: u32 = 7;
const BUFFERS: [u32; 3] = [8, 9, 10];
const SURFACE: u32 = 11;
const WINDOW: u32 = 12;
const TOPLEVEL: u32 = 13;

struct Connection {
    socket: BufReader<UnixStream>,
    unsent: Vec<u8>,
}

impl Connection {
    fn open() -> Self {
        let variable = |name| std::env::var(name).unwrap();
        let socket = match std::env::var("WAYLAND_SOCKET") {
            Ok(number) => unsafe { UnixStream::from_raw_fd(number.parse().unwrap()) },
            Err(_) => {
                let folder = PathBuf::from(variable("XDG_RUNTIME_DIR"));
                UnixStream::connect(folder.join(variable("WAYLAND_DISPLAY"))).unwrap()
            }
        };
        Self { socket: BufReader::new(socket), unsent: Vec::new() }
    }

    fn send(&mut self, object: u32, opcode: u32, arguments: &[u32]) {
        let header = [object, (8 + 4 * arguments.len() as u32) << 16 | opcode];
        self.unsent.extend(header.iter().chain(arguments).flat_map(|word| word.to_ne_bytes()));
    }

    fn flush_with(&mut self, file: &File) {
        let mut control = [0_u64; 3];
        let (base, length) = (self.unsent.as_mut_ptr().cast(), self.unsent.len());
        let mut part = libc::iovec { iov_base: base, iov_len: length };
        unsafe {
            let mut message: libc::msghdr = std::mem::zeroed();
            (message.msg_iov, message.msg_iovlen) = (&raw mut part, 1);
            message.msg_control = control.as_mut_ptr().cast();
            message.msg_controllen = size_of_val(&control) as _;
            let header = libc::CMSG_FIRSTHDR(&message);
            ((*header).cmsg_level, (*header).cmsg_type) = (libc::SOL_SOCKET, libc::SCM_RIGHTS);
            (*header).cmsg_len = libc::CMSG_LEN(4) as _;
            libc::CMSG_DATA(header).cast::<i32>().write(file.as_raw_fd());
            let sent = libc::sendmsg(self.socket.get_ref().as_raw_fd(), &message, 0);
            assert_eq!(sent, length as isize);
        }
        self.unsent.clear();
    }

    /// The object, the opcode and the arguments.
    fn next_event(&mut self) -> (u32, u32, Vec<u32>) {
        self.socket.get_mut().write_all(&std::mem::take(&mut self.unsent)).unwrap();
        let mut word = || {
            let mut bytes = [0; 4];
            self.socket.read_exact(&mut bytes).expect("the server has closed the connection");
            u32::from_ne_bytes(bytes)
        };
        let (object, header) = (word(), word());
        (object, header & 0xffff, (2..header >> 18).map(|_| word()).collect())
    }

    fn bind_globals(&mut self) {
        self.send(DISPLAY, 1, &[REGISTRY]);
        self.send(DISPLAY, 0, &[CALLBACK]);
        let mut globals = Vec::new();
        while let (REGISTRY, _, global) = self.next_event() {
            globals.push(global);
        }
        for (name, id) in [("wl_compositor", COMPOSITOR), ("wl_shm", SHM), ("xdg_wm_base", SHELL)] {
            let is_it = |global: &&Vec<u32>| {
                let text = global[2..].iter().flat_map(|word| word.to_ne_bytes());
                text.take_while(|byte| *byte != 0).eq(name.bytes())
            };
            let (_, named) = globals.iter().find(is_it).unwrap().split_last().unwrap();
            self.send(REGISTRY, 0, &[named, &[1, id]].concat());
        }
    }

    /// Sealed against shrinking, as toolkits do.
    fn make_buffers(&mut self) -> &'static mut [u32] {
        let bytes = FRAME_BYTES * BUFFERS.len() as u32;
        let file = unsafe { libc::memfd_create(c"frames".as_ptr(), libc::MFD_ALLOW_SEALING) };
        let file = unsafe { File::from_raw_fd(file) };
        file.set_len(bytes.into()).unwrap();
        unsafe { libc::fcntl(file.as_raw_fd(), libc::F_ADD_SEALS, libc::F_SEAL_SHRINK) };
        self.send(SHM, 0, &[POOL, bytes]);
        self.flush_with(&file);
        for (index, id) in (0..).zip(BUFFERS) {
            self.send(POOL, 0, &[id, index * FRAME_BYTES, WIDTH, HEIGHT, 4 * WIDTH, XRGB8888]);
        }
        let (null, access) = (std::ptr::null_mut(), libc::PROT_READ | libc::PROT_WRITE);
        let fd = file.as_raw_fd();
        let start = unsafe { libc::mmap(null, bytes as usize, access, libc::MAP_SHARED, fd, 0) };
        assert_ne!(start, libc::MAP_FAILED);
        unsafe { std::slice::from_raw_parts_mut(start.cast(), PIXELS * BUFFERS.len()) }
    }
}

fn main() {
    let mut server = Connection::open();
    server.bind_globals();
    let pixels = server.make_buffers();
    server.send(COMPOSITOR, 0, &[SURFACE]);
    server.send(SHELL, 2, &[WINDOW, SURFACE]);
    server.send(WINDOW, 1, &[TOPLEVEL]);
    // Full screen, so that weston shows nothing else.
    server.send(TOPLEVEL, 11, &[0]);
    server.send(SURFACE, 6, &[]);

    let (mut frame, mut is_due, mut is_free) = (0, false, BUFFERS.map(|_| true));
    loop {
        match server.next_event() {
            (SHELL, _, ping) => server.send(SHELL, 3, &ping),
            (WINDOW, _, configure) => {
                server.send(WINDOW, 4, &configure);
                is_due |= frame == 0;
            }
            // Its id is free again only once the server has said so.
            (DISPLAY, 1, deleted) => is_due |= frame > 0 && deleted == [CALLBACK],
            (buffer, _, _) if BUFFERS.contains(&buffer) => {
                is_free[(buffer - BUFFERS[0]) as usize] = true;
            }
            _ => {}
        }
        let Some(index) = is_free.iter().position(|it| *it).filter(|_| is_due) else { continue };
        (frame, is_due, is_free[index]) = (frame + 1, false, false);
        pixels[index * PIXELS..][..PIXELS].fill(frame);
        server.send(SURFACE, 1, &[BUFFERS[index], 0, 0]);
        server.send(SURFACE, 2, &[0, 0, WIDTH, HEIGHT]);
        server.send(SURFACE, 3, &[CALLBACK]);
        server.send(SURFACE, 6, &[]);
        if frame % 60 == 0 {
            println!("{frame}");
        }
    }
}
