//! Serves calls with the methods of a Python object.
//!
//! A binder holds its service, and not the reverse: Python could not collect that cycle.

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use bindery_binder::internal::{AsyncStub, InterfaceInfo, Stub};
use bindery_binder::{
    BoxFuture, Error, Exception, ExceptionKind, InlineExecutor, Parcel, ParcelReader, Result,
    WeakBinder,
};
use futures_channel::oneshot;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::binder::Binder;
use crate::caller::Caller;
use crate::errors::to_exception;
use crate::fork::Owned;
use crate::interface::{Interface, MethodPlan};
use crate::interpreter::{self, Held};
use crate::{lock, support};

/// The binder of each service that has one, by the service's address. It is locked only under the
/// GIL, and so never during a fork.
static BINDERS: Mutex<BTreeMap<usize, WeakBinder>> = Mutex::new(BTreeMap::new());

pub(crate) fn forget_all() {
    std::mem::forget(std::mem::take(&mut *lock(&BINDERS)));
}

/// The service's binder, which is made if no process holds one. `event_loop` runs an async service.
#[pyfunction]
pub(crate) fn serve(
    service: Bound<'_, PyAny>,
    interface: Py<Interface>,
    is_async: bool,
    event_loop: Option<Bound<'_, PyAny>>,
) -> PyResult<Binder> {
    let address = service.as_ptr().addr();
    let known = lock(&BINDERS).get(&address).and_then(WeakBinder::upgrade);
    if let Some(binder) = known {
        return Ok(binder.into());
    }
    let handler = Handler { service: Held::new(service), interface };
    let binder = match event_loop {
        Some(event_loop) => {
            let stub = AsyncHandler { handler, event_loop: Held::new(event_loop) };
            bindery_binder::Binder::new_async(stub, InlineExecutor)
        }
        None if is_async => {
            let message = "an async service must first be sent or published from its event loop";
            return Err(PyRuntimeError::new_err(message));
        }
        None => bindery_binder::Binder::new(handler),
    };
    lock(&BINDERS).insert(address, binder.downgrade());
    Ok(binder.into())
}

struct Handler {
    service: Held,
    interface: Py<Interface>,
}

impl Drop for Handler {
    fn drop(&mut self) {
        interpreter::attach(|py| {
            let (address, mut binders) = (self.service.bind(py).as_ptr().addr(), lock(&BINDERS));
            // The service may have got a new binder meanwhile, which must not end under the lock.
            let newer = binders.get(&address).and_then(WeakBinder::upgrade);
            if newer.is_none() {
                binders.remove(&address);
            }
            drop(binders);
        });
    }
}

impl Handler {
    /// Checks the caller, reads the arguments, and hands both to `run`.
    fn dispatch<T>(
        &self,
        method: &MethodPlan,
        data: &mut ParcelReader<'_>,
        run: impl for<'py> FnOnce(Bound<'py, Caller>, Bound<'py, PyTuple>) -> PyResult<T>,
    ) -> Result<T> {
        self.interface.get().enforce_permissions(method)?;
        let served = interpreter::attach(|py| {
            let failed = |error| failure(py, error, &method.title);
            let arguments = self.interface.get().read_arguments(py, method, data);
            let arguments = arguments.map_err(|fault| fault.blame_peer().unwrap_or_else(failed))?;
            Caller::current(py).and_then(|caller| run(caller, arguments)).map_err(failed)
        });
        served.unwrap_or_else(|| {
            interpreter::wait_for_exit();
            Err(transaction_failed("the interpreter is exiting"))
        })
    }
}

/// What a caller gets for an exception in `place`.
pub(crate) fn failure(py: Python<'_>, error: PyErr, place: &str) -> Error {
    let is_raised_elsewhere = interpreter::pass_on_interrupt(py, &error);
    let error = error.into_value(py);
    to_exception(error.bind(py), (!is_raised_elsewhere).then_some(place)).into()
}

