//! A wrapped program's side of its connection to its app, for the libraries of C and Python.

pub mod door;
mod sys;

use std::sync::{Arc, Mutex, PoisonError};
use std::{fmt, vec};

use bindery_binder::{Binder, Exception, Interface, ProcessOptions, ProcessState, Result};

use crate::app::{
    ConnectionEvent, IProgramReceiver, IServiceConnection, ProcessManagerProxy, ProgramCursorProxy,
    ProgramHostProxy, ProgramReceiverProxy, ServiceConnectionProxy,
};
use crate::content::Query;
use crate::{BindFlags, ComponentName, Intent, IntentFilter, Uri, Value};

/// One process's connection, with its app's identity.
#[derive(Clone, Debug)]
pub struct InheritedApp {
    /// The connection.
    pub process: ProcessState,
    /// What the host does for the program.
    pub host: ProgramHostProxy,
}

impl InheritedApp {
    /// Makes a new connection. It fails with an illegal-state exception that says why, if this
    /// process is no part of a wrapped program, or its app may have no more connections.
    pub fn connect(options: ProcessOptions) -> Result<Self> {
        let process = options.connect_socket(door::knock()?)?;
        let host = find_host(&process).inspect_err(|_| process.disconnect())?;
        Ok(Self { process, host })
    }

    /// Binds to a service. `on_event` runs for one event at a time, and has a binder when connected.
    pub fn bind_service(
        &self,
        intent: &Intent,
        flags: BindFlags,
        on_event: impl Fn(ServiceEvent) + Send + Sync + 'static,
    ) -> Result<Registration> {
        let (listener, mut registration) = Listener::new(on_event);
        let connection = ServiceConnectionProxy::new(listener);
        registration.token = Some(self.host.bind_service(intent, flags.bits(), &connection)?);
        Ok(registration)
    }

    /// Has `on_receive` run for each broadcast that matches, one at a time.
    pub fn register_receiver(
        &self,
        filter: &IntentFilter,
        is_exported: bool,
        permission: Option<&str>,
        on_receive: impl Fn(Intent) + Send + Sync + 'static,
    ) -> Result<Registration> {
        let (listener, mut registration) = Listener::new(on_receive);
        let receiver = ProgramReceiverProxy::new(listener);
        let token = self.host.register_receiver(filter, is_exported, permission, &receiver)?;
        registration.token = Some(token);
        Ok(registration)
    }

    /// Finds a provider's rows.
    pub fn query(&self, uri: &Uri, query: &Query) -> Result<Rows> {
        let cursor = self.host.query(uri, query)?;
        let columns = cursor.get_column_names()?;
        Ok(Rows { columns, cells: Vec::new().into_iter(), cursor: Some(cursor) })
    }
}

fn find_host(process: &ProcessState) -> Result<ProgramHostProxy> {
    let manager = process.service_manager().check_service(ProcessManagerProxy::SERVICE_NAME)?;
    let manager = manager.ok_or_else(|| Exception::illegal_state("the system has ended"))?;
    ProcessManagerProxy::from_binder(manager).get_program_host()
}

/// What has become of a binding.
#[derive(Clone, Debug)]
pub struct ServiceEvent {
    /// The service's package and class.
    pub name: ComponentName,
    /// What has happened.
    pub kind: ConnectionEvent,
    /// What its `onBind` returned, if it has connected.
    pub service: Option<Binder>,
}

/// A binding or a receiver. Dropping it ends that, and drops its callback. A callback that has
/// begun on another thread runs to its end.
pub struct Registration {
    token: Option<Binder>,
    silence: Box<dyn Fn() + Send + Sync>,
}

impl Drop for Registration {
    fn drop(&mut self) {
        (self.silence)();
    }
}

impl fmt::Debug for Registration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Registration").field(&self.token).finish()
    }
}

/// A callback that its registration can take away, without waiting for the host to let go.
struct Listener<F>(Arc<Mutex<Option<Arc<F>>>>);

impl<F: Send + Sync + 'static> Listener<F> {
    fn new(callback: F) -> (Self, Registration) {
        let slot = Arc::new(Mutex::new(Some(Arc::new(callback))));
        let listener = Self(Arc::clone(&slot));
        let silence = move || {
            // The user's callback is dropped after the lock.
            let _callback = slot.lock().unwrap_or_else(PoisonError::into_inner).take();
        };
        (listener, Registration { token: None, silence: Box::new(silence) })
    }

    fn callback(&self) -> Option<Arc<F>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

impl<F: Fn(ServiceEvent) + Send + Sync + 'static> IServiceConnection for Listener<F> {
    fn connected(
        &self,
        name: &ComponentName,
        kind: ConnectionEvent,
        service: Option<&Binder>,
    ) -> Result<()> {
        // A newer system may have more to say than this program can understand.
        if let Some(callback) = self.callback().filter(|_| kind.name().is_some()) {
            callback(ServiceEvent { name: name.clone(), kind, service: service.cloned() });
        }
        Ok(())
    }
}

impl<F: Fn(Intent) + Send + Sync + 'static> IProgramReceiver for Listener<F> {
    fn on_receive(&self, intent: &Intent) -> Result<()> {
        if let Some(callback) = self.callback() {
            callback(intent.clone());
        }
        Ok(())
    }
}

/// The rows of a query, which are fetched as they are needed. The cursor is closed at their end.
#[derive(Debug)]
pub struct Rows {
    columns: Vec<String>,
    cells: vec::IntoIter<Value>,
    cursor: Option<ProgramCursorProxy>,
}

impl Rows {
    /// The columns, in order.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// A value for each column, or `None` after the last row.
    pub fn next_row(&mut self) -> Result<Option<Vec<Value>>> {
        if self.cells.len() == 0
            && let Some(cursor) = &self.cursor
        {
            self.cells = cursor.next()?.into_iter();
        }
        if self.cells.len() == 0 {
            self.cursor = None;
            return Ok(None);
        }
        Ok(Some(self.cells.by_ref().take(self.columns.len()).collect()))
    }
}
