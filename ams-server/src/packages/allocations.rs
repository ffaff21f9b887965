//! What the packages' records have taken, so that an install need not look at them all.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use bindery_proto::user::{FIRST_APPLICATION_UID, LAST_APPLICATION_UID};

use super::package::Record;

/// Of installed packages and retained ones alike.
#[derive(Clone, Debug, Default)]
pub(super) struct Allocations {
    /// How many packages have each app id. None above the last has been given out.
    app_ids: BTreeMap<i32, usize>,
    /// Those whose count is 0.
    free_app_ids: BTreeSet<i32>,
    latest_order: u64,
    shared_user_ids: HashMap<String, BTreeSet<String>>,
    executables: BTreeMap<String, usize>,
}

impl Allocations {
    pub(super) fn add(&mut self, package: &str, record: &Record) {
        if record.app_id >= FIRST_APPLICATION_UID {
            for skipped in self.first_new_app_id()..record.app_id {
                self.app_ids.insert(skipped, 0);
                self.free_app_ids.insert(skipped);
            }
            *self.app_ids.entry(record.app_id).or_default() += 1;
            self.free_app_ids.remove(&record.app_id);
        }
        self.latest_order = self.latest_order.max(record.order);
        if let Some(id) = &record.shared_user_id {
            self.shared_user_ids.entry(id.clone()).or_default().insert(package.to_owned());
        }
        for executable in record.executables() {
            *self.executables.entry(executable.to_owned()).or_default() += 1;
        }
    }

    pub(super) fn remove(&mut self, package: &str, record: &Record) {
        if let Some(count) = self.app_ids.get_mut(&record.app_id) {
            *count = count.saturating_sub(1);
            if *count == 0 {
                self.free_app_ids.insert(record.app_id);
            }
        }
        if let Some(id) = &record.shared_user_id
            && let Some(members) = self.shared_user_ids.get_mut(id)
        {
            members.remove(package);
            if members.is_empty() {
                self.shared_user_ids.remove(id);
            }
        }
        for executable in record.executables() {
            let Some(count) = self.executables.get_mut(executable) else { continue };
            *count = count.saturating_sub(1);
            if *count == 0 {
                self.executables.remove(executable);
            }
        }
    }

    /// The lowest, if any is left.
    pub(super) fn free_app_id(&self) -> Option<i32> {
        let lowest = self.free_app_ids.first().copied().unwrap_or(self.first_new_app_id());
        (lowest <= LAST_APPLICATION_UID).then_some(lowest)
    }

    pub(super) fn next_order(&self) -> u64 {
        self.latest_order.saturating_add(1)
    }

    /// One of the packages that have this `sharedUserId`.
    pub(super) fn member_of(&self, shared_user_id: &str) -> Option<&str> {
        Some(self.shared_user_ids.get(shared_user_id)?.first()?)
    }

    pub(super) fn uses_executable(&self, executable: &str) -> bool {
        self.executables.contains_key(executable)
    }

    /// The file's name by which records know the executable with this digest.
    pub(super) fn name_of_executable(&self, digest: &str) -> Option<&str> {
        let folder = format!("{digest}/");
        let (next, _) = self.executables.range(folder.clone()..).next()?;
        next.strip_prefix(&folder)
    }

    fn first_new_app_id(&self) -> i32 {
        self.app_ids.last_key_value().map_or(FIRST_APPLICATION_UID, |(last, _)| last + 1)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;
    use crate::packages::package::Code;

    fn record(number: i32) -> Record {
        let code = Code { executable: Some((number % 5).to_string()), ..Code::default() };
        Record {
            app_id: FIRST_APPLICATION_UID + number / 2,
            shared_user_id: Some((number / 2).to_string()),
            code: Some(code),
            ..Record::default()
        }
    }

    #[test]
    fn every_answer_is_what_a_look_at_all_records_gives() {
        let config =
            Config { rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::default() };
        proptest!(config, |(toggles in prop::collection::vec(0..12_i32, 0..40))| {
            let (mut allocations, mut present) = (Allocations::default(), BTreeSet::new());
            for number in toggles {
                if present.remove(&number) {
                    allocations.remove(&number.to_string(), &record(number));
                } else {
                    present.insert(number);
                    allocations.add(&number.to_string(), &record(number));
                }
                let is_taken = |id: &i32| present.iter().any(|it| record(*it).app_id == *id);
                let lowest = (FIRST_APPLICATION_UID..).find(|id| !is_taken(id));
                prop_assert_eq!(allocations.free_app_id(), lowest);
                let has_member = allocations.member_of(&(number / 2).to_string()).is_some();
                prop_assert_eq!(has_member, is_taken(&record(number).app_id));
                let is_used = present.iter().any(|it| it % 5 == number % 5);
                prop_assert_eq!(allocations.uses_executable(&(number % 5).to_string()), is_used);
            }
        });
    }
}
