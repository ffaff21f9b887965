//! Closing what a stranger has sent, away from the broker's thread.
//!
//! The last close of a descriptor can block for as long as its sender likes: a socket may linger.
//! So can the close of a socket in which such a descriptor lies unread.

use crate::lock;
use crate::packet::PacketSocket;
use nix::errno::Errno;
use nix::sys::socket::{MsgFlags, Shutdown, recvmsg, setsockopt, shutdown, sockopt};
use std::collections::VecDeque;
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::sync::{Arc, Mutex};

const MAX_THREADS: usize = 16;
const MAX_WAITING: usize = 256;

/// It has threads only while it has something to close.
#[derive(Default)]
pub(super) struct Closer(Arc<Mutex<Backlog>>);

#[derive(Default)]
struct Backlog {
    waiting: VecDeque<OwnedFd>,
    threads: usize,
}

impl Closer {
    /// Whether the broker should take in nothing more that may end up here.
    pub(super) fn is_full(&self) -> bool {
        lock(&self.0).waiting.len() >= MAX_WAITING
    }

    /// The other end sees it at once.
    pub(super) fn hang_up(&self, socket: PacketSocket) {
        let is_shut = shutdown(socket.as_fd().as_raw_fd(), Shutdown::Both).is_ok();
        if !(is_shut && is_drained(&socket)) {
            self.close(vec![socket.into()]);
        }
    }

    pub(super) fn close(&self, fds: Vec<OwnedFd>) {
        if fds.is_empty() {
            return;
        }
        let mut backlog = lock(&self.0);
        backlog.waiting.extend(fds);
        if backlog.threads < MAX_THREADS {
            let shared = Arc::clone(&self.0);
            let thread = std::thread::Builder::new().name("broker-close".to_owned());
            let work = move || std::iter::from_fn(|| take_next(&shared)).for_each(drop);
            // Without a thread they wait for the next one.
            backlog.threads += usize::from(thread.spawn(work).is_ok());
        }
    }
}

/// `None` ends the thread.
fn take_next(backlog: &Mutex<Backlog>) -> Option<OwnedFd> {
    let mut backlog = lock(backlog);
    let next = backlog.waiting.pop_front();
    backlog.threads -= usize::from(next.is_none());
    next
}

/// An empty packet reads like the end. But only a packet has credentials, which find no room here.
fn is_drained(socket: &PacketSocket) -> bool {
    let flags = MsgFlags::MSG_PEEK | MsgFlags::MSG_DONTWAIT;
    let peek =
        || recvmsg::<()>(socket.as_fd().as_raw_fd(), &mut [], None, flags).map(|it| it.flags);
    // A peer's death can cause one reset.
    let peeked = setsockopt(socket, sockopt::PassCred, &true).and_then(|()| match peek() {
        Err(Errno::ECONNRESET) => peek(),
        peeked => peeked,
    });
    peeked.is_ok_and(|flags| !flags.contains(MsgFlags::MSG_CTRUNC))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sys::send_message;
    use std::io::Write;
    use std::net::{TcpListener, TcpStream};

    #[test]
    fn only_a_socket_without_any_packet_is_drained() {
        let (ours, theirs) = PacketSocket::pair().unwrap();
        send_message(theirs.as_fd(), &[], &[], MsgFlags::empty()).unwrap();
        shutdown(ours.as_fd().as_raw_fd(), Shutdown::Both).unwrap();
        assert!(!is_drained(&ours));
        ours.skip();
        assert!(is_drained(&ours));
    }

    #[test]
    fn an_unread_socket_that_lingers_does_not_hold_up_the_caller() {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mut lingering = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
        lingering.set_nonblocking(true).unwrap();
        while lingering.write(&[0; 4096]).is_ok() {}
        let for_long = libc::linger { l_onoff: 1, l_linger: 3600 };
        setsockopt(&lingering, sockopt::Linger, &for_long).unwrap();
        let (ours, theirs) = PacketSocket::pair().unwrap();
        theirs.send(&0_u8, &[lingering.as_fd()]).unwrap();
        drop(lingering);

        Closer::default().hang_up(ours);
        assert!(theirs.recv::<u8>().unwrap().is_none());
    }
}
