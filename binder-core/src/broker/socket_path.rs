//! Unix sockets at paths of any length.
//!
//! An address holds 107 bytes. A longer path is reached through its folder's descriptor in
//! `/proc/self/fd`.

use crate::blocking::Deadline;
use crate::{Exception, Result, TransportError};
use nix::errno::Errno;
use nix::fcntl::{FcntlArg, OFlag, fcntl, open};
use nix::sys::socket::{self, AddressFamily, Backlog, SockFlag, SockType, UnixAddr, sockopt};
use nix::sys::stat::Mode;
use nix::sys::time::TimeVal;
use std::fs::Permissions;
use std::io;
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

fn with_address(path: &Path, action: impl Fn(&UnixAddr) -> nix::Result<()>) -> nix::Result<()> {
    if let Ok(address) = UnixAddr::new(path) {
        return action(&address);
    }
    let (folder, name) = path.parent().zip(path.file_name()).ok_or(Errno::EINVAL)?;
    let folder =
        open(folder, OFlag::O_PATH | OFlag::O_DIRECTORY | OFlag::O_CLOEXEC, Mode::empty())?;
    action(&UnixAddr::new(&Path::new(&format!("/proc/self/fd/{}", folder.as_raw_fd())).join(name))?)
}

fn new_socket(flags: SockFlag) -> nix::Result<OwnedFd> {
    socket::socket(AddressFamily::Unix, SockType::SeqPacket, flags | SockFlag::SOCK_CLOEXEC, None)
}

/// `timeout` bounds the wait for a place in a stopped broker's backlog.
pub(crate) fn connect(path: &Path, timeout: Duration) -> io::Result<OwnedFd> {
    let socket = new_socket(SockFlag::empty())?;
    let deadline = Deadline::after(timeout);
    loop {
        let left = deadline.time_left();
        socket::setsockopt(&socket, sockopt::SendTimeout, &socket_timeout(left))?;
        match with_address(path, |address| socket::connect(socket.as_raw_fd(), address)) {
            Err(Errno::EINTR) if !left.is_zero() => {}
            Err(Errno::EINTR | Errno::EAGAIN) => return Err(io::ErrorKind::TimedOut.into()),
            result => return Ok(result.map(|()| socket)?),
        }
    }
}

/// Never zero, which would mean for ever.
fn socket_timeout(timeout: Duration) -> TimeVal {
    let seconds = i32::try_from(timeout.as_secs()).unwrap_or(i32::MAX);
    TimeVal::new(seconds.into(), timeout.subsec_micros().max(1).cast_signed().into())
}

/// The name of a listening socket. While that is open, no other file can get its inode.
#[derive(Debug)]
pub(super) struct SocketName {
    path: PathBuf,
    inode: (u64, u64),
}

impl SocketName {
    /// Leaves the name alone if it is another broker's by now, as when the folder was made anew.
    pub(super) fn remove(&self) {
        if inode_of(&self.path).is_ok_and(|inode| inode == self.inode) {
            let _ = std::fs::remove_file(&self.path);
        }
    }
}

fn inode_of(path: &Path) -> io::Result<(u64, u64)> {
    path.symlink_metadata().map(|file| (file.dev(), file.ino()))
}

/// Listens at `path`, in place of a socket that a dead broker has left there.
pub(super) fn listen(path: &Path, mode: Option<u32>) -> io::Result<(OwnedFd, SocketName)> {
    let listener = new_socket(SockFlag::SOCK_NONBLOCK)?;
    let bind = || with_address(path, |address| socket::bind(listener.as_raw_fd(), address));
    match bind() {
        Err(Errno::EADDRINUSE) if is_stale(path) => {
            std::fs::remove_file(path)?;
            bind()?;
        }
        result => result?,
    }
    // Nobody can connect before it listens.
    if let Some(mode) = mode {
        std::fs::set_permissions(path, Permissions::from_mode(mode))?;
    }
    socket::listen(&listener, Backlog::MAXCONN)?;
    Ok((listener, SocketName { path: path.to_owned(), inode: inode_of(path)? }))
}

/// Takes over a socket that listens already, as systemd passes one.
pub(super) fn adopt(listener: OwnedFd) -> Result<OwnedFd> {
    let is_unix = socket::getsockname::<UnixAddr>(listener.as_raw_fd()).is_ok();
    let has_packets = socket::getsockopt(&listener, sockopt::SockType) == Ok(SockType::SeqPacket);
    if !is_unix || !has_packets || socket::getsockopt(&listener, sockopt::AcceptConn) != Ok(true) {
        let message = "the broker needs a Unix socket of the type SOCK_SEQPACKET that listens";
        return Err(Exception::illegal_argument(message).into());
    }
    fcntl(&listener, FcntlArg::F_SETFL(OFlag::O_NONBLOCK))
        .map_err(|error| TransportError::os("take the socket over", error))?;
    Ok(listener)
}

fn is_stale(path: &Path) -> bool {
    let is_socket = path.symlink_metadata().is_ok_and(|file| file.file_type().is_socket());
    let is_refused = |error: io::Error| error.kind() == io::ErrorKind::ConnectionRefused;
    is_socket && connect(path, Duration::ZERO).is_err_and(is_refused)
}
