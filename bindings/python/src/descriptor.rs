//! File descriptors.

use std::os::fd::{AsFd, AsRawFd, IntoRawFd};
use std::sync::Mutex;

use bindery_binder::ParcelFileDescriptor;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyInt;

use crate::codec::{self, Fault, integer};
use crate::{lock, sys};

#[pyclass(frozen)]
pub(crate) struct Descriptor(Mutex<Option<ParcelFileDescriptor>>);

impl Descriptor {
    pub(crate) fn wrap(py: Python<'_>, fd: ParcelFileDescriptor) -> PyResult<Bound<'_, PyAny>> {
        codec::wrap(py, "ParcelFileDescriptor", Self(Some(fd).into()))
    }

    /// A duplicate of what has a `fileno`. A peer can choose an argument's type, so no number will
    /// do, and no proxy, whose `fileno` the peer would answer.
    pub(crate) fn to_send(value: &Bound<'_, PyAny>) -> codec::Result<ParcelFileDescriptor> {
        if value.hasattr("as_binder")? || !value.hasattr("fileno")? {
            return Err(Fault::expected("a file, a socket or a ParcelFileDescriptor", value));
        }
        duplicate(&value.call_method0("fileno")?)
    }
}

fn duplicate(number: &Bound<'_, PyAny>) -> codec::Result<ParcelFileDescriptor> {
    let number = integer(number, "int")?;
    let failed =
        |error| Fault::wrong_value(format!("cannot duplicate descriptor {number}: {error}"));
    sys::duplicate(number).map(ParcelFileDescriptor::new).map_err(failed)
}

#[pymethods]
impl Descriptor {
    #[new]
    fn new(file: &Bound<'_, PyAny>) -> PyResult<Self> {
        let is_number = file.is_exact_instance_of::<PyInt>();
        let fd = if is_number { duplicate(file) } else { Self::to_send(file) };
        let fd = fd.map_err(|fault| fault.raise("ParcelFileDescriptor"))?;
        Ok(Self(Some(fd).into()))
    }

    fn fileno(&self) -> PyResult<i32> {
        lock(&self.0).as_ref().map(|fd| fd.as_fd().as_raw_fd()).ok_or_else(closed)
    }

    fn detach(&self) -> PyResult<i32> {
        Ok(lock(&self.0).take().ok_or_else(closed)?.into_owned()?.into_raw_fd())
    }

    fn close(&self) {
        lock(&self.0).take();
    }
}

fn closed() -> PyErr {
    PyValueError::new_err("the file descriptor is closed")
}
