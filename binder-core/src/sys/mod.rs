//! The system calls and the raw memory that the rest of the crate stands on. All `unsafe` is here.

#![allow(unsafe_code)]

mod memory;
mod socket;
mod stack;
mod wake;

pub(crate) use memory::{Access, MemoryFile, SharedMemory};
pub(crate) use socket::{has_unread_messages, receive_message, send_message, socket_option};
pub(crate) use stack::stack_left;
pub(crate) use wake::{Doorbell, epoll_wait, futex_wait, futex_wake};

use nix::time::{ClockId, clock_gettime};
use std::time::Duration;

/// Bytes from the kernel, so that a forked child never repeats its parent's.
pub(crate) fn random_bytes<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    loop {
        // SAFETY: the kernel writes at most N bytes into the array. nix has no getrandom.
        let written = unsafe { libc::getrandom(bytes.as_mut_ptr().cast(), N, 0) };
        if usize::try_from(written) == Ok(N) {
            return bytes;
        }
        let error = std::io::Error::last_os_error();
        assert!(written >= 0 || error.raw_os_error() == Some(libc::EINTR), "getrandom: {error}");
    }
}

/// The core that this thread runs on. It takes no system call.
#[inline]
pub(crate) fn current_cpu() -> u32 {
    nix::sched::sched_getcpu().map_or(0, |cpu| u32::try_from(cpu).unwrap_or(0))
}

/// A clock that is several times cheaper than `Instant`, and only as fine as the kernel's tick.
#[inline]
pub(crate) fn coarse_now() -> Duration {
    clock_gettime(ClockId::CLOCK_MONOTONIC_COARSE).map(Duration::from).unwrap_or_default()
}

/// How many cores this process may run on. std would also read the cgroup's files, which is slow.
pub(crate) fn usable_cores() -> usize {
    let Ok(set) = nix::sched::sched_getaffinity(nix::unistd::Pid::from_raw(0)) else { return 1 };
    (0..nix::sched::CpuSet::count()).filter(|cpu| set.is_set(*cpu) == Ok(true)).count()
}

/// `CLOCK_MONOTONIC` in nanoseconds, which are cheaper to reckon with than an `Instant`.
#[inline]
pub(crate) fn now_nanos() -> u64 {
    let now = clock_gettime(ClockId::CLOCK_MONOTONIC).map(Duration::from).unwrap_or_default();
    now.as_secs() * 1_000_000_000 + u64::from(now.subsec_nanos())
}
