//! Publishing and finding services by name.

mod registry;

pub use registry::PermissionController;
pub(crate) use registry::Registry;

use crate::generated::i_service_manager::{ProcessInfo, Verdict};
use crate::generated::{IServiceWatcher, ServiceManagerProxy, ServiceWatcherProxy};
use crate::object::{Kind, ObjectId};
use crate::process::Core;
use crate::{
    Binder, CallOptions, Error, Identity, Interface, ProcessId, Result, Role, TransportError,
    WhenFull,
};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

/// How long [`ServiceManager::get_service`] waits, as on Android.
const GET_SERVICE_WAIT: Duration = Duration::from_secs(5);

/// The names of a system's services.
#[derive(Clone, Debug)]
pub struct ServiceManager {
    proxy: ServiceManagerProxy,
    options: CallOptions,
}

impl ServiceManager {
    pub(crate) fn of(core: &Arc<Core>) -> Self {
        let binder = match core.service_manager() {
            Some(object) => Binder::from_kind(Kind::Local(object)),
            None => core.peer(core.host, None).well_known(ObjectId::SERVICE_MANAGER),
        };
        Self { proxy: ServiceManagerProxy::from_binder(binder), options: CallOptions::new() }
    }

    /// The same service manager, with a timeout or a token for the calls to it.
    #[must_use]
    pub fn with_options(&self, options: CallOptions) -> Self {
        Self { proxy: self.proxy.with_options(options.clone()), options }
    }

    /// Publishes a service, in place of any other of that name, until its process dies. A name is
    /// 1 to 127 of `A-Za-z0-9_-./`. An [owner](Role::Owner) may publish any. An app with the
    /// [permission](PermissionController::permission_to_publish) may publish 64 objects of its own,
    /// under names that nobody else has.
    pub fn add_service(&self, name: &str, service: &Binder) -> Result<()> {
        self.proxy.add_service(name, service, false)
    }

    /// Like [`add_service`](Self::add_service), and [isolated](Role::Isolated) processes find it.
    pub fn add_service_for_isolated(&self, name: &str, service: &Binder) -> Result<()> {
        self.proxy.add_service(name, service, true)
    }

    /// Withdraws a name, and returns whether it was there. Clients keep their references.
    pub fn remove_service(&self, name: &str) -> Result<bool> {
        self.proxy.remove_service(name)
    }

    /// The service, if it is there now.
    pub fn check_service(&self, name: &str) -> Result<Option<Binder>> {
        self.proxy.check_service(name)
    }

    /// The service, if it is there within five seconds.
    pub fn get_service(&self, name: &str) -> Result<Option<Binder>> {
        self.wait_for_service_timeout(name, GET_SERVICE_WAIT)
    }

    /// The service, whenever it comes. It fails if the service manager dies first.
    pub fn wait_for_service(&self, name: &str) -> Result<Binder> {
        let service = self.wait_for_service_timeout(name, Duration::MAX)?;
        Ok(service.ok_or(TransportError::DeadObject)?)
    }

    /// The service, if it is there within `timeout`. No thread of the pool is needed for that.
    pub fn wait_for_service_timeout(
        &self,
        name: &str,
        timeout: Duration,
    ) -> Result<Option<Binder>> {
        if self.proxy.as_binder().is_local() {
            return self.wait_beside_the_broker(name, timeout);
        }
        let began = Instant::now();
        let mut found = self.check_service(name)?;
        // One that this process knows to be dead is about to be withdrawn.
        while !found.as_ref().is_some_and(Binder::is_alive) {
            let left = timeout.saturating_sub(began.elapsed());
            let waiting = self.proxy.with_options(self.options.clone().timeout(left));
            match waiting.wait_for_service(name, found.as_ref()) {
                Err(Error::Transport(TransportError::TimedOut { .. })) => return Ok(None),
                service => found = Some(service?),
            }
        }
        Ok(found)
    }

    /// A local call has no timeout, but a local watcher needs no thread of the pool.
    fn wait_beside_the_broker(&self, name: &str, timeout: Duration) -> Result<Option<Binder>> {
        if let Some(service) = self.check_service(name)?.filter(Binder::is_alive) {
            return Ok(Some(service));
        }
        let (found, services) = mpsc::channel();
        let _watch = self.watch(name, move |service| {
            if let Some(service) = service.filter(Binder::is_alive) {
                let _ = found.send(service);
            }
        })?;
        Ok(services.recv_timeout(timeout).ok())
    }

    /// The names, sorted.
    pub fn list_services(&self) -> Result<Vec<String>> {
        self.proxy.list_services()
    }

    /// Calls `on_change` with the service that has the name now, if any, and then with each that
    /// takes it, or with `None` when one goes. The calls come in order, one at a time.
    pub fn watch(
        &self,
        name: &str,
        on_change: impl Fn(Option<Binder>) + Send + Sync + 'static,
    ) -> Result<ServiceWatch> {
        let watcher = ServiceWatcherProxy::new(Watcher(on_change));
        self.proxy.watch(name, &watcher)?;
        Ok(ServiceWatch { manager: self.proxy.clone(), watcher })
    }

    /// Every process of the system, by pid. Only an owner may ask.
    pub fn list_processes(&self) -> Result<Vec<Identity>> {
        Ok(self.proxy.list_processes()?.iter().map(to_identity).collect())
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
    (verdict != Verdict::UNKNOWN)
        .then_some(verdict == Verdict::GRANTED || who.role() == Role::Owner)
}

/// A [`ServiceManager::watch`]. Dropping it ends the watch, though a call may be on its way.
#[derive(Debug)]
#[must_use = "dropping it ends the watch"]
pub struct ServiceWatch {
    manager: ServiceManagerProxy,
    watcher: ServiceWatcherProxy,
}

impl Drop for ServiceWatch {
    fn drop(&mut self) {
        let _ = self
            .manager
            .with_options(CallOptions::new().when_full(WhenFull::Fail))
            .unwatch(&self.watcher);
    }
}

struct Watcher<F>(F);

impl<F: Fn(Option<Binder>) + Send + Sync + 'static> IServiceWatcher for Watcher<F> {
    fn on_change(&self, service: Option<&Binder>) -> Result<()> {
        (self.0)(service.cloned());
        Ok(())
    }
}

const ROLES: [Role; 3] = [Role::Owner, Role::App, Role::Isolated];

fn to_process_info(identity: &Identity) -> ProcessInfo {
    ProcessInfo {
        id: identity.process.0.cast_signed(),
        pid: identity.pid.cast_signed(),
        uid: identity.uid().cast_signed(),
        role: (0..)
            .zip(ROLES)
            .find(|(_, role)| *role == identity.role())
            .map_or(-1, |(code, _)| code),
        package_name: identity.package().map(str::to_owned),
    }
}

fn to_identity(info: &ProcessInfo) -> Identity {
    let role = (0..)
        .zip(ROLES)
        .find(|(code, _)| *code == info.role)
        .map_or(Role::Isolated, |(_, role)| role);
    let mut identity = Identity::new(role, info.uid.cast_unsigned(), info.package_name.as_deref());
    (identity.process, identity.pid) =
        (ProcessId(info.id.cast_unsigned()), info.pid.cast_unsigned());
    identity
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
