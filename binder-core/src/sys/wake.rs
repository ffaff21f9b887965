//! The two ways to wake a thread of another process. Neither can block the waker.
//!
//! All of it goes through `syscall`. After a pause, a call is bound by cache misses, and each of
//! libc's own wrappers would add some.

use nix::sys::epoll::{Epoll, EpollEvent};
use nix::sys::eventfd::{EfdFlags, EventFd};
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::sync::atomic::AtomicU32;
use std::time::Duration;

/// Sleeps while `word` holds `expected`. It may return early, for any reason.
pub(crate) fn futex_wait(word: &AtomicU32, expected: u32, timeout: Option<Duration>) {
    let timeout = timeout.map(futex_timespec);
    let timeout = timeout.as_ref().map_or(std::ptr::null(), std::ptr::from_ref);
    // SAFETY: both pointers are valid during the call. Neither nix nor std has a futex that works
    // between processes.
    unsafe { libc::syscall(libc::SYS_futex, word.as_ptr(), libc::FUTEX_WAIT, expected, timeout) };
}

/// `SYS_futex` takes two longs, even on a 32-bit system whose C library has a wider `time_t`.
fn futex_timespec(timeout: Duration) -> [libc::c_long; 2] {
    let seconds = timeout.as_secs().try_into().unwrap_or(libc::c_long::MAX);
    [seconds, timeout.subsec_nanos().cast_signed().into()]
}

/// Returns whether a thread was asleep.
pub(crate) fn futex_wake(word: &AtomicU32) -> bool {
    // SAFETY: the kernel only uses the address as a key.
    unsafe { libc::syscall(libc::SYS_futex, word.as_ptr(), libc::FUTEX_WAKE, i32::MAX) > 0 }
}

/// Waits for events, and returns how many there are: none if a signal came first.
pub(crate) fn epoll_wait(epoll: &Epoll, events: &mut [EpollEvent]) -> usize {
    let (fd, no_timeout, no_mask) = (epoll.0.as_raw_fd(), -1, std::ptr::null::<libc::sigset_t>());
    // SAFETY: an `EpollEvent` is the kernel's struct, of which it writes at most `len`.
    let count = unsafe {
        libc::syscall(
            libc::SYS_epoll_pwait,
            fd,
            events.as_mut_ptr(),
            events.len(),
            no_timeout,
            no_mask,
            0_usize,
        )
    };
    usize::try_from(count).unwrap_or(0)
}

/// An eventfd that is rung by reading it.
///
/// A write would not do: the listener shares the open file, so it could fill the counter, clear
/// `O_NONBLOCK` and make the ringer block for ever. A read can be told not to wait. In semaphore
/// mode it takes 1 from a huge count, and is an edge for an epoll that watches for `EPOLLOUT`.
#[derive(Debug)]
pub(crate) struct Doorbell(OwnedFd);

impl Doorbell {
    pub(crate) fn new() -> io::Result<Self> {
        let flags = EfdFlags::EFD_CLOEXEC | EfdFlags::EFD_NONBLOCK | EfdFlags::EFD_SEMAPHORE;
        let bell = EventFd::from_flags(flags)?;
        bell.write(1 << 63)?;
        Ok(Self(bell.into()))
    }

    pub(crate) fn ring(&self) {
        let mut count = [0_u8; 8];
        let buffer = libc::iovec { iov_base: count.as_mut_ptr().cast(), iov_len: count.len() };
        // The offset comes in two halves.
        let (fd, no_offset): (_, libc::c_long) = (self.0.as_raw_fd(), -1);
        // SAFETY: the kernel writes at most eight bytes into `count`.
        let read = unsafe {
            libc::syscall(
                libc::SYS_preadv2,
                fd,
                &raw const buffer,
                1_usize,
                no_offset,
                no_offset,
                libc::RWF_NOWAIT,
            )
        };
        if read < 0 && io::Error::last_os_error().kind() != io::ErrorKind::WouldBlock {
            // Linux before 5.8, some emulators and some seccomp filters refuse that call. Only
            // O_NONBLOCK keeps this one from waiting.
            let _ = nix::unistd::read(&self.0, &mut count);
        }
    }
}

impl From<OwnedFd> for Doorbell {
    fn from(fd: OwnedFd) -> Self {
        Self(fd)
    }
}

impl AsFd for Doorbell {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}
