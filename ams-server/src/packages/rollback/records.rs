//! What a package's record says about rollbacks. The field names are a stored format.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use bindery_proto::content::pm::RollbackDataPolicy;
use serde::{Deserialize, Serialize};

use crate::packages::package::{Code, Record, UserState};

/// The version that an update has replaced. It is of use only while all who were updated together
/// have one of the same id.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::packages) struct Earlier {
    pub(in crate::packages) id: i32,
    /// Those that were updated together, with this one.
    pub(in crate::packages) packages: BTreeSet<String>,
    pub(in crate::packages) installer: Option<String>,
    pub(in crate::packages) code: Code,
    pub(in crate::packages) version_code: i64,
    pub(in crate::packages) data: DataPolicy,
    /// The settings that each user had. A user whose data has been cleared since is left out.
    pub(in crate::packages) users: BTreeMap<i32, UserState>,
    /// What its code and its snapshots take.
    pub(in crate::packages) bytes: u64,
    #[serde(rename = "age_seconds")]
    pub(in crate::packages) age: Age,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(in crate::packages) enum DataPolicy {
    Restore,
    Wipe,
    Retain,
}

impl DataPolicy {
    pub(in crate::packages) fn of(policy: RollbackDataPolicy) -> Option<Self> {
        match policy {
            RollbackDataPolicy::RESTORE => Some(Self::Restore),
            RollbackDataPolicy::WIPE => Some(Self::Wipe),
            RollbackDataPolicy::RETAIN => Some(Self::Retain),
            _ => None,
        }
    }
}

/// How long the system has run since an update, over all boots. No setting of the clock changes
/// it. Whenever the record is written, the age of that moment is stored.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(from = "u64", into = "u64")]
pub(in crate::packages) struct Age {
    before: Duration,
    since: Instant,
}

impl Age {
    pub(in crate::packages) fn at(&self, now: Instant) -> Duration {
        self.before.saturating_add(now.saturating_duration_since(self.since))
    }
}

impl From<u64> for Age {
    fn from(seconds: u64) -> Self {
        Self { before: Duration::from_secs(seconds), since: Instant::now() }
    }
}

impl From<Age> for u64 {
    fn from(age: Age) -> Self {
        age.at(Instant::now()).as_secs()
    }
}

/// One package's part in a rollback that was committed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::packages) struct RolledBack {
    pub(in crate::packages) id: i32,
    pub(in crate::packages) from: i64,
    pub(in crate::packages) to: i64,
    pub(in crate::packages) installer: Option<String>,
    pub(in crate::packages) cause_packages: Vec<String>,
    pub(in crate::packages) reason: String,
    pub(in crate::packages) time_millis: i64,
}

impl Record {
    pub(in crate::packages) fn has_committed(&self, id: i32) -> bool {
        self.rolled_back.iter().any(|done| done.id == id)
    }

    pub(in crate::packages) fn has_snapshot(&self, id: i32, user: i32) -> bool {
        self.earlier.as_ref().is_some_and(|earlier| {
            earlier.id == id
                && earlier.data == DataPolicy::Restore
                && earlier.users.contains_key(&user)
        })
    }
}
