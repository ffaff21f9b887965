//! Who may set the device's policy, and how the rest of the system hears of a lock.

use bindery_binder::Exception;
use bindery_proto::app::{DevicePolicyManagerProxy as Policy, LockTaskState};
use bindery_proto::user::{USER_SYSTEM, user_id};
use bindery_proto::{Intent, IntentFlags};
use log::Level;
use serde_json::{Value, json};

use super::activities::Locked;
use super::{Caller, Effect, Env, Machine, Manager, access};
use crate::packages::StoredLock;

#[derive(Debug, Default)]
pub(super) struct DevicePolicy {
    /// The lock as the others have been told it.
    locked: Option<Locked>,
}

impl DevicePolicy {
    fn state(&self) -> LockTaskState {
        match &self.locked {
            None => LockTaskState::NONE,
            Some(locked) if locked.is_pinned => LockTaskState::PINNED,
            Some(_) => LockTaskState::LOCKED,
        }
    }
}

impl Machine for DevicePolicy {
    fn dump_section(&self, env: &Env, section: &str) -> Option<Value> {
        if section != Policy::SERVICE_NAME {
            return None;
        }
        let features = env.packages.lock_task_features();
        let features = features.iter_names().map(|(name, _)| name.to_lowercase().replace('_', "-"));
        let permissions = env.packages.permission_policy().name();
        Some(json!({
            "device_owner": env.packages.device_owner(),
            "lock_task_packages": env.packages.lock_task_packages(),
            "lock_task_features": features.collect::<Value>(),
            "permission_policy": permissions.map(|name| name.to_lowercase().replace('_', "-")),
            "lock_task_state": self.state().name().map(str::to_lowercase),
            "locked_activity": self.locked.as_ref().map(|locked| locked.activity.to_string()),
        }))
    }
}

impl Manager {
    /// The system's owner may, and the device owner.
    pub(crate) fn may_set_policy(
        env: &Env,
        caller: &Caller,
        method: &str,
    ) -> Result<(), Exception> {
        if caller.is_owner() || env.packages.is_device_owner(caller.uid) {
            return Ok(());
        }
        let message = format!("Permission Denial: {method} from {caller} is for the device owner");
        Err(Exception::security(message))
    }

    pub(crate) fn may_set_device_owner(caller: &Caller) -> Result<(), Exception> {
        access::enforce_owner(caller, "setDeviceOwner")
    }

    pub(crate) fn pin_task(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        task: i32,
    ) -> Result<(), Exception> {
        access::enforce_owner(caller, "pinTask")?;
        self.activities.pin_task(env, task)
    }

    pub(crate) fn lock_task_state(&self) -> LockTaskState {
        self.policy.state()
    }

    pub(crate) fn on_device_owner_set(&mut self, env: &mut Env) {
        self.tell_device_owner(env, Intent::new().action(Policy::ACTION_DEVICE_ADMIN_ENABLED));
        self.on_policy_changed(env);
    }

    pub(crate) fn on_policy_changed(&mut self, env: &mut Env) {
        self.activities.on_policy_changed(env);
        if self.policy.locked.is_some() && self.activities.locked() == self.policy.locked.as_ref() {
            self.tell_bars(env);
        }
    }

    /// Ends an event.
    pub(super) fn follow_lock(&mut self, env: &mut Env) {
        if self.activities.locked() == self.policy.locked.as_ref() {
            return;
        }
        let locked = self.activities.locked().cloned();
        let was_locked = std::mem::replace(&mut self.policy.locked, locked.clone()).is_some();
        // A system boots as user 0.
        let to_store = locked.as_ref().filter(|locked| user_id(locked.uid) == USER_SYSTEM);
        env.emit(Effect::StoreLock(to_store.map(|locked| StoredLock {
            package: locked.activity.package().to_owned(),
            class: locked.activity.class().to_owned(),
            pinned: locked.is_pinned,
        })));
        self.tell_bars(env);
        match locked {
            Some(_) if was_locked => {}
            Some(Locked { activity, uid, .. }) => {
                env.log_about(
                    uid,
                    Level::Info,
                    format!("Locking the task of {}", activity.short()),
                );
                self.close_system_dialogs(env, "lock_task");
                let entering = Intent::new().action(Policy::ACTION_LOCK_TASK_ENTERING);
                let entering = entering.extra(Policy::EXTRA_LOCK_TASK_PACKAGE, activity.package());
                self.tell_device_owner(env, entering);
            }
            None => {
                self.tell_device_owner(env, Intent::new().action(Policy::ACTION_LOCK_TASK_EXITING));
            }
        }
    }

    fn tell_bars(&mut self, env: &mut Env) {
        self.windows.set_locked_app(self.policy.locked.as_ref().map(|locked| locked.uid));
        self.announce_urgently(env, Intent::new().action(Policy::ACTION_LOCK_TASK_CHANGED));
    }

    fn tell_device_owner(&mut self, env: &mut Env, intent: Intent) {
        if let Some(owner) = env.packages.device_owner() {
            let intent = intent.package(owner).flags(IntentFlags::INCLUDE_STOPPED_PACKAGES);
            self.announce_to(env, intent, USER_SYSTEM);
        }
    }
}
