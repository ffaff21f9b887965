//! Publishing and finding services by name.

mod access;
mod process_info;
mod registry;
mod waiting;

pub(crate) use access::Access;
pub use access::PermissionController;
pub(crate) use registry::Registry;

use crate::blocking::first;
use crate::generated::i_service_manager::Verdict;
use crate::generated::{IServiceWatcher, ServiceManagerProxy, ServiceWatcherProxy};
use crate::object::{Kind, LocalObject, ObjectId};
use crate::process::Core;
use crate::{
    Binder, BoxFuture, CallOptions, Error, Identity, Interface, Result, Role, TransportError,
    WhenFull, oneshot,
};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

/// The service manager, as the broker's own process has it.
#[derive(Clone)]
pub(crate) struct LocalManager {
    pub(crate) object: Arc<LocalObject>,
    /// Waits for a service. A call to a local object could not be given up.
    wait_for: Arc<dyn Fn(String) -> BoxFuture<Result<Binder>> + Send + Sync>,
}

/// The names of a system's services.
#[derive(Clone, Debug)]
pub struct ServiceManager {
    proxy: ServiceManagerProxy,
    options: CallOptions,
    core: Arc<Core>,
}

impl ServiceManager {
    pub(crate) fn of(core: &Arc<Core>) -> Self {
        let binder = match core.service_manager() {
            Some(object) => Binder::from_kind(Kind::Local(object)),
            None => core.peer(core.host, None).well_known(ObjectId::SERVICE_MANAGER),
        };
        let proxy = ServiceManagerProxy::from_binder(binder);
        Self { proxy, options: CallOptions::new(), core: Arc::clone(core) }
    }

    /// The same service manager, with a timeout or a token for the calls to it.
    #[must_use]
    pub fn with_options(&self, options: CallOptions) -> Self {
        Self {
            proxy: self.proxy.with_options(options.clone()),
            options,
            core: Arc::clone(&self.core),
        }
    }

    /// Publishes a service, in place of any other of that name, until its process dies. A name is
    /// 1 to 127 of `A-Za-z0-9_-./`. An [owner](Role::Owner) may publish any. An app with the
    /// [permission](PermissionController::permission_to_publish) may publish 64 objects of its own,
    /// under names that nobody else has, and a [guest](Role::Guest) 1,024. Under a
    /// [policy](crate::BrokerPolicy), nobody replaces another user's service.
    pub fn add_service(&self, name: &str, service: &Binder) -> Result<()> {
        self.proxy.add_service(name, service, false)
    }

    /// Like [`add_service`](Self::add_service), on any executor.
    pub async fn add_service_async(&self, name: &str, service: &Binder) -> Result<()> {
        self.proxy.to_async().add_service(name, service, false).await
    }

    /// Like [`add_service`](Self::add_service), and [isolated](Role::Isolated) processes find it.
    pub fn add_service_for_isolated(&self, name: &str, service: &Binder) -> Result<()> {
        self.proxy.add_service(name, service, true)
    }

    /// Withdraws a name, and returns whether it was there. Clients keep their references.
    pub fn remove_service(&self, name: &str) -> Result<bool> {
        self.proxy.remove_service(name)
    }

    /// Like [`remove_service`](Self::remove_service), on any executor.
    pub async fn remove_service_async(&self, name: &str) -> Result<bool> {
        self.proxy.to_async().remove_service(name).await
    }

    /// The service, if it is there now and this process may find it. It starts none.
    pub fn check_service(&self, name: &str) -> Result<Option<Binder>> {
        self.proxy.check_service(name)
    }

    /// Like [`check_service`](Self::check_service), on any executor.
    pub async fn check_service_async(&self, name: &str) -> Result<Option<Binder>> {
        self.proxy.to_async().check_service(name).await
    }

    /// Whether the broker starts a service for this name when this process waits for it.
    pub fn is_declared(&self, name: &str) -> Result<bool> {
        match self.proxy.is_declared(name) {
            // The first release's broker starts nothing.
            Err(Error::Transport(TransportError::UnknownTransaction { .. })) => Ok(false),
            answer => answer,
        }
    }

    /// The names, sorted.
    pub fn list_services(&self) -> Result<Vec<String>> {
        self.proxy.list_services()
    }

    /// Like [`list_services`](Self::list_services), on any executor.
    pub async fn list_services_async(&self) -> Result<Vec<String>> {
        self.proxy.to_async().list_services().await
    }

