//! What `/proc` says about a process's family and state, and about the machine.

use std::collections::HashMap;
use std::fs;

use nix::unistd::Pid;

/// Whether a signal or a debugger holds the process.
pub fn is_stopped(pid: u32) -> bool {
    matches!(stat_field(Pid::from_raw(pid.cast_signed()), 0).as_deref(), Some("T" | "t"))
}

/// Whether a debugger is attached to the process.
pub(crate) fn is_traced(pid: i32) -> bool {
    let status = fs::read(format!("/proc/{pid}/status")).unwrap_or_default();
    field(&String::from_utf8_lossy(&status), "TracerPid:").is_some_and(|tracer| tracer != 0)
}

/// None if the process is gone, or hidden.
pub(crate) fn parent_of(pid: Pid) -> Option<Pid> {
    parse_pid(&stat_field(pid, 1)?)
}

/// Those of the process's first thread, which is also the one that adopts.
pub(crate) fn children_of(parent: Pid) -> Vec<Pid> {
    Children::default().of(parent)
}

/// For one walk through many processes, each of which is asked about once.
#[derive(Default)]
pub(crate) struct Children {
    /// Made at first need: not every kernel is built with lists of children.
    by_parent: Option<HashMap<Pid, Vec<Pid>>>,
}

impl Children {
    /// As [`children_of`].
    pub(crate) fn of(&mut self, parent: Pid) -> Vec<Pid> {
        match fs::read_to_string(format!("/proc/{parent}/task/{parent}/children")) {
            Ok(list) => list.split_whitespace().filter_map(parse_pid).collect(),
            Err(_) => self.unlisted(parent),
        }
    }

    fn unlisted(&mut self, parent: Pid) -> Vec<Pid> {
        self.by_parent.get_or_insert_with(all_by_parent).remove(&parent).unwrap_or_default()
    }
}

fn all_by_parent() -> HashMap<Pid, Vec<Pid>> {
    let mut by_parent = HashMap::<_, Vec<_>>::new();
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    for pid in entries.filter_map(|entry| parse_pid(entry.file_name().to_str()?)) {
        if let Some(parent) = parent_of(pid) {
            by_parent.entry(parent).or_default().push(pid);
        }
    }
    by_parent
}

/// Calls `visit` with each process below `ancestor` and its parent, parents first. It stops at a
/// bound, since processes can come faster than they are read.
pub(crate) fn visit_descendants(ancestor: Pid, mut visit: impl FnMut(Pid, Pid)) {
    const MAX_THREADS: usize = 1 << 14;
    let (mut parents, mut threads_left) = (vec![ancestor], MAX_THREADS);
    let mut children = Children::default();
    while let Some(parent) = parents.pop() {
        let threads = fs::read_dir(format!("/proc/{parent}/task")).into_iter().flatten().flatten();
        for thread in threads.take(threads_left) {
            threads_left -= 1;
            let list = fs::read_to_string(thread.path().join("children"));
            let listed = list.map(|list| list.split_whitespace().filter_map(parse_pid).collect());
            let is_first = thread.file_name() == parent.to_string().as_str();
            let unlisted = |_| if is_first { children.unlisted(parent) } else { Vec::new() };
            for child in listed.unwrap_or_else(unlisted) {
                visit(child, parent);
                parents.push(child);
            }
        }
    }
}

/// In bytes.
pub(crate) fn total_memory() -> Option<u64> {
    kib_field(&fs::read_to_string("/proc/meminfo").ok()?, "MemTotal:")
}

/// The number after `name`, in a text with a name at the start of each line.
pub(crate) fn field(text: &str, name: &str) -> Option<u64> {
    text.lines().find_map(|line| {
        let mut words = line.split_whitespace();
        (words.next()? == name).then(|| words.next()?.parse().ok())?
    })
}

/// The same in bytes, of a number that is given in KiB.
pub(crate) fn kib_field(text: &str, name: &str) -> Option<u64> {
    field(text, name)?.checked_mul(1024)
}

fn parse_pid(text: &str) -> Option<Pid> {
    text.parse().ok().map(Pid::from_raw)
}

/// Counts from after the name, which is in brackets and may hold any byte.
fn stat_field(pid: Pid, index: usize) -> Option<String> {
    let stat = fs::read(format!("/proc/{pid}/stat")).ok()?;
    let name_end = stat.iter().rposition(|&byte| byte == b')')?;
    let fields = str::from_utf8(&stat[name_end + 1..]).ok()?;
    fields.split_whitespace().nth(index).map(str::to_owned)
}

#[cfg(test)]
mod tests {
    use nix::unistd::getppid;

    use super::*;

    #[test]
    fn without_the_kernels_lists_one_scan_serves_a_whole_walk() {
        let mut children = Children::default();
        assert!(children.unlisted(getppid()).contains(&Pid::this()));
        assert_eq!(children.unlisted(getppid()), []);
    }
}
