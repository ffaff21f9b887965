//! The service manager itself, in the broker's process.
//!
//! Notices are queued under the lock and sent outside it by one thread at a time. So they keep
//! their order, and a watcher in this very process can call back in. The methods are async
//! only so that a caller who waits for a service takes no thread.

use super::access::{Access, Holder};
use super::{LocalManager, ServiceManager, Watcher, process_info};
use crate::account::Payer;
use crate::blocking::first;
use crate::broker::Roster;
use crate::changing::Changing;
use crate::generated::i_service_manager::{ProcessInfo, Verdict};
use crate::generated::{IServiceManagerAsync, ServiceManagerProxy, ServiceWatcherProxy};
use crate::object::Kind;
use crate::process::Core;
use crate::{
    Binder, BoxFuture, CallOptions, DeathLink, Error, Exception, Identity, InlineExecutor,
    Interface, Result, Role, WhenFull, calling_identity, is_remote_call, lock, shrink_if_sparse,
};
use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, Weak};

const MAX_NAME_BYTES: usize = 127;
const MAX_WATCHES_PER_APP: usize = 4096;

#[derive(Clone)]
pub(crate) struct Registry(Arc<Inner>);

struct Inner {
    state: Mutex<State>,
    roster: Arc<Roster>,
    access: Access,
    /// How often the policy has changed.
    revision: Changing<u64>,
    core: Weak<Core>,
    own: Identity,
}

#[derive(Default)]
struct State {
    services: BTreeMap<String, Service>,
    watches: HashMap<ServiceWatcherProxy, Watch>,
    watchers_by_name: HashMap<String, HashSet<ServiceWatcherProxy>>,
    watches_per_app: HashMap<Payer, usize>,
    notices: VecDeque<(ServiceWatcherProxy, Option<Binder>)>,
    is_notifying: bool,
}

struct Service {
    binder: Binder,
    allows_isolated: bool,
    publisher: Identity,
    holder: Holder,
    link: DeathLink,
}

struct Watch {
    name: String,
    watcher: Identity,
    /// What the policy last said.
    may_find: bool,
    link: DeathLink,
}

impl State {
    fn check_room(&self, name: &str, holder: Holder) -> Result<()> {
        let Some(max) = holder.max_names() else { return Ok(()) };
        let others =
            self.services.iter().filter(|(other, it)| it.holder == holder && *other != name);
        if others.count() < max {
            return Ok(());
        }
        let message = format!("{holder} cannot publish {name:?}: the limit is {max} names");
        Err(Exception::illegal_state(message).into())
    }
}

impl Service {
    fn as_seen_by(&self, who: &Identity) -> Option<Binder> {
        (self.allows_isolated || who.role() != Role::Isolated).then(|| self.binder.clone())
    }
}

impl Registry {
    pub(crate) fn install(core: &Arc<Core>, roster: Arc<Roster>, access: Access) -> Self {
        let (state, revision) = Default::default();
        let (weak, own) = (Arc::downgrade(core), core.identity.clone());
        let registry = Self(Arc::new(Inner { state, roster, access, revision, core: weak, own }));
        let manager = ServiceManagerProxy::new_async(registry.clone(), InlineExecutor);
        let waited_on = registry.clone();
        let wait_for = Arc::new(move |name| -> BoxFuture<_> {
            let registry = waited_on.clone();
            Box::pin(async move { registry.wait_for_service(name, None).await })
        });
        if let Kind::Local(object) = manager.as_binder().kind() {
            core.set_service_manager(LocalManager { object: Arc::clone(object), wait_for });
        }
        registry
    }

    /// A local call made while serving another process is still that process's, as on Android.
    fn caller(&self) -> Identity {
        if is_remote_call() { calling_identity() } else { self.0.own.clone() }
    }

    fn check_claim(&self, state: &State, name: &str, holder: Holder) -> Result<()> {
        let live = state.services.get(name).filter(|service| service.binder.is_alive());
        live.map_or(Ok(()), |old| self.0.access.check_claim(name, old.holder, holder))
    }

    /// What apps hold concerns a guest only if they can call it.
    fn may_ask_about_permissions(&self, who: &Identity) -> bool {
        let holder = Holder::Guest(who.machine_uid());
        who.role() != Role::Guest
            || lock(&self.0.state).services.values().any(|it| it.holder == holder)
    }

    fn find(&self, name: &str, who: &Identity) -> Option<Binder> {
        let service = lock(&self.0.state).services.get(name)?.as_seen_by(who);
        service.filter(|_| self.0.access.may_find(who, name))
    }

