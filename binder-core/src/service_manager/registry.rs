//! The service manager itself, in the broker's process.
//!
//! Notices are queued under the lock and sent outside it by one thread at a time. So they keep
//! their order, and a watcher in this very process can call back in. The methods are async
//! only so that a caller who waits for a service takes no thread.

use super::Watcher;
use crate::account::Payer;
use crate::broker::Roster;
use crate::generated::i_service_manager::{ProcessInfo, Verdict};
use crate::generated::{IServiceManagerAsync, ServiceManagerProxy, ServiceWatcherProxy};
use crate::object::Kind;
use crate::process::Core;
use crate::{
    Binder, CallOptions, DeathLink, Error, Exception, Identity, InlineExecutor, Interface, Result,
    Role, TransportError, WhenFull, calling_identity, is_remote_call, lock, oneshot,
    shrink_if_sparse,
};
use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard};

const MAX_NAME_BYTES: usize = 127;
const MAX_NAMES_PER_APP: usize = 64;
const MAX_WATCHES_PER_APP: usize = 4096;

/// Says which apps hold which permissions. Owners hold all, and isolated processes none.
pub trait PermissionController: Send + Sync + 'static {
    /// Whether the app with this uid holds the permission.
    fn check_permission(&self, permission: &str, uid: u32) -> bool;

    /// What an app must hold to publish services. With none, only owners publish.
    fn permission_to_publish(&self) -> Option<&str> {
        None
    }
}

#[derive(Clone)]
pub(crate) struct Registry(Arc<Inner>);

struct Inner {
    state: Mutex<State>,
    roster: Arc<Roster>,
    permissions: Option<Box<dyn PermissionController>>,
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
    /// The uid of the app that has published it. None for an owner.
    app: Option<u32>,
    link: DeathLink,
}

struct Watch {
    name: String,
    watcher: Identity,
    link: DeathLink,
}

impl State {
    /// An app may change only a name that is free or its own.
    fn check_claim(&self, name: &str, app: u32) -> Result<()> {
        let holder = match self.services.get(name).filter(|it| it.binder.is_alive()) {
            Some(Service { app: None, .. }) => "the system or its owner".to_owned(),
            Some(Service { app: Some(other), .. }) if *other != app => format!("uid {other}"),
            _ => return Ok(()),
        };
        Err(Exception::security(format!("the service {name:?} belongs to {holder}")).into())
    }

    fn check_room(&self, name: &str, app: u32) -> Result<()> {
        let others =
            self.services.iter().filter(|(other, it)| it.app == Some(app) && *other != name);
        if others.count() < MAX_NAMES_PER_APP {
            return Ok(());
        }
        let message =
            format!("uid {app} cannot publish {name:?}: the limit is {MAX_NAMES_PER_APP} names");
        Err(Exception::illegal_state(message).into())
    }
}

impl Service {
    fn as_seen_by(&self, who: &Identity) -> Option<Binder> {
        (self.allows_isolated || who.role() != Role::Isolated).then(|| self.binder.clone())
    }
}

impl Registry {
    pub(crate) fn install(
        core: &Core,
        roster: Arc<Roster>,
        permissions: Option<Box<dyn PermissionController>>,
    ) {
        let inner =
            Inner { state: Mutex::default(), roster, permissions, own: core.identity.clone() };
        let manager = ServiceManagerProxy::new_async(Self(Arc::new(inner)), InlineExecutor);
        if let Kind::Local(object) = manager.as_binder().kind() {
            core.set_service_manager(Arc::clone(object));
        }
    }

    /// A local call made while serving another process is still that process's, as on Android.
    fn caller(&self) -> Identity {
        if is_remote_call() { calling_identity() } else { self.0.own.clone() }
    }

    fn is_owner(&self, caller: &Identity) -> bool {
        caller.role() == Role::Owner || caller.process == self.0.own.process
    }

    fn require_owner(&self, action: &str) -> Result<()> {
        let caller = self.caller();
        if self.is_owner(&caller) {
            return Ok(());
        }
        Err(Exception::security(format!("{caller} may not {action}: only an owner may")).into())
    }

