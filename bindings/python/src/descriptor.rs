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

    /// A duplicate of a number, or of what has a `fileno`.
    pub(crate) fn to_send(value: &Bound<'_, PyAny>) -> codec::Result<ParcelFileDescriptor> {
        let number = match value.getattr_opt("fileno")? {
            Some(fileno) => integer(&fileno.call0()?, "int")?,
            None if value.is_exact_instance_of::<PyInt>() => integer(value, "int")?,
            None => return Err(Fault::expected("a file or a file descriptor", value)),
        };
        let failed =
            |error| Fault::wrong_value(format!("cannot send descriptor {number}: {error}"));
        sys::duplicate(number).map(ParcelFileDescriptor::new).map_err(failed)
    }
}

#[pymethods]
impl Descriptor {
    #[new]
    fn new(file: &Bound<'_, PyAny>) -> PyResult<Self> {
        let fd = Self::to_send(file).map_err(|fault| fault.raise("ParcelFileDescriptor"))?;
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
