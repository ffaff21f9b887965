//! Typed messages with descriptors on a `SOCK_SEQPACKET` socket, for control traffic.

use crate::codec;
use crate::sys::{receive_message, send_message};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::socket::{AddressFamily, MsgFlags, SockFlag, SockType, recv, socketpair};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::cell::RefCell;
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};

/// The largest message.
pub const MAX_PACKET_BYTES: usize = 64 << 10;
const MAX_DEPTH: usize = 32;

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = RefCell::new(Vec::with_capacity(MAX_PACKET_BYTES));
}

/// One end of a connection.
#[derive(Debug)]
pub struct PacketSocket(OwnedFd);

/// What was received.
#[derive(Debug)]
#[non_exhaustive]
pub struct Packet<T> {
    /// The message.
    pub message: T,
    /// Its descriptors, close-on-exec. Check their number: some are missing if this process has
    /// too many open.
    pub fds: Vec<OwnedFd>,
    /// The sender according to the kernel, if the socket has `SO_PASSCRED`.
    pub pid: Option<u32>,
    pub(crate) lacks_fds: bool,
}

impl PacketSocket {
    /// Two connected ends, close-on-exec.
    pub fn pair() -> io::Result<(Self, Self)> {
        let (one, other) =
            socketpair(AddressFamily::Unix, SockType::SeqPacket, None, SockFlag::SOCK_CLOEXEC)?;
        Ok((Self(one), Self(other)))
    }

    /// Sends, and waits for room if need be.
    pub fn send(&self, message: &impl Serialize, fds: &[BorrowedFd<'_>]) -> io::Result<()> {
        self.send_with(message, fds, MsgFlags::empty())
    }

    /// Sends, or fails with `WouldBlock`.
    pub fn try_send(&self, message: &impl Serialize, fds: &[BorrowedFd<'_>]) -> io::Result<()> {
        self.send_with(message, fds, MsgFlags::MSG_DONTWAIT)
    }

    /// Waits for a message. `None` means that the other end is closed.
    pub fn recv<T: DeserializeOwned>(&self) -> io::Result<Option<Packet<T>>> {
        self.recv_with(MsgFlags::empty())
    }

    /// Like `recv`, but fails with `WouldBlock` instead of waiting.
    pub fn try_recv<T: DeserializeOwned>(&self) -> io::Result<Option<Packet<T>>> {
        self.recv_with(MsgFlags::MSG_DONTWAIT)
    }

    /// Like `try_recv`, but the message stays in the socket. Its descriptors are duplicates.
    pub(crate) fn try_peek<T: DeserializeOwned>(&self) -> io::Result<Option<Packet<T>>> {
        self.recv_with(MsgFlags::MSG_DONTWAIT | MsgFlags::MSG_PEEK)
    }

    /// Drops the message that was peeked at. That takes no free descriptor.
    pub(crate) fn skip(&self) {
        let skip = || recv(self.0.as_raw_fd(), &mut [0], MsgFlags::MSG_DONTWAIT);
        // A peer's death can cause one reset, ahead of what it has sent.
        while matches!(skip(), Err(Errno::EINTR | Errno::ECONNRESET)) {}
    }

    fn send_with(
        &self,
        message: &impl Serialize,
        fds: &[BorrowedFd<'_>],
        flags: MsgFlags,
    ) -> io::Result<()> {
        let mut bytes = codec::encode(message).map_err(io::Error::other)?;
        check_size(bytes.len())?;
        if bytes.is_empty() {
            // An empty packet would read as the end of the stream.
            bytes.push(0);
        }
        send_message(self.as_fd(), &bytes, fds, flags)
    }

    fn recv_with<T: DeserializeOwned>(&self, flags: MsgFlags) -> io::Result<Option<Packet<T>>> {
        BUFFER.with_borrow_mut(|buffer| {
            let received = receive_message(self.as_fd(), buffer, flags)?;
            if received.len == 0 {
                return Ok(None);
            }
            check_size(received.len)?;
            let message = codec::decode(buffer, MAX_DEPTH)
                .map_err(|cause| io::Error::new(io::ErrorKind::InvalidData, cause))?;
            let lacks_fds = received.fds_truncated;
            Ok(Some(Packet { message, fds: received.fds, pid: received.pid, lacks_fds }))
        })
    }
}

/// Whether the other end of a socket is closed.
pub(crate) fn has_hung_up(socket: &impl AsFd) -> bool {
    let mut fds = [PollFd::new(socket.as_fd(), PollFlags::empty())];
    poll(&mut fds, PollTimeout::ZERO).is_ok_and(|ready| ready > 0)
}

fn check_size(len: usize) -> io::Result<()> {
    if len <= MAX_PACKET_BYTES {
        return Ok(());
    }
    let message = format!("a packet of {len} bytes is over the limit of {MAX_PACKET_BYTES}");
    Err(io::Error::new(io::ErrorKind::InvalidData, message))
}

impl From<OwnedFd> for PacketSocket {
    fn from(fd: OwnedFd) -> Self {
        Self(fd)
    }
}

impl From<PacketSocket> for OwnedFd {
    fn from(socket: PacketSocket) -> Self {
        socket.0
    }
}

impl AsFd for PacketSocket {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}
