//! The intruder's system calls that have no safe wrapper.

#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::Command;

use nix::errno::Errno;
use nix::libc;

pub(super) fn take_lease(file: &File) -> nix::Result<()> {
    // SAFETY: the call takes no pointer.
    Errno::result(unsafe { libc::fcntl(file.as_raw_fd(), libc::F_SETLEASE, libc::F_RDLCK) })
        .map(drop)
}

/// Does not stop the process, and lasts until this thread ends.
pub(super) fn trace(pid: i32) -> nix::Result<()> {
    // SAFETY: this request takes no pointer.
    Errno::result(unsafe { libc::ptrace(libc::PTRACE_SEIZE, pid, 0_usize, 0_usize) }).map(drop)
}

pub(super) fn renice(pid: i32) -> nix::Result<()> {
    // SAFETY: the call takes no pointer.
    Errno::result(unsafe { libc::setpriority(libc::PRIO_PROCESS, pid.cast_unsigned(), 19) })
        .map(drop)
}

pub(super) fn inspect_segment(id: i32) -> nix::Result<()> {
    let mut status = MaybeUninit::<libc::shmid_ds>::uninit();
    // SAFETY: the kernel writes one `shmid_ds`.
    Errno::result(unsafe { libc::shmctl(id, libc::IPC_STAT, status.as_mut_ptr()) }).map(drop)
}

pub(super) fn make_keyring() -> nix::Result<()> {
    let (request, own) = (libc::KEYCTL_GET_KEYRING_ID, libc::KEY_SPEC_PROCESS_KEYRING);
    // SAFETY: this request takes no pointer.
    Errno::result(unsafe { libc::syscall(libc::SYS_keyctl, request, own, 1) }).map(drop)
}

/// In a child, since only a session's own terminal takes it.
pub(super) fn type_into(terminal: OwnedFd) -> io::Result<()> {
    let try_it = || {
        nix::unistd::setsid()?;
        // SAFETY: this request takes no pointer.
        Errno::result(unsafe { libc::ioctl(0, libc::TIOCSCTTY, 0) })?;
        // SAFETY: the kernel reads one byte.
        Errno::result(unsafe { libc::ioctl(0, libc::TIOCSTI, c"x".as_ptr()) })?;
        Ok(())
    };
    let mut command = Command::new("true");
    // SAFETY: it makes system calls, and nothing else.
    unsafe { command.pre_exec(try_it) };
    command.stdin(terminal).status().map(drop)
}
