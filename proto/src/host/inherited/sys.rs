//! Taking hold of a descriptor that is known only by its number.

#![allow(unsafe_code)]

use std::io;
use std::os::fd::{FromRawFd, OwnedFd, RawFd};

/// A close-on-exec duplicate of whatever has that number.
pub(super) fn duplicate(number: RawFd) -> io::Result<OwnedFd> {
    // SAFETY: it takes no pointer, changes nothing of the original, and fails if there is none.
    let duplicate = unsafe { libc::fcntl(number, libc::F_DUPFD_CLOEXEC, 0) };
    if duplicate < 0 {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: it was just made, and nothing else has it.
    Ok(unsafe { OwnedFd::from_raw_fd(duplicate) })
}
