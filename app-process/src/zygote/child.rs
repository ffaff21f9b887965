//! Turns a fresh copy of the zygote into one process of the app.
//!
//! This is on the path of every start that finds no spare, so it does only what cannot be done
//! before the fork. The process learns its name later, with its application.

use std::io;
use std::os::fd::OwnedFd;

use bindery_proto::host::{ForkRequest, LogFds, ZygoteReport};
use nix::sys::signal::SigSet;
use nix::unistd::{Pid, dup2_stderr, dup2_stdout, getpid, setpgid};

use super::{Launched, Zygote};
use crate::logging;
use bindery_proto::host::family::{self, OnlyThread, Title};

/// Reports the new process to the daemon, or else reports the failure and exits.
pub(super) fn specialize(
    zygote: &Zygote,
    only_thread: &OnlyThread,
    request: &ForkRequest,
    fds: Vec<OwnedFd>,
) -> Launched {
    let &ForkRequest { id, spare } = request;
    let become_process = || {
        separate(zygote)?;
        let broker = adopt(fds)?;
        zygote.control.send(&ZygoteReport::Forked { id, pid: getpid().as_raw() }, &[])?;
        Ok(broker)
    };
    let broker = become_process().unwrap_or_else(|error| {
        let _ = zygote.report_failure(id, &error);
        family::exit_now(1)
    });
    let mut title = Title::take(only_thread);
    if spare {
        title.set(&format!("spare {}", super::package().unwrap_or_default()), "spare");
    }
    Launched { title, broker }
}

/// Drops what the child should not have in common with the zygote.
fn separate(zygote: &Zygote) -> io::Result<()> {
    family::die_with(zygote.reaper.pid())?;
    setpgid(Pid::from_raw(0), Pid::from_raw(0))?;
    // The forker kills what it adopts, so a helper's orphans must stay here while this lives.
    nix::sys::prctl::set_child_subreaper(true)?;
    SigSet::empty().thread_set_mask()?;
    zygote.files.reopen()
}

/// Switches to the process's own log, and gives back the broker's socket.
fn adopt(fds: Vec<OwnedFd>) -> io::Result<OwnedFd> {
    let mut fds = fds.into_iter();
    let (Some(log), Some(broker)) = (LogFds::take(&mut fds), fds.next()) else {
        return Err(io::Error::other("its descriptors did not arrive; too many files are open"));
    };
    dup2_stdout(log.stdout)?;
    dup2_stderr(log.stderr)?;
    logging::redirect(log.records)?;
    Ok(broker)
}
