//! Conversions between what providers and clients see and what IContentProvider carries.

use std::io;

use bindery_binder::{Exception, ExceptionKind, ParcelError};
use bindery_proto::content::ContentProviderProxy;

use crate::Error;

const NO_FILE: i32 = ContentProviderProxy::FILE_NOT_FOUND;

pub(super) fn from_count(count: usize) -> i64 {
    i64::try_from(count).unwrap_or(i64::MAX)
}

pub(super) fn to_count(count: i64) -> bindery_binder::Result<usize> {
    usize::try_from(count)
        .map_err(|_| ParcelError::invalid(format!("{count} is no number of rows")).into())
}

/// Keeps "no such file" apart from the other failures of `open_file`.
pub(super) fn from_open_error(error: Error) -> bindery_binder::Error {
    match error {
        Error::Io(error) if error.kind() == io::ErrorKind::NotFound => {
            Exception::service_specific(NO_FILE, error.to_string()).into()
        }
        other => other.into(),
    }
}

pub(super) fn to_open_error(error: bindery_binder::Error) -> Error {
    match error {
        bindery_binder::Error::Exception(exception)
            if exception.kind() == ExceptionKind::ServiceSpecific(NO_FILE) =>
        {
            file_not_found(exception.message())
        }
        other => other.into(),
    }
}

pub(super) fn file_not_found(message: impl Into<String>) -> Error {
    io::Error::new(io::ErrorKind::NotFound, message.into()).into()
}
