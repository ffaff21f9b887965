//! What the daemon holds, as the kernel counts it.

use std::path::PathBuf;
use std::{fmt, fs};

#[derive(Debug)]
pub(crate) struct Footprint {
    /// What each descriptor is of.
    pub(crate) fds: Vec<PathBuf>,
    /// All but the pages of its executable and libraries.
    pub(crate) memory_kib: usize,
    mappings: usize,
    threads: usize,
}

fn number(status: &str, field: &str) -> usize {
    let line = status.lines().find_map(|line| line.strip_prefix(field)).expect(field);
    line.split_whitespace().next().unwrap().parse().unwrap()
}

impl Footprint {
    /// Its heap and its stacks, with what the allocator has not given back.
    pub(crate) fn private_kib(pid: i32) -> usize {
        let status = fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
        number(&status, "RssAnon:") + number(&status, "VmSwap:")
    }

    pub(crate) fn of(pid: i32) -> Self {
        let read = |file| fs::read_to_string(format!("/proc/{pid}/{file}")).unwrap();
        let status = read("status");
        let number = |field| number(&status, field);
        let fds = fs::read_dir(format!("/proc/{pid}/fd")).unwrap().flatten();
        Self {
            fds: fds.filter_map(|fd| fs::read_link(fd.path()).ok()).collect(),
            memory_kib: number("RssAnon:") + number("RssShmem:") + number("VmSwap:"),
            mappings: read("maps").lines().count(),
            threads: number("Threads:"),
        }
    }
}

impl fmt::Display for Footprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { fds, memory_kib, mappings, threads } = self;
        write!(f, "{} fds, {memory_kib} KiB, {mappings} mappings, {threads} threads", fds.len())
    }
}
