//! Finds the control group that the daemon may divide.
//!
//! The right to write a group says nothing: root may write every one, and a user all below their
//! own service manager. So only systemd's mark on the group, or the owner's word, counts.

use std::fs;
use std::path::{Path, PathBuf};

use nix::sys::statfs::{CGROUP2_SUPER_MAGIC, statfs};

use super::read;
use super::tree::SYSTEM;
use crate::settings::GroupMode;
use crate::sys;

const MOUNT: &str = "/sys/fs/cgroup";

/// An error says why there is none.
pub(super) fn find(mode: GroupMode) -> Result<PathBuf, String> {
    if mode == GroupMode::Off {
        return Err("cgroups is set to off".to_owned());
    }
    if !statfs(MOUNT).is_ok_and(|mount| mount.filesystem_type() == CGROUP2_SUPER_MAGIC) {
        return Err(format!("{MOUNT} is not cgroup v2"));
    }
    let own = own_group().ok_or("/proc/self/cgroup names no group that can be reached")?;
    // Every group has this file, except the machine's root.
    if !own.join("cgroup.type").exists() {
        return Err("the daemon is in the machine's root group, and needs its own".to_owned());
    }
    if mode == GroupMode::On {
        // Whoever shared the group with an earlier daemon may still be where that has put them.
        let above = own.parent().filter(|_| own.ends_with(SYSTEM));
        return Ok(above.unwrap_or(&own).to_owned());
    }
    if !is_marked(&own) {
        return Err(format!("{own:?} is not marked as delegated; see the setting cgroups"));
    }
    let members = read(&own, "cgroup.procs").map_err(|error| error.to_string())?;
    if members.trim() != std::process::id().to_string() {
        return Err(format!("{own:?} has other processes, so it was delegated to those"));
    }
    Ok(own)
}

fn own_group() -> Option<PathBuf> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    let path = Path::new(groups.lines().find_map(|line| line.strip_prefix("0::/"))?);
    // That is how a group outside this process's cgroup namespace is named.
    (!path.starts_with("..")).then(|| Path::new(MOUNT).join(path))
}

fn is_marked(group: &Path) -> bool {
    [c"user.delegate", c"trusted.delegate"]
        .into_iter()
        .any(|name| sys::one_byte_attribute(group, name) == Some(b'1'))
}
