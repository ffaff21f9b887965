//! Clients and services that outlast restarts.

use std::path::PathBuf;
use std::sync::Arc;

use bindery_binder::Interface;
use pyo3::prelude::*;

use crate::binder::{AnyInterface, Binder};
use crate::errors::raise;
use crate::fork::Closable;
use crate::interpreter;
use crate::pending::Pending;

#[pyclass(frozen)]
pub(crate) struct ReconnectingClient(Closable<bindery_binder::ReconnectingClient<AnyInterface>>);

#[pymethods]
impl ReconnectingClient {
    #[new]
    fn new(py: Python<'_>, socket: PathBuf, name: &str) -> PyResult<Self> {
        let client =
            interpreter::detach(py, || bindery_binder::ReconnectingClient::new(socket, name))?;
        Ok(Self(Closable::new(client.map_err(raise)?)))
    }

    fn get(&self) -> PyResult<Pending> {
        let found = self.0.get("the client")?.get_async();
        Ok(Pending::new(async move { Ok(Binder::from(found.await?.as_binder().clone())) }))
    }

    fn close(&self, py: Python<'_>) {
        self.0.close(py);
    }
}

#[pyclass(frozen)]
pub(crate) struct ReconnectingService(Closable<Arc<bindery_binder::ReconnectingService>>);

#[pymethods]
impl ReconnectingService {
    #[new]
    fn new(py: Python<'_>, socket: PathBuf, name: &str, service: &Binder) -> PyResult<Self> {
        let service = service.0.get()?;
        let start = || bindery_binder::ReconnectingService::new(socket, name, service);
        Ok(Self(Closable::new(Arc::new(interpreter::detach(py, start)?.map_err(raise)?))))
    }

    fn published(&self) -> PyResult<Pending> {
        let service = self.0.get("the service")?;
        Ok(Pending::new(async move { service.published_async().await }))
    }

    fn join(&self) -> PyResult<Pending> {
        let service = self.0.get("the service")?;
        Ok(Pending::new::<()>(async move { Err(service.join_async().await) }))
    }

    fn close(&self, py: Python<'_>) {
        self.0.close(py);
    }
}
