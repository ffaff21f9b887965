//! Runs, signals and waits for processes, each with a deadline.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::os::fd::AsFd;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, ExitStatus};

use bindery_server::PidFd;
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::PATIENCE;

/// What a command did.
#[derive(Debug)]
pub(crate) struct Output {
    /// As a shell gives it: 128 and the signal's number, if one ended it.
    pub(crate) status: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

/// Runs a command to its end.
#[track_caller]
pub(crate) fn finish(mut command: Command) -> Output {
    match try_finish(&mut command) {
        Ok(output) => output,
        Err(error) => panic!("{command:?}: {error}"),
    }
}

pub(super) fn try_finish(command: &mut Command) -> io::Result<Output> {
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    let mut child = command.stdout(stdout.try_clone()?).stderr(stderr.try_clone()?).spawn()?;
    let status = wait_or_kill(&mut child);
    let (stdout, stderr) = (contents(stdout)?, contents(stderr)?);
    let Some(status) = status else {
        return Err(io::Error::other(format!(
            "still running after {PATIENCE:?}\n{stdout}{stderr}"
        )));
    };
    let status = status.code().or(status.signal().map(|signal| 128 + signal)).unwrap_or(-1);
    Ok(Output { status, stdout, stderr })
}

/// None if it had to be killed.
pub(super) fn wait_or_kill(child: &mut Child) -> Option<ExitStatus> {
    let ended = has_ended_in_time(child.id().cast_signed());
    if !ended {
        let _ = child.kill();
    }
    child.wait().ok().filter(|_| ended)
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
        // Some kernels say EINVAL or ENOENT of a process that is just being reaped.
        Err(errno) => matches!(errno, Errno::ESRCH | Errno::EINVAL | Errno::ENOENT),
    }
}

fn contents(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
