//! IDevicePolicyManager. The package manager stores the policy and the activity manager acts on it,
//! so its methods wait for both, on a Binder thread.

use bindery_binder::{Binder, Interface, Result};
use bindery_proto::app::{
    DevicePolicyManagerProxy, IDevicePolicyManager, LockTaskState, PermissionGrantState,
    PermissionPolicy,
};
use futures_executor::block_on;

use super::Published;
use crate::manager::{Caller, Env, Manager};
use crate::packages::PackageManager;
use crate::shell::gate::{Checked, Gate};

pub(super) fn service(gate: Gate, packages: PackageManager) -> Published {
    let proxy = DevicePolicyManagerProxy::new(DevicePolicyService { gate, packages });
    (DevicePolicyManagerProxy::SERVICE_NAME, proxy.as_binder().clone())
}

#[derive(Debug)]
struct DevicePolicyService {
    gate: Gate,
    packages: PackageManager,
}

impl DevicePolicyService {
    fn change_policy(
        &self,
        method: &'static str,
        store: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        block_on(
            self.gate.call(move |_, env, caller| Manager::may_set_policy(env, caller, method)),
        )?;
        store()?;
        self.tell(Manager::on_policy_changed)
    }

    /// Not through the gate, since the caller may have died by now.
    fn tell(&self, news: fn(&mut Manager, &mut Env)) -> Result<()> {
        self.gate.mailbox().post(move |shell| shell.event(news));
        self.change_lock(|_, _, _| Ok(()))
    }

    fn change_lock(
        &self,
        change: impl FnOnce(&mut Manager, &mut Env, &Caller) -> Checked<()> + Send + 'static,
    ) -> Result<()> {
        block_on(self.gate.call(change))?;
        // On a full disk the lock holds all the same, and is stored when there is room.
        self.packages.flush_lock();
        Ok(())
    }
}

impl IDevicePolicyManager for DevicePolicyService {
    fn get_device_owner(&self) -> Result<Option<String>> {
        Ok(self.packages.snapshot().device_owner().map(str::to_owned))
    }

    fn set_device_owner(&self, package: &str) -> Result<()> {
        block_on(self.gate.call(|_, _, caller| Manager::may_set_device_owner(caller)))?;
        self.packages.set_device_owner(package)?;
        self.tell(Manager::on_device_owner_set)
    }

    fn clear_device_owner(&self, package: &str) -> Result<()> {
        self.change_policy("clearDeviceOwner", || self.packages.clear_device_owner(package))
    }

    fn get_lock_task_packages(&self) -> Result<Vec<String>> {
        Ok(self.packages.snapshot().lock_task_packages().iter().cloned().collect())
    }

    fn set_lock_task_packages(&self, packages: &[String]) -> Result<()> {
        self.change_policy("setLockTaskPackages", || self.packages.set_lock_task_packages(packages))
    }

    fn get_lock_task_features(&self) -> Result<i32> {
        Ok(self.packages.snapshot().lock_task_features().bits())
    }

    fn set_lock_task_features(&self, features: i32) -> Result<()> {
        self.change_policy("setLockTaskFeatures", || self.packages.set_lock_task_features(features))
    }

    fn get_lock_task_state(&self) -> Result<LockTaskState> {
        block_on(self.gate.call(|manager, _, _| Ok(manager.lock_task_state())))
    }

    fn start_lock_task(&self, token: &Binder) -> Result<()> {
        let token = token.clone();
        self.change_lock(move |manager, env, caller| {
            manager.activities.start_lock_task(env, caller, &token)
        })
    }

    fn stop_lock_task(&self) -> Result<()> {
        self.change_lock(|manager, env, caller| manager.activities.stop_lock_task(env, caller))
    }

    fn pin_task(&self, task: i32) -> Result<()> {
        self.change_lock(move |manager, env, caller| manager.pin_task(env, caller, task))
    }

    fn get_permission_policy(&self) -> Result<PermissionPolicy> {
        Ok(self.packages.snapshot().permission_policy())
    }

    fn set_permission_policy(&self, policy: PermissionPolicy) -> Result<()> {
        self.change_policy("setPermissionPolicy", || self.packages.set_permission_policy(policy))
    }

    fn set_permission_grant_state(
        &self,
        package: &str,
        permission: &str,
        state: PermissionGrantState,
    ) -> Result<()> {
        let store = || self.packages.set_grant_state(package, permission, state);
        self.change_policy("setPermissionGrantState", store)
    }
}
