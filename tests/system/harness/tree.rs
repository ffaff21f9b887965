//! The processes below a daemon, as the kernel has them.

use std::fs;
use std::time::Duration;

use bindery_server::internal::PidFd;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

/// A process that descended from the daemon when it was found. It may be a zombie.
#[derive(Debug)]
pub(crate) struct Descendant {
    pub(crate) pid: i32,
    pub(crate) parent: i32,
    /// Such as `forker`, `zygote org.app` or `org.app:remote`.
    pub(crate) title: String,
    handle: PidFd,
}

impl Descendant {
    pub(crate) fn has_ended(&self) -> bool {
        self.handle.wait(Duration::ZERO)
    }

    /// False if it has ended, so that its pid may be another's.
    pub(crate) fn signal(&self, signal: Signal) -> bool {
        !self.has_ended() && kill(Pid::from_raw(self.pid), signal).is_ok()
    }
}

/// Parents come before their children.
pub(crate) fn descendants(daemon: i32) -> Vec<Descendant> {
    let entries = fs::read_dir("/proc").unwrap().flatten();
    let pids = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    let all: Vec<(i32, i32)> = pids.filter_map(|pid| Some((pid, parent_of(pid)?))).collect();

    let (mut found, mut parents) = (Vec::new(), vec![daemon]);
    while let Some(parent) = parents.pop() {
        for &(pid, _) in all.iter().filter(|(_, its_parent)| *its_parent == parent) {
            let Ok(handle) = PidFd::open(Pid::from_raw(pid)) else { continue };
            // Asked again, now that the handle pins down which process is meant.
            if parent_of(pid) == Some(parent) {
                found.push(Descendant { pid, parent, title: title_of(pid), handle });
                parents.push(pid);
            }
        }
    }
    found
}

fn parent_of(pid: i32) -> Option<i32> {
    let stat = fs::read(format!("/proc/{pid}/stat")).ok()?;
    String::from_utf8_lossy(&stat).rsplit_once(')')?.1.split_whitespace().nth(1)?.parse().ok()
}

fn title_of(pid: i32) -> String {
    let words = fs::read(format!("/proc/{pid}/cmdline")).unwrap_or_default();
    String::from_utf8_lossy(&words).split('\0').next().unwrap_or_default().trim().to_owned()
}
