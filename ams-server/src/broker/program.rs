//! A program that a policy starts.
//!
//! The broker has threads, so it does not fork. It spawns its own executable, which becomes the
//! user, sheds what it has inherited, and executes the program.

use std::convert::Infallible;
use std::ffi::CString;
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Child, Command, ExitCode, ExitStatus, Stdio};
use std::time::Duration;
use std::{env, process};

use bindery_proto::host::family;
use nix::errno::Errno;
use nix::sys::prctl;
use nix::sys::signal::{SigSet, Signal, killpg};
use nix::sys::stat::{Mode, umask};
use nix::sys::wait::{Id, WaitPidFlag, WaitStatus, waitid};
use nix::unistd::{self, Gid, Pid, Uid, User, geteuid};
use serde::{Deserialize, Serialize};

use super::Sockets;
use crate::oom_scores;
use crate::sys::PidFd;

const ARGUMENT: &str = "--become-service";
const SOCKET_VARIABLE: &str = "BINDERY_SOCKET";
const PATH: &str = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Program {
    /// Its path, and then its arguments.
    pub(super) words: Vec<String>,
    /// None for the broker's own.
    pub(super) account: Option<Account>,
    /// For it to publish its service.
    pub(super) timeout: Duration,
}

/// Whom a program runs as.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Account {
    pub(super) uid: u32,
    pub(super) gid: u32,
    groups: Vec<u32>,
}

/// What the broker tells the executable that it spawns.
#[derive(Serialize, Deserialize)]
struct Orders {
    broker: u32,
    words: Vec<String>,
    account: Option<Account>,
}

impl Account {
    /// Without a `gid`, it has the one of the user's entry.
    pub(super) fn look_up(uid: u32, gid: Option<u32>) -> Result<Self, String> {
        let failed = |errno: nix::Error| format!("cannot look uid {uid} up: {}", errno.desc());
        let user = User::from_uid(uid.into()).map_err(failed)?;
        let Some(gid) = gid.or(user.as_ref().map(|user| user.gid.as_raw())) else {
            return Err(format!(
                "uid {uid} is no user of this machine's, so give it as USER:GROUP"
            ));
        };
        let groups = match user.and_then(|user| CString::new(user.name).ok()) {
            Some(name) => unistd::getgrouplist(&name, gid.into()).map_err(failed)?,
            None => vec![gid.into()],
        };
        Ok(Self { uid, gid, groups: groups.into_iter().map(Gid::as_raw).collect() })
    }

    fn assume(&self) -> nix::Result<()> {
        let groups: Vec<Gid> = self.groups.iter().copied().map(Gid::from).collect();
        unistd::setgroups(&groups)?;
        unistd::setgid(self.gid.into())?;
        unistd::setuid(self.uid.into())
    }
}

impl Program {
    pub(super) fn path(&self) -> &str {
        self.words.first().map_or("", String::as_str)
    }

    /// The program gets SIGTERM when the calling thread ends.
    pub(super) fn spawn(&self, sockets: &Sockets) -> Result<Running, String> {
        let uid = self.account.as_ref().map_or(geteuid(), |account| Uid::from(account.uid));
        let is_owner = uid == geteuid() || uid.is_root();
        let socket = if is_owner { Some(&sockets.for_owners) } else { sockets.for_guests.as_ref() };
        let socket = socket.ok_or_else(|| {
            format!("uid {uid} has no socket to publish it at; set binder.guest-socket")
        })?;
        self.spawn_with(uid, socket).map_err(|error| format!("cannot run {}: {error}", self.path()))
    }

    fn spawn_with(&self, uid: Uid, socket: &Path) -> io::Result<Running> {
        let (words, account) = (self.words.clone(), self.account.clone());
        let orders = serde_json::to_string(&Orders { broker: process::id(), words, account })?;
        // Nothing here keeps `Command` from using posix_spawn, so this process does not fork.
        let mut command = Command::new("/proc/self/exe");
        command.arg0("bindery").args([ARGUMENT, &orders]);
        command.env_clear().env("PATH", PATH).env(SOCKET_VARIABLE, socket);
        if let Ok(Some(user)) = User::from_uid(uid) {
            command.env("HOME", user.dir).env("USER", &user.name).env("LOGNAME", user.name);
        }
        let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn()?;
        match PidFd::open(pid_of(&child)) {
            Ok(handle) => Ok(Running { path: self.path().to_owned(), child, handle }),
            Err(errno) => child.kill().and_then(|()| child.wait()).and(Err(errno.into())),
        }
    }
}

