//! The memory that the system lives in: the machine's, or less where a control group limits it.

use std::fs;
use std::path::Path;

use crate::procfs::{field, kib_field};

/// In bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Machine {
    pub(super) total: u64,
    pub(super) available: u64,
}

impl Machine {
    pub(super) fn read() -> Option<Self> {
        Self::read_under(Path::new("/"))
    }

    /// Of the machine and the control groups around this process, the one with the least left.
    fn read_under(root: &Path) -> Option<Self> {
        let meminfo = fs::read_to_string(root.join("proc/meminfo")).ok()?;
        let total = kib_field(&meminfo, "MemTotal:")?;
        let machine = Self { total, available: kib_field(&meminfo, "MemAvailable:")? };

        let groups = fs::read_to_string(root.join("proc/self/cgroup")).unwrap_or_default();
        let own = groups.lines().find_map(|line| line.strip_prefix("0::/")).map(Path::new);
        let folders = own.into_iter().flat_map(Path::ancestors);
        let limited = folders.filter_map(|it| Self::of_group(&root.join("sys/fs/cgroup").join(it)));
        limited.chain([machine]).min_by_key(|memory| memory.available)
    }

    /// None if it has no limit.
    fn of_group(folder: &Path) -> Option<Self> {
        let read = |name| fs::read_to_string(folder.join(name)).ok();
        let number = |name| read(name)?.trim().parse::<u64>().ok();
        let total = number("memory.max").into_iter().chain(number("memory.high")).min()?;
        let reclaimable = field(&read("memory.stat")?, "inactive_file").unwrap_or(0);
        let used = number("memory.current")?.saturating_sub(reclaimable);
        Some(Self { total, available: total.saturating_sub(used) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_limit_around_the_system_counts() {
        let root = tempfile::tempdir().unwrap();
        let write = |path: &str, text: &str| {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        };
        write("proc/meminfo", "MemTotal:  100 kB\nMemFree: 1 kB\nMemAvailable:   50 kB\n");
        write("proc/self/cgroup", "1:cpu:/\n0::/kiosk/bindery\n");
        write("sys/fs/cgroup/kiosk/bindery/memory.max", "max\n");
        let read = || Machine::read_under(root.path()).unwrap();
        assert_eq!(read(), Machine { total: 100 << 10, available: 50 << 10 });

        write("sys/fs/cgroup/kiosk/memory.max", "9000\n");
        write("sys/fs/cgroup/kiosk/memory.current", "8000\n");
        write("sys/fs/cgroup/kiosk/memory.stat", "anon 7500\ninactive_file 500\n");
        assert_eq!(read(), Machine { total: 9000, available: 1500 });
    }
}
