//! The system calls for forking and reaping that have no safe wrapper.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_char};
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::RawFd;

use nix::errno::Errno;
use nix::unistd::{ForkResult, Pid};

use super::OnlyThread;
use crate::host::{Exit, truncate};

unsafe extern "C" {
    /// `argv[0]`, in glibc and in musl.
    static program_invocation_name: *mut c_char;
}

/// Forks, and gives the child's pid in the parent.
pub(super) fn fork(_: &OnlyThread) -> io::Result<Option<Pid>> {
    // SAFETY: with no other thread, no lock is held and no value is half written in the copy.
    match unsafe { nix::unistd::fork() }? {
        ForkResult::Parent { child } => Ok(Some(child)),
        ForkResult::Child => Ok(None),
    }
}

/// Ends the process without running exit handlers, which in a fork are its parent's.
pub fn exit_now(status: i32) -> ! {
    // SAFETY: `_exit` has no precondition.
    unsafe { libc::_exit(status) }
}

/// The bytes of `argv[0]`, which `ps` shows.
#[derive(Debug)]
pub(super) struct ProgramName {
    start: *mut u8,
    length: usize,
}

impl ProgramName {
    pub(super) fn find(_: &OnlyThread) -> Self {
        // SAFETY: the C library points this at a string, or leaves it null, and there is no other
        // thread that could be changing either.
        unsafe {
            let start = program_invocation_name;
            let length = if start.is_null() { 0 } else { CStr::from_ptr(start).count_bytes() };
            Self { start: start.cast(), length }
        }
    }

    /// Writes as much of `title` as fits.
    pub(super) fn overwrite(&mut self, title: &str) {
        let title = truncate(title, self.length).as_bytes();
        for index in 0..self.length {
            // SAFETY: the byte is one of the string's, in the writable memory that exec set up, and
            // `Title` is gone before any other thread could read it.
            unsafe { self.start.add(index).write(title.get(index).copied().unwrap_or(0)) };
        }
    }
}

/// Gives a signal its default action. Those that cannot be changed are left as they are.
pub fn restore_default_action(signal: i32) {
    // SAFETY: no handler is installed, so no code of ours runs in a signal's context.
    unsafe { libc::signal(signal, libc::SIG_DFL) };
}

/// Marks a descriptor, whoever owns it, to be closed by exec.
pub(super) fn close_on_exec(fd: RawFd) -> io::Result<()> {
    // SAFETY: the call takes no pointer, and leaves the descriptor open in this process.
    Errno::result(unsafe { libc::fcntl(fd, libc::F_SETFD, libc::FD_CLOEXEC) })?;
    Ok(())
}

/// A child that has ended, left unreaped so that its pid is not yet given out again.
///
/// nix's `waitid` fails for a child that a real-time signal has killed, which would block the rest.
pub fn peek_ended_child() -> nix::Result<Option<(Pid, Exit)>> {
    let mut info = MaybeUninit::<libc::siginfo_t>::zeroed();
    let flags = libc::WEXITED | libc::WNOHANG | libc::WNOWAIT;
    // SAFETY: `info` is valid for writing.
    Errno::result(unsafe { libc::waitid(libc::P_ALL, 0, info.as_mut_ptr(), flags) })?;
    // SAFETY: it is all zero, or was filled in for SIGCHLD, whose fields these are.
    let (pid, code, status) = unsafe {
        let info = info.assume_init();
        (info.si_pid(), info.si_code, info.si_status())
    };
    let exit = if code == libc::CLD_EXITED { Exit::Code(status) } else { Exit::Signal(status) };
    Ok((pid != 0).then_some((Pid::from_raw(pid), exit)))
}
