//! Making calls: what a proxy wraps.
//!
//! A call gives the GIL up once. So its arguments are written before, and its reply is read after.

use bindery_binder::internal::{self, RawValue};
use bindery_binder::{Decode, Parcel, Result};
use pyo3::exceptions::PyLookupError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::binder::{Binder, Options};
use crate::caller::Caller;
use crate::errors::raise;
use crate::fork::Owned;
use crate::interface::{Interface, MethodPlan};
use crate::interpreter;
use crate::pending::Pending;

#[pyclass(frozen)]
pub(crate) struct Remote {
    remote: Owned<internal::Remote>,
    interface: Py<Interface>,
}

#[pymethods]
impl Remote {
    #[new]
    fn new(binder: &Binder, options: &Options, interface: Py<Interface>) -> PyResult<Self> {
        Ok(Self { remote: Owned::new(binder.remote(options)?), interface })
    }

    #[pyo3(signature = (code, /, *arguments))]
    fn call(&self, code: u32, arguments: &Bound<'_, PyTuple>) -> PyResult<Py<PyAny>> {
        let (py, remote, interface) = (arguments.py(), self.remote.get()?, self.interface.get());
        // Only a wait of our own can be interrupted while a local handler awaits something.
        if remote.binder().is_local() {
            return self.start(code, arguments)?.wait(py, None);
        }
        let method = method(interface, code)?;
        let request = interface.write_arguments(method, arguments)?;
        let call = || {
            let write = |parcel: &mut Parcel| *parcel = request;
            if method.is_oneway {
                return remote
                    .call_oneway(interface.info, code, write)
                    .map(|()| Default::default());
            }
            remote.call(interface.info, code, write, RawValue::decode)
        };
        let reply = match Caller::behind_call_to(py, remote.binder())? {
            Some(caller) => interpreter::detach(py, || caller.scope(call))?,
            None => interpreter::detach(py, call)?,
        };
        interface.read_results(py, method, &mut reply.map_err(raise)?.reader())
    }

    #[pyo3(signature = (code, /, *arguments))]
    fn call_async<'py>(
        &self,
        code: u32,
        arguments: &Bound<'py, PyTuple>,
    ) -> PyResult<Bound<'py, PyAny>> {
        self.start(code, arguments)?.into_coroutine(arguments.py())
    }
}

impl Remote {
    fn start(&self, code: u32, arguments: &Bound<'_, PyTuple>) -> PyResult<Pending> {
        let (py, remote) = (arguments.py(), self.remote.get()?.clone());
        let (interface, info) = (self.interface.clone_ref(py), self.interface.get().info);
        let plan = method(self.interface.get(), code)?;
        let (request, is_oneway) =
            (interface.get().write_arguments(plan, arguments)?, plan.is_oneway);
        let caller = Caller::behind_call_to(py, remote.binder())?;
        let call = async move {
            let write = |parcel: &mut Parcel| *parcel = request;
            if is_oneway {
                return remote
                    .call_oneway_async(info, code, write)
                    .await
                    .map(|()| Default::default());
            }
            remote.call_async(info, code, write, RawValue::decode).await
        };
        let scoped = async move {
            match caller {
                Some(caller) => caller.scope_async(call).await,
                None => call.await,
            }
        };
        Ok(Pending::then(scoped, move |py, reply: Result<RawValue>| {
            let (interface, reply) = (interface.get(), reply.map_err(raise)?);
            interface.read_results(py, method(interface, code)?, &mut reply.reader())
        }))
    }
}

fn method(interface: &Interface, code: u32) -> PyResult<&MethodPlan> {
    interface
        .method(code)
        .ok_or_else(|| PyLookupError::new_err(format!("no method has code {code}")))
}
