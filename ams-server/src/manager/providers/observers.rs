//! Content observers: who wants to hear of changes to which URIs.
//!
//! A URI can give data away, so only those who may use a provider hear or announce its changes.
//! That is checked again at each change, since the provider may have been installed later,
//! and a grant may have ended.
//!
//! An observer that is too far behind hears that all it observes has changed, in place of the
//! changes for which there is no room. So whoever announces a change is never refused for it.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use bindery_binder::{Binder, Exception};
use bindery_proto::Uri;
use bindery_proto::content::pm::ProviderInfo;

use super::{Providers, access};
use crate::manager::deliveries::Postage;
use crate::manager::{
    Caller, Charge, ClientCall, Cost, Effect, Env, Kind, ProcId, UserId, Weigh, index,
};

/// A user and an authority.
type Scope = (UserId, String);

#[derive(Debug)]
struct Registration {
    observer: Binder,
    process: Option<ProcId>,
    /// Each merged change that is on its way holds this too.
    charge: Arc<Charge>,
    scope: Scope,
    uri: Arc<Uri>,
    /// The same, which only a merged change that has not been sent yet shares.
    everything: Arc<Uri>,
    /// See [`path_of`].
    path: String,
    descendants: bool,
}

impl Registration {
    fn hears(&self, changed: &str) -> bool {
        self.path.starts_with(changed) || (self.descendants && changed.starts_with(&self.path))
    }

    /// With only grants, an app hears of what it may read, and of what lies above that.
    fn may_hear(&self, env: &Env, provider: &ProviderInfo, changed: &Uri, path: &str) -> bool {
        let (uid, user) = (self.charge.payer(), self.scope.0);
        let may_read = |uri| env.grants.lets_read(uid, provider, user, uri);
        access::is_allowed(env.packages, uid, provider, user)
            || may_read(changed)
            || (self.path.starts_with(path) && may_read(&self.uri))
    }

