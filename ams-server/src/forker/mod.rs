//! The forker: the process that executes apps' binaries, so that the daemon never has to fork.
//!
//! It is split off while the daemon has one thread, stays small, and is the ancestor of every app
//! process. When its socket closes, however the daemon ended, it kills and reaps all of them. If it
//! is killed itself, the kernel kills the zygotes, and through them their processes.
//!
//! This module is the daemon's side; `serve` and `exec` run in the forker.

mod exec;
mod serve;

use std::io;
use std::path::PathBuf;

use bindery_app::zygote::family::OnlyThread;
use bindery_binder::internal::PacketSocket;
use bindery_proto::host::Exit;
use nix::errno::Errno;
use nix::sys::signal::{Signal, kill};
use nix::sys::wait::waitpid;
use nix::unistd::Pid;
use serde::{Deserialize, Serialize};

use crate::sys;

/// The daemon's handle on the forker. Dropping it ends every app process, and waits for that.
#[derive(Debug)]
pub(crate) struct Forker {
    // In this order: the forker exits once the socket is closed.
    pub(crate) socket: PacketSocket,
    pub(crate) process: ForkerProcess,
}

/// Reaps the forker when dropped, so the socket must have been closed by then.
#[derive(Debug)]
pub(crate) struct ForkerProcess(Pid);

/// What the daemon asks of the forker.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Request {
    /// Comes with the zygote's standard input, output and error.
    Spawn(ZygoteSpec),
    /// Does nothing if that zygote has ended.
    Kill { zygote: u64 },
}

/// A zygote to start.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct ZygoteSpec {
    pub(crate) zygote: u64,
    pub(crate) package: String,
    /// As bytes, since a path need not be UTF-8. With none, the system's own plays a stand-in.
    pub(crate) executable: Option<std::ffi::OsString>,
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
}

impl Forker {
    /// Splits the forker off. Fails if this process has a second thread.
    pub(crate) fn spawn() -> io::Result<Self> {
        let only_thread = OnlyThread::check()?;
        let (socket, theirs) = PacketSocket::pair()?;
        match only_thread.fork()? {
            Some(pid) => Ok(Self { socket, process: ForkerProcess(pid) }),
            None => sys::run_with_only(theirs.into(), serve::main),
        }
    }
}

impl Drop for ForkerProcess {
    fn drop(&mut self) {
        // A stopped forker would keep the daemon waiting for good.
        let _ = kill(self.0, Signal::SIGCONT);
        while waitpid(self.0, None) == Err(Errno::EINTR) {}
    }
}
