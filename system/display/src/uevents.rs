//! The kernel's word that a card, a monitor or a backlight has come or gone.

use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};

use nix::errno::Errno;
use nix::sys::socket::{
    AddressFamily, MsgFlags, NetlinkAddr, SockFlag, SockProtocol, SockType, bind, recv, socket,
};

/// The kernel's own messages, which come whether or not udev runs.
const KERNEL_GROUP: u32 = 1;

#[derive(Debug)]
pub(crate) struct Uevents(OwnedFd);

impl Uevents {
    pub(crate) fn listen() -> nix::Result<Self> {
        let flags = SockFlag::SOCK_CLOEXEC | SockFlag::SOCK_NONBLOCK;
        let protocol = SockProtocol::NetlinkKObjectUEvent;
        let socket = socket(AddressFamily::Netlink, SockType::Datagram, flags, protocol)?;
        bind(socket.as_raw_fd(), &NetlinkAddr::new(0, KERNEL_GROUP))?;
        Ok(Self(socket))
    }

    /// Reads all that wait, and says whether the hardware is worth another look.
    pub(crate) fn drain(&self) -> bool {
        let (mut message, mut has_changed) = ([0; 4096], false);
        loop {
            match recv(self.0.as_raw_fd(), &mut message, MsgFlags::empty()) {
                Ok(length) => has_changed |= matters(&message[..length]),
                // Some were lost.
                Err(Errno::ENOBUFS) => has_changed = true,
                Err(_) => return has_changed,
            }
        }
    }
}

impl AsFd for Uevents {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

/// A backlight also announces each change of its brightness.
fn matters(message: &[u8]) -> bool {
    let has = |field: &str| message.split(|byte| *byte == 0).any(|it| it == field.as_bytes());
    has("SUBSYSTEM=drm") || (has("SUBSYSTEM=backlight") && has("ACTION=add"))
}
