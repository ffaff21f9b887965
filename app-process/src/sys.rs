//! The system calls that have no safe wrapper, for apps and zygotes.

#![allow(unsafe_code)]

use std::io;
use std::os::fd::{AsRawFd, BorrowedFd, RawFd};

use bindery_proto::host::family::OnlyThread;
use nix::errno::Errno;
use nix::fcntl::OFlag;

/// Removes an environment variable.
pub(crate) fn remove_variable(_: &OnlyThread, name: &str) {
    // SAFETY: there is no other thread that could be reading the environment.
    unsafe { std::env::remove_var(name) }
}

/// Writes out what C code has printed, which each child would otherwise print again.
pub(crate) fn flush_c_streams() {
    // SAFETY: a null pointer stands for all open streams.
    unsafe { libc::fflush(std::ptr::null_mut()) };
}

/// Gives the heap's free pages back to the kernel, where the allocator can.
pub fn release_free_memory() {
    #[cfg(target_env = "gnu")]
    // SAFETY: the call takes no pointer, and leaves all that is allocated where it is.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Makes the open descriptor `target` refer to what `source` does. Whoever owns `target` keeps it.
pub(crate) fn replace_fd(source: BorrowedFd<'_>, target: RawFd, inherit: bool) -> io::Result<()> {
    let flags = if inherit { 0 } else { libc::O_CLOEXEC };
    // SAFETY: `target` is swapped atomically and stays open, so its owner's handle stays valid.
    Errno::result(unsafe { libc::dup3(source.as_raw_fd(), target, flags) })?;
    Ok(())
}

/// The flags of a descriptor, whoever owns it, as `open` takes them.
pub(crate) fn open_flags(fd: RawFd) -> io::Result<OFlag> {
    // SAFETY: these commands take no pointer, and change nothing.
    let get = |command| Errno::result(unsafe { libc::fcntl(fd, command) });
    let mut flags = OFlag::from_bits_retain(get(libc::F_GETFL)?);
    flags.set(OFlag::O_CLOEXEC, get(libc::F_GETFD)? & libc::FD_CLOEXEC != 0);
    Ok(flags)
}

/// Where a descriptor, whoever owns it, reads next. None if it has no position.
pub(crate) fn position(fd: RawFd) -> Option<u64> {
    // SAFETY: the call takes no pointer, and moves nothing.
    unsafe { libc::lseek64(fd, 0, libc::SEEK_CUR) }.try_into().ok()
}
