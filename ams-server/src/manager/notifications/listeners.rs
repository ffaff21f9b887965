//! Those who hear of every notification: an app's listener of its user's, the owner's of all.
//!
//! The permission is checked once, since revoking it ends the app's processes.

use bindery_binder::{Binder, Exception};
use bindery_proto::app::{
    NotificationKey, NotificationManagerProxy, RemovalReason, StatusBarNotification,
};
use serde_json::{Value, json};

use super::Notifications;
use crate::manager::processes::Processes;
use crate::manager::{Caller, ClientCall, Effect, Env, ProcId, Quota, UserId, access};

#[derive(Debug)]
struct Listener {
    binder: Binder,
    owner: Caller,
}

impl Listener {
    fn hears(&self, user: UserId) -> bool {
        self.owner.is_owner() || self.owner.user() == user
    }

    fn tell_posted(&self, env: &mut Env, shown: &StatusBarNotification) {
        if self.hears(shown.key.user) {
            let (listener, notification) = (self.binder.clone(), shown.clone());
            let call = ClientCall::NotificationPosted { listener, notification };
            env.call_client(self.owner.process, call);
        }
    }
}

/// In the order in which they registered. There are few, and each hears of every change anyway.
#[derive(Debug, Default)]
pub(super) struct Listeners {
    all: Vec<Listener>,
    quota: Quota,
}

impl Listeners {
    pub(super) fn tell_posted(&self, env: &mut Env, shown: &StatusBarNotification) {
        for listener in &self.all {
            listener.tell_posted(env, shown);
        }
    }

    pub(super) fn tell_removed(&self, env: &mut Env, key: &NotificationKey, reason: RemovalReason) {
        for Listener { binder, owner } in self.all.iter().filter(|it| it.hears(key.user)) {
            let (listener, key) = (binder.clone(), key.clone());
            let call = ClientCall::NotificationRemoved { listener, key, reason };
            env.call_client(owner.process, call);
        }
    }

    pub(super) fn dump(&self, processes: &Processes) -> Value {
        let row = |Listener { owner, .. }: &Listener| {
            let process = owner.process.and_then(|id| processes.get(id));
            json!({ "pid": owner.pid, "uid": owner.uid, "process": process.map(|it| &it.name) })
        };
        self.all.iter().map(row).collect()
    }

    fn remove(&mut self, env: &mut Env, doomed: impl Fn(&Listener) -> bool) {
        for Listener { binder, owner } in self.all.extract_if(.., |listener| doomed(listener)) {
            self.quota.release(owner.uid);
            if owner.process.is_none() {
                env.emit(Effect::Unwatch(binder));
            }
        }
    }

    #[cfg(test)]
    pub(super) fn is_empty(&self) -> bool {
        self.all.is_empty() && self.quota.is_empty()
    }
}

impl Notifications {
    /// Tells the listener what is shown, so that it misses nothing between that and the changes.
    pub(crate) fn register_listener(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        binder: Binder,
    ) -> Result<(), Exception> {
        let permission = NotificationManagerProxy::ACCESS_NOTIFICATIONS;
        access::enforce(env, caller, "registerListener", permission)?;
        if self.listeners.all.iter().any(|listener| listener.binder == binder) {
            return Err(Exception::illegal_argument("The listener is registered already"));
        }
        let limit = env.limits.notification_listeners;
        self.listeners.quota.charge(caller.uid, "notification listeners", limit)?;
        if caller.process.is_none() {
            env.emit(Effect::Watch(binder.clone()));
        }
        let listener = Listener { binder, owner: caller.clone() };
        for record in self.records.values() {
            listener.tell_posted(env, &record.shown);
        }
        self.listeners.all.push(listener);
        Ok(())
    }

    /// Another app's listener counts as not registered.
    pub(crate) fn unregister_listener(&mut self, env: &mut Env, caller: &Caller, binder: &Binder) {
        self.listeners.remove(env, |it| it.binder == *binder && it.owner.uid == caller.uid);
    }

    pub(in crate::manager) fn on_binder_died(&mut self, env: &mut Env, binder: &Binder) {
        self.listeners.remove(env, |listener| listener.binder == *binder);
    }

    pub(in crate::manager) fn on_process_died(&mut self, env: &mut Env, process: ProcId) {
        self.listeners.remove(env, |listener| listener.owner.process == Some(process));
    }
}
