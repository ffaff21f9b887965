//! The last descriptors that a process may open are not for apps, so the owner can still reach it.

use nix::sys::resource::{Resource, getrlimit};
use std::os::fd::{AsRawFd, BorrowedFd};

const MOST_RESERVED: usize = 128;

/// How many descriptors this process may have open.
pub(crate) fn open_files_limit() -> usize {
    let (limit, _) = getrlimit(Resource::RLIMIT_NOFILE).unwrap_or_default();
    usize::try_from(limit).unwrap_or(usize::MAX)
}

/// Whether a descriptor that has just been opened is one of the last. The kernel gives out the
/// lowest free number, so all below it are in use.
pub(crate) fn is_reserved(fd: BorrowedFd<'_>) -> bool {
    let limit = open_files_limit();
    fd.as_raw_fd().unsigned_abs() as usize >= limit - MOST_RESERVED.min(limit / 8)
}
