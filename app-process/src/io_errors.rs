//! Makes the file system's errors say which file they are about.

use std::io::{self, ErrorKind};
use std::path::Path;

use bindery_proto::Printable;

use crate::Error;

pub(crate) fn with_path(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{}: {error}", Printable(path.display())))
}

/// [`with_path`] for `map_err`.
pub(crate) fn naming(path: &Path) -> impl FnOnce(io::Error) -> Error {
    move |error| with_path(path, &error).into()
}

/// For where a missing file is no error.
pub(crate) fn if_present<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        result => result.map(Some),
    }
}
