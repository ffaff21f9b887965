//! The device owner's powers.

use bindery_proto::LockTaskFeatures;
use bindery_proto::app::{
    DevicePolicyManagerProxy, LockTaskState, PermissionGrantState, PermissionPolicy,
};

use crate::{Context, Result};

/// What the device owner decides. Any app may read it.
///
/// The device owner is the one app that `bindery dpm set-device-owner` has named.
#[derive(Clone, Debug)]
pub struct DevicePolicyManager {
    pub(crate) service: DevicePolicyManagerProxy,
}

impl dyn Context {
    /// The system service "device_policy".
    pub fn device_policy_manager(&self) -> Result<DevicePolicyManager> {
        let service = self.required_service(DevicePolicyManagerProxy::SERVICE_NAME)?;
        Ok(DevicePolicyManager { service })
    }
}

impl DevicePolicyManager {
    /// Broadcast to the app that has just become the device owner.
    pub const ACTION_DEVICE_ADMIN_ENABLED: &str =
        DevicePolicyManagerProxy::ACTION_DEVICE_ADMIN_ENABLED;
    /// Broadcast to registered receivers: the lock's state or its features are new.
    pub const ACTION_LOCK_TASK_CHANGED: &str = DevicePolicyManagerProxy::ACTION_LOCK_TASK_CHANGED;

    /// Whether this package is the device owner.
    pub fn is_device_owner_app(&self, package: &str) -> Result<bool> {
        Ok(self.service.get_device_owner()?.as_deref() == Some(package))
    }

    /// Has the device owner step down, which also resets the rest of the policy.
    pub fn clear_device_owner_app(&self, package: &str) -> Result<()> {
        Ok(self.service.clear_device_owner(package)?)
    }

    /// The allow-list: the packages that may lock a task, and be seen while one is locked.
    pub fn lock_task_packages(&self) -> Result<Vec<String>> {
        Ok(self.service.get_lock_task_packages()?)
    }

    /// Replaces the allow-list. A locked task that loses its place is finished.
    pub fn set_lock_task_packages(&self, packages: &[&str]) -> Result<()> {
        let packages: Vec<_> = packages.iter().map(|name| (*name).to_owned()).collect();
        Ok(self.service.set_lock_task_packages(&packages)?)
    }

    /// What stays available while a task is locked. At first nothing does.
    pub fn lock_task_features(&self) -> Result<LockTaskFeatures> {
        Ok(LockTaskFeatures::from_bits_retain(self.service.get_lock_task_features()?))
    }

    /// Replaces them, at once.
    pub fn set_lock_task_features(&self, features: LockTaskFeatures) -> Result<()> {
        Ok(self.service.set_lock_task_features(features.bits())?)
    }

    /// How apps' [requests](crate::ActivityContext::request_permissions) are answered.
    pub fn permission_policy(&self) -> Result<PermissionPolicy> {
        Ok(self.service.get_permission_policy()?)
    }

    /// Sets that for the requests to come. What has been granted stays.
    pub fn set_permission_policy(&self, policy: PermissionPolicy) -> Result<()> {
        Ok(self.service.set_permission_policy(policy)?)
    }

    /// Grants or denies a dangerous permission that an app's manifest requests. To take one away
    /// ends that app's processes.
    pub fn set_permission_grant_state(
        &self,
        package: &str,
        permission: &str,
        state: PermissionGrantState,
    ) -> Result<()> {
        Ok(self.service.set_permission_grant_state(package, permission, state)?)
    }

    /// Whether a task is locked.
    pub fn lock_task_state(&self) -> Result<LockTaskState> {
        Ok(self.service.get_lock_task_state()?)
    }
}
