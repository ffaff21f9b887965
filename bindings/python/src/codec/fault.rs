//! Why a value could not be marshalled, and where in it.

use bindery_binder::{Error, ParcelError};
use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::errors::raise;

/// The steps that an error shows of the way to a value, from the outside.
const SHOWN_STEPS: usize = 12;

pub(crate) struct Fault(Box<Kind>);

enum Kind {
    /// A value of this process does not fit its type.
    Mismatch {
        class: fn(String) -> PyErr,
        message: String,
        steps: Vec<String>,
    },
    Binder(Error),
    Python(PyErr),
}

impl Fault {
    fn mismatch(class: fn(String) -> PyErr, message: String) -> Self {
        Self(Box::new(Kind::Mismatch { class, message, steps: Vec::new() }))
    }

    pub(crate) fn wrong_type(message: String) -> Self {
        Self::mismatch(PyTypeError::new_err, message)
    }

    pub(crate) fn wrong_value(message: String) -> Self {
        Self::mismatch(PyValueError::new_err, message)
    }

    pub(super) fn overflow(message: String) -> Self {
        Self::mismatch(PyOverflowError::new_err, message)
    }

    pub(crate) fn expected(what: &str, value: &Bound<'_, PyAny>) -> Self {
        let given = match value.get_type().name() {
            _ if value.is_none() => "None".to_owned(),
            Ok(name) => name.to_string(),
            Err(error) => return error.into(),
        };
        Self::wrong_type(format!("expected {what}, not {given}"))
    }

    pub(super) fn too_deep(limit: usize) -> Self {
        Self::wrong_value(format!("the value contains itself, or nests over {limit} levels"))
    }

    /// A peer's bytes are no value of the type.
    pub(super) fn invalid(what: String) -> Self {
        Error::from(ParcelError::invalid(what)).into()
    }

    /// Says that it lies in this argument or field.
    pub(crate) fn at(self, name: &str) -> Self {
        self.inside(format!(".{name}"))
    }

    pub(super) fn at_key(self, key: impl std::fmt::Debug) -> Self {
        self.inside(format!("[{key:?}]"))
    }

    fn inside(mut self, step: String) -> Self {
        if let Kind::Mismatch { steps, .. } = &mut *self.0 {
            steps.push(step);
        }
        self
    }

    /// `place` is the method, or else the type.
    pub(crate) fn raise(self, place: &str) -> PyErr {
        match *self.0 {
            Kind::Mismatch { class, message, steps } => {
                let mut path: String = steps.iter().rev().take(SHOWN_STEPS).cloned().collect();
                if steps.len() > SHOWN_STEPS {
                    path += "...";
                }
                let separator = if path.is_empty() { "" } else { ": " };
                class(format!("{place}: {}{separator}{message}", path.trim_start_matches('.')))
            }
            Kind::Binder(error) => raise(error),
            Kind::Python(error) => error,
        }
    }

    /// For what a peer has sent, which is at fault unless Python itself has failed.
    pub(crate) fn blame_peer(self) -> Result<Error, PyErr> {
        match *self.0 {
            Kind::Mismatch { message, .. } => Ok(ParcelError::invalid(message).into()),
            Kind::Binder(error) => Ok(error),
            Kind::Python(error) => Err(error),
        }
    }

    /// [`blame_peer`](Self::blame_peer), as an exception.
    pub(crate) fn raise_for_peer(self) -> PyErr {
        self.blame_peer().map_or_else(|error| error, raise)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self(Box::new(Kind::Binder(error)))
    }
}

impl From<PyErr> for Fault {
    fn from(error: PyErr) -> Self {
        Self(Box::new(Kind::Python(error)))
    }
}
