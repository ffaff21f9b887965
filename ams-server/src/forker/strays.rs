//! Finds and ends the processes that apps leave behind.
//!
//! A process whose parent dies goes to the nearest subreaper above it: the app process that started
//! it, then the forker, then the daemon. No new session or double fork changes that. So a child that
//! the forker or the daemon did not start has outlived its app process, and is to be killed.

use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::sys::wait::{WaitPidFlag, waitpid};
use nix::unistd::{Pid, getpid};

use crate::groups::Tree;
use crate::procfs::{children_of, parent_of};
use crate::sys::PidFd;

/// A process that is stuck in the kernel does not die of SIGKILL, and must not hold up a shutdown.
const LAST_REAPING: Duration = Duration::from_secs(10);

/// How often a line of ancestors may change while it is being read.
const ANCESTRY_ATTEMPTS: usize = 8;

/// Kills this process's children but those that are `spared`, and says which. None of them has been
/// reaped, so no pid can be another's.
pub(super) fn kill_children(spared: impl Fn(&Pid) -> bool) -> Vec<Pid> {
    let mut children = children_of(getpid());
    children.retain(|child| !spared(child));
    for &child in &children {
        let _ = kill(child, Signal::SIGKILL);
    }
    children
}

/// Kills and reaps all below this process. Each death hands it that process's children.
pub(super) fn end_descendants(tree: Option<&Tree>, spared: &[Pid]) {
    if let Some(tree) = tree {
        tree.kill_apps();
    }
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
