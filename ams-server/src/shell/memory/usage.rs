//! The memory of one process, from `/proc`.

use std::fs;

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

/// The number after `name`, in a text with a name at the start of each line.
pub(super) fn field(text: &str, name: &str) -> Option<u64> {
    text.lines().find_map(|line| {
        let mut words = line.split_whitespace();
        (words.next()? == name).then(|| words.next()?.parse().ok())?
    })
}

/// The same in bytes, of a number that is given in KiB.
pub(super) fn kib_field(text: &str, name: &str) -> Option<u64> {
    field(text, name)?.checked_mul(1024)
}
