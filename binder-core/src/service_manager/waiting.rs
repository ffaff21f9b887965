//! Waiting for a service, for no longer than was asked, whether or not the broker answers.

use super::{LocalManager, ServiceManager};
use crate::blocking::{Deadline, first};
use crate::generated::ServiceManagerProxy;
use crate::{Binder, Error, Interface, Result, TransportError};
use std::time::Duration;

/// How long [`ServiceManager::get_service`] waits, as on Android.
const GET_SERVICE_WAIT: Duration = Duration::from_secs(5);
/// The least that the broker gets to say what it has now, so that a timeout of zero finds that.
const FIRST_ANSWER: Duration = Duration::from_millis(250);

impl ServiceManager {
    /// The service, if it is there within five seconds. The broker starts one that is
    /// [declared](Self::is_declared).
    pub fn get_service(&self, name: &str) -> Result<Option<Binder>> {
        self.wait_for_service_timeout(name, GET_SERVICE_WAIT)
    }

    /// Like [`get_service`](Self::get_service), on any executor.
    pub async fn get_service_async(&self, name: &str) -> Result<Option<Binder>> {
        self.wait_for_service_timeout_async(name, GET_SERVICE_WAIT).await
    }

    /// The service, whenever it comes. The broker starts one that is [declared](Self::is_declared).
    ///
    /// It fails if that start does, if a policy hides the name, or if the service manager dies.
    pub fn wait_for_service(&self, name: &str) -> Result<Binder> {
        let service = self.wait_for_service_timeout(name, Duration::MAX)?;
        Ok(service.ok_or(TransportError::DeadObject)?)
    }

    /// Like [`wait_for_service`](Self::wait_for_service), on any executor.
    pub async fn wait_for_service_async(&self, name: &str) -> Result<Binder> {
        let service = self.wait_for_service_timeout_async(name, Duration::MAX).await?;
        Ok(service.ok_or(TransportError::DeadObject)?)
    }

    /// The service, if it is there within `timeout`. No thread of the pool is needed for that. A
    /// broker that does not answer at all is waited for as long, and for at least 250 ms.
    pub fn wait_for_service_timeout(
        &self,
        name: &str,
        timeout: Duration,
    ) -> Result<Option<Binder>> {
        let deadline = Deadline::after(timeout);
        if let Some(local) = self.core.local_manager() {
            return deadline.block_on(self.wait_beside_the_broker(&local, name)).transpose();
        }
        let find = || {
            let mut found = self.for_first_answer(timeout).check_service(name)?;
            // One that this process knows to be dead is about to be withdrawn.
            while !found.as_ref().is_some_and(Binder::is_alive) {
                found = Some(self.until(deadline).wait_for_service(name, found.as_ref())?);
            }
            Ok(found)
        };
        none_if_late(find(), deadline)
    }

    /// Like [`wait_for_service_timeout`](Self::wait_for_service_timeout), on any executor.
    pub async fn wait_for_service_timeout_async(
        &self,
        name: &str,
        timeout: Duration,
    ) -> Result<Option<Binder>> {
        let deadline = Deadline::after(timeout);
        if let Some(local) = self.core.local_manager() {
            let found = async { self.wait_beside_the_broker(&local, name).await.map(Some) };
            let late = async {
                self.core.sleep(timeout).await;
                Ok(None)
            };
            return first(found, late).await;
        }
        let find = async {
            let mut found = self.for_first_answer(timeout).to_async().check_service(name).await?;
            while !found.as_ref().is_some_and(Binder::is_alive) {
                let manager = self.until(deadline).to_async();
                let service = manager.wait_for_service(name, found.as_ref()).await?;
                found = Some(service);
            }
            Ok(found)
        };
        none_if_late(find.await, deadline)
    }

    async fn wait_beside_the_broker(&self, local: &LocalManager, name: &str) -> Result<Binder> {
        let gone = async {
            self.core.broker_gone().await;
            Err(TransportError::DeadObject.into())
        };
        first((local.wait_for)(name.to_owned()), gone).await
    }

    fn for_first_answer(&self, timeout: Duration) -> ServiceManagerProxy {
        let timeout = timeout.max(FIRST_ANSWER).min(self.options.timeout.unwrap_or(Duration::MAX));
        self.proxy.with_options(self.options.clone().timeout(timeout))
    }

    fn until(&self, deadline: Deadline) -> ServiceManagerProxy {
        self.proxy.with_options(self.options.clone().timeout(deadline.time_left()))
    }
}

/// A call that times out before the deadline has met a timeout of the caller's own.
fn none_if_late(found: Result<Option<Binder>>, deadline: Deadline) -> Result<Option<Binder>> {
    match found {
        Err(Error::Transport(TransportError::TimedOut { .. }))
            if deadline.time_left().is_zero() =>
        {
            Ok(None)
        }
        found => found,
    }
}
