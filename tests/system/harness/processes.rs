//! Runs, signals and waits for processes, each with a deadline.

use std::os::fd::AsFd;
use std::process::Command;

use bindery_server::internal::PidFd;
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::{Output, PATIENCE};

/// Runs a command to its end.
#[track_caller]
pub(crate) fn finish(command: Command) -> Output {
    Output::of(command)
}

#[track_caller]
pub(crate) fn signal(pid: i32, signal: Signal) {
    assert!(pid > 1, "{pid} is not the pid of one of the system's processes");
    kill(Pid::from_raw(pid), signal).expect("a running process");
}

/// Returns once the process has ended. The system may not have heard of that yet.
#[track_caller]
pub(crate) fn wait_for_exit(pid: i32) {
    assert!(has_ended_in_time(pid), "process {pid} is still running after {PATIENCE:?}");
}

#[track_caller]
pub(crate) fn wait_until_readable(fd: &impl AsFd) {
    let mut fds = [PollFd::new(fd.as_fd(), PollFlags::POLLIN)];
    let ready = poll(&mut fds, PollTimeout::try_from(PATIENCE).unwrap());
    assert_eq!(ready, Ok(1), "nothing to read after {PATIENCE:?}");
}

fn has_ended_in_time(pid: i32) -> bool {
    match PidFd::open(Pid::from_raw(pid)) {
        Ok(process) => process.wait(PATIENCE),
        Err(errno) => errno == Errno::ESRCH,
    }
}
