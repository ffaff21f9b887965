//! Real uids, for a system that root runs; and the dropping of privileges, whoever runs it.

use std::fs;
use std::io;
use std::os::fd::BorrowedFd;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use nix::sys::prctl;
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use nix::unistd::{Gid, Uid, fchown, geteuid, setgroups, setresgid, setresuid};

use super::sys::{self, Capability};

/// To become an app's uid, and to manage that uid's files and processes.
const NEEDED: [(Capability, &str); 6] = [
    (Capability::Chown, "CAP_CHOWN"),
    (Capability::DacOverride, "CAP_DAC_OVERRIDE"),
    (Capability::Fowner, "CAP_FOWNER"),
    (Capability::Kill, "CAP_KILL"),
    (Capability::Setgid, "CAP_SETGID"),
    (Capability::Setuid, "CAP_SETUID"),
];

/// Each app's uid is the kernel's too.
#[derive(Debug)]
pub(super) struct RealUids {
    pub(super) way_home: WayHome,
}

/// How such a uid gets to its files, which lie in a home that only root may enter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum WayHome {
    /// The view has folders of its own in place of those above them.
    View,
    /// Apps keep the capability to pass the modes of files. Landlock decides what they open.
    Capability(Capability),
    /// The folders on the way may be entered, but not listed, by anyone.
    OpenFolders,
}

pub(super) fn probe() -> Result<(), String> {
    if !geteuid().is_root() {
        return Err("only root can change uids".to_owned());
    }
    if let Some((_, name)) = NEEDED.iter().find(|(needed, _)| !sys::has_capability(*needed)) {
        return Err(format!("root lacks {name} here"));
    }
    if !maps_all_ids("/proc/self/uid_map") || !maps_all_ids("/proc/self/gid_map") {
        return Err("this container has too few uids".to_owned());
    }
    Ok(())
}

/// A kernel without user namespaces has no such file.
fn maps_all_ids(map: &str) -> bool {
    let Ok(map) = fs::read_to_string(map) else { return true };
    let fields: Vec<u32> = map.split_whitespace().filter_map(|field| field.parse().ok()).collect();
    matches!(fields[..], [0, _, count] if count >= i32::MAX.cast_unsigned())
}

impl RealUids {
    /// `is_fenced` says that both Landlock and the filter are in force.
    pub(super) fn new(home: &Path, has_view: bool, is_fenced: bool) -> Result<Self, String> {
        let is_closed = |folder: &&Path| fs::metadata(folder).is_ok_and(|it| it.mode() & 1 == 0);
        let way_home = if has_view {
            WayHome::View
        } else if is_fenced && sys::has_capability(Capability::DacReadSearch) {
            WayHome::Capability(Capability::DacReadSearch)
        } else if is_fenced {
            WayHome::Capability(Capability::DacOverride)
        } else if let Some(closed) = home.ancestors().skip(1).find(is_closed) {
            return Err(format!("without namespaces, no other uid gets through {closed:?}"));
        } else {
            WayHome::OpenFolders
        };
        Ok(Self { way_home })
    }

    pub(super) fn overrides_file_modes(&self) -> bool {
        matches!(self.way_home, WayHome::Capability(_))
    }
}

/// Becomes `uid`, with the group of that number. The capabilities stay, to be dropped later.
pub(super) fn switch_to(uid: Uid, groups: &[Gid], output: [BorrowedFd<'_>; 2]) -> io::Result<()> {
    let gid = Gid::from_raw(uid.as_raw());
    for pipe in output {
        // Or else it could not open /dev/stdout.
        fchown(pipe, Some(uid), Some(gid))?;
    }
    prctl::set_keepcaps(true)?;
    setgroups(groups)?;
    setresgid(gid, gid, gid)?;
    Ok(setresuid(uid, uid, uid)?)
}

/// Bounds the processes and threads of this uid together.
pub(super) fn limit_tasks(most: usize) -> io::Result<()> {
    let (_, inherited) = getrlimit(Resource::RLIMIT_NPROC)?;
    let limit = inherited.min(most.try_into().unwrap_or(inherited));
    Ok(setrlimit(Resource::RLIMIT_NPROC, limit, limit)?)
}

/// After this and `no_new_privs`, executing a program gains nothing, not even for uid 0.
pub(super) fn drop_capabilities(uids: Option<&RealUids>) -> io::Result<()> {
    match uids.map(|uids| uids.way_home) {
        None => sys::keep_only(None),
        Some(WayHome::Capability(kept)) => sys::keep_only_across_exec(kept),
        // The program may be one that only root may execute. Executing it ends this capability.
        Some(_) => sys::keep_only(Some(Capability::DacOverride)),
    }
}