    /// The caller's uid if it is an app that may publish, or none for an owner.
    fn publisher(&self, action: &str) -> Result<Option<u32>> {
        let caller = self.caller();
        let rule =
            self.0.permissions.as_ref().and_then(|it| Some((it, it.permission_to_publish()?)));
        let Some((controller, permission)) = rule.filter(|_| !self.is_owner(&caller)) else {
            return self.require_owner(action).map(|()| None);
        };
        if caller.role() == Role::App && controller.check_permission(permission, caller.uid()) {
            return Ok(Some(caller.uid()));
        }
        let message =
            format!("{caller} may not {action}: only an owner may, or an app with {permission}");
        Err(Exception::security(message).into())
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

    /// A death recipient that does not keep the registry alive.
    fn on_death(
        &self,
        action: impl FnOnce(Self) + Send + 'static,
    ) -> impl FnOnce() + Send + 'static {
        let registry = Arc::downgrade(&self.0);
        move || registry.upgrade().map(Self).map_or((), action)
    }

    /// Gives a name to another service or to none, and returns whether it had one.
    fn replace(&self, mut state: MutexGuard<'_, State>, name: &str, new: Option<Service>) -> bool {
        let old = state.services.remove(name);
        let State { watches, watchers_by_name, notices, .. } = &mut *state;
        for watcher in watchers_by_name.get(name).into_iter().flatten() {
            let Some(watch) = watches.get(watcher) else { continue };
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
        state
            .watches
            .insert(watcher.clone(), Watch { name: name.to_owned(), watcher: caller, link });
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
        let app = self.publisher("add a service")?;
        check_name(&name)?;
        if app.is_some() {
            self.require_own(&service, "an app's service")?;
        }
        if allows_isolated {
            self.require_owner("add a service for isolated processes")?;
        }
        let (dead_name, dead) = (name.clone(), service.downgrade());
        // Linked under the lock, so that the recipient finds the entry that it is to remove.
        let state = lock(&self.0.state);
        if let Some(app) = app {
            state.check_claim(&name, app)?;
            state.check_room(&name, app)?;
        }
        let link = service.link_to_death(self.on_death(move |registry| {
            let state = lock(&registry.0.state);
            let named = state.services.get(&dead_name).map(|service| service.binder.clone());
            if named.is_some() && named == dead.upgrade() {
                registry.replace(state, &dead_name, None);
            }
        }))?;
        self.replace(state, &name, Some(Service { binder: service, allows_isolated, app, link }));
        Ok(())
    }

    async fn remove_service(&self, name: String) -> Result<bool> {
        let app = self.publisher("remove a service")?;
        let state = lock(&self.0.state);
        app.map_or(Ok(()), |app| state.check_claim(&name, app))?;
        Ok(self.replace(state, &name, None))
    }

    async fn check_service(&self, name: String) -> Result<Option<Binder>> {
        let caller = self.caller();
        Ok(lock(&self.0.state).services.get(&name).and_then(|service| service.as_seen_by(&caller)))
    }

    async fn list_services(&self) -> Result<Vec<String>> {
        let caller = self.caller();
        let state = lock(&self.0.state);
        let visible =
            state.services.iter().filter(|(_, service)| service.as_seen_by(&caller).is_some());
        Ok(visible.map(|(name, _)| name.clone()).collect())
    }

    async fn watch(&self, name: String, watcher: ServiceWatcherProxy) -> Result<()> {
        self.require_own(watcher.as_binder(), "a watcher")?;
        self.add_watch(&name, &watcher)
    }

    async fn unwatch(&self, watcher: ServiceWatcherProxy) -> Result<()> {
        self.remove_watch(&watcher);
        Ok(())
    }

    async fn list_processes(&self) -> Result<Vec<ProcessInfo>> {
        self.require_owner("list the processes")?;
        let mut identities = self.0.roster.identities();
        identities.sort_by_key(Identity::pid);
        Ok(identities.iter().map(super::to_process_info).collect())
    }

    async fn check_permission(&self, permission: String, uid: i32) -> Result<Verdict> {
        let Some(controller) = &self.0.permissions else { return Ok(Verdict::UNKNOWN) };
        let granted = controller.check_permission(&permission, uid.cast_unsigned());
        Ok(if granted { Verdict::GRANTED } else { Verdict::DENIED })
    }

    async fn wait_for_service(&self, name: String, dead: Option<Binder>) -> Result<Binder> {
        let (sender, found) = oneshot::channel();
        let sender = Mutex::new(Some(sender));
        let on_change = move |service: Option<Binder>| {
            let is_new = |service: &Binder| service.is_alive() && Some(service) != dead.as_ref();
            let Some(service) = service.filter(is_new) else { return };
            let sender = lock(&sender).take();
            if let Some(sender) = sender {
                sender.send(service);
            }
        };
        let watch = WatchGuard(self, ServiceWatcherProxy::new(Watcher(on_change)));
        self.add_watch(&name, &watch.1)?;
        Ok(found.await.ok_or(TransportError::Cancelled)?)
    }
}
