//! Opens a device for an app, or connects to a socket for it.

use std::fs::File;
use std::io;
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::fs::OpenOptionsExt;

use nix::errno::Errno;
use nix::fcntl::{FcntlArg, OFlag, fcntl, open};
use nix::sys::socket::{AddressFamily, SockFlag, SockType, UnixAddr, connect, socket};
use nix::sys::stat::Mode;

use super::device::Device;

/// Holds the file without opening it, which by itself sets some devices off.
pub(super) fn pin(device: &Device) -> io::Result<OwnedFd> {
    let flags = OFlag::O_PATH | OFlag::O_NOFOLLOW | OFlag::O_CLOEXEC;
    let pinned = File::from(open(&device.node, flags, Mode::empty())?);
    device.check(&pinned.metadata()?)?;
    Ok(pinned.into())
}

/// It waits for no carrier and no server. The descriptor that it gives blocks.
pub(super) fn open_pinned(device: &Device, pinned: &OwnedFd) -> io::Result<OwnedFd> {
    let path = format!("/proc/self/fd/{}", pinned.as_raw_fd());
    let opened = if device.inode.is_socket() {
        connect_to(&UnixAddr::new(path.as_str())?)?
    } else {
        let mut options = File::options();
        options.read(true).write(device.is_writable);
        options.custom_flags(libc::O_NOCTTY | libc::O_NONBLOCK).open(path)?.into()
    };
    fcntl(&opened, FcntlArg::F_SETFL(OFlag::empty()))?;
    Ok(opened)
}

/// Never for datagrams: such a socket can send to any other, also once it is connected.
fn connect_to(address: &UnixAddr) -> nix::Result<OwnedFd> {
    let connected = |kind| {
        let flags = SockFlag::SOCK_CLOEXEC | SockFlag::SOCK_NONBLOCK;
        let own = socket(AddressFamily::Unix, kind, flags, None)?;
        connect(own.as_raw_fd(), address).map(|()| own)
    };
    match connected(SockType::Stream) {
        Err(Errno::EPROTOTYPE) => connected(SockType::SeqPacket),
        outcome => outcome,
    }
}
