//! Finds and ends the processes that apps leave behind.
//!
//! A process whose parent dies goes to the nearest subreaper above it: the app process that started
//! it, then the forker, then the daemon. No new session or double fork changes that. So a child that
//! the forker or the daemon did not start has outlived its app process, and is to be killed.

use std::fs;
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::sys::wait::{WaitPidFlag, waitpid};
use nix::unistd::{Pid, getpid};

use crate::sys::PidFd;

/// A process that is stuck in the kernel does not die of SIGKILL, and must not hold up a shutdown.
const LAST_REAPING: Duration = Duration::from_secs(10);

/// How often a line of ancestors may change while it is being read.
const ANCESTRY_ATTEMPTS: usize = 8;

/// Kills this process's children but those that are `spared`, and says which. None of them has been
/// reaped, so no pid can be another's.
pub(super) fn kill_children(spared: impl Fn(&Pid) -> bool) -> Vec<Pid> {
    let mut children = own_children();
    children.retain(|child| !spared(child));
    for &child in &children {
        let _ = kill(child, Signal::SIGKILL);
    }
    children
}

/// Kills and reaps all below this process. Each death hands it that process's children.
pub(super) fn end_descendants(spared: &[Pid]) {
    let give_up = Instant::now() + LAST_REAPING;
    while Instant::now() < give_up {
        let killed = kill_children(|child| spared.contains(child));
        if killed.is_empty() {
            return;
        }
        for child in killed {
            if let Ok(process) = PidFd::open(child) {
                process.wait(give_up.saturating_duration_since(Instant::now()));
            }
            let _ = waitpid(child, Some(WaitPidFlag::WNOHANG | WaitPidFlag::__WALL));
        }
    }
}

/// Those of the main thread, which is the one that adopts.
pub(super) fn own_children() -> Vec<Pid> {
    let own = getpid();
    let to_pid = |text: &str| text.parse().ok().map(Pid::from_raw);
    if let Ok(list) = fs::read_to_string(format!("/proc/self/task/{own}/children")) {
        return list.split_whitespace().filter_map(to_pid).collect();
    }
    // Not every kernel is built with that list.
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    let pids = entries.filter_map(|entry| to_pid(entry.file_name().to_str()?));
    pids.filter(|&pid| parent_of(pid) == Some(own)).collect()
}

/// Whether `pid` descends from `ancestor`, or has ended, so that nobody can tell.
pub(super) fn may_descend_from(pid: Pid, ancestor: Pid) -> bool {
    for _ in 0..ANCESTRY_ATTEMPTS {
        let mut next = parent_of(pid);
        if next.is_none() {
            return true;
        }
        while let Some(parent) = next {
            if parent == ancestor || parent.as_raw() <= 1 {
                return parent == ancestor;
            }
            next = parent_of(parent);
        }
    }
    // This /proc hides an ancestor, which is therefore another user's and no app.
    false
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
    use nix::unistd::getppid;

    use super::*;

    #[test]
    fn ancestors_are_read_from_proc() {
        assert_eq!(parent_of(getpid()), Some(getppid()));
        assert!(may_descend_from(getpid(), getppid()));
        assert!(!may_descend_from(getpid(), getpid()));
        assert!(may_descend_from(Pid::from_raw(i32::MAX), getpid()));
    }
}
