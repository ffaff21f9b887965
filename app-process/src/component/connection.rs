//! The client's end of a binding: from the activity manager's calls to the app's closure.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, Mutex, Weak};

use bindery_binder::internal::{InterfaceInfo, Remote};
use bindery_binder::{Binder, Interface};
use bindery_proto::ComponentName;
use bindery_proto::app::{ConnectionEvent, IServiceConnection, ServiceConnectionProxy};

use super::id::ComponentId;
use crate::activity_thread::Message;
use crate::os::{lock, unique_id};
use crate::{ActivityThread, CallbackResult, Result};

/// What has become of a binding. `I` is the service's proxy type, or [`AnyProxy`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ServiceEvent<I> {
    /// The service is ready for calls. This comes again after each restart.
    Connected {
        /// The service's package and class.
        name: ComponentName,
        /// What its `on_bind` returned.
        service: I,
    },
    /// The service is gone. The binding stays, unless `BindingDied` follows.
    Disconnected {
        /// The service's package and class.
        name: ComponentName,
    },
    /// This binding will never connect again. Unbind, and bind anew.
    BindingDied {
        /// The service's package and class.
        name: ComponentName,
    },
    /// The service's `on_bind` returned nothing.
    NullBinding {
        /// The service's package and class.
        name: ComponentName,
    },
}

impl<I> ServiceEvent<I> {
    /// The service, if it can be called now: `this.counter = event.connected()`.
    pub fn connected(self) -> Option<I> {
        match self {
            Self::Connected { service, .. } => Some(service),
            _ => None,
        }
    }

    /// The service's package and class.
    pub fn name(&self) -> &ComponentName {
        match self {
            Self::Connected { name, .. }
            | Self::Disconnected { name }
            | Self::BindingDied { name }
            | Self::NullBinding { name } => name,
        }
    }

    fn callback_name(&self) -> &'static str {
        match self {
            Self::Connected { .. } => "onServiceConnected",
            Self::Disconnected { .. } => "onServiceDisconnected",
            Self::BindingDied { .. } => "onBindingDied",
            Self::NullBinding { .. } => "onNullBinding",
        }
    }
}

impl ServiceEvent<Binder> {
    fn cast<I: Interface>(self) -> ServiceEvent<I> {
        match self {
            Self::Connected { name, service } => {
                ServiceEvent::Connected { name, service: I::from_binder(service) }
            }
            Self::Disconnected { name } => ServiceEvent::Disconnected { name },
            Self::BindingDied { name } => ServiceEvent::BindingDied { name },
            Self::NullBinding { name } => ServiceEvent::NullBinding { name },
        }
    }
}

/// Stands for a service whose interface is not known. `as_binder` gives the object.
#[derive(Clone, Debug)]
pub struct AnyProxy(Remote);

impl Interface for AnyProxy {
    fn info() -> &'static InterfaceInfo {
        static INFO: InterfaceInfo = InterfaceInfo::new("");
        &INFO
    }

    fn from_remote(remote: Remote) -> Self {
        Self(remote)
    }

    fn remote(&self) -> &Remote {
        &self.0
    }
}

type Callback = dyn FnMut(ServiceEvent<Binder>) -> Result<()> + Send;

/// Hears of the services that it is bound to. A clone is the same connection. Dropping it does not
/// unbind: [`unbind_service`](crate::Context::unbind_service) does.
#[derive(Clone)]
pub struct ServiceConnection {
    id: u64,
    /// Only the main thread locks it.
    callback: Arc<Mutex<Callback>>,
}

impl ServiceConnection {
    /// A connection that calls `callback` on the main thread.
    pub fn new<I: Interface, R: CallbackResult>(
        mut callback: impl FnMut(ServiceEvent<I>) -> R + Send + 'static,
    ) -> Self {
        let callback = move |event: ServiceEvent<Binder>| callback(event.cast()).into_result();
        Self { id: unique_id(), callback: Arc::new(Mutex::new(callback)) }
    }

