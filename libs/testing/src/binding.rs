//! A test as the client of an app's service.

use std::sync::mpsc::{self, Receiver, Sender};

use bindery_binder::{Binder, Interface, Result};
use bindery_proto::app::{
    ActivityManagerProxy, ConnectionEvent, IServiceConnection, ServiceConnectionProxy,
};
use bindery_proto::{BindFlags, ComponentName, Intent};

use crate::system::patient_calls;
use crate::{PATIENCE, System};

type Event = (ConnectionEvent, Option<Binder>);

/// Keeps a service running until it is dropped.
#[derive(Debug)]
#[must_use = "the service is unbound when this is dropped"]
pub struct Binding {
    manager: ActivityManagerProxy,
    connection: ServiceConnectionProxy,
    events: Receiver<Event>,
}

impl System {
    /// Binds to the service `pkg/.Class`, which need not be exported, and so creates it.
    #[track_caller]
    pub fn bind_service(&self, component: &str) -> Binding {
        self.bind_service_with(&Intent::new().component(component).expect("pkg/.Class"))
    }

    /// The same with a whole intent.
    #[track_caller]
    pub fn bind_service_with(&self, intent: &Intent) -> Binding {
        let manager: ActivityManagerProxy = self.service(ActivityManagerProxy::SERVICE_NAME);
        let (sender, events) = mpsc::channel();
        let connection = ServiceConnectionProxy::new(Connection(sender));
        let (flags, user) = (BindFlags::AUTO_CREATE.bits(), ActivityManagerProxy::USER_CURRENT);
        let bound = manager.bind_service(None, None, intent, None, &connection, flags, user);
        assert!(matches!(bound, Ok(true)), "cannot bind to {intent}: {bound:?}");
        Binding { manager, connection, events }
    }
}

impl Binding {
    /// Waits for the service's next connection: the first, and then one after each restart of its
    /// process. The proxy's calls have a deadline.
    #[track_caller]
    pub fn wait_for_connection<I: Interface>(&self) -> I {
        loop {
            match self.events.recv_timeout(PATIENCE) {
                Ok((_, Some(binder))) => {
                    return I::from_binder(binder).with_options(patient_calls());
                }
                Ok((ConnectionEvent::DISCONNECTED, None)) => {}
                Ok((event, None)) => panic!("the service did not connect: {event:?}"),
                Err(_) => panic!("the service did not connect within {PATIENCE:?}"),
            }
        }
    }
}

impl Drop for Binding {
    fn drop(&mut self) {
        // The system may have ended first.
        let _ = self.manager.unbind_service(&self.connection);
    }
}

struct Connection(Sender<Event>);

impl IServiceConnection for Connection {
    fn connected(
        &self,
        _: &ComponentName,
        event: ConnectionEvent,
        service: Option<&Binder>,
    ) -> Result<()> {
        // Nobody listens once the binding is dropped.
        let _ = self.0.send((event, service.cloned()));
        Ok(())
    }
}
