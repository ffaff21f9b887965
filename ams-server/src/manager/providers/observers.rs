//! Content observers: who wants to hear of changes to which URIs.
//!
//! A URI can give data away, so only those who may use a provider hear or announce its changes.
//! That is checked again at each change, since the provider may have been installed later.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use bindery_binder::{Binder, Exception};
use bindery_proto::Uri;

use super::{Providers, access};
use crate::manager::{Caller, ClientCall, Effect, Env, ProcId, Quota, Uid, UserId, index};

/// A user and an authority.
type Scope = (UserId, String);

#[derive(Debug)]
struct Registration {
    observer: Binder,
    process: Option<ProcId>,
    uid: Uid,
    scope: Scope,
    path: Vec<String>,
    descendants: bool,
}

impl Registration {
    fn hears(&self, changed: &[String]) -> bool {
        self.path.starts_with(changed) || (self.descendants && changed.starts_with(&self.path))
    }
}

#[derive(Debug, Default)]
pub(super) struct Observers {
    /// By serial, so in the order in which they came.
    registrations: BTreeMap<u64, Registration>,
    by_scope: HashMap<Scope, BTreeSet<u64>>,
    last_serial: u64,
    quota: Quota,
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
            self.quota.release(registration.uid);
            if registration.process.is_none() {
                env.emit(Effect::Unwatch(registration.observer));
            }
        }
    }

    #[cfg(test)]
    pub(super) fn is_empty(&self) -> bool {
        self.registrations.is_empty() && self.by_scope.is_empty() && self.quota.is_empty()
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
        observers.quota.charge(caller.uid, "content observers", env.limits.observers)?;
        if caller.process.is_none() {
            env.emit(Effect::Watch(observer.clone()));
        }
        observers.last_serial += 1;
        observers.by_scope.entry(scope.clone()).or_default().insert(observers.last_serial);
        let (process, uid, path) = (caller.process, caller.uid, segments(&uri));
        let registration = Registration { observer, process, uid, scope, path, descendants };
        observers.registrations.insert(observers.last_serial, registration);
        Ok(())
    }

    pub(crate) fn unregister_content_observer(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        observer: &Binder,
    ) {
        self.observers.remove(env, |it| it.observer == *observer && it.uid == caller.uid);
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
        let changed = segments(&uri);
        for serial in self.observers.by_scope.get(&scope).into_iter().flatten() {
            let registration = &self.observers.registrations[serial];
            let self_change = cause.as_ref() == Some(&registration.observer);
            if registration.hears(&changed)
                && (!self_change || cause_wants_notice)
                && provider
                    .is_none_or(|it| access::is_allowed(env.packages, registration.uid, it, user))
            {
                let (observer, uri) = (registration.observer.clone(), uri.clone());
                let call = ClientCall::ContentChange { observer, self_change, uri };
                env.call_client(registration.process, call);
            }
        }
        Ok(())
    }
}

/// The longest URI that can be observed or announced. Each observer holds or gets a copy.
const MAX_URI_BYTES: usize = 8 << 10;

fn checked_scope(env: &Env, caller: &Caller, uri: &Uri, user: UserId) -> Result<Scope, Exception> {
    let bytes = uri.as_str().len();
    if bytes > MAX_URI_BYTES {
        let message = format!("The URI has {bytes} bytes, and the limit is {MAX_URI_BYTES}");
        return Err(Exception::illegal_argument(message));
    }
    let authority = uri.authority();
    let authority = authority
        .ok_or_else(|| Exception::illegal_argument(format!("The URI {uri} has no authority")))?;
    if let Some(info) = env.packages.provider_by_authority(authority, user) {
        access::check(env.packages, caller, info, user)?;
    }
    Ok((user, authority.to_owned()))
}

fn segments(uri: &Uri) -> Vec<String> {
    uri.path_segments().into_iter().map(String::from).collect()
}
