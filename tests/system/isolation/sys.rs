//! A segment of System V's shared memory, which has no safe wrapper.

#![allow(unsafe_code)]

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
