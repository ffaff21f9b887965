//! One installed package: its manifest, and what the system has decided about it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::content::pm::ComponentInfo;
use serde::{Deserialize, Serialize};

use super::manifest::Manifest;
use super::rollback::{Earlier, RolledBack};

/// The signer of every app that is installed from a folder, or from a zip signed by the home's key.
pub(super) const OWNER_SIGNER: &str = "owner";

#[derive(Clone, Debug)]
pub(super) struct Package {
    pub(super) manifest: Arc<Manifest>,
    pub(super) record: Record,
    pub(super) code_dir: PathBuf,
    pub(super) executable: PathBuf,
    /// The user, or all, for whom it counts as disabled while its processes are being ended.
    pub(super) frozen: Option<i32>,
}

/// What is stored beside a package's code. The field names are a stored format.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Record {
    pub(super) app_id: i32,
    /// Rises with each first install. Where packages tie, the earlier one wins.
    pub(super) order: u64,
    pub(super) signer: String,
    pub(super) shared_user_id: Option<String>,
    /// Of the version that its data belongs to, which outlasts an uninstall that keeps the data.
    #[serde(default)]
    pub(super) version_code: i64,
    /// None once it is uninstalled with its data kept.
    // A record that merely lacks the field is damaged, and must not cost the package its code.
    #[serde(deserialize_with = "Option::deserialize")]
    pub(super) code: Option<Code>,
    pub(super) users: BTreeMap<i32, UserState>,
    /// The users for whom it is not stopped. Shared by all snapshots, since the activity manager
    /// changes it and cannot wait for a new one.
    pub(super) launched: Arc<Mutex<BTreeSet<i32>>>,
    /// The version to which it can be rolled back.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) earlier: Option<Earlier>,
    /// Its last rollbacks, oldest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) rolled_back: Vec<RolledBack>,
}

/// The installed version's files.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Code {
    /// Its name within the package's folder.
    pub(super) folder: String,
    /// Its path among the store's executables. None for the daemon's own.
    pub(super) executable: Option<String>,
    pub(super) stand_in: bool,
}

/// What overrides the manifest for one user.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct UserState {
    pub(super) enabled: Option<bool>,
    /// Whether each is enabled, by class.
    pub(super) components: BTreeMap<String, bool>,
    /// Counts only while the permission is requested and is a dangerous one.
    pub(super) granted: BTreeSet<String>,
    /// How often each has been denied since it was last granted.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) denials: BTreeMap<String, u8>,
    /// Those that the device owner has decided. They are not asked for, and outlast a clear.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub(super) fixed: BTreeSet<String>,
    /// The user does not have the package at all.
    #[serde(default)]
    pub(super) uninstalled: bool,
}

impl Record {
    pub(super) fn user(&self, user: i32) -> &UserState {
        static UNCHANGED: UserState = UserState {
            enabled: None,
            components: BTreeMap::new(),
            granted: BTreeSet::new(),
            denials: BTreeMap::new(),
            fixed: BTreeSet::new(),
            uninstalled: false,
        };
        self.users.get(&user).unwrap_or(&UNCHANGED)
    }

    pub(super) fn launched(&self) -> MutexGuard<'_, BTreeSet<i32>> {
        self.launched.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The installed version's, and the earlier one's.
    pub(super) fn codes(&self) -> impl Iterator<Item = &Code> {
        self.code.iter().chain(self.earlier.as_ref().map(|earlier| &earlier.code))
    }

    /// Those of the store that it needs.
    pub(super) fn executables(&self) -> impl Iterator<Item = &str> {
        self.codes().filter_map(|code| code.executable.as_deref())
    }
}

impl Package {
    pub(super) fn name(&self) -> &str {
        self.manifest.package()
    }

    pub(super) fn uid(&self, user: i32) -> i32 {
        bindery_proto::user::uid(user, self.record.app_id)
    }

    pub(super) fn is_stand_in(&self) -> bool {
        self.record.code.as_ref().is_some_and(|code| code.stand_in)
    }

    pub(super) fn is_stopped(&self, user: i32) -> bool {
        !self.record.launched().contains(&user)
    }

    pub(super) fn is_enabled(&self, user: i32) -> bool {
        let is_frozen = [Some(user), Some(ActivityManagerProxy::USER_ALL)].contains(&self.frozen);
        !is_frozen && self.record.user(user).enabled.unwrap_or(self.manifest.application.enabled)
    }

    pub(super) fn is_component_enabled(&self, component: &ComponentInfo, user: i32) -> bool {
        let setting = self.record.user(user).components.get(component.name.class());
        self.is_enabled(user) && *setting.unwrap_or(&component.enabled)
    }
}
