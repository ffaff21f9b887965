//! The forker's main loop.
//!
//! As a subreaper the forker adopts whatever an app leaves behind, even a process that has made a
//! session of its own. So it can end them all, and none stays a zombie where init does not reap.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::time::{Duration, Instant};

use bindery_app::zygote::family::{self, OnlyThread, Reaper, Title};
use bindery_binder::internal::PacketSocket;
use nix::sys::prctl;
use nix::sys::signal::{SigSet, Signal, kill};
use nix::unistd::{Pid, dup2_stderr, dup2_stdin, dup2_stdout, setsid};

use super::{Report, Request, ZygoteSpec, exec};

/// A process that is stuck in the kernel does not die of SIGKILL, and must not hold up a shutdown.
const LAST_REAPING: Duration = Duration::from_secs(10);

struct Server {
    daemon: PacketSocket,
    only_thread: OnlyThread,
    reaper: Reaper,
    zygotes: BTreeMap<Pid, u64>,
}

/// Serves until the daemon has gone, and then ends all that was started.
pub(super) fn main(daemon: OwnedFd) -> io::Result<()> {
    let only_thread = OnlyThread::check()?;
    Title::take(&only_thread).set("forker", "forker");
    leave_the_terminal()?;
    prctl::set_child_subreaper(true)?;

    let reaper = Reaper::new()?;
    let mut server =
        Server { daemon: daemon.into(), only_thread, reaper, zygotes: BTreeMap::new() };
    let served = server.serve();
    server.end_all();
    served
}

/// Signals that are meant for the daemon must leave it the time to shut down in order.
fn leave_the_terminal() -> io::Result<()> {
    setsid()?;
    SigSet::from_iter([Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP]).thread_set_mask()?;
    family::restore_default_actions();
    let null = File::options().read(true).write(true).open("/dev/null")?;
    dup2_stdin(&null)?;
    dup2_stdout(&null)?;
    dup2_stderr(&null)?;
    std::env::set_current_dir("/")
}

impl Server {
    fn serve(&mut self) -> io::Result<()> {
        loop {
            let woken = self.reaper.wait(self.daemon.as_fd())?;
            if woken.child {
                self.report_exits()?;
            }
            if woken.request {
                let Some(request) = self.daemon.recv()? else { return Ok(()) };
                match request.message {
                    Request::Spawn(spec) => self.spawn(&spec, request.fds)?,
                    Request::Kill { zygote } => self.kill(zygote),
                }
            }
        }
    }

    fn spawn(&mut self, spec: &ZygoteSpec, streams: Vec<OwnedFd>) -> io::Result<()> {
        match self.only_thread.fork() {
            Ok(Some(pid)) => {
                self.zygotes.insert(pid, spec.zygote);
                Ok(())
            }
            Ok(None) => exec::become_zygote(spec, streams, self.reaper.pid(), &self.daemon),
            Err(error) => {
                let reason = format!("cannot fork: {error}");
                self.daemon.send(&Report::SpawnFailed { zygote: spec.zygote, reason }, &[])
            }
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

    /// Each death hands the forker that process's children, until there are none.
    fn end_all(&self) {
        let give_up = Instant::now() + LAST_REAPING;
        while self.reaper.has_children() && Instant::now() < give_up {
            for child in children_of(self.reaper.pid()) {
                let _ = kill(child, Signal::SIGKILL);
            }
            self.reaper.wait_for_child(Duration::from_millis(100));
            self.reaper.reap();
        }
    }
}

fn children_of(parent: Pid) -> Vec<Pid> {
    let to_pid = |text: &str| text.parse().ok().map(Pid::from_raw);
    if let Ok(list) = fs::read_to_string("/proc/thread-self/children") {
        return list.split_whitespace().filter_map(to_pid).collect();
    }
    // Not every kernel is built with that list.
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    let pids = entries.filter_map(|entry| to_pid(entry.file_name().to_str()?));
    pids.filter(|&pid| parent_of(pid) == Some(parent)).collect()
}

fn parent_of(pid: Pid) -> Option<Pid> {
    let stat = fs::read(format!("/proc/{pid}/stat")).ok()?;
    // The name before it may hold anything; after it come the state and the parent.
    let name_end = stat.iter().rposition(|&byte| byte == b')')?;
    let fields = str::from_utf8(&stat[name_end + 1..]).ok()?;
    fields.split_whitespace().nth(1)?.parse().ok().map(Pid::from_raw)
}

#[cfg(test)]
mod tests {
    use nix::unistd::{getpid, getppid};

    use super::*;

    #[test]
    fn the_parent_is_read_from_proc() {
        assert_eq!(parent_of(getpid()), Some(getppid()));
    }
}
