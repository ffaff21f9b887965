//! The kernel's quotas for each uid, on a file system that enforces them.

use std::collections::BTreeMap;
use std::fs::File;

use bindery_proto::user::FIRST_APPLICATION_UID;

use super::allowance::Amounts;
use super::{TAG, sys};

#[derive(Debug)]
pub(super) struct Quotas {
    in_force: BTreeMap<u32, Amounts>,
}

impl Quotas {
    /// An error says why there are none.
    pub(super) fn probe(disk: &File, has_uids: bool) -> Result<Self, String> {
        if !has_uids {
            return Err("it needs the layer uids".to_owned());
        }
        if sys::enforces_user_quotas(disk) != Ok(true) {
            return Err("it needs Linux 5.14, and a file system with usrquota".to_owned());
        }
        match sys::check_access(disk, FIRST_APPLICATION_UID.cast_unsigned()) {
            // Which is what XFS says of a uid that has no quota yet.
            Ok(()) | Err(nix::Error::ENOENT) => Ok(Self { in_force: BTreeMap::new() }),
            Err(errno) => Err(format!("the kernel refuses to manage quotas: {}", errno.desc())),
        }
    }

    /// Packages that share a uid share the sum of their limits.
    pub(super) fn update(&mut self, disk: &File, limits: impl Iterator<Item = (u32, Amounts)>) {
        let mut wanted: BTreeMap<u32, Amounts> = BTreeMap::new();
        for (uid, limit) in limits {
            let sum = wanted.entry(uid).or_default();
            *sum = sum.plus(limit);
        }
        for (&uid, limit) in &wanted {
            if self.in_force.get(&uid) != Some(limit)
                && let Err(errno) = sys::set_quota(disk, uid, limit.bytes, limit.files)
            {
                log::warn!(target: TAG, "Cannot set the quota of uid {uid}: {}", errno.desc());
            }
        }
        self.in_force = wanted;
    }
}
