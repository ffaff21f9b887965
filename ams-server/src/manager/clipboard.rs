//! Each user's clipboard, which is in memory only.
//!
//! Anybody may set it. As on Android, it seems empty and silent to all but the app with the focus,
//! the current input method and the owner.

use std::collections::BTreeMap;
use std::sync::Arc;

use bindery_binder::{Binder, Exception};
use bindery_proto::content::{ClipData, ClipboardProxy};
use serde_json::{Value, json};

use super::deliveries::Postage;
use super::input_method::current_method_uid;
use super::{
    Caller, Charge, ClientCall, Cost, Death, Effect, Env, Kind, Machine, Manager, Uid, UserId,
};
use crate::packages::PackageChange;

#[derive(Debug)]
struct Clip {
    data: ClipData,
    /// On the account of the app that has set it.
    charge: Charge,
}

#[derive(Debug)]
struct Listener {
    binder: Binder,
    owner: Caller,
    _charge: Charge,
}

#[derive(Debug, Default)]
pub(crate) struct Clipboards {
    clips: BTreeMap<UserId, Clip>,
    listeners: Vec<Listener>,
}

/// Whose clipboard the caller means.
fn user_of(env: &Env, caller: &Caller) -> UserId {
    if caller.is_owner() { env.users.current() } else { caller.user() }
}

fn text_bytes(data: &ClipData) -> usize {
    data.text.as_ref().map_or(0, String::len)
}

impl Manager {
    pub(crate) fn set_clip(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        data: Option<ClipData>,
    ) -> Result<(), Exception> {
        let (user, clips) = (user_of(env, caller), &mut self.clipboards.clips);
        if let Some(data) = data {
            let own = clips.get(&user).map(|it| &it.charge).filter(|it| it.payer() == caller.uid);
            let cost = Cost::new(caller.uid, Kind::Clip, text_bytes(&data));
            let charge = env.charge_instead(cost, own)?;
            clips.insert(user, Clip { data, charge });
        } else if clips.remove(&user).is_none() {
            return Ok(());
        }
        self.tell_clipboard_listeners(env, user, caller.uid);
        Ok(())
    }

    pub(crate) fn clip(&self, env: &Env, caller: &Caller) -> Option<&ClipData> {
        let clip = self.clipboards.clips.get(&user_of(env, caller))?;
        self.may_read_clipboard(env, caller).then_some(&clip.data)
    }

    fn may_read_clipboard(&self, env: &Env, caller: &Caller) -> bool {
        caller.is_owner()
            || self.windows.focused_app() == Some(caller.uid)
            || current_method_uid(env) == Some(caller.uid)
    }

    /// A listener that is far behind misses the change. It has news of an earlier one waiting.
    fn tell_clipboard_listeners(&self, env: &mut Env, user: UserId, sender: Uid) {
        let hears = |it: &&Listener| {
            user_of(env, &it.owner) == user && self.may_read_clipboard(env, &it.owner)
        };
        let listeners: Vec<_> = self.clipboards.listeners.iter().filter(hears).collect();
        let news = Arc::new(env.accounts.impose(Cost::new(sender, Kind::Content, 0)));
        let postage = Postage::pay(env, &news, listeners.iter().map(|it| it.owner.uid));
        for Listener { binder, owner, .. } in listeners {
            if let Some(charge) = postage.to(owner.uid) {
                let call = ClientCall::ClipboardChanged { listener: binder.clone() };
                env.deliver(owner.process, call, charge);
            }
        }
    }
}

impl Clipboards {
    pub(crate) fn register_listener(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        binder: Binder,
    ) -> Result<(), Exception> {
        if self.listeners.iter().any(|listener| listener.binder == binder) {
            return Err(Exception::illegal_argument("The listener is registered already"));
        }
        let charge = env.charge(Cost::new(caller.uid, Kind::ClipboardListener, 0))?;
        if caller.process.is_none() {
            env.emit(Effect::Watch(binder.clone()));
        }
        self.listeners.push(Listener { binder, owner: caller.clone(), _charge: charge });
        Ok(())
    }

    pub(crate) fn unregister_listener(&mut self, env: &mut Env, caller: &Caller, binder: &Binder) {
        self.remove_listeners(env, |it| it.binder == *binder && it.owner.uid == caller.uid);
    }

    pub(super) fn forget_user(&mut self, user: UserId) {
        self.clips.remove(&user);
    }

    fn remove_listeners(&mut self, env: &mut Env, doomed: impl Fn(&Listener) -> bool) {
        for Listener { binder, owner, .. } in self.listeners.extract_if(.., |it| doomed(it)) {
            env.deliveries.recall_for(owner.process, &binder);
            if owner.process.is_none() {
                env.emit(Effect::Unwatch(binder));
            }
        }
    }
}

impl Machine for Clipboards {
    fn on_process_died(&mut self, env: &mut Env, death: &Death) {
        self.remove_listeners(env, |it| it.owner.process == Some(death.process.id));
    }

    fn on_binder_died(&mut self, env: &mut Env, binder: &Binder) {
        self.remove_listeners(env, |it| it.binder == *binder);
    }

    /// An app that is uninstalled takes its clip along, since nobody would pay for that.
    fn on_package_changed(&mut self, env: &mut Env, change: &PackageChange) {
        if env.packages.packages_for_uid(change.uid).is_empty() {
            self.clips.retain(|_, clip| clip.charge.payer() != change.uid);
        }
    }

    /// A bug report holds this, so it has no content.
    fn dump_section(&self, _: &Env, section: &str) -> Option<Value> {
        if section != ClipboardProxy::SERVICE_NAME {
            return None;
        }
        let clips = self.clips.iter().map(|(user, Clip { data, charge })| {
            json!({ "user": user, "uid": charge.payer(), "bytes": text_bytes(data) })
        });
        let listeners =
            self.listeners.iter().map(|it| json!({ "pid": it.owner.pid, "uid": it.owner.uid }));
        Some(json!({ "clips": Value::from_iter(clips), "listeners": Value::from_iter(listeners) }))
    }
}
