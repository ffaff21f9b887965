//! The system calls that have no safe wrapper, for apps, zygotes and the forker.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_char};
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::{AsRawFd, BorrowedFd, RawFd};

use bindery_proto::host::Exit;
use nix::errno::Errno;
use nix::fcntl::OFlag;
use nix::unistd::{ForkResult, Pid};

use crate::zygote::family::OnlyThread;

unsafe extern "C" {
    /// `argv[0]`, in glibc and in musl.
    static program_invocation_name: *mut c_char;
}

/// Forks, and gives the child's pid in the parent.
pub(crate) fn fork(_: &OnlyThread) -> io::Result<Option<Pid>> {
    // SAFETY: with no other thread, no lock is held and no value is half written in the copy.
    match unsafe { nix::unistd::fork() }? {
        ForkResult::Parent { child } => Ok(Some(child)),
        ForkResult::Child => Ok(None),
    }
}

/// Ends the process without running exit handlers or the destructors of thread-locals.
pub(crate) fn exit_now(status: i32) -> ! {
    // SAFETY: `_exit` has no precondition.
    unsafe { libc::_exit(status) }
}

/// Removes an environment variable.
pub(crate) fn remove_variable(_: &OnlyThread, name: &str) {
    // SAFETY: there is no other thread that could be reading the environment.
    unsafe { std::env::remove_var(name) }
}

/// The bytes of `argv[0]`, which `ps` shows.
#[derive(Debug)]
pub(crate) struct ProgramName {
    start: *mut u8,
    length: usize,
}

impl ProgramName {
    pub(crate) fn find(_: &OnlyThread) -> Self {
        // SAFETY: the C library points this at a string, or leaves it null, and there is no other
        // thread that could be changing either.
        unsafe {
            let start = program_invocation_name;
            let length = if start.is_null() { 0 } else { CStr::from_ptr(start).count_bytes() };
            Self { start: start.cast(), length }
        }
    }

    /// Writes as much of `title` as fits.
    pub(crate) fn overwrite(&mut self, title: &str) {
        let title = bindery_proto::host::truncate(title, self.length).as_bytes();
        for index in 0..self.length {
            // SAFETY: the byte is one of the string's, in the writable memory that exec set up, and
            // `Title` is gone before any other thread could read it.
            unsafe { self.start.add(index).write(title.get(index).copied().unwrap_or(0)) };
        }
    }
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

/// Gives a signal its default action. Those that cannot be changed are left as they are.
pub(crate) fn restore_default_action(signal: i32) {
    // SAFETY: no handler is installed, so no code of ours runs in a signal's context.
    unsafe { libc::signal(signal, libc::SIG_DFL) };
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

/// Marks a descriptor, whoever owns it, to be closed by exec.
pub(crate) fn close_on_exec(fd: RawFd) -> io::Result<()> {
    // SAFETY: the call takes no pointer, and leaves the descriptor open in this process.
    Errno::result(unsafe { libc::fcntl(fd, libc::F_SETFD, libc::FD_CLOEXEC) })?;
    Ok(())
}

/// A child that has ended, left unreaped so that its pid is not yet given out again.
///
/// nix's `waitid` fails for a child that a real-time signal has killed, which would block the rest.
pub(crate) fn peek_ended_child() -> nix::Result<Option<(Pid, Exit)>> {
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
