//! The device owner, and what it has decided about lock task mode and permissions.

use std::collections::BTreeSet;
use std::sync::{MutexGuard, PoisonError};

use bindery_binder::{Exception, Result};
use bindery_proto::LockTaskFeatures;
use bindery_proto::app::PermissionPolicy;
use bindery_proto::host::truncate;
use bindery_proto::user::USER_SYSTEM;

use super::manager::{Editor, PackageManager};
use super::settings::unknown_package;
use super::store::{Policy, StoredLock};
use super::table::Packages;
use super::{framework, manifest};

const MAX_LISTED: usize = 1_000;
/// Android's features for parts that are not here: recents, the power menu and the keyguard.
const IDLE_FEATURES: i32 = 0b11_1000;

impl Packages {
    pub(crate) fn device_owner(&self) -> Option<&str> {
        self.policy.device_owner.as_deref()
    }

    /// The owner is an app of user 0.
    pub(crate) fn is_device_owner(&self, uid: i32) -> bool {
        self.device_owner().is_some_and(|owner| self.uid(owner, USER_SYSTEM) == Some(uid))
    }

    pub(crate) fn lock_task_packages(&self) -> &BTreeSet<String> {
        &self.policy.lock_task_packages
    }

    pub(crate) fn lock_task_features(&self) -> LockTaskFeatures {
        LockTaskFeatures::from_bits_retain(self.policy.lock_task_features)
    }

    pub(crate) fn permission_policy(&self) -> PermissionPolicy {
        PermissionPolicy(self.policy.permission_policy)
    }

    /// A change to it shows in every snapshot, but not on disk.
    pub(crate) fn stored_lock(&self) -> MutexGuard<'_, Option<StoredLock>> {
        self.policy.lock.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Why a package cannot be uninstalled or disabled, if that is so.
    pub(super) fn protection(&self, package: &str, user: i32) -> Option<String> {
        (self.device_owner() == Some(package) && user == USER_SYSTEM).then(|| {
            format!("{package} is the device owner; run `bindery dpm remove-active-admin` first")
        })
    }
}

impl PackageManager {
    pub(crate) fn set_device_owner(&self, package: &str) -> Result<()> {
        let editor = self.edit();
        let packages = editor.packages();
        if package == framework::NAME || packages.for_user(package, USER_SYSTEM).is_none() {
            return Err(unknown_package(package).into());
        }
        if let Some(owner) = packages.device_owner().filter(|owner| *owner != package) {
            let message = format!("There is a device owner already: {owner}");
            return Err(Exception::illegal_state(message).into());
        }
        editor.change_policy(|policy| policy.device_owner = Some(package.to_owned()))
    }

    pub(crate) fn clear_device_owner(&self, package: &str) -> Result<()> {
        let editor = self.edit();
        if editor.packages().device_owner() != Some(package) {
            let message = format!("{package} is not the device owner");
            return Err(Exception::illegal_argument(message).into());
        }
        editor.change_policy(|policy| {
            policy.device_owner = None;
            (policy.lock_task_features, policy.permission_policy) = (0, 0);
            policy.lock_task_packages.clear();
        })
    }

    /// They need not be installed yet.
    pub(crate) fn set_lock_task_packages(&self, packages: &[String]) -> Result<()> {
        let refuse = |message: String| Err(Exception::illegal_argument(message).into());
        if packages.len() > MAX_LISTED {
            let count = packages.len();
            return refuse(format!("The list has {count} packages, and the limit is {MAX_LISTED}"));
        }
        if let Some(name) = packages.iter().find(|name| !manifest::is_package_name(name)) {
            return refuse(format!("{:?} is no package's name", truncate(name, 256)));
        }
        let listed = packages.iter().cloned().collect();
        self.edit().change_policy(|policy| policy.lock_task_packages = listed)
    }

    pub(crate) fn set_lock_task_features(&self, bits: i32) -> Result<()> {
        let refuse = |message: String| Err(Exception::illegal_argument(message).into());
        let features = LockTaskFeatures::from_bits_retain(bits);
        let known = features.iter_names().fold(IDLE_FEATURES, |known, (_, it)| known | it.bits());
        if bits & !known != 0 {
            return refuse(format!("There is no lock task feature {:#x}", bits & !known));
        }
        if features.contains(LockTaskFeatures::NOTIFICATIONS)
            && !features.contains(LockTaskFeatures::HOME)
        {
            return refuse("The lock task feature NOTIFICATIONS needs HOME too".to_owned());
        }
        self.edit().change_policy(|policy| policy.lock_task_features = bits)
    }

    pub(crate) fn set_permission_policy(&self, new: PermissionPolicy) -> Result<()> {
        if new.name().is_none() {
            return Err(Exception::illegal_argument(format!("There is no policy {new:?}")).into());
        }
        self.edit().change_policy(|policy| policy.permission_policy = new.0)
    }
}

impl Editor<'_> {
    /// A kiosk sets its policy at every start, and that must not wear its flash.
    fn change_policy(&self, change: impl FnOnce(&mut Policy)) -> Result<()> {
        let old = self.packages().policy.clone();
        let mut policy = old.clone();
        change(&mut policy);
        if serde_json::json!(policy) != serde_json::json!(old) {
            let publish = |packages: &mut Packages| packages.policy = policy.clone();
            self.commit(|store| store.save_policy(&policy), publish)?;
        }
        Ok(())
    }
}

#[cfg(test)]
impl Packages {
    pub(crate) fn set_policy(&mut self, owner: Option<&str>, listed: &[&str], features: i32) {
        self.policy.device_owner = owner.map(str::to_owned);
        self.policy.lock_task_packages = listed.iter().map(|name| (*name).to_owned()).collect();
        self.policy.lock_task_features = features;
    }

    pub(crate) fn set_being_changed(&mut self, package: &str, is_so: bool) {
        self.get_mut(package).unwrap().frozen = is_so.then_some(USER_SYSTEM);
    }
}
