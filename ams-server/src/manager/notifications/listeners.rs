//! Those who hear of every notification: an app's listener of its user's, the owner's of all.
//!
//! The permission is checked once, since revoking it ends the app's processes.
//!
//! A listener that is far behind one app's notifications misses them, unless that app is flooding:
//! then it is refused.

use std::sync::Arc;

use bindery_binder::{Binder, Exception};
use bindery_proto::app::{NotificationManagerProxy, RemovalReason};
use serde_json::{Value, json};

use super::{Notifications, Record};
use crate::manager::deliveries::Postage;
use crate::manager::processes::Processes;
use crate::manager::{Caller, Charge, ClientCall, Cost, Effect, Env, Kind, ProcId, Weigh, access};

#[derive(Debug)]
struct Listener {
    binder: Binder,
    owner: Caller,
    _charge: Charge,
}

impl Listener {
    fn hears(&self, record: &Record) -> bool {
        self.owner.is_owner() || self.owner.user() == record.shown.key.user
    }
}

/// One piece of news of a notification, paid for and ready to go.
struct News<'a> {
    listeners: Vec<&'a Listener>,
    postage: Postage,
}

impl<'a> News<'a> {
    fn new(env: &Env, all: &'a [Listener], record: &Record, content: &Arc<Charge>) -> Self {
        let listeners: Vec<_> = all.iter().filter(|listener| listener.hears(record)).collect();
        let postage = Postage::pay(env, content, listeners.iter().map(|it| it.owner.uid));
        Self { listeners, postage }
    }

    fn send(self, env: &mut Env, call: impl Fn(Binder) -> ClientCall) {
        for (app, why) in self.postage.refusals() {
            env.note_missed(app, "news of a notification", why);
        }
        for Listener { binder, owner, .. } in self.listeners {
            if let Some(charge) = self.postage.to(owner.uid) {
                env.deliver(owner.process, call(binder.clone()), charge);
            }
        }
    }

    fn send_posted(self, env: &mut Env, record: &Record) {
        let notification = || Arc::clone(&record.shown);
        self.send(env, |listener| ClientCall::NotificationPosted {
            listener,
            notification: notification(),
        });
    }
}

/// In the order in which they registered. There are few, and each hears of every change anyway.
#[derive(Debug, Default)]
pub(super) struct Listeners {
    all: Vec<Listener>,
}

impl Listeners {
    /// Tells of what an app is about to post, or refuses that as a flood.
    pub(super) fn offer(&self, env: &mut Env, record: &Record) -> Result<(), Exception> {
        let news = News::new(env, &self.all, record, &record.content);
        if env.is_flood(&record.content)
            && let Some((_, why)) = news.postage.refusals().next()
        {
            return Err(why.clone());
        }
        news.send_posted(env, record);
        Ok(())
    }

    pub(super) fn tell_posted(&self, env: &mut Env, record: &Record) {
        News::new(env, &self.all, record, &record.content).send_posted(env, record);
    }

    pub(super) fn tell_removed(&self, env: &mut Env, record: &Record, reason: RemovalReason) {
        let key = Arc::new(record.shown.key.clone());
        let content = env.accounts.impose(Cost::new(record.shown.uid, Kind::Content, key.weigh()));
        let news = News::new(env, &self.all, record, &Arc::new(content));
        news.send(env, |listener| ClientCall::NotificationRemoved {
            listener,
            key: key.clone(),
            reason,
        });
    }

    pub(super) fn dump(&self, processes: &Processes) -> Value {
        let row = |Listener { owner, .. }: &Listener| {
            let process = owner.process.and_then(|id| processes.get(id));
            json!({ "pid": owner.pid, "uid": owner.uid, "process": process.map(|it| &it.name) })
        };
        self.all.iter().map(row).collect()
    }

    fn remove(&mut self, env: &mut Env, doomed: impl Fn(&Listener) -> bool) {
        for Listener { binder, owner, .. } in self.all.extract_if(.., |it| doomed(it)) {
            env.deliveries.recall_for(owner.process, &binder);
            if owner.process.is_none() {
                env.emit(Effect::Unwatch(binder));
            }
        }
    }

    #[cfg(test)]
    pub(super) fn is_empty(&self) -> bool {
        self.all.is_empty()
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
        let charge = env.charge(Cost::new(caller.uid, Kind::Listener, 0))?;
        if caller.process.is_none() {
            env.emit(Effect::Watch(binder.clone()));
        }
        let listener = [Listener { binder, owner: caller.clone(), _charge: charge }];
        for record in self.records.values() {
            News::new(env, &listener, record, &record.content).send_posted(env, record);
        }
        self.listeners.all.extend(listener);
        Ok(())
    }

    /// Another app's listener counts as not registered.
    pub(crate) fn unregister_listener(&mut self, env: &mut Env, caller: &Caller, binder: &Binder) {
        self.listeners.remove(env, |it| it.binder == *binder && it.owner.uid == caller.uid);
    }

    pub(super) fn drop_listener(&mut self, env: &mut Env, binder: &Binder) {
        self.listeners.remove(env, |listener| listener.binder == *binder);
    }

    pub(super) fn drop_listeners_in(&mut self, env: &mut Env, process: ProcId) {
        self.listeners.remove(env, |listener| listener.owner.process == Some(process));
    }
}