    pub(crate) fn id(&self) -> u64 {
        self.id
    }
}

/// Its number, as in errors and leak reports.
impl fmt::Display for ServiceConnection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.id)
    }
}

impl fmt::Debug for ServiceConnection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ServiceConnection").field(&self.id).finish()
    }
}

/// One connection in one context. Events reach the app only while this exists.
#[derive(Clone)]
pub(crate) struct ConnectionLink {
    dispatcher: Arc<ServiceDispatcher>,
    pub(crate) proxy: ServiceConnectionProxy,
}

impl ConnectionLink {
    pub(crate) fn new(
        thread: &Arc<ActivityThread>,
        owner: &Arc<ComponentId>,
        connection: &ServiceConnection,
    ) -> Self {
        let dispatcher = Arc::new(ServiceDispatcher {
            connection: connection.clone(),
            owner: owner.clone(),
            active: Mutex::default(),
        });
        let inner =
            InnerConnection { thread: thread.clone(), dispatcher: Arc::downgrade(&dispatcher) };
        Self { dispatcher, proxy: ServiceConnectionProxy::new(inner) }
    }
}

impl fmt::Display for ConnectionLink {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.dispatcher.connection.fmt(f)
    }
}

struct InnerConnection {
    thread: Arc<ActivityThread>,
    dispatcher: Weak<ServiceDispatcher>,
}

impl IServiceConnection for InnerConnection {
    fn connected(
        &self,
        name: &ComponentName,
        event: ConnectionEvent,
        service: Option<&Binder>,
    ) -> bindery_binder::Result<()> {
        let name = name.clone();
        let event = match (event, service.cloned()) {
            (ConnectionEvent::CONNECTED, Some(service)) => {
                ServiceEvent::Connected { name, service }
            }
            (ConnectionEvent::DISCONNECTED, _) => ServiceEvent::Disconnected { name },
            (ConnectionEvent::BINDING_DIED, _) => ServiceEvent::BindingDied { name },
            (ConnectionEvent::NULL_BINDING, _) => ServiceEvent::NullBinding { name },
            // A newer system may have more to say than this app can understand.
            _ => return Ok(()),
        };
        self.thread.send(Message::ServiceEvent { dispatcher: self.dispatcher.clone(), event });
        Ok(())
    }
}

pub(crate) struct ServiceDispatcher {
    connection: ServiceConnection,
    owner: Arc<ComponentId>,
    /// The services that the app has been told are connected.
    active: Mutex<HashMap<ComponentName, Binder>>,
}

impl ServiceDispatcher {
    /// Main thread only.
    pub(crate) fn dispatch(
        this: &Weak<Self>,
        thread: &ActivityThread,
        event: ServiceEvent<Binder>,
    ) {
        let Some(events) = this.upgrade().map(|dispatcher| dispatcher.news(event)) else { return };
        for event in events {
            // The previous callback may have unbound.
            let Some(dispatcher) = this.upgrade() else { return };
            let (owner, callback) = (&dispatcher.owner, event.callback_name());
            owner.trace(callback);
            let name = &owner.name;
            thread.guard(name, format_args!("Error in {callback} of {name}"), || {
                lock(&dispatcher.connection.callback)(event)
            });
        }
    }

    /// What the app must hear: of each binder once, and of its loss before anything else.
    fn news(&self, event: ServiceEvent<Binder>) -> Vec<ServiceEvent<Binder>> {
        let mut active = lock(&self.active);
        let old = match &event {
            ServiceEvent::Connected { name, service } if active.get(name) == Some(service) => {
                return Vec::new();
            }
            ServiceEvent::Connected { name, service } => {
                active.insert(name.clone(), service.clone())
            }
            other => active.remove(other.name()),
        };
        drop(active);

        let mut news = Vec::new();
        if old.is_some() {
            news.push(ServiceEvent::Disconnected { name: event.name().clone() });
        }
        if !matches!(event, ServiceEvent::Disconnected { .. }) {
            news.push(event);
        }
        news
    }
}
