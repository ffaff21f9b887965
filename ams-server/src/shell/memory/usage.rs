//! The memory of one process, from `/proc`.

use std::fs;

use crate::procfs::kib_field;

/// In bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Usage {
    /// Its resident pages, each divided among the processes that share it.
    pub(super) pss: u64,
    pub(super) rss: u64,
    pub(super) swap: u64,
}

impl Usage {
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
