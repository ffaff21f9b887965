//! Keeps a forked child away from its parent's connections.
//!
//! The child shares their rings and sockets, and has none of their threads. Even dropping a proxy
//! there would write into a ring that the parent is writing.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

static GENERATION: AtomicU32 = AtomicU32::new(0);

/// Python's own hook would be too late: a child first frees what its lost threads held.
pub(crate) fn count_forks() -> std::io::Result<()> {
    extern "C" fn count() {
        GENERATION.fetch_add(1, Relaxed);
    }
    crate::sys::call_in_forked_children(count)
}

#[pyfunction]
pub(crate) fn after_fork() {
    crate::interpreter::after_fork();
    crate::service::forget_all();
}

/// How many forks lie between this process and the one that imported the package.
fn generation() -> u32 {
    GENERATION.load(Relaxed)
}

/// A value that only the process which made it may use or drop.
pub(crate) struct Owned<T> {
    /// `None` only while it is dropped.
    value: Option<T>,
    generation: u32,
}

impl<T> Owned<T> {
    pub(crate) fn new(value: T) -> Self {
        Self { value: Some(value), generation: generation() }
    }

    pub(crate) fn is_inherited(&self) -> bool {
        self.generation != generation()
    }

    pub(crate) fn get(&self) -> PyResult<&T> {
        self.value.as_ref().filter(|_| !self.is_inherited()).ok_or_else(|| {
            PyRuntimeError::new_err("this was made before a fork; connect again in the child")
        })
    }
}

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        if self.is_inherited() {
            std::mem::forget(self.value.take());
        }
    }
}
