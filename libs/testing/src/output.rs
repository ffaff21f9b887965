//! Runs a command to its end, with a deadline.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, ExitStatus};
use std::sync::mpsc;
use std::thread;

use nix::errno::Errno;
use nix::sys::wait::{Id, WaitPidFlag, waitid};
use nix::unistd::Pid;

use crate::PATIENCE;

/// What a command did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Output {
    /// As a shell gives it: 128 and the signal's number, if one ended it.
    pub status: i32,
    /// Its standard output.
    pub stdout: String,
    /// Its standard error.
    pub stderr: String,
}

impl Output {
    /// Runs `command`, such as one from [`System::command`](crate::System::command).
    #[track_caller]
    pub fn of(mut command: Command) -> Self {
        match Self::try_of(&mut command) {
            Ok(output) => output,
            Err(error) => panic!("{command:?}: {error}"),
        }
    }

    /// Files and not pipes, which a daemon that the command leaves behind could hold open.
    pub(crate) fn try_of(command: &mut Command) -> io::Result<Self> {
        let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
        let mut child = command.stdout(stdout.try_clone()?).stderr(stderr.try_clone()?).spawn()?;
        let status = wait_or_kill(&mut child);
        let (stdout, stderr) = (contents(stdout)?, contents(stderr)?);
        let Some(status) = status else {
            let message = format!("still running after {PATIENCE:?}\n{stdout}{stderr}");
            return Err(io::Error::other(message));
        };
        let status = status.code().or(status.signal().map(|signal| 128 + signal)).unwrap_or(-1);
        Ok(Self { status, stdout, stderr })
    }
}

/// None if it had to be killed.
pub(crate) fn wait_or_kill(child: &mut Child) -> Option<ExitStatus> {
    // One that has been reaped has given up its pid.
    if let Ok(Some(status)) = child.try_wait() {
        return Some(status);
    }
    let pid = Pid::from_raw(child.id().cast_signed());
    let (tell_ended, ended) = mpsc::channel();
    let has_ended = thread::scope(|scope| {
        scope.spawn(move || {
            let without_reaping = WaitPidFlag::WEXITED | WaitPidFlag::WNOWAIT;
            while waitid(Id::Pid(pid), without_reaping) == Err(Errno::EINTR) {}
            let _ = tell_ended.send(());
        });
        let has_ended = ended.recv_timeout(PATIENCE).is_ok();
        if !has_ended {
            let _ = child.kill();
        }
        has_ended
    });
    child.wait().ok().filter(|_| has_ended)
}

fn contents(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
