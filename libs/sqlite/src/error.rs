//! SQLite's errors as the framework's.

use bindery_app::Error;
use rusqlite::ErrorCode;

/// What the statement or its values are to blame for is an illegal argument.
pub(crate) fn from_sqlite(error: rusqlite::Error) -> Error {
    if let rusqlite::Error::SqlInputError { msg, .. } = error {
        // Without the statement, which is not the caller's to see.
        return Error::IllegalArgument(msg);
    }
    match error.sqlite_error_code() {
        Some(ErrorCode::ConstraintViolation | ErrorCode::TypeMismatch | ErrorCode::Unknown) => {
            Error::IllegalArgument(error.to_string())
        }
        _ => Error::other(error),
    }
}

/// SQLite's code for an error that [`from_sqlite`] has wrapped.
pub(crate) fn code(error: &Error) -> Option<ErrorCode> {
    let Error::Other(inner) = error else { return None };
    inner.downcast_ref::<rusqlite::Error>()?.sqlite_error_code()
}
