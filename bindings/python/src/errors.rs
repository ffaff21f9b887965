//! Turns Binder's errors into Python's exceptions, and back.

use std::time::Duration;

use bindery_binder::{Error, Exception, ExceptionKind, StreamError, TransportError};
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;

use crate::support;

/// Needs the GIL.
pub(crate) fn raise(error: Error) -> PyErr {
    let class = match &error {
        Error::Exception(exception) => return raise_from_service(exception),
        Error::Transport(TransportError::DeadObject) => "DeadObjectError",
        Error::Transport(TransportError::TimedOut { .. }) => "TimedOutError",
        Error::Transport(TransportError::Cancelled) => "CallCancelledError",
        Error::Transport(TransportError::QueueFull { .. }) => "QueueFullError",
        Error::Transport(TransportError::LimitExceeded { .. }) => "LimitExceededError",
        Error::Transport(TransportError::UnknownTransaction { .. }) => "UnknownTransactionError",
        Error::Parcel(_) => "ParcelError",
        _ => "TransportError",
    };
    let raised = exception(class, error.to_string());
    if let Error::Transport(TransportError::Os { errno, action, .. }) = error {
        Python::attach(|py| raised.set_cause(py, Some(PyOSError::new_err((errno, action)))));
    }
    raised
}

pub(crate) fn raise_from_stream(error: StreamError) -> PyErr {
    match error {
        StreamError::Failed(exception) => raise_from_service(&exception),
        StreamError::Binder(error) => raise(error),
        StreamError::Closed => exception("StreamClosedError", error.to_string()),
        StreamError::Died => exception("DeadObjectError", error.to_string()),
        _ => exception("TransportError", error.to_string()),
    }
}

pub(crate) fn exception(class: &str, message: String) -> PyErr {
    Python::attach(|py| made(support(py, class).and_then(|class| class.call1((message,)))))
}

fn raise_from_service(exception: &Exception) -> PyErr {
    let kind = exception.kind();
    let service_code = if let ExceptionKind::ServiceSpecific(code) = kind { code } else { 0 };
    let parts = (kind.code(), service_code, exception.message());
    Python::attach(|py| made(support(py, "error_from_parts").and_then(|make| make.call1(parts))))
}

fn made(exception: PyResult<Bound<'_, PyAny>>) -> PyErr {
    exception.map_or_else(|failure| failure, PyErr::from_value)
}

/// What another process is told of `error`. One that was not meant for it is logged, as `place`'s.
pub(crate) fn to_exception(error: &Bound<'_, PyAny>, place: Option<&str>) -> Exception {
    let parts = support(error.py(), "error_to_parts").and_then(|it| it.call1((error, place)));
    match parts.and_then(|parts| parts.extract::<(i32, i32, String)>()) {
        Ok((kind, code, message)) => Exception::new(ExceptionKind::from_codes(kind, code), message),
        Err(failure) => Exception::new(ExceptionKind::TransactionFailed, failure.to_string()),
    }
}

/// `None` is for ever.
pub(crate) fn duration(seconds: Option<f64>) -> PyResult<Duration> {
    match seconds {
        None => Ok(Duration::MAX),
        Some(seconds) if seconds >= 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        Some(seconds) => {
            Err(PyValueError::new_err(format!("the timeout {seconds} is not 0 or more")))
        }
    }
}
