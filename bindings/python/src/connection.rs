//! A connection to a broker, and a broker in this process.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use bindery_binder::{Identity, PermissionController, ProcessOptions, ProcessState};
use bindery_proto::Home;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::binder::Binder;
use crate::closable::Closable;
use crate::errors::{duration, exception, raise};
use crate::fork::Owned;
use crate::pending::Pending;
use crate::{interpreter, lock};

#[pyclass(frozen)]
pub(crate) struct Connection(Owned<ProcessState>);

impl From<ProcessState> for Connection {
    fn from(process: ProcessState) -> Self {
        Self(Owned::new(process))
    }
}

pub(crate) fn options(max_threads: usize) -> PyResult<ProcessOptions> {
    if max_threads == 0 {
        return Err(PyValueError::new_err("max_threads is 0; the least is 1"));
    }
    Ok(ProcessOptions::new().max_threads(max_threads))
}

/// That of the system which the `bindery` command would use.
#[pyfunction]
pub(crate) fn default_socket() -> PyResult<PathBuf> {
    let home = Home::from_env().map_err(|error| exception("TransportError", error.to_string()))?;
    Ok(home.socket())
}

#[pyfunction]
pub(crate) fn connect(
    socket: PathBuf,
    max_threads: usize,
    timeout: Option<f64>,
) -> PyResult<Pending> {
    let options = options(max_threads)?.connect_timeout(duration(timeout)?);
    Ok(Pending::new(async move { options.connect_async(socket).await.map(Connection::from) }))
}

#[pymethods]
impl Connection {
    fn list_services(&self) -> PyResult<Pending> {
        let manager = self.0.get()?.service_manager();
        Ok(Pending::new(async move { manager.list_services_async().await }))
    }

    fn get_service(&self, name: String, timeout: Option<f64>) -> PyResult<Pending> {
        let (manager, timeout) = (self.0.get()?.service_manager(), duration(timeout)?);
        Ok(Pending::new(async move {
            Ok(manager.wait_for_service_timeout_async(&name, timeout).await?.map(Binder::from))
        }))
    }

    fn add_service(&self, name: String, service: &Binder) -> PyResult<Pending> {
        let (manager, service) = (self.0.get()?.service_manager(), service.0.get()?.clone());
        Ok(Pending::new(async move { manager.add_service_async(&name, &service).await }))
    }

    fn remove_service(&self, name: String) -> PyResult<Pending> {
        let manager = self.0.get()?.service_manager();
        Ok(Pending::new(async move { manager.remove_service_async(&name).await }))
    }

    fn join(&self) -> PyResult<Pending> {
        let process = self.0.get()?.clone();
        Ok(Pending::new(async move {
            process.join_async().await;
            Ok(())
        }))
    }

    fn close(&self, py: Python<'_>) {
        if let Ok(process) = self.0.get() {
            py.detach(|| process.disconnect());
        }
    }
}

/// The permissions of each uid.
#[derive(Clone, Default)]
struct Grants(Arc<Mutex<HashMap<u32, HashSet<String>>>>);

impl PermissionController for Grants {
    fn check_permission(&self, permission: &str, uid: u32) -> bool {
        lock(&self.0).get(&uid).is_some_and(|held| held.contains(permission))
    }
}

#[pyclass(frozen)]
pub(crate) struct Broker {
    broker: Closable<Arc<bindery_binder::Broker>>,
    grants: Grants,
}

#[pymethods]
impl Broker {
    #[new]
    fn new(py: Python<'_>, socket: PathBuf, has_permissions: bool) -> PyResult<Self> {
        let (mut builder, grants) =
            (bindery_binder::Broker::builder().listen(socket), Grants::default());
        if has_permissions {
            builder = builder.permission_controller(grants.clone());
        }
        let broker = interpreter::detach(py, || builder.start())?.map_err(raise)?;
        Ok(Self { broker: Closable::new("the broker", Arc::new(broker)), grants })
    }

    fn connection(&self) -> PyResult<Connection> {
        Ok(self.broker.get()?.process().clone().into())
    }

    fn connect_as_app(
        &self,
        py: Python<'_>,
        package: &str,
        uid: u32,
        permissions: HashSet<String>,
    ) -> PyResult<Connection> {
        let broker = self.broker.get()?;
        lock(&self.grants.0).insert(uid, permissions);
        let join =
            || ProcessState::connect_socket(broker.admit(Identity::app(uid, package))?.socket);
        interpreter::detach(py, join)?.map(Connection::from).map_err(raise)
    }

    fn close(&self, py: Python<'_>) {
        self.broker.close(py);
    }
}
