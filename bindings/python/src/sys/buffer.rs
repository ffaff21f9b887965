//! `bindery.SharedBuffer`, which is here because the buffer protocol is unsafe.

use std::ffi::c_int;

use pyo3::exceptions::{PyBufferError, PyValueError};
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::codec::bytes_of;
use crate::errors::raise;

/// Memory of a fixed size that travels between processes without being copied.
#[pyclass(frozen, eq, hash, module = "bindery")]
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct SharedBuffer(pub(crate) bindery_binder::SharedBuffer);

#[pymethods]
impl SharedBuffer {
    #[new]
    #[pyo3(signature = (size, *, read_only_to_others = false))]
    fn new(size: usize, read_only_to_others: bool) -> PyResult<Self> {
        let made = if read_only_to_others {
            bindery_binder::SharedBuffer::new_read_only_to_others(size)
        } else {
            bindery_binder::SharedBuffer::new(size)
        };
        made.map(Self).map_err(raise)
    }

    /// A copy of `data` that nobody can change, and that `memoryview` can read in place.
    #[staticmethod]
    fn sealed(data: &Bound<'_, PyAny>) -> PyResult<Self> {
        let data = bytes_of(data)?;
        let fill = |memory: &mut [u8]| memory.copy_from_slice(&data);
        bindery_binder::SharedBuffer::new_sealed(data.len(), fill).map(Self).map_err(raise)
    }

    /// Whether this process can write it.
    #[getter]
    fn is_writable(&self) -> bool {
        self.0.is_writable()
    }

    /// Whether nobody can write it.
    #[getter]
    fn is_sealed(&self) -> bool {
        self.0.as_slice().is_some()
    }

    /// Copies `size` bytes out, or all from `offset` on.
    #[pyo3(signature = (offset = 0, size = None))]
    fn read<'py>(
        &self,
        py: Python<'py>,
        offset: usize,
        size: Option<usize>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let size = size.unwrap_or(self.0.len().saturating_sub(offset));
        self.check_range(offset, size)?;
        PyBytes::new_with(py, size, |into| self.0.read_at(offset, into).map_err(raise))
    }

    /// Copies `data` in.
    fn write(&self, offset: usize, data: &Bound<'_, PyAny>) -> PyResult<()> {
        let data = bytes_of(data)?;
        self.check_range(offset, data.len())?;
        if !self.0.is_writable() {
            return Err(PyBufferError::new_err("the shared buffer is read-only"));
        }
        self.0.write_at(offset, &data).map_err(raise)
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    /// A copy of a value that holds it still means the same memory.
    fn __deepcopy__(&self, _memo: &Bound<'_, PyAny>) -> Self {
        Self(self.0.clone())
    }

    fn __repr__(&self) -> String {
        format!("<SharedBuffer of {} bytes>", self.0.len())
    }

    /// Code that borrows memory trusts it to stay as it is, which only a seal can promise.
    unsafe fn __getbuffer__(
        this: Bound<'_, Self>,
        view: *mut ffi::Py_buffer,
        flags: c_int,
    ) -> PyResult<()> {
        let Some(bytes) = this.get().0.as_slice() else {
            let message = "another process could change this shared buffer: use read()";
            return Err(PyBufferError::new_err(message));
        };
        let (start, len) = (bytes.as_ptr().cast_mut().cast(), bytes.len().cast_signed());
        // SAFETY: Python gives a valid view. It is read-only, and it holds `this`, which keeps the
        // memory mapped.
        match unsafe { ffi::PyBuffer_FillInfo(view, this.as_ptr(), start, len, 1, flags) } {
            0 => Ok(()),
            _ => Err(PyErr::fetch(this.py())),
        }
    }
}

impl SharedBuffer {
    fn check_range(&self, offset: usize, len: usize) -> PyResult<()> {
        let size = self.0.len();
        if offset <= size && len <= size - offset {
            return Ok(());
        }
        let what = format!("{len} bytes at offset {offset} are outside a shared buffer of {size}");
        Err(PyValueError::new_err(what))
    }
}
