//! Who made the call that is being served.
//!
//! Binder keeps that by thread, and one thread runs many tasks. So Python has it in a context
//! variable, which is also what `asyncio` hands on to the tasks and threads that a handler starts.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bindery_binder::{Binder, Role};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

use crate::fork::Owned;
use crate::pending::Pending;

#[pyclass(frozen)]
pub(crate) struct Caller {
    caller: Owned<bindery_binder::Caller>,
    has_ended: AtomicBool,
    /// It stands for nobody in a scope, where this process has no rights of its own either.
    is_nobody: bool,
}

/// The fields of `bindery.Identity`.
#[derive(IntoPyObject)]
struct Identity {
    pid: u32,
    uid: u32,
    machine_uid: u32,
    gid: Option<u32>,
    groups: Vec<u32>,
    package: Option<String>,
    role: &'static str,
    security_label: Option<String>,
}

fn variable(py: Python<'_>) -> PyResult<&Bound<'_, PyAny>> {
    static VARIABLE: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    VARIABLE.import(py, "bindery._caller", "CALLER")
}

impl Caller {
    /// That of the call which Binder is handing to this thread.
    pub(crate) fn current(py: Python<'_>) -> PyResult<Bound<'_, Self>> {
        let caller = Owned::new(bindery_binder::Caller::current());
        Bound::new(py, Self { caller, has_ended: AtomicBool::new(false), is_nobody: false })
    }

    pub(crate) fn serve<T>(
        this: &Bound<'_, Self>,
        work: impl FnOnce() -> PyResult<T>,
    ) -> PyResult<T> {
        let (py, variable) = (this.py(), variable(this.py())?);
        let token = variable.call_method1(intern!(py, "set"), (this,))?;
        let result = work();
        this.get().end();
        variable.call_method1(intern!(py, "reset"), (token,))?;
        result
    }

    pub(crate) fn end(&self) {
        self.has_ended.store(true, Relaxed);
    }

    /// The caller in whose name this context calls `target`. A task that has outlived its handler
    /// no longer has the call's deadline, but this process's own objects still check its caller.
    pub(crate) fn behind_call_to(
        py: Python<'_>,
        target: &Binder,
    ) -> PyResult<Option<bindery_binder::Caller>> {
        let current = variable(py)?.call_method0(intern!(py, "get"))?;
        let Ok(current) = current.cast::<Self>().map(Bound::get) else { return Ok(None) };
        let counts = target.is_local() || !current.has_ended.load(Relaxed);
        // With no other process behind it, the handler was called by this one, whose rights stay.
        let is_behind = |it: &&bindery_binder::Caller| current.is_nobody || it.identity().is_some();
        Ok(current.caller.get().ok().filter(|it| counts && is_behind(it)).cloned())
    }
}

#[pymethods]
impl Caller {
    #[staticmethod]
    fn nobody() -> Self {
        let token = bindery_binder::clear_calling_identity();
        let caller = Owned::new(bindery_binder::Caller::current());
        bindery_binder::restore_calling_identity(token);
        Self { caller, has_ended: AtomicBool::new(true), is_nobody: true }
    }

    fn identity(&self) -> PyResult<Option<Identity>> {
        Ok(self.caller.get()?.identity().map(|identity| {
            let role = match identity.role() {
                Role::Owner => "owner",
                Role::App => "app",
                Role::Isolated => "isolated",
                Role::Guest => "guest",
                _ => "unknown",
            };
            Identity {
                pid: identity.pid(),
                uid: identity.uid(),
                machine_uid: identity.machine_uid(),
                gid: identity.gid(),
                groups: identity.groups().to_vec(),
                package: identity.package().map(str::to_owned),
                role,
                security_label: identity.security_label().map(str::to_owned),
            }
        }))
    }

    fn check_permission(&self, permission: String) -> PyResult<Pending> {
        let caller = self.caller.get()?.clone();
        Ok(Pending::new(async move { caller.check_permission_async(&permission).await }))
    }

    fn is_cancelled(&self) -> PyResult<bool> {
        Ok(self.caller.get()?.is_cancelled())
    }

    fn time_left(&self) -> PyResult<Option<f64>> {
        Ok(self.caller.get()?.scope(bindery_binder::call_time_left).map(|left| left.as_secs_f64()))
    }
}
