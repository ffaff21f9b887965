//! The calls of the C library that have no safe wrapper.

#![allow(unsafe_code)]

use std::ffi::CString;
use std::io;
use std::os::fd::{BorrowedFd, FromRawFd, OwnedFd, RawFd};
use std::ptr::null_mut;

use nix::fcntl::{FcntlArg, fcntl};

/// A duplicate that is not close-on-exec, with a number of at least `lowest`.
pub(crate) fn inheritable(descriptor: BorrowedFd<'_>, lowest: RawFd) -> io::Result<OwnedFd> {
    let duplicate = fcntl(descriptor, FcntlArg::F_DUPFD(lowest))?;
    // SAFETY: it was just made, and nothing else has it.
    Ok(unsafe { OwnedFd::from_raw_fd(duplicate) })
}

/// Whether the machine has a locale of this name, such as `de_DE.UTF-8`.
pub(crate) fn has_locale(name: &str) -> bool {
    let Ok(name) = CString::new(name) else { return false };
    // SAFETY: the name is a C string, and with no base a new object is made.
    let locale = unsafe { libc::newlocale(libc::LC_ALL_MASK, name.as_ptr(), null_mut()) };
    if locale.is_null() {
        return false;
    }
    // SAFETY: it was just made, and nothing else has it.
    unsafe { libc::freelocale(locale) };
    true
}
