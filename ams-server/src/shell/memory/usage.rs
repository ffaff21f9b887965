//! The memory of a process, from `/proc`.

use std::fs;

use nix::unistd::Pid;

use crate::procfs::{kib_field, visit_descendants};
use crate::sandbox::bytes_in_own_mounts;

/// In bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Usage {
    /// Its resident pages, each divided among the processes that share it.
    pub(super) pss: u64,
    pub(super) rss: u64,
    pub(super) swap: u64,
}

impl Usage {
    /// Of an app's process, with all that it has started, and its files in memory.
    pub(super) fn of_app(pid: i32) -> Option<Self> {
        let mut total = Self::of(pid)?;
        visit_descendants(Pid::from_raw(pid), |child, _| {
            let Some(more) = Self::of(child.as_raw()) else { return };
            total.pss += more.pss;
            total.rss += more.rss;
            total.swap += more.swap;
        });
        // Their mapped pages count twice, since the kernel's sums do not tell those from a memfd's.
        let files = bytes_in_own_mounts(pid);
        Some(Self { pss: total.pss + files, rss: total.rss + files, ..total })
    }

    /// None if the process is gone.
    pub(super) fn of(pid: i32) -> Option<Self> {
        let read = |name| fs::read(format!("/proc/{pid}/{name}")).ok();
        // An app can close its maps to the daemon, but not its status. It is then charged for all
        // that it shares.
        let (text, names) = match read("smaps_rollup") {
            Some(text) => (text, ["Pss:", "Rss:", "SwapPss:"]),
            None => (read("status")?, ["VmRSS:", "VmRSS:", "VmSwap:"]),
        };
        let text = String::from_utf8_lossy(&text);
        let [pss, rss, swap] = names.map(|name| kib_field(&text, name));
        Some(Self { pss: pss?, rss: rss?, swap: swap.unwrap_or(0) })
    }

    /// What counts against the budget.
    pub(super) fn charge(self) -> u64 {
        self.pss + self.swap
    }
}