fn transaction_failed(message: &str) -> Error {
    Exception::new(ExceptionKind::TransactionFailed, message).into()
}

impl Stub for Handler {
    fn info(&self) -> &'static InterfaceInfo {
        self.interface.get().info
    }

    fn service(&self) -> Option<&dyn Any> {
        Some(&self.service)
    }

    fn on_transact(
        &self,
        code: u32,
        data: &mut ParcelReader<'_>,
        reply: &mut Parcel,
    ) -> Result<bool> {
        let Some(method) = self.interface.get().method(code) else { return Ok(false) };
        self.dispatch(method, data, |caller, arguments| {
            let service = self.service.bind(caller.py());
            let returned =
                Caller::serve(&caller, || service.call_method1(&method.name, arguments))?;
            self.interface.get().write_results(method, &returned, reply)?;
            Ok(true)
        })
    }
}

struct AsyncHandler {
    handler: Handler,
    event_loop: Held,
}

impl AsyncStub for AsyncHandler {
    fn info(&self) -> &'static InterfaceInfo {
        self.handler.info()
    }

    fn service(&self) -> Option<&dyn Any> {
        self.handler.service()
    }

    fn on_transact(
        self: Arc<Self>,
        code: u32,
        data: &mut ParcelReader<'_>,
    ) -> Result<Option<BoxFuture<Result<Parcel>>>> {
        let Handler { service, interface, .. } = &self.handler;
        let Some(method) = interface.get().method(code) else { return Ok(None) };
        let (sender, reply) = oneshot::channel();
        let task = self.handler.dispatch(method, data, |caller, arguments| {
            let py = caller.py();
            let responder = Responder {
                sender: Owned::new(Mutex::new(Some(sender))),
                interface: interface.clone_ref(py),
                code,
                caller: caller.clone().unbind(),
            };
            let handler = service.bind(py).getattr(&method.name)?;
            let parts = (self.event_loop.bind(py), handler, arguments, caller, responder);
            support(py, "start_handler")?.call1(parts).map(Held::new)
        })?;
        let mut task = Task { task, is_done: false };
        Ok(Some(Box::pin(async move {
            let reply = reply.await;
            task.finish();
            reply.unwrap_or_else(|_| Err(transaction_failed("the service's event loop has ended")))
        })))
    }
}

/// Cancels a handler whose caller has stopped waiting.
struct Task {
    task: Held,
    is_done: bool,
}

impl Task {
    fn finish(&mut self) {
        self.is_done = true;
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        if !self.is_done {
            // It fails only if the event loop is closed.
            interpreter::attach(|py| self.task.bind(py).call_method0("cancel").is_ok());
        }
    }
}

/// The duty of an async handler to answer its call.
#[pyclass(frozen)]
pub(crate) struct Responder {
    sender: Owned<Mutex<Option<oneshot::Sender<Result<Parcel>>>>>,
    interface: Py<Interface>,
    code: u32,
    caller: Py<Caller>,
}

impl Responder {
    fn method(&self) -> &MethodPlan {
        self.interface.get().method(self.code).expect("the call was dispatched to it")
    }

    fn send(&self, py: Python<'_>, reply: Result<Parcel>) -> PyResult<()> {
        self.caller.get().end();
        let sender = lock(self.sender.get()?).take();
        interpreter::detach(py, || drop(sender.map(|sender| sender.send(reply))))
    }
}

#[pymethods]
impl Responder {
    fn reply(&self, returned: &Bound<'_, PyAny>) -> PyResult<()> {
        let mut parcel = Parcel::new();
        self.interface.get().write_results(self.method(), returned, &mut parcel)?;
        self.send(returned.py(), Ok(parcel))
    }

    fn fail(&self, error: &Bound<'_, PyAny>, is_logged: bool) -> PyResult<()> {
        interpreter::guard_thread();
        let exception = to_exception(error, is_logged.then_some(&self.method().title));
        self.send(error.py(), Err(exception.into()))
    }
}
