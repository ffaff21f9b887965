//! `bindery._native`: what Python's package `bindery` stands on. None of it is API.
//!
//! Three rules hold throughout. A thread gives up the GIL before it waits. A waker never takes the
//! GIL. Whatever holds a reference or a connection is in an [`Owned`](fork::Owned).

mod app;
mod binder;
mod caller;
mod closable;
mod codec;
mod connection;
mod described;
mod descriptor;
mod errors;
mod fork;
mod interface;
mod interpreter;
mod logging;
mod pending;
mod reconnect;
mod remote;
mod schema;
mod service;
mod stream;
mod sys;
mod topic;

use pyo3::prelude::*;

#[pymodule(gil_used = true)]
mod _native {
    #[pymodule_export]
    use crate::{
        app::{App, Registration},
        binder::{Binder, DeathLink, Options, Token},
        caller::Caller,
        connection::{Broker, Connection, connect, default_socket},
        descriptor::Descriptor,
        fork::after_fork,
        interface::Interface,
        interpreter::before_exit,
        pending::{Bell, Pending},
        reconnect::{ReconnectingClient, ReconnectingService},
        remote::Remote,
        schema::{Opaque, Schema, ValueType, generate},
        service::{Responder, serve},
        stream::{Receiver, Sender, new_stream},
        sys::buffer::SharedBuffer,
        topic::{Publisher, Subscription, Topic},
    };

    #[pymodule_init]
    fn init() -> pyo3::PyResult<()> {
        crate::logging::forward_to_python();
        Ok(crate::fork::count_forks()?)
    }
}

/// No lock here guards anything that a panic could leave half done, so poison is ignored.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

/// A class or a function of the package's Python half.
fn support<'py>(py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
    static MODULE: pyo3::sync::PyOnceLock<Py<PyModule>> = pyo3::sync::PyOnceLock::new();
    let import = || py.import("bindery._support").map(Bound::unbind);
    MODULE.get_or_try_init(py, import)?.bind(py).getattr(name)
}