    /// One that has yet to be sent covers this change too.
    fn tell_of_everything(&self, env: &mut Env) {
        if Arc::strong_count(&self.everything) == 1 {
            let cost = Cost::new(self.charge.payer(), Kind::Delivery, 0).keeping(&self.charge);
            let (observer, uri) = (self.observer.clone(), Arc::clone(&self.everything));
            let call = ClientCall::ContentChange { observer, self_change: false, uri };
            env.deliver(self.process, call, Arc::new(env.accounts.impose(cost)));
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Observers {
    /// By serial, so in the order in which they came.
    registrations: BTreeMap<u64, Registration>,
    by_scope: HashMap<Scope, BTreeSet<u64>>,
    last_serial: u64,
}

impl Observers {
    pub(super) fn remove_process(&mut self, env: &mut Env, process: ProcId) {
        self.remove(env, |registration| registration.process == Some(process));
    }

    pub(super) fn count(&self, user: UserId, authorities: &[String]) -> usize {
        let scopes = authorities.iter().map(|authority| (user, authority.clone()));
        scopes.filter_map(|scope| self.by_scope.get(&scope)).map(BTreeSet::len).sum()
    }

    fn remove(&mut self, env: &mut Env, goes: impl Fn(&Registration) -> bool) {
        for (serial, registration) in self.registrations.extract_if(.., |_, it| goes(it)) {
            index::remove(&mut self.by_scope, &registration.scope, &serial);
            if registration.process.is_none() {
                env.emit(Effect::Unwatch(registration.observer));
            }
        }
    }

    #[cfg(test)]
    pub(super) fn is_empty(&self) -> bool {
        self.registrations.is_empty() && self.by_scope.is_empty()
    }
}

impl Providers {
    pub(crate) fn register_content_observer(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        uri: Uri,
        descendants: bool,
        observer: Binder,
        user: UserId,
    ) -> Result<(), Exception> {
        let scope = checked_scope(env, caller, &uri, user)?;
        let observers = &mut self.observers;
        let path = path_of(&uri);
        let bytes = 2 * uri.weigh() + path.weigh() + 2 * scope.1.weigh();
        let charge = Arc::new(env.charge(Cost::new(caller.uid, Kind::Observer, bytes))?);
        if caller.process.is_none() {
            env.emit(Effect::Watch(observer.clone()));
        }
        observers.last_serial += 1;
        observers.by_scope.entry(scope.clone()).or_default().insert(observers.last_serial);
        let (process, everything, uri) = (caller.process, Arc::new(uri.clone()), Arc::new(uri));
        let registration =
            Registration { observer, process, charge, scope, uri, everything, path, descendants };
        observers.registrations.insert(observers.last_serial, registration);
        Ok(())
    }

    pub(crate) fn unregister_content_observer(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        observer: &Binder,
    ) {
        env.deliveries.recall_for(caller.process, observer);
        self.observers
            .remove(env, |it| it.observer == *observer && it.charge.payer() == caller.uid);
    }

    /// A plain program has gone, and its observer with it.
    pub(crate) fn on_binder_died(&mut self, env: &mut Env, binder: &Binder) {
        self.observers.remove(env, |registration| registration.observer == *binder);
    }

    pub(crate) fn notify_change(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        uri: Uri,
        cause: Option<Binder>,
        cause_wants_notice: bool,
        user: UserId,
    ) -> Result<(), Exception> {
        let scope = checked_scope(env, caller, &uri, user)?;
        let provider = env.packages.provider_by_authority(&scope.1, user);
        let changed = path_of(&uri);
        let is_cause = |it: &Registration| cause.as_ref() == Some(&it.observer);
        let serials = self.observers.by_scope.get(&scope).into_iter().flatten();
        let mut told: Vec<_> =
            serials.filter_map(|it| self.observers.registrations.get(it)).collect();
        told.retain(|registration| {
            registration.hears(&changed)
                && (!is_cause(registration) || cause_wants_notice)
                && provider.is_none_or(|it| registration.may_hear(env, it, &uri, &changed))
        });

        let content =
            Arc::new(env.accounts.impose(Cost::new(caller.payer, Kind::Content, uri.weigh())));
        let postage = Postage::pay(env, &content, told.iter().map(|it| it.charge.payer()));
        let uri = Arc::new(uri);
        for registration in told {
            let Some(charge) = postage.to(registration.charge.payer()) else {
                registration.tell_of_everything(env);
                continue;
            };
            let (observer, self_change) = (registration.observer.clone(), is_cause(registration));
            let call = ClientCall::ContentChange { observer, self_change, uri: Arc::clone(&uri) };
            env.deliver_change(registration.process, call, charge, Arc::clone(&registration.uri));
        }
        Ok(())
    }
}

/// The longest URI that can be observed, announced or granted. Each observer holds or gets a copy.
const MAX_URI_BYTES: usize = 8 << 10;

pub(crate) fn check_uri_length(uri: &Uri) -> Result<(), Exception> {
    let bytes = uri.as_str().len();
    if bytes > MAX_URI_BYTES {
        let message = format!("The URI has {bytes} bytes, and the limit is {MAX_URI_BYTES}");
        return Err(Exception::illegal_argument(message));
    }
    Ok(())
}

fn checked_scope(env: &Env, caller: &Caller, uri: &Uri, user: UserId) -> Result<Scope, Exception> {
    check_uri_length(uri)?;
    let authority = uri.authority();
    let authority = authority
        .ok_or_else(|| Exception::illegal_argument(format!("The URI {uri} has no authority")))?;
    if let Some(info) = env.packages.provider_by_authority(authority, user) {
        access::check(env, caller, info, user)?;
    }
    Ok((user, authority.to_owned()))
}

/// Each segment in one encoding and with a slash after it, so that an ancestor's text is a prefix.
fn path_of(uri: &Uri) -> String {
    uri.path_segments().iter().map(|segment| Uri::encode(segment).into_owned() + "/").collect()
}
