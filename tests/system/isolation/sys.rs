//! A segment of System V's shared memory and a terminal, which have no safe wrapper here.

#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;
use std::ptr::{null, null_mut};

use nix::errno::Errno;
use nix::libc;

/// Gives the id of a segment that anyone may use, and that ends with this process.
pub(super) fn make_segment() -> nix::Result<i32> {
    // SAFETY: the call takes no pointer.
    let id = Errno::result(unsafe { libc::shmget(libc::IPC_PRIVATE, 1, 0o666) })?;
    // SAFETY: the kernel picks an unused address, which nothing here reads.
    let address = unsafe { libc::shmat(id, null(), 0) };
    // SAFETY: this command takes no buffer.
    Errno::result(unsafe { libc::shmctl(id, libc::IPC_RMID, null_mut()) })?;
    Errno::result(address).map(|_| id)
}

/// A new pseudo-terminal's device, which is there while the file is open.
pub(super) fn make_terminal() -> io::Result<(File, PathBuf)> {
    let master =
        File::options().read(true).write(true).custom_flags(libc::O_NOCTTY).open("/dev/ptmx")?;
    let mut number: libc::c_uint = 0;
    // SAFETY: the call takes no pointer.
    Errno::result(unsafe { libc::unlockpt(master.as_raw_fd()) })?;
    // SAFETY: the kernel writes one `unsigned int`.
    Errno::result(unsafe { libc::ioctl(master.as_raw_fd(), libc::TIOCGPTN, &raw mut number) })?;
    Ok((master, format!("/dev/pts/{number}").into()))
}