    pub(crate) fn apply_policy(&self) {
        self.0.revision.update(|revision| *revision += 1);
        self.review();
    }

    /// The policy is asked outside the lock. So whatever acts on its answer runs in here, and is
    /// reviewed if the policy has changed meanwhile.
    fn under_policy<T>(&self, act: impl FnOnce() -> T) -> T {
        let revision = self.0.revision.get();
        let result = act();
        if self.0.revision.get() != revision {
            self.review();
        }
        result
    }

    fn review(&self) {
        self.under_policy(|| {
            self.review_names();
            self.review_watches();
        });
    }

    fn review_names(&self) {
        let publisher = |(name, it): (&String, &Service)| (name.clone(), it.publisher.clone());
        let names: Vec<_> = lock(&self.0.state).services.iter().map(publisher).collect();
        for (name, who) in names.iter().filter(|(name, who)| !self.0.access.may_own(who, name)) {
            let state = lock(&self.0.state);
            if state.services.get(name).is_some_and(|service| service.publisher == *who) {
                self.replace(state, name, None);
                log::warn!(target: "Binder", "withdrew {name:?}: {who} may no longer own it");
            }
        }
    }

    fn review_watches(&self) {
        let describe = |(key, it): (&ServiceWatcherProxy, &Watch)| {
            (key.clone(), it.watcher.clone(), it.name.clone())
        };
        let watches: Vec<_> = lock(&self.0.state).watches.iter().map(describe).collect();
        for (watcher, who, name) in watches {
            let may_find = self.0.access.may_find(&who, &name);
            let mut state = lock(&self.0.state);
            let Some(watch) = state.watches.get_mut(&watcher) else { continue };
            if std::mem::replace(&mut watch.may_find, may_find) != may_find
                && let Some(service) = state.services.get(&name)
            {
                let seen = may_find.then(|| service.binder.clone());
                state.notices.push_back((watcher, seen));
                self.notify(state);
            }
        }
    }

    /// Starts the service of a declared name that has none. For any other it never resolves.
    async fn start(&self, name: &str, who: &Identity) -> Result<()> {
        let is_free = !lock(&self.0.state).services.contains_key(name);
        let services = self.0.core.upgrade().filter(|_| is_free).map(|it| ServiceManager::of(&it));
        let starter = self.0.access.starter(who, name).zip(services);
        match starter.map(|(policy, services)| policy.start(name, services)) {
            Some(started) => started.await,
            None => std::future::pending().await,
        }
    }

    /// For what ends with its process, which must be the one that is charged for it.
    fn require_own(&self, object: &Binder, what: &str) -> Result<()> {
        let owner = match object.kind() {
            Kind::Proxy(proxy) => proxy.peer().id(),
            Kind::Local(_) => self.0.own.process,
        };
        if owner == self.caller().process {
            return Ok(());
        }
        Err(Exception::illegal_argument(format!("{what} must be the caller's own object")).into())
    }