fn pid_of(child: &Child) -> Pid {
    Pid::from_raw(child.id().cast_signed())
}

/// Its descriptor becomes readable when it has ended.
#[derive(Debug)]
pub(super) struct Running {
    path: String,
    child: Child,
    handle: PidFd,
}

impl Running {
    pub(super) fn kill(&mut self) {
        self.handle.kill();
        // Until it is reaped, no stranger can have a group of this number.
        let _ = killpg(pid_of(&self.child), Signal::SIGKILL);
    }

    /// Like [`ending`](Self::ending), and reaps it.
    pub(super) fn wait(mut self) -> Result<(), String> {
        let ending = self.ending();
        let _ = self.child.wait();
        ending
    }

    /// Waits for its end, after which its group can still be killed. The error says how it ended,
    /// unless that was with 0.
    pub(super) fn ending(&mut self) -> Result<(), String> {
        // The pipe closes when the program is executed, or has the reason why it was not.
        let mut reason = String::new();
        if let Some(mut pipe) = self.child.stdout.take() {
            let _ = pipe.read_to_string(&mut reason);
        }
        if !reason.is_empty() {
            return Err(format!("cannot run {}: {reason}", self.path));
        }
        let flags = WaitPidFlag::WEXITED | WaitPidFlag::WNOWAIT;
        let status = loop {
            match waitid(Id::Pid(pid_of(&self.child)), flags) {
                Err(Errno::EINTR) => {}
                // The status is lost where SIGCHLD is ignored.
                Ok(WaitStatus::Exited(_, 0)) | Err(Errno::ECHILD) => return Ok(()),
                Ok(WaitStatus::Exited(_, code)) => break ExitStatus::from_raw(code << 8),
                Ok(WaitStatus::Signaled(_, signal, _)) => {
                    break ExitStatus::from_raw(signal as i32);
                }
                // nix has no name for a real-time signal.
                _ => return Err(format!("{} ended with a signal", self.path)),
            }
        };
        Err(format!("{} ended with {status}", self.path))
    }
}

impl AsFd for Running {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.handle.as_fd()
    }
}

/// For the start of `main`. If a broker has spawned this process, it returns only on a failure.
pub fn become_service_if_asked() -> Option<ExitCode> {
    let mut arguments = env::args_os().skip(1);
    arguments.next().filter(|first| first == ARGUMENT)?;
    let orders = serde_json::from_str(arguments.next()?.to_str()?).ok()?;
    if let Ok(report) = io::stdout().as_fd().try_clone_to_owned() {
        let Err(error) = execute(&orders);
        let _ = write!(File::from(report), "{error}");
    }
    Some(ExitCode::from(127))
}

fn execute(Orders { broker, words, account }: &Orders) -> io::Result<Infallible> {
    let (path, arguments) = words.split_first().ok_or(io::ErrorKind::InvalidInput)?;
    // Without the broker's terminal, whose Ctrl-C and input are not this program's.
    unistd::setsid()?;
    unistd::dup2_stdout(io::stderr())?;
    family::close_all_on_exec()?;
    family::restore_default_actions();
    SigSet::empty().thread_set_mask()?;
    umask(Mode::S_IWGRP | Mode::S_IWOTH);
    env::set_current_dir("/")?;
    oom_scores::drop_inherited_protection();
    if let Some(account) = account.as_ref().filter(|_| geteuid().is_root()) {
        account.assume()?;
    }
    // After the change of uid, which would clear it.
    prctl::set_pdeathsig(Signal::SIGTERM)?;
    if unistd::getppid().as_raw().cast_unsigned() != *broker {
        return Err(io::Error::other("the broker has ended"));
    }
    Err(Command::new(path).args(arguments).exec())
}
