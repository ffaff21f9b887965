//! A wrapped program's connection to its app. Python makes the plain calls to the host itself.

use std::sync::Arc;

use bindery_binder::{Interface, ParcelReader};
use bindery_proto::BindFlags;
use bindery_proto::host::inherited::{self, InheritedApp, ServiceEvent};
use pyo3::prelude::*;

use crate::binder::Binder;
use crate::closable::Closable;
use crate::codec::Fault;
use crate::codec::android::{from_intent, to_filter, to_intent};
use crate::connection::{Connection, options};
use crate::errors::raise;
use crate::fork::Owned;
use crate::interpreter::{self, Held};
use crate::service;

#[pyclass(frozen)]
pub(crate) struct App(Owned<InheritedApp>);

#[pymethods]
impl App {
    #[new]
    fn new(py: Python<'_>, max_threads: usize) -> PyResult<Self> {
        let options = options(max_threads)?;
        let app = interpreter::detach(py, || InheritedApp::connect(options))?.map_err(raise)?;
        Ok(Self(Owned::new(app)))
    }

    fn connection(&self) -> PyResult<Connection> {
        Ok(self.0.get()?.process.clone().into())
    }

    fn host(&self) -> PyResult<Binder> {
        Ok(self.0.get()?.host.as_binder().clone().into())
    }

    /// `callback` gets the name of each event, and the service's binder or `None`.
    fn bind_service(
        &self,
        intent: &Bound<'_, PyAny>,
        flags: i32,
        callback: Bound<'_, PyAny>,
    ) -> PyResult<Registration> {
        let (py, app, callback) = (intent.py(), self.0.get()?, Held::new(callback));
        let intent = to_intent(intent, 0).map_err(|fault| fault.raise("bind_service"))?;
        let tell = move |event: ServiceEvent| {
            run_callback("a binding's callback", |py| {
                callback
                    .bind(py)
                    .call1((event.kind.name(), event.service.map(Binder::from)))
                    .map(drop)
            });
        };
        register(py, || app.bind_service(&intent, BindFlags::from_bits_retain(flags), tell))
    }

    fn register_receiver(
        &self,
        filter: &Bound<'_, PyAny>,
        exported: bool,
        permission: Option<String>,
        callback: Bound<'_, PyAny>,
    ) -> PyResult<Registration> {
        let (py, app, callback) = (filter.py(), self.0.get()?, Held::new(callback));
        let filter = to_filter(filter).map_err(|fault| fault.raise("register_receiver"))?;
        let tell = move |intent| {
            run_callback("a receiver", |py| {
                // The intent has been read already, so an empty parcel lends its limit.
                let intent = from_intent(py, &mut ParcelReader::from_bytes(&[]), intent);
                callback.bind(py).call1((intent.map_err(Fault::raise_for_peer)?,)).map(drop)
            });
        };
        register(py, || app.register_receiver(&filter, exported, permission.as_deref(), tell))
    }
}

fn run_callback(place: &str, callback: impl FnOnce(Python<'_>) -> PyResult<()>) {
    interpreter::attach(|py| {
        if let Err(error) = callback(py) {
            service::failure(py, error, place);
        }
    });
}

fn register(
    py: Python<'_>,
    call: impl FnOnce() -> bindery_binder::Result<inherited::Registration> + Send,
) -> PyResult<Registration> {
    let registration = interpreter::detach(py, call)?.map_err(raise)?;
    Ok(Registration(Closable::new("the registration", Arc::new(registration))))
}

#[pyclass(frozen)]
pub(crate) struct Registration(Closable<Arc<inherited::Registration>>);

#[pymethods]
impl Registration {
    fn close(&self, py: Python<'_>) {
        self.0.close(py);
    }
}