    /// A death recipient that does not keep the registry alive. To a broker that is ending all seem
    /// to die, and it must not tell their clients so.
    fn on_death(
        &self,
        action: impl FnOnce(Self) + Send + 'static,
    ) -> impl FnOnce() + Send + 'static {
        let registry = Arc::downgrade(&self.0);
        let is_running =
            |inner: &Arc<Inner>| inner.core.upgrade().is_some_and(|it| it.has_broker());
        move || registry.upgrade().filter(is_running).map(Self).map_or((), action)
    }

    fn add(&self, name: &str, service: Binder, allows_isolated: bool) -> Result<()> {
        check_name(name)?;
        let publisher = self.caller();
        let holder = self.0.access.holder(&publisher, name, "add a service")?;
        match holder {
            Holder::App(_) => self.require_own(&service, "an app's service")?,
            Holder::Guest(_) => self.require_own(&service, "a guest's service")?,
            Holder::Host | Holder::Owner(_) => {}
        }
        if allows_isolated {
            self.0.access.require_owner(&publisher, "add a service for isolated processes")?;
        }
        let (dead_name, dead) = (name.to_owned(), service.downgrade());
        // Linked under the lock, so that the recipient finds the entry that it is to remove.
        let state = lock(&self.0.state);
        self.check_claim(&state, name, holder)?;
        state.check_room(name, holder)?;
        let link = service.link_to_death(self.on_death(move |registry| {
            let state = lock(&registry.0.state);
            let named = state.services.get(&dead_name).map(|service| service.binder.clone());
            if named.is_some() && named == dead.upgrade() {
                registry.replace(state, &dead_name, None);
            }
        }))?;
        let service = Service { binder: service, allows_isolated, publisher, holder, link };
        self.replace(state, name, Some(service));
        Ok(())
    }

    /// Gives a name to another service or to none, and returns whether it had one.
    fn replace(&self, mut state: MutexGuard<'_, State>, name: &str, new: Option<Service>) -> bool {
        let old = state.services.remove(name);
        let State { watches, watchers_by_name, notices, .. } = &mut *state;
        for watcher in watchers_by_name.get(name).into_iter().flatten() {
            let Some(watch) = watches.get(watcher).filter(|watch| watch.may_find) else { continue };
            let seen = |service: &Option<Service>| service.as_ref()?.as_seen_by(&watch.watcher);
            if seen(&old) != seen(&new) {
                notices.push_back((watcher.clone(), seen(&new)));
            }
        }
        state.services.extend(new.map(|service| (name.to_owned(), service)));
        self.notify(state);
        old.inspect(|old| drop(old.binder.unlink_to_death(old.link))).is_some()
    }

    fn notify<'a>(&'a self, mut state: MutexGuard<'a, State>) {
        if std::mem::replace(&mut state.is_notifying, true) {
            return;
        }
        while let Some((watcher, service)) = state.notices.pop_front() {
            drop(state);
            let unwaiting = watcher.with_options(CallOptions::new().when_full(WhenFull::Fail));
            if let Err(error) = unwaiting.on_change(service.as_ref())
                && !error.is_dead_object()
            {
                warn_of_missed_change(&watcher, &error);
            }
            drop((watcher, unwaiting, service));
            state = lock(&self.0.state);
        }
        state.is_notifying = false;
    }

    fn add_watch(&self, name: &str, watcher: &ServiceWatcherProxy) -> Result<()> {
        check_name(name)?;
        let caller = self.caller();
        self.0.access.require_find(&caller, name)?;
        let mut state = lock(&self.0.state);
        let payer = Payer::of(&caller);
        let count = state.watches_per_app.get(&payer).unwrap_or(&0) + 1;
        if count > MAX_WATCHES_PER_APP {
            let message =
                format!("{caller} would have {count} watches; the limit is {MAX_WATCHES_PER_APP}");
            return Err(Exception::illegal_state(message).into());
        }
        if state.watches.contains_key(watcher) {
            return Err(Exception::illegal_argument("this watcher is watching already").into());
        }
        let dead = watcher.as_binder().downgrade();
        let link = watcher.as_binder().link_to_death(self.on_death(move |registry| {
            if let Some(watcher) = dead.upgrade() {
                registry.remove_watch(&ServiceWatcherProxy::from_binder(watcher));
            }
        }))?;
        state.watches_per_app.insert(payer, count);
        state.watchers_by_name.entry(name.to_owned()).or_default().insert(watcher.clone());
        let present = state.services.get(name).and_then(|service| service.as_seen_by(&caller));
        state.notices.extend(present.map(|service| (watcher.clone(), Some(service))));
        let watch = Watch { name: name.to_owned(), watcher: caller, may_find: true, link };
        state.watches.insert(watcher.clone(), watch);
        self.notify(state);
        Ok(())
    }

    fn remove_watch(&self, watcher: &ServiceWatcherProxy) {
        let mut state = lock(&self.0.state);
        let Some(watch) = state.watches.remove(watcher) else { return };
        if let Some(watchers) = state.watchers_by_name.get_mut(&watch.name) {
            watchers.remove(watcher);
            if watchers.is_empty() {
                state.watchers_by_name.remove(&watch.name);
            }
        }
        shrink_if_sparse(&mut state.watches);
        shrink_if_sparse(&mut state.watchers_by_name);
        let payer = Payer::of(&watch.watcher);
        if let Some(count) = state.watches_per_app.remove(&payer).filter(|count| *count > 1) {
            state.watches_per_app.insert(payer, count - 1);
        }
        // Dropped outside the lock: one may hold the last reference to a service.
        let notices = std::mem::take(&mut state.notices).into_iter();
        let (_unwanted, wanted): (VecDeque<_>, _) = notices.partition(|(to, _)| to == watcher);
        state.notices = wanted;
        drop(state);
        // The proxy may outlive the watch, and must not collect a link for each.
        let _ = watcher.as_binder().unlink_to_death(watch.link);
    }
}

fn warn_of_missed_change(watcher: &ServiceWatcherProxy, error: &Error) {
    let message = format_args!("a watcher of a service's name missed a change: {error}");
    match watcher.as_binder().kind() {
        Kind::Proxy(proxy) => proxy.peer().warn(message),
        Kind::Local(_) => log::warn!(target: "Binder", "{message}"),
    }
}

