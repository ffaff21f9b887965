//! The system calls and the raw memory that the rest of the crate stands on. All `unsafe` is here.

#![allow(unsafe_code)]

mod copy;
mod memory;
mod socket;
mod stack;
mod wake;

pub(crate) use copy::{append, is_slow_to_copy};
pub(crate) use memory::{Access, MemoryFile, SharedMemory};
pub(crate) use socket::{
    allow_descriptors, has_unread_messages, receive_message, send_message, socket_option,
};
pub(crate) use stack::stack_left;
pub(crate) use wake::{Doorbell, epoll_wait, futex_wait, futex_wake};

use nix::sched::{sched_getaffinity, sched_setaffinity};
use nix::sys::time::TimeSpec;
use nix::unistd::Pid;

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
    // SAFETY: it has no arguments. nix's wrapper is not inlined.
    u32::try_from(unsafe { libc::sched_getcpu() }).unwrap_or(0)
}

/// Moves this thread to another of the cores that it may run on, and returns whether there is one.
pub(crate) fn leave_core() -> bool {
    let this_thread = Pid::from_raw(0);
    let Ok(allowed) = sched_getaffinity(this_thread) else { return false };
    let mut others = allowed;
    others.unset(current_cpu() as usize).is_ok()
        && sched_setaffinity(this_thread, &others).is_ok()
        && sched_setaffinity(this_thread, &allowed).is_ok()
}

/// How many cores this process may run on. std would also read the cgroup's files, which is slow.
pub(crate) fn usable_cores() -> usize {
    let Ok(set) = sched_getaffinity(Pid::from_raw(0)) else { return 1 };
    (0..nix::sched::CpuSet::count()).filter(|cpu| set.is_set(*cpu) == Ok(true)).count()
}

/// `CLOCK_MONOTONIC` in nanoseconds, which are cheaper to reckon with than an `Instant`.
#[inline]
pub(crate) fn now_nanos() -> u64 {
    read_clock(libc::CLOCK_MONOTONIC)
}

/// The same, several times cheaper, and only as fine as the kernel's tick.
#[inline]
pub(crate) fn coarse_nanos() -> u64 {
    read_clock(libc::CLOCK_MONOTONIC_COARSE)
}

#[inline]
fn read_clock(clock: libc::clockid_t) -> u64 {
    let mut time = *TimeSpec::new(0, 0).as_ref();
    // SAFETY: the kernel writes one `timespec`. nix's wrapper is not inlined.
    unsafe { libc::clock_gettime(clock, &raw mut time) };
    let (seconds, nanos) = (u64::try_from(time.tv_sec), u64::try_from(time.tv_nsec));
    seconds.unwrap_or(0) * 1_000_000_000 + nanos.unwrap_or(0)
}
