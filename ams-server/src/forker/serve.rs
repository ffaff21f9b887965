//! The forker's main loop.
//!
//! As a subreaper the forker adopts whatever an app leaves behind, even a process that has made a
//! session of its own. So it can end them all, and none stays a zombie where init does not reap.

use std::collections::BTreeMap;
use std::io;
use std::os::fd::{AsFd, OwnedFd};

use bindery_binder::internal::PacketSocket;
use bindery_proto::host::family::{OnlyThread, Reaper};
use nix::sys::prctl;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::{Report, Request, ZygoteSpec, exec, strays};
use crate::groups::Tree;
use crate::oom_scores::OomScores;
use crate::sandbox::Sandbox;
use crate::{detach, sys};

/// What the daemon has prepared before it split the forker off.
#[derive(Clone, Copy)]
pub(super) struct Inheritance<'a> {
    pub(super) sandbox: &'a Sandbox,
    pub(super) tree: Option<&'a Tree>,
    pub(super) scores: &'a OomScores,
}

struct Server<'a> {
    inherited: Inheritance<'a>,
    daemon: PacketSocket,
    only_thread: OnlyThread,
    reaper: Reaper,
    zygotes: BTreeMap<Pid, u64>,
}

/// Serves until the daemon has gone, and then ends all that was started.
pub(super) fn main(daemon: PacketSocket, inherited: Inheritance<'_>) -> io::Result<()> {
    let only_thread = OnlyThread::check()?;
    detach::become_helper(&only_thread, "forker")?;
    prctl::set_child_subreaper(true)?;

    let reaper = Reaper::new()?;
    let mut server = Server { inherited, daemon, only_thread, reaper, zygotes: BTreeMap::new() };
    let served = server.serve();
    strays::end_descendants(inherited.tree, &[]);
    // The daemon may have been killed.
    if let Some(tree) = inherited.tree {
        tree.release();
    }
    served
}

impl Server<'_> {
    fn serve(&mut self) -> io::Result<()> {
        loop {
            let woken = self.reaper.wait(self.daemon.as_fd())?;
            if woken.child {
                self.report_exits()?;
                self.kill_strays();
            }
            if woken.request {
                let Some(request) = self.daemon.recv()? else { return Ok(()) };
                match request.message {
                    Request::Spawn(spec) => self.spawn(&spec, request.fds)?,
                    Request::Kill { zygote } => self.kill(zygote),
                    Request::KillStrays => self.kill_strays(),
                }
            }
        }
    }

    fn spawn(&mut self, spec: &ZygoteSpec, mut fds: Vec<OwnedFd>) -> io::Result<()> {
        let group = fds.split_off(fds.len().min(exec::STREAMS)).pop();
        match self.fork(group) {
            Ok(Some(pid)) => {
                self.zygotes.insert(pid, spec.zygote);
                Ok(())
            }
            Ok(None) => {
                exec::become_zygote(spec, self.inherited, fds, self.reaper.pid(), &self.daemon)
            }
            Err(error) => {
                let reason = format!("cannot fork: {error}");
                self.daemon.send(&Report::SpawnFailed { zygote: spec.zygote, reason }, &[])
            }
        }
    }

    fn fork(&self, group: Option<OwnedFd>) -> io::Result<Option<Pid>> {
        match (self.inherited.tree, group) {
            (None, _) => self.only_thread.fork(),
            (Some(_), Some(group)) => sys::fork_into(&self.only_thread, group.as_fd()),
            (Some(_), None) => Err(io::Error::other("its control group did not arrive")),
        }
    }

    /// The pid is that of a child that has not been reaped, so it cannot be another's.
    fn kill(&self, zygote: u64) {
        if let Some((&pid, _)) = self.zygotes.iter().find(|&(_, &id)| id == zygote) {
            let _ = kill(pid, Signal::SIGKILL);
        }
    }

    fn report_exits(&mut self) -> io::Result<()> {
        for (pid, exit) in self.reaper.reap() {
            let report = match self.zygotes.remove(&pid) {
                Some(zygote) => Report::ZygoteExited { zygote, exit },
                None => Report::OrphanExited { pid: pid.as_raw(), exit },
            };
            self.daemon.send(&report, &[])?;
        }
        Ok(())
    }

    fn kill_strays(&self) {
        strays::kill_children(|child| self.zygotes.contains_key(child));
    }
}
