//! The system calls that have no safe wrapper, for the launcher and the forker.

#![allow(unsafe_code)]

use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, OwnedFd, RawFd};
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::unistd::Pid;

/// Has all threads allocate from one heap. glibc would give each its own, and each of those would
/// creep up to the most that its thread ever held.
pub(crate) fn share_one_heap() {
    // SAFETY: it only sets a number in the allocator.
    #[cfg(target_env = "gnu")]
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// A handle on one process. Unlike a pid, it never comes to mean another.
///
/// It becomes readable when the process has ended.
#[derive(Debug)]
pub struct PidFd(OwnedFd);

impl PidFd {
    /// Fails with `ESRCH` if there is no such process.
    pub fn open(pid: Pid) -> nix::Result<Self> {
        // SAFETY: the call takes no pointer.
        let opened = unsafe { libc::syscall(libc::SYS_pidfd_open, pid.as_raw(), 0) };
        let fd = match Errno::result(opened) {
            // What some kernels say of a process that is just being reaped.
            Err(Errno::EINVAL | Errno::ENOENT) => return Err(Errno::ESRCH),
            fd => RawFd::try_from(fd?).map_err(|_| Errno::EBADF)?,
        };
        // SAFETY: the descriptor is new, so nothing else owns it.
        Ok(Self(unsafe { OwnedFd::from_raw_fd(fd) }))
    }

    /// Waits for the process to end. False if it is still running after `limit`.
    pub fn wait(&self, limit: Duration) -> bool {
        let began = Instant::now();
        loop {
            let left = PollTimeout::try_from(limit.saturating_sub(began.elapsed()));
            let mut fds = [PollFd::new(self.as_fd(), PollFlags::POLLIN)];
            match poll(&mut fds, left.unwrap_or(PollTimeout::MAX)) {
                Err(Errno::EINTR) => {}
                ready => return ready == Ok(1),
            }
        }
    }

    /// Sends SIGKILL, unless the process has ended already.
    pub fn kill(&self) {
        let no_info = std::ptr::null::<libc::siginfo_t>();
        let fd = self.0.as_raw_fd();
        // SAFETY: the only pointer is null, which the call allows.
        unsafe { libc::syscall(libc::SYS_pidfd_send_signal, fd, libc::SIGKILL, no_info, 0) };
    }
}

impl AsFd for PidFd {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

/// Runs `main` in a forked child with no descriptors but the standard streams and `kept`, and exits.
/// `main` must use no other descriptor of the parent's.
pub(crate) fn run_with_only(kept: &[RawFd], main: impl FnOnce() -> io::Result<()>) -> ! {
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(move || {
        for fd in bindery_app::internal::family::open_descriptors()? {
            if !kept.contains(&fd) {
                // SAFETY: the values that own these belong to the frames below this one, and to the
                // parent's code. This function never returns or unwinds, so none is used again.
                unsafe { libc::close(fd) };
            }
        }
        main()
    }));
    bindery_app::internal::family::exit_now(if matches!(outcome, Ok(Ok(()))) { 0 } else { 1 })
}
