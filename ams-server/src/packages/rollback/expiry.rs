//! Gives up rollbacks: those that are too old, that take too much, or that have lost a package.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use crate::packages::failure::Failure;
use crate::packages::manager::{Editor, PackageManager};
use crate::packages::package::Record;
use crate::packages::store::StoreError;

/// How often ages are stored, and so how much of one a power cut can lose.
const STORING_INTERVAL: Duration = Duration::from_secs(3_600);

/// Says when rollbacks need looking at. With none, that is never.
#[derive(Debug)]
pub(in crate::packages) struct Aging {
    last_look: Instant,
}

impl Aging {
    pub(in crate::packages) fn new() -> Self {
        Self { last_look: Instant::now() }
    }

    pub(in crate::packages) fn pause(&self, manager: &PackageManager) -> Duration {
        let (packages, lifetime) = (manager.snapshot(), manager.settings().rollbacks.lifetime);
        let all = packages.records().filter_map(|(_, record)| record.earlier.as_ref());
        let due =
            all.map(|earlier| match lifetime.saturating_sub(earlier.age.at(self.last_look)) {
                // It could not be given up then.
                Duration::ZERO => STORING_INTERVAL,
                left => left.min(STORING_INTERVAL),
            });
        due.min().map_or(Duration::MAX, |due| due.saturating_sub(self.last_look.elapsed()))
    }

    pub(in crate::packages) fn look(&mut self, manager: &PackageManager) {
        self.last_look = Instant::now();
        manager.edit().prune_rollbacks();
        manager.flush_with_ages();
    }
}

impl PackageManager {
    /// Gives up the rollback that the package is a part of.
    pub(crate) fn expire_rollback(&self, package: &str) -> Result<(), Failure> {
        let editor = self.edit();
        editor.forget_earlier(package).map_err(StoreError::into_install_failure)?;
        editor.prune_rollbacks();
        Ok(())
    }
}

impl Editor<'_> {
    /// The youngest rollbacks stay, as far as they fit. A failure only wastes space for a while.
    pub(in crate::packages) fn prune_rollbacks(&self) {
        for name in self.surplus_rollbacks() {
            match self.forget_earlier(&name) {
                Ok(()) => {
                    log::info!(target: "RollbackManager", "The rollback of {name} has expired")
                }
                Err(error) => {
                    log::warn!(target: "RollbackManager", "The rollback of {name} stays: {error}");
                }
            }
        }
    }

    fn surplus_rollbacks(&self) -> Vec<String> {
        let (packages, now) = (self.packages(), Instant::now());
        let mut rollbacks: BTreeMap<i32, (Duration, u64, Vec<String>)> = BTreeMap::new();
        for (name, record) in packages.records() {
            let Some(earlier) = &record.earlier else { continue };
            let (age, bytes, names) = rollbacks.entry(earlier.id).or_default();
            (*age, *bytes) = (earlier.age.at(now).max(*age), earlier.bytes.saturating_add(*bytes));
            names.push(name.clone());
        }
        let mut rollbacks: Vec<_> = rollbacks.into_values().collect();
        rollbacks.sort();
        let (mut left, mut surplus) = (self.rollback_bound().unwrap_or(u64::MAX), Vec::new());
        for (age, bytes, names) in rollbacks {
            let is_whole = names.iter().all(|name| packages.rollback_of(name).is_some());
            if is_whole && age < self.settings().rollbacks.lifetime && bytes <= left {
                left -= bytes;
            } else {
                surplus.extend(names);
            }
        }
        surplus
    }

    fn forget_earlier(&self, name: &str) -> Result<(), StoreError> {
        let old = self.packages().record(name).filter(|it| it.earlier.is_some()).cloned();
        let Some(old) = old else { return Ok(()) };
        self.change_record(name, |record: &mut Record| record.earlier = None)?;
        self.tidy(name, old.executables());
        Ok(())
    }
}
