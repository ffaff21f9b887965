//! The forker: the process that executes apps' binaries, so that the daemon never has to fork.
//!
//! It is split off while the daemon has one thread, stays small, and is the ancestor of every app
//! process. When its socket closes, however the daemon ended, it kills and reaps all of them. If it
//! is killed itself, they fall to the daemon, which does the same.
//!
//! This module is the daemon's side; `serve` and `exec` run in the forker.

mod exec;
mod serve;
mod strays;

use std::io;
use std::os::fd::{AsFd, AsRawFd};
use std::path::PathBuf;

use bindery_binder::internal::PacketSocket;
use bindery_proto::host::Exit;
use bindery_proto::host::family::OnlyThread;
use nix::errno::Errno;
use nix::sys::prctl;
use nix::sys::signal::{Signal, kill};
use nix::sys::wait::{WaitStatus, waitpid};
use nix::unistd::Pid;
use serde::{Deserialize, Serialize};

use crate::groups::Tree;
use crate::oom_scores::OomScores;
use crate::sandbox::{Profile, Sandbox};
use crate::{procfs, sys};

/// The daemon's handle on the forker. Dropping it ends every app process, and waits for that.
#[derive(Debug)]
pub(crate) struct Forker {
    // In this order: the forker exits once the socket is closed.
    pub(crate) socket: PacketSocket,
    pub(crate) process: ForkerProcess,
    pub(crate) scores: OomScores,
}

/// Reaps the forker when dropped, so the socket must have been closed by then.
#[derive(Debug)]
pub(crate) struct ForkerProcess {
    pid: Pid,
    /// The children that the daemon's process had before, which are not the system's to end.
    siblings: Vec<Pid>,
    tree: Option<Tree>,
}

/// What the daemon asks of the forker.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Request {
    /// Comes with the zygote's standard input, output and error, and with its control group if
    /// the system has any.
    Spawn(ZygoteSpec),
    /// Does nothing if that zygote has ended.
    Kill { zygote: u64 },
    /// An app process has ended. Kills what it had started.
    KillStrays,
}

/// A zygote to start.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct ZygoteSpec {
    pub(crate) zygote: u64,
    pub(crate) package: String,
    /// As bytes, since a path need not be UTF-8. With none, the system's own plays a stand-in or
    /// a host, as the profile says.
    pub(crate) executable: Option<std::ffi::OsString>,
    pub(crate) profile: Profile,
}

/// What the forker tells the daemon.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Report {
    /// Sent by the zygote itself before exec, so it precedes all that the app's code does.
    Spawned { zygote: u64, pid: i32 },
    /// It could not be forked or executed.
    SpawnFailed { zygote: u64, reason: String },
    /// A zygote was reaped.
    ZygoteExited { zygote: u64, exit: Exit },
    /// A process that had outlived its parent was reaped.
    OrphanExited { pid: i32, exit: Exit },
}

/// The code of a package.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Executable {
    /// An app's binary.
    File(PathBuf),
    /// The binary that the daemon runs, even if its file has been replaced since.
    StandIn,
    /// The same binary, as the host of foreign programs.
    Host,
}

impl Forker {
    /// Splits the forker off. Fails if this process has a second thread.
    pub(crate) fn spawn(sandbox: &Sandbox, tree: Option<Tree>) -> io::Result<Self> {
        let only_thread = OnlyThread::check()?;
        let (socket, theirs) = PacketSocket::pair()?;
        let siblings = procfs::children_of(Pid::this());
        prctl::set_child_subreaper(true)?;
        // Before the fork: every app would die with the forker, as with the daemon.
        let scores = OomScores::protect_this_process();
        match only_thread.fork()? {
            Some(pid) => {
                Ok(Self { socket, process: ForkerProcess { pid, siblings, tree }, scores })
            }
            None => {
                let mut kept = sandbox.descriptors();
                kept.push(theirs.as_fd().as_raw_fd());
                kept.extend(tree.as_ref().map(Tree::descriptor));
                let inheritance =
                    serve::Inheritance { sandbox, tree: tree.as_ref(), scores: &scores };
                sys::run_with_only(&kept, || serve::main(theirs, inheritance))
            }
        }
    }

    /// Tells whether a pid may be an app's, or that of something which an app has started.
    pub(crate) fn app_detector(&self) -> impl Fn(u32) -> bool + Send + use<> {
        let forker = self.process.pid;
        // Pid 0 is outside this pid namespace, which no descendant can be.
        move |pid| pid != 0 && strays::may_descend_from(Pid::from_raw(pid.cast_signed()), forker)
    }
}

impl Drop for ForkerProcess {
    fn drop(&mut self) {
        // A stopped forker would keep the daemon waiting for good.
        let _ = kill(self.pid, Signal::SIGCONT);
        let status = loop {
            match waitpid(self.pid, None) {
                Err(Errno::EINTR) => {}
                status => break status,
            }
        };
        if !matches!(status, Ok(WaitStatus::Exited(_, 0))) {
            strays::end_descendants(self.tree.as_ref(), &self.siblings);
        }
    }
}
