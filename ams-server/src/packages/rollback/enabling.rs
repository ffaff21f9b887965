//! Keeps what an update replaces.

use std::collections::BTreeSet;
use std::fs;
use std::hash::{BuildHasher, RandomState};

use bindery_proto::content::pm::RollbackDataPolicy;

use super::records::{DataPolicy, Earlier};
use crate::disk::{self, Amounts};
use crate::packages::failure::{Failure, NO_ROOM};
use crate::packages::manager::Editor;
use crate::packages::package::Package;
use crate::packages::store::{StoreError, data_dir};

/// A rollback that is about to be made.
#[derive(Debug)]
pub(in crate::packages) struct Plan {
    id: i32,
    packages: BTreeSet<String>,
    installer: Option<String>,
    data: DataPolicy,
    /// What the snapshots that are still to come may take.
    room: Amounts,
}

impl Plan {
    pub(in crate::packages) fn takes_snapshots(&self) -> bool {
        self.data == DataPolicy::Restore
    }
}

impl Editor<'_> {
    /// Refuses what will not fit, before any app is disturbed.
    pub(in crate::packages) fn plan_rollback(
        &self,
        replaced: &[Package],
        policy: RollbackDataPolicy,
        installer: Option<&str>,
    ) -> Result<Plan, Failure> {
        let unknown = || {
            let cause = format!("there is no rollback data policy {}", policy.0);
            Failure::new("INSTALL_FAILED_SESSION_INVALID", cause)
        };
        let data = DataPolicy::of(policy).ok_or_else(unknown)?;
        let (room, bound) = (self.room()?, self.rollback_bound()?);
        let code: u64 = replaced.iter().map(code_bytes).sum();
        let mut snapshots = Amounts::default();
        for package in replaced.iter().filter(|_| data == DataPolicy::Restore) {
            for user in self.packages().users() {
                let folder = data_dir(&self.store.home.data_dir(), package.name(), user);
                snapshots = snapshots.plus(disk::measure(&folder, room.spare.files));
            }
        }
        let total = code.saturating_add(snapshots.bytes);
        if total > bound {
            let cause = format!("a rollback takes {total} bytes, and rollback.bytes is {bound}");
            return Err(Failure::new(NO_ROOM, cause));
        }
        if snapshots.exceeds(room.spare) {
            let spare = room.spare;
            let cause =
                format!("a snapshot takes {snapshots}, and beyond disk.reserve {spare} are free");
            return Err(Failure::new(NO_ROOM, cause));
        }
        Ok(Plan {
            id: self.unused_rollback_id(),
            packages: replaced.iter().map(|package| package.name().to_owned()).collect(),
            installer: installer.map(str::to_owned),
            data,
            room: Amounts { bytes: room.spare.bytes.min(bound - code), ..room.spare },
        })
    }

    /// Takes the snapshots of a package, which must be frozen.
    pub(in crate::packages) fn keep_earlier(
        &self,
        old: &Package,
        plan: &mut Plan,
    ) -> Result<Earlier, StoreError> {
        let (users, mut bytes) = (self.packages().users(), code_bytes(old));
        if plan.takes_snapshots() {
            for user in &users {
                let used = self.store.take_snapshot(old.name(), *user, plan.id, plan.room)?;
                plan.room = plan.room.less(used);
                bytes += used.bytes;
            }
        }
        Ok(Earlier {
            id: plan.id,
            packages: plan.packages.clone(),
            installer: plan.installer.clone(),
            code: old.record.code.clone().unwrap_or_default(),
            version_code: old.record.version_code,
            data: plan.data,
            users: users.iter().map(|user| (*user, old.record.user(*user).clone())).collect(),
            bytes,
            age: 0.into(),
        })
    }

    /// What all rollbacks together may take.
    pub(super) fn rollback_bound(&self) -> Result<u64, Failure> {
        Ok(match self.settings().rollbacks.bytes {
            0 => self.room()?.total_bytes / 4,
            bytes => bytes as u64,
        })
    }

    /// At random, so that an id which an app has kept never comes to mean another rollback.
    fn unused_rollback_id(&self) -> i32 {
        let packages = self.packages();
        loop {
            let id = i32::try_from(RandomState::new().hash_one(()) >> 33).unwrap_or(0);
            let mut records = packages.records().map(|(_, record)| record);
            let is_used = records.any(|record| {
                record.has_committed(id) || record.earlier.as_ref().is_some_and(|it| it.id == id)
            });
            if id > 0 && !is_used {
                return id;
            }
        }
    }
}

fn code_bytes(package: &Package) -> u64 {
    let stored = package.record.code.as_ref().and_then(|code| code.executable.as_ref());
    let executable = stored.and_then(|_| fs::metadata(&package.executable).ok());
    disk::measure(&package.code_dir, u64::MAX).bytes + executable.map_or(0, |file| file.len())
}
