//! Takes packages back to their earlier code and data.

use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::content::pm::RollbackInfo;

use super::records::{DataPolicy, Earlier, RolledBack};
use crate::packages::admission;
use crate::packages::change::ChangeKind;
use crate::packages::failure::{Failure, ROLLBACK_UNAVAILABLE};
use crate::packages::manager::{Editor, PackageManager};
use crate::packages::package::{Package, Record};
use crate::packages::store::StoreError;

/// How many of its rollbacks a package remembers.
const HISTORY: usize = 8;

/// Why a rollback is committed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct RollbackCause {
    pub(crate) packages: Vec<String>,
    pub(crate) reason: String,
}

impl PackageManager {
    pub(crate) fn roll_back(
        &self,
        id: i32,
        cause: &RollbackCause,
    ) -> Result<RollbackInfo, Failure> {
        self.edit().roll_back(id, cause)
    }
}

impl Editor<'_> {
    fn roll_back(&self, id: i32, cause: &RollbackCause) -> Result<RollbackInfo, Failure> {
        let unavailable =
            || Failure::new(ROLLBACK_UNAVAILABLE, format!("there is no rollback {id}"));
        let info = self.packages().available_rollback(id).ok_or_else(unavailable)?;
        let names: Vec<_> = info.packages.iter().map(|part| part.package_name.as_str()).collect();
        let current: Vec<_> = names.iter().filter_map(|name| self.package(name)).collect();
        let since_1970 = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        let time_millis = since_1970.as_millis().try_into().unwrap_or(i64::MAX);

        let mut restored = Vec::new();
        for (index, package) in current.iter().enumerate() {
            let earlier = package.record.earlier.as_ref().ok_or_else(unavailable)?;
            let mut old =
                self.load_earlier(package, earlier).map_err(StoreError::into_install_failure)?;
            // Another package may have taken one of its authorities or permissions since.
            let others = self.packages_amid(&restored, &names[index + 1..]);
            admission::check_claims(&others, &old.manifest, &old.record, old.is_stand_in())?;
            let history = &mut old.record.rolled_back;
            history.drain(..history.len().saturating_sub(HISTORY - 1));
            history.push(RolledBack {
                id,
                from: package.record.version_code,
                to: earlier.version_code,
                installer: earlier.installer.clone(),
                cause_packages: cause.packages.clone(),
                reason: cause.reason.clone(),
                time_millis,
            });
            restored.push(old);
        }

        let outcome = self.switch_back(&current, &restored);
        current.iter().for_each(|package| self.tidy(package.name(), package.record.executables()));
        outcome.map_err(StoreError::into_install_failure)?;
        for package in &restored {
            for user in self.packages().users_with(&package.record) {
                self.announce(package.name(), package.uid(user), ChangeKind::Replaced);
            }
        }
        Ok(RollbackInfo {
            cause_packages: cause.packages.clone(),
            reason: cause.reason.clone(),
            committed_at_millis: time_millis,
            ..info
        })
    }

    /// The package as it will be. What the owner has granted or revoked since stays so.
    fn load_earlier(&self, current: &Package, earlier: &Earlier) -> Result<Package, StoreError> {
        let (code, version_code) = (Some(earlier.code.clone()), earlier.version_code);
        let record = Record { code, version_code, earlier: None, ..current.record.clone() };
        let mut old = self.store.load_package(current.name(), &earlier.code, record)?;
        let manifest = Arc::clone(&old.manifest);
        for (user, state) in &mut old.record.users {
            if let Some(before) = earlier.users.get(user) {
                let was_dropped =
                    |it: &&String| !current.manifest.requested_permissions.contains(*it);
                state.granted.extend(before.granted.iter().filter(was_dropped).cloned());
                // The new version may have disabled a component that the old one needs.
                state.components.clone_from(&before.components);
            }
            state.components.retain(|class, _| manifest.declares(class));
            state.granted.retain(|permission| manifest.requested_permissions.contains(permission));
        }
        Ok(old)
    }

    fn switch_back(&self, current: &[Package], restored: &[Package]) -> Result<(), StoreError> {
        current.iter().try_for_each(|package| self.complete_snapshots(package))?;
        let frozen = self.freeze_with_sharers(current);
        let record = |package: &Package| (package.name().to_owned(), package.record.clone());
        let records: Vec<_> = restored.iter().map(record).collect();
        self.commit(
            |store| store.save_all(&records),
            |packages| {
                for package in restored {
                    // It must not start before its data is back.
                    let frozen = Some(ActivityManagerProxy::USER_ALL);
                    packages.insert(Package { frozen, ..package.clone() });
                }
            },
        )?;
        let moved = records.iter().try_for_each(|(name, it)| self.store.restore_data(name, it));
        if moved.is_err() {
            // The disk is failing. They stay frozen until a boot or an install has moved the data.
            std::mem::forget(frozen);
        }
        moved
    }

    /// The old code must not meet the new one's data, so a user who has no snapshot starts afresh.
    fn complete_snapshots(&self, package: &Package) -> Result<(), StoreError> {
        let earlier = package.record.earlier.as_ref();
        let Some(&Earlier { id, .. }) = earlier.filter(|it| it.data != DataPolicy::Retain) else {
            return Ok(());
        };
        for user in self.packages().users() {
            if package.record.has_snapshot(id, user) {
                self.store.check_snapshot(package.name(), user, id)?;
            } else {
                self.store.take_empty_snapshot(package.name(), user, id)?;
            }
        }
        Ok(())
    }
}
