//! Large payloads beside a socket: a fresh sealed memfd per message, or one reused mapping.
//! Both make three copies per echo and send one byte each way on the socket.

use super::shm::{map, memfd};
use crate::harness::{Case, Client, ready};
use bindery_benches::check;
use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::{AsRawFd, FromRawFd, RawFd};
use std::os::unix::net::UnixStream;

const SEALS: i32 = libc::F_SEAL_WRITE | libc::F_SEAL_SHRINK | libc::F_SEAL_GROW;

#[repr(C)]
struct Rights(libc::cmsghdr, RawFd);

/// Runs `io` on a one-byte message that carries `fd`; returns the descriptor it then holds.
fn with_rights(fd: RawFd, io: impl FnOnce(*mut libc::msghdr) -> isize) -> RawFd {
    let mut byte = 0u8;
    let mut data = libc::iovec { iov_base: (&raw mut byte).cast(), iov_len: 1 };
    let mut rights = Rights(unsafe { std::mem::zeroed() }, fd);
    rights.0.cmsg_len = unsafe { libc::CMSG_LEN(size_of::<RawFd>() as u32) } as _;
    (rights.0.cmsg_level, rights.0.cmsg_type) = (libc::SOL_SOCKET, libc::SCM_RIGHTS);
    let mut message: libc::msghdr = unsafe { std::mem::zeroed() };
    (message.msg_iov, message.msg_iovlen) = (&mut data, 1);
    (message.msg_control, message.msg_controllen) = ((&raw mut rights).cast(), size_of::<Rights>());
    assert_eq!(io(&mut message), 1);
    rights.1
}

struct End {
    socket: UnixStream,
    size: usize,
    /// The outgoing and incoming halves of the reused mapping.
    reused: Option<(*mut u8, *mut u8)>,
}

impl End {
    fn new(case: &Case, socket: UnixStream, file: &File, side: usize) -> Self {
        let size = case.size;
        let reused = (case.peer == "memfd-reused").then(|| {
            let base = map(file, 2 * size, libc::PROT_READ | libc::PROT_WRITE);
            (base.wrapping_add(side * size), base.wrapping_add((1 - side) * size))
        });
        Self { socket, size, reused }
    }

    fn send(&self, payload: &[u8]) {
        if let Some((outgoing, _)) = self.reused {
            unsafe { outgoing.copy_from_nonoverlapping(payload.as_ptr(), self.size) };
            return (&self.socket).write_all(&[0]).unwrap();
        }
        let mut file = memfd();
        file.write_all(payload).unwrap();
        check(unsafe { libc::fcntl(file.as_raw_fd(), libc::F_ADD_SEALS, SEALS) });
        with_rights(file.as_raw_fd(), |m| unsafe { libc::sendmsg(self.socket.as_raw_fd(), m, 0) });
    }

    fn receive(&self, consume: impl FnOnce(&[u8])) {
        if let Some((_, incoming)) = self.reused {
            (&self.socket).read_exact(&mut [0]).unwrap();
            return consume(unsafe { std::slice::from_raw_parts(incoming, self.size) });
        }
        unsafe {
            let fd = with_rights(-1, |m| libc::recvmsg(self.socket.as_raw_fd(), m, 0));
            assert_eq!(libc::fcntl(fd, libc::F_GET_SEALS) & SEALS, SEALS);
            let payload = map(&File::from_raw_fd(fd), self.size, libc::PROT_READ);
            consume(std::slice::from_raw_parts(payload, self.size));
            check(libc::munmap(payload.cast(), self.size));
        }
    }
}

impl Client for End {
    async fn echo(&mut self, request: &[u8], reply: &mut Vec<u8>) {
        self.send(request);
        self.receive(|payload| reply.copy_from_slice(payload));
    }
}

pub fn client(case: &mut Case) {
    let ((ours, theirs), file) = (UnixStream::pair().unwrap(), memfd());
    file.set_len(2 * case.size as u64).unwrap();
    case.spawn_server_with_fds(&[theirs.as_raw_fd(), file.as_raw_fd()]);
    let mut end = End::new(case, ours, &file, 0);
    futures::executor::block_on(case.measure(&mut end));
    case.stop_children();
}

pub fn server(case: &Case) {
    let end = End::new(case, case.fd(0), &case.fd(1), 1);
    ready();
    loop {
        end.receive(|payload| end.send(payload));
    }
}
