//! The stored device policy.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};
use std::{fs, io};

use serde::{Deserialize, Serialize};

use super::files::At;
use super::{Result, Store, StoreError};
use crate::durable;
use crate::versioned::{self, Unreadable};

const FORMAT: u32 = 1;

/// The content of `device_policy.json`. The field names are a stored format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::packages) struct Policy {
    format: u32,
    pub(in crate::packages) device_owner: Option<String>,
    pub(in crate::packages) lock_task_packages: BTreeSet<String>,
    pub(in crate::packages) lock_task_features: i32,
    pub(in crate::packages) permission_policy: i32,
    /// Shared by all snapshots, since the activity manager changes it and cannot wait for a new one.
    pub(in crate::packages) lock: Arc<Mutex<Option<StoredLock>>>,
}

/// What is locked again at boot.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct StoredLock {
    pub(crate) package: String,
    pub(crate) class: String,
    pub(crate) pinned: bool,
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            format: FORMAT,
            device_owner: None,
            lock_task_packages: BTreeSet::new(),
            lock_task_features: 0,
            permission_policy: 0,
            lock: Arc::default(),
        }
    }
}

impl Store {
    /// Damage is an error, since a kiosk must not boot unlocked.
    pub(super) fn load_policy(&self) -> Result<Policy> {
        let path = self.home.device_policy_file();
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Policy::default()),
            bytes => bytes.at(&path)?,
        };
        versioned::parse(&bytes, FORMAT).map_err(|unreadable| match unreadable {
            Unreadable::Newer(newer) => StoreError::Newer { path, newer },
            damaged => {
                let advice = "restore the file, or move it away to boot with no owner and no lock";
                StoreError::Io { path, cause: io::Error::other(format!("{damaged}; {advice}")) }
            }
        })
    }

    pub(in crate::packages) fn save_policy(&self, policy: &Policy) -> Result<()> {
        let path = self.home.device_policy_file();
        let bytes = serde_json::to_vec_pretty(policy).map_err(io::Error::from).at(&path)?;
        durable::replace(&path, &path.with_extension("new"), &[&bytes]).at(&path)
    }
}
