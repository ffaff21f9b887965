//! The socket that a service manager has made and passed on, by the protocol of `sd_listen_fds`.

use std::os::fd::{AsRawFd, OwnedFd, RawFd};
use std::path::PathBuf;
use std::{env, io, process};

use nix::sys::socket::{UnixAddr, getsockname};

use crate::sys;

const FIRST_FD: RawFd = 3;

/// None if nothing was passed to this very process: the variables may be a parent's. Call it once,
/// before any descriptor is opened.
pub(super) fn take() -> io::Result<Option<OwnedFd>> {
    if number("LISTEN_PID")? != Some(process::id()) {
        return Ok(None);
    }
    match number("LISTEN_FDS")? {
        None | Some(0) => Ok(None),
        Some(1) => sys::adopt_inherited(FIRST_FD).map(Some),
        Some(count) => {
            Err(io::Error::other(format!("LISTEN_FDS is {count}, and a broker takes 1")))
        }
    }
}

pub(super) fn path_of(socket: &OwnedFd) -> Option<PathBuf> {
    Some(getsockname::<UnixAddr>(socket.as_raw_fd()).ok()?.path()?.to_owned())
}

fn number(variable: &str) -> io::Result<Option<u32>> {
    let Some(value) = env::var_os(variable) else { return Ok(None) };
    let number = value.to_str().and_then(|text| text.parse().ok());
    number.map(Some).ok_or_else(|| io::Error::other(format!("{variable} is {value:?}, no number")))
}
