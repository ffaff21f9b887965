//! The door: the socket that a program inherits, through which its processes ask for connections.
//!
//! They all share it, so nothing is ever read from it. A process *knocks* by sending a socket of its
//! own, and gets its answer there. These bytes are a promise, since programs carry their libraries.

use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::{env, io};

use bindery_binder::Exception;
use bindery_binder::internal::PacketSocket;
use nix::sys::stat::fstat;

use super::sys;

/// Has the door's number.
pub const SOCKET_VARIABLE: &str = "BINDERY_APP_SOCKET";
/// Has its [`identity`], since a process that has closed the door may use the number for another socket.
pub const IDENTITY_VARIABLE: &str = "BINDERY_APP_SOCKET_ID";

/// Comes with the socket of an admission, or else says why not.
pub type Answer = Result<(), String>;

/// Tells an open file from all others.
pub fn identity(door: BorrowedFd<'_>) -> io::Result<String> {
    let status = fstat(door)?;
    Ok(format!("{}:{}", status.st_dev, status.st_ino))
}

/// The socket for a new connection.
pub(super) fn knock() -> Result<OwnedFd, Exception> {
    let door = find().map_err(Exception::illegal_state)?;
    let explain = |why| Exception::illegal_state(format!("cannot connect to the app: {why}"));
    ask(&door.into()).map_err(explain)
}

fn find() -> Result<OwnedFd, String> {
    let Some(number) = env::var(SOCKET_VARIABLE).ok().and_then(|text| text.parse().ok()) else {
        return Err(format!(
            "this process is no part of a program that `bindery wrap` has made an app of: \
             {SOCKET_VARIABLE} names no descriptor"
        ));
    };
    let door = match sys::duplicate(number) {
        Err(error) if error.raw_os_error() != Some(libc::EBADF) => {
            return Err(format!("cannot use the descriptor {number}: {error}"));
        }
        door => door.ok(),
    };
    let expected = env::var(IDENTITY_VARIABLE).unwrap_or_default();
    door.filter(|door| identity(door.as_fd()).is_ok_and(|found| found == expected)).ok_or_else(
        || {
            format!(
                "the descriptor {number}, which {SOCKET_VARIABLE} names, has been closed; whatever \
             starts this process must pass it on, as Python's subprocess does with close_fds=False"
            )
        },
    )
}

fn ask(door: &PacketSocket) -> io::Result<OwnedFd> {
    let (ours, theirs) = PacketSocket::pair()?;
    door.send(&(), &[theirs.as_fd()])?;
    drop(theirs);
    let answer = ours.recv::<Answer>()?;
    let mut answer = answer.ok_or_else(|| io::Error::other("its host has not answered"))?;
    answer.message.map_err(io::Error::other)?;
    answer.fds.pop().ok_or_else(|| io::Error::from_raw_os_error(libc::EMFILE))
}
