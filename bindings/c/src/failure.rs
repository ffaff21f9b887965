//! What a function of this library can fail with.

use bindery_binder::{Error, Exception, ExceptionKind, ParcelError, StreamError, TransportError};
use std::fmt;

use crate::sys::bindery_status as Status;

pub(crate) type Result<T, E = Failure> = std::result::Result<T, E>;

#[derive(Clone, Debug)]
pub(crate) enum Failure {
    Binder(Error),
    /// Found by this library, or made by its user.
    Own(Status, String),
}

impl Failure {
    #[cold]
    pub(crate) fn bad_argument(message: impl Into<String>) -> Self {
        Self::Own(Status::BadArgument, message.into())
    }

    #[cold]
    pub(crate) fn null(name: &str) -> Self {
        Self::bad_argument(format!("`{name}` is null"))
    }

    pub(crate) fn status(&self) -> Status {
        match self {
            Self::Own(status, _) => *status,
            Self::Binder(Error::Exception(_)) => Status::Ok,
            Self::Binder(Error::Parcel(_)) => Status::BadParcel,
            Self::Binder(Error::Transport(error)) => match error {
                TransportError::DeadObject => Status::DeadObject,
                TransportError::TimedOut { .. } => Status::TimedOut,
                TransportError::Cancelled => Status::Cancelled,
                TransportError::UnknownTransaction { .. } => Status::UnknownTransaction,
                TransportError::QueueFull { .. } => Status::QueueFull,
                TransportError::LimitExceeded { .. } => Status::LimitExceeded,
                TransportError::Refused { .. } => Status::Refused,
                TransportError::Os { .. } => Status::SystemError,
                TransportError::ForeignObject => Status::BadArgument,
                _ => Status::UnknownError,
            },
            Self::Binder(_) => Status::UnknownError,
        }
    }

    pub(crate) fn exception(&self) -> Option<&Exception> {
        match self {
            Self::Binder(error) => error.exception(),
            Self::Own(..) => None,
        }
    }

    /// For a parcel, whose error must not look like one that a service raised.
    pub(crate) fn into_parcel_error(self) -> Error {
        match self {
            Self::Binder(error @ (Error::Parcel(_) | Error::Transport(_))) => error,
            other => ParcelError::invalid(other.to_string()).into(),
        }
    }

    /// For a handler's caller.
    pub(crate) fn into_raised(self) -> Error {
        match self {
            Self::Binder(error) => error,
            Self::Own(Status::BadParcel, message) => ParcelError::invalid(message).into(),
            Self::Own(_, text) => Exception::new(ExceptionKind::TransactionFailed, text).into(),
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Binder(error) => error.fmt(f),
            Self::Own(_, message) => f.write_str(message),
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Binder(error)
    }
}

impl From<StreamError> for Failure {
    fn from(error: StreamError) -> Self {
        let status = match error {
            StreamError::Failed(_) | StreamError::Binder(_) => return Self::Binder(error.into()),
            StreamError::Closed => Status::StreamClosed,
            StreamError::Died => Status::DeadObject,
            StreamError::TimedOut => Status::TimedOut,
            _ => Status::UnknownError,
        };
        Self::Own(status, error.to_string())
    }
}

impl From<bindery_proto::ValueError> for Failure {
    fn from(error: bindery_proto::ValueError) -> Self {
        Self::bad_argument(error.to_string())
    }
}

/// The library's only system call of its own duplicates a descriptor.
impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        Self::Own(Status::SystemError, format!("cannot duplicate a file descriptor: {error}"))
    }
}