fn check_name(name: &str) -> Result<()> {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"_-./".contains(&byte);
    if (1..=MAX_NAME_BYTES).contains(&name.len()) && name.bytes().all(is_allowed) {
        return Ok(());
    }
    let shown: String = name.chars().take(2 * MAX_NAME_BYTES).collect();
    let rule = format!("a name is 1 to {MAX_NAME_BYTES} of A-Za-z0-9_-./");
    let message = format!("invalid service name {shown:?} of {} bytes: {rule}", name.len());
    Err(Exception::illegal_argument(message).into())
}

/// Ends a watch when the call that waits on it ends, or is given up.
struct WatchGuard<'a>(&'a Registry, ServiceWatcherProxy);

impl Drop for WatchGuard<'_> {
    fn drop(&mut self) {
        self.0.remove_watch(&self.1);
    }
}

impl IServiceManagerAsync for Registry {
    async fn add_service(
        &self,
        name: String,
        service: Binder,
        allows_isolated: bool,
    ) -> Result<()> {
        self.under_policy(|| self.add(&name, service, allows_isolated))
    }

    async fn remove_service(&self, name: String) -> Result<bool> {
        // What is no name has no service, and is not for the policy or a message to see.
        let valid = check_name(&name).map_or("", |()| &name);
        let holder = self.0.access.holder(&self.caller(), valid, "remove a service")?;
        let state = lock(&self.0.state);
        self.check_claim(&state, &name, holder)?;
        Ok(self.replace(state, &name, None))
    }

    async fn check_service(&self, name: String) -> Result<Option<Binder>> {
        Ok(self.find(&name, &self.caller()))
    }

    async fn list_services(&self) -> Result<Vec<String>> {
        let caller = self.caller();
        let state = lock(&self.0.state);
        let visible =
            state.services.iter().filter(|(_, service)| service.as_seen_by(&caller).is_some());
        let mut names: Vec<String> = visible.map(|(name, _)| name.clone()).collect();
        drop(state);
        names.retain(|name| self.0.access.may_find(&caller, name));
        Ok(names)
    }

    async fn watch(&self, name: String, watcher: ServiceWatcherProxy) -> Result<()> {
        self.require_own(watcher.as_binder(), "a watcher")?;
        self.under_policy(|| self.add_watch(&name, &watcher))
    }

    async fn unwatch(&self, watcher: ServiceWatcherProxy) -> Result<()> {
        self.remove_watch(&watcher);
        Ok(())
    }

    async fn list_processes(&self) -> Result<Vec<ProcessInfo>> {
        self.0.access.require_owner(&self.caller(), "list the processes")?;
        let mut identities = self.0.roster.identities();
        identities.sort_by_key(Identity::pid);
        Ok(identities.iter().map(process_info::from_identity).collect())
    }

    async fn check_permission(&self, permission: String, uid: i32) -> Result<Verdict> {
        let Some(controller) = &self.0.access.permissions else { return Ok(Verdict::UNKNOWN) };
        let granted = self.may_ask_about_permissions(&self.caller())
            && controller.check_permission(&permission, uid.cast_unsigned());
        Ok(if granted { Verdict::GRANTED } else { Verdict::DENIED })
    }

    async fn wait_for_service(&self, name: String, dead: Option<Binder>) -> Result<Binder> {
        let caller = self.caller();
        let changes = Arc::new(Changing::<u64>::default());
        let counter = Arc::clone(&changes);
        let on_change = move |_| counter.update(|count| *count += 1);
        let watch = WatchGuard(self, ServiceWatcherProxy::new(Watcher(on_change)));
        self.under_policy(|| self.add_watch(&name, &watch.1))?;
        loop {
            let (seen, revision) = (changes.get(), self.0.revision.get());
            self.0.access.require_find(&caller, &name)?;
            let is_new = |service: &Binder| service.is_alive() && Some(service) != dead.as_ref();
            if let Some(service) = self.find(&name, &caller).filter(is_new) {
                return Ok(service);
            }
            let changed = async {
                // A new policy may hide the name, or say how to start its service.
                first(changes.differs_from(&seen), self.0.revision.differs_from(&revision)).await;
                Ok(())
            };
            first(changed, self.start(&name, &caller)).await?;
        }
    }

    async fn is_declared(&self, name: String) -> Result<bool> {
        Ok(check_name(&name).is_ok() && self.0.access.starter(&self.caller(), &name).is_some())
    }
}

impl fmt::Debug for Registry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Registry").finish_non_exhaustive()
    }
}
