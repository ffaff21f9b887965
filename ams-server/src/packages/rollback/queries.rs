//! Which rollbacks there are. Nothing here does I/O.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use bindery_proto::content::pm::RollbackInfo;
use bindery_proto::content::pm::rollback_info::PackageRollbackInfo;
use serde_json::{Value, json};

use super::Earlier;
use crate::packages::table::Packages;

impl Packages {
    /// The rollback that the package is a part of, if it can be committed.
    pub(crate) fn rollback_of(&self, package: &str) -> Option<RollbackInfo> {
        let own = self.earlier(package)?;
        let part = |name: &String| {
            let earlier = self.earlier(name).filter(|earlier| earlier.id == own.id)?;
            Some(part(name, self.record(name)?.version_code, earlier.version_code))
        };
        Some(RollbackInfo {
            rollback_id: own.id,
            packages: own.packages.iter().map(part).collect::<Option<_>>()?,
            installer_package_name: own.installer.clone(),
            ..RollbackInfo::default()
        })
    }

    /// By id. This looks at all packages.
    pub(crate) fn available_rollbacks(&self) -> Vec<RollbackInfo> {
        let all = self.records().filter_map(|(name, _)| self.rollback_of(name));
        let by_id: BTreeMap<_, _> = all.map(|info| (info.rollback_id, info)).collect();
        by_id.into_values().collect()
    }

    pub(crate) fn available_rollback(&self, id: i32) -> Option<RollbackInfo> {
        self.available_rollbacks().into_iter().find(|info| info.rollback_id == id)
    }

    /// In the order of their times. This looks at all packages.
    pub(crate) fn committed_rollbacks(&self) -> Vec<RollbackInfo> {
        let mut by_time = BTreeMap::new();
        for (name, record) in self.records().collect::<BTreeMap<_, _>>() {
            for done in &record.rolled_back {
                let info = by_time.entry((done.time_millis, done.id)).or_insert(RollbackInfo {
                    rollback_id: done.id,
                    installer_package_name: done.installer.clone(),
                    cause_packages: done.cause_packages.clone(),
                    reason: done.reason.clone(),
                    committed_at_millis: done.time_millis,
                    ..RollbackInfo::default()
                });
                info.packages.push(part(name, done.from, done.to));
            }
        }
        by_time.into_values().collect()
    }

    /// For `dumpsys rollback`. `failures` says how many in a row a package has had.
    pub(crate) fn dump_rollbacks(
        &self,
        (now, lifetime): (Instant, Duration),
        failures: impl Fn(&str) -> usize,
    ) -> Value {
        let available = self.available_rollbacks().into_iter().filter_map(|info| {
            let earlier = self.earlier(&info.packages.first()?.package_name)?;
            let names = || info.packages.iter().map(|part| part.package_name.as_str());
            Some(json!({
                "id": info.rollback_id,
                "packages": dump_parts(&info),
                "installer": info.installer_package_name,
                "data": earlier.data,
                "bytes": names().filter_map(|name| Some(self.earlier(name)?.bytes)).sum::<u64>(),
                "expires_in_s": lifetime.saturating_sub(earlier.age.at(now)).as_secs(),
                "failures": names().map(&failures).max(),
            }))
        });
        let committed = self.committed_rollbacks().into_iter().map(|info| {
            json!({
                "id": info.rollback_id,
                "packages": dump_parts(&info),
                "installer": info.installer_package_name,
                "time_ms": info.committed_at_millis,
                "cause_packages": info.cause_packages,
                "reason": info.reason,
            })
        });
        json!({ "available": available.collect::<Value>(), "committed": committed.collect::<Value>() })
    }

    pub(super) fn earlier(&self, package: &str) -> Option<&Earlier> {
        self.get(package)?.record.earlier.as_ref()
    }
}

fn part(package: &str, from: i64, to: i64) -> PackageRollbackInfo {
    PackageRollbackInfo {
        package_name: package.to_owned(),
        version_rolled_back_from: from,
        version_rolled_back_to: to,
        ..PackageRollbackInfo::default()
    }
}

fn dump_parts(info: &RollbackInfo) -> Value {
    let row = |part: &PackageRollbackInfo| {
        let (from, to) = (part.version_rolled_back_from, part.version_rolled_back_to);
        json!({ "package": part.package_name, "from_version": from, "to_version": to })
    };
    info.packages.iter().map(row).collect()
}

#[cfg(test)]
impl Packages {
    /// As if these had been updated together from version 1.
    pub(crate) fn offer_rollback(&mut self, id: i32, names: &[&str], installer: Option<&str>) {
        for name in names {
            self.get_mut(name).unwrap().record.earlier = Some(Earlier {
                id,
                packages: names.iter().map(|name| (*name).to_owned()).collect(),
                installer: installer.map(str::to_owned),
                code: Default::default(),
                version_code: 1,
                data: super::records::DataPolicy::Restore,
                users: BTreeMap::new(),
                bytes: 0,
                age: 0.into(),
            });
        }
    }
}
