//! Clients and services that outlast restarts.

use std::path::PathBuf;
use std::sync::Arc;

use bindery_binder::Interface;
use pyo3::prelude::*;

use crate::binder::{AnyInterface, Binder};
use crate::closable::{Closable, closed};
use crate::errors::raise;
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
        Ok(Self(Closable::new("the client", client.map_err(raise)?)))
    }

    fn get(&self) -> PyResult<Pending> {
        Ok(Pending::then(self.0.until_closed(|client| client.get_async())?, |_, found| {
            let found = found.ok_or_else(|| closed("the client"))?.map_err(raise)?;
            Ok(Binder::from(found.as_binder().clone()))
        }))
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
        Ok(Self(Closable::new(
            "the service",
            Arc::new(interpreter::detach(py, start)?.map_err(raise)?),
        )))
    }

    fn published(&self) -> PyResult<Pending> {
        let published = self.0.until_closed(|it| async move { it.published_async().await })?;
        Ok(Pending::then(published, |_, outcome| {
            outcome.ok_or_else(|| closed("the service"))?.map_err(raise)
        }))
    }

    fn join(&self) -> PyResult<Pending> {
        let failure = self.0.until_closed(|service| async move { service.join_async().await })?;
        Ok(Pending::new(async move { failure.await.map_or(Ok(()), Err) }))
    }

    fn close(&self, py: Python<'_>) {
        self.0.close(py);
    }
}