    /// Calls `on_change` with the service that has the name now, if any, and then with each that
    /// takes it, or with `None` when one goes. The calls come in order, one at a time.
    pub fn watch(
        &self,
        name: &str,
        on_change: impl Fn(Option<Binder>) + Send + Sync + 'static,
    ) -> Result<ServiceWatch> {
        let watch = ServiceWatch::new(&self.proxy, on_change);
        self.proxy.watch(name, &watch.watcher)?;
        Ok(watch)
    }

    /// Like [`watch`](Self::watch), on any executor. `on_change` runs on the pool.
    pub async fn watch_async(
        &self,
        name: &str,
        on_change: impl Fn(Option<Binder>) + Send + Sync + 'static,
    ) -> Result<ServiceWatch> {
        let watch = ServiceWatch::new(&self.proxy, on_change);
        self.proxy.to_async().watch(name, &watch.watcher).await?;
        Ok(watch)
    }

    /// Resolves when this process has lost the broker, or its link to the service manager.
    pub(crate) async fn gone(&self) {
        let (died, death) = oneshot::channel();
        if self.proxy.as_binder().link_to_death(|| died.send(())).is_ok() {
            first(self.core.broker_gone(), async { death.await.unwrap_or(()) }).await;
        }
    }

    /// Every process of the system, by pid. Only an owner may ask.
    pub fn list_processes(&self) -> Result<Vec<Identity>> {
        Ok(self.proxy.list_processes()?.iter().map(process_info::to_identity).collect())
    }

    /// `None` if the system knows of no permissions.
    pub(crate) fn check_permission(
        &self,
        permission: &str,
        who: &Identity,
    ) -> Result<Option<bool>> {
        let verdict = self.proxy.check_permission(permission, who.uid().cast_signed())?;
        Ok(is_granted(verdict, who))
    }

    pub(crate) async fn check_permission_async(
        &self,
        permission: &str,
        who: &Identity,
    ) -> Result<Option<bool>> {
        let verdict =
            self.proxy.to_async().check_permission(permission, who.uid().cast_signed()).await?;
        Ok(is_granted(verdict, who))
    }
}

fn is_granted(verdict: Verdict, who: &Identity) -> Option<bool> {
    (verdict != Verdict::UNKNOWN).then_some(match who.role() {
        Role::Owner => true,
        Role::App => verdict == Verdict::GRANTED,
        Role::Isolated | Role::Guest => false,
    })
}

/// A [`ServiceManager::watch`]. Dropping it ends the watch, though a call may be on its way.
#[derive(Debug)]
#[must_use = "dropping it ends the watch"]
pub struct ServiceWatch {
    manager: ServiceManagerProxy,
    watcher: ServiceWatcherProxy,
    has_ended: Arc<AtomicBool>,
}

impl ServiceWatch {
    /// It is made before the call, which a stopped broker may serve long after it has timed out.
    fn new(
        manager: &ServiceManagerProxy,
        on_change: impl Fn(Option<Binder>) + Send + Sync + 'static,
    ) -> Self {
        let has_ended = Arc::new(AtomicBool::new(false));
        let is_late = Arc::clone(&has_ended);
        let watcher = ServiceWatcherProxy::new(Watcher(move |service| {
            if !is_late.load(Relaxed) {
                on_change(service);
            }
        }));
        Self { manager: manager.clone(), watcher, has_ended }
    }
}

impl Drop for ServiceWatch {
    fn drop(&mut self) {
        self.has_ended.store(true, Relaxed);
        let unwaiting = CallOptions::new().when_full(WhenFull::Fail).timeout(Duration::ZERO);
        let _ = self.manager.with_options(unwaiting).unwatch(&self.watcher);
    }
}

struct Watcher<F>(F);

impl<F: Fn(Option<Binder>) + Send + Sync + 'static> IServiceWatcher for Watcher<F> {
    fn on_change(&self, service: Option<&Binder>) -> Result<()> {
        (self.0)(service.cloned());
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Broker, ProcessState};

    #[test]
    fn an_app_cannot_leave_a_watch_that_outlives_it() {
        let broker = Broker::builder().start().unwrap();
        broker.process().service_manager().add_service("lasting", &Binder::token()).unwrap();
        let admission = broker.admit(Identity::app(1, "app")).unwrap();
        let services = ProcessState::connect_socket(admission.socket).unwrap().service_manager();
        let lasting = services.check_service("lasting").unwrap().unwrap();
        let error = services.proxy.watch("name", &ServiceWatcherProxy::from_binder(lasting));
        assert!(error.unwrap_err().to_string().contains("the caller's own object"));
    }
}
