//! Errors, and the log.

use std::ffi::{CString, c_char, c_int};
use std::sync::Arc;

use bindery_binder::{Error, Exception, ExceptionKind, TransportError};

use super::boundary::{Context, Kept, Outcome, Text, bindery_release_fn, or_zero, without_nuls};
use crate::failure::Failure;
use crate::logger;

/// Why something failed: either a status, or an exception that a service raised. Never both.
#[derive(Clone)]
pub struct bindery_error {
    pub(super) failure: Failure,
    message: CString,
    description: CString,
}

impl bindery_error {
    #[cold]
    pub(super) fn new(failure: Failure) -> Box<Self> {
        let description = to_c(&failure.to_string());
        let message = failure.exception().map_or(description.clone(), |it| to_c(it.message()));
        Box::new(Self { failure, message, description })
    }
}

fn to_c(text: &str) -> CString {
    CString::new(without_nuls(text)).unwrap_or_default()
}

/// What went wrong on the way to a service or back, or in this process. Later releases may add more.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum bindery_status {
    /// Nothing did. If there is an error, the service was reached and raised an exception.
    Ok = 0,
    /// None of the others.
    UnknownError = 1,
    /// The object's process is gone. The reference never revives.
    DeadObject = 2,
    /// The time ran out. A call may or may not have run.
    TimedOut = 3,
    /// The call was cancelled. It may or may not have run.
    Cancelled = 4,
    /// The service has no such method, most likely because it is older.
    UnknownTransaction = 5,
    /// The service has not kept up with this process. Nothing was sent.
    QueueFull = 6,
    /// The call or its reply is beyond one of the system's limits.
    LimitExceeded = 7,
    /// The broker did not let this process in.
    Refused = 8,
    /// A system call failed.
    SystemError = 9,
    /// This process could not write the call or read the reply.
    BadParcel = 10,
    /// A function of this library was given null or another wrong argument.
    BadArgument = 11,
    /// No service has that name.
    NameNotFound = 12,
    /// The stream has been ended, or all its receivers are gone.
    StreamClosed = 13,
}

/// What a service raises. The numbers are Android's.
#[repr(C)]
#[allow(dead_code, reason = "for the header")]
pub enum bindery_exception {
    /// It raised nothing.
    None = 0,
    /// The caller lacks a right, or used the wrong interface.
    Security = -1,
    /// The service could not read the arguments.
    BadParcelable = -2,
    /// An argument is wrong.
    IllegalArgument = -3,
    /// An argument is null and may not be.
    NullPointer = -4,
    /// The service cannot do this now.
    IllegalState = -5,
    /// Android's NetworkOnMainThreadException.
    NetworkMainThread = -6,
    /// The service never does this.
    UnsupportedOperation = -7,
    /// An error with a code that the interface defines.
    ServiceSpecific = -8,
    /// Android's ParcelableException.
    Parcelable = -9,
    /// The service has a bug, or a call of its own failed.
    TransactionFailed = -129,
    /// The service's system is shutting down.
    DeadSystem = -130,
}

fn raised(kind: ExceptionKind, message: Text) -> Outcome {
    Some(bindery_error::new(Error::from(Exception::new(kind, message.lossy())).into()))
}

/// An error for a handler to return. `exception` is a `bindery_exception`; for
/// `BINDERY_EXCEPTION_NONE` this gives null. `message` may be null.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_error_new(exception: i32, message: Text) -> Outcome {
    (exception != 0).then(|| raised(ExceptionKind::from_codes(exception, 0), message))?
}

/// An error for a handler to return, with a code that the interface defines.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_error_new_service_specific(code: i32, message: Text) -> Outcome {
    raised(ExceptionKind::ServiceSpecific(code), message)
}

/// An error with a `bindery_status`, such as `BINDERY_STATUS_BAD_PARCEL` for a value that makes no
/// sense. For `BINDERY_STATUS_OK` this gives null.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_error_new_status(status: i32, message: Text) -> Outcome {
    use bindery_status as Status;
    const KNOWN: [Status; 12] = [
        Status::DeadObject,
        Status::TimedOut,
        Status::Cancelled,
        Status::UnknownTransaction,
        Status::QueueFull,
        Status::LimitExceeded,
        Status::Refused,
        Status::SystemError,
        Status::BadParcel,
        Status::BadArgument,
        Status::NameNotFound,
        Status::StreamClosed,
    ];
    let known = KNOWN.into_iter().find(|known| *known as i32 == status);
    let failure = Failure::Own(known.unwrap_or(Status::UnknownError), message.lossy());
    (status != 0).then(|| bindery_error::new(failure))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_error_clone(error: Option<&bindery_error>) -> Outcome {
    or_zero(|| Some(error.cloned().map(Box::new)))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_error_free(error: Outcome) {
    or_zero(|| error.map(drop));
}

/// A `bindery_status`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_error_get_status(error: Option<&bindery_error>) -> i32 {
    error.map_or(bindery_status::Ok, |error| error.failure.status()) as i32
}

/// A `bindery_exception`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_error_get_exception(error: Option<&bindery_error>) -> i32 {
    exception_kind(error).map_or(0, ExceptionKind::code)
}

/// The code of a `BINDERY_EXCEPTION_SERVICE_SPECIFIC`, or else 0.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_error_get_service_specific(error: Option<&bindery_error>) -> i32 {
    match exception_kind(error) {
        Some(ExceptionKind::ServiceSpecific(code)) => code,
        _ => 0,
    }
}

fn exception_kind(error: Option<&bindery_error>) -> Option<ExceptionKind> {
    Some(error?.failure.exception()?.kind())
}

/// The `errno` of a `BINDERY_STATUS_SYSTEM_ERROR` if it is known, or else 0.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_error_get_errno(error: Option<&bindery_error>) -> c_int {
    match error.map(|error| &error.failure) {
        Some(Failure::Binder(Error::Transport(TransportError::Os { errno, .. }))) => *errno,
        _ => 0,
    }
}

static EMPTY: c_char = 0;

/// The error's text, which lives as long as the error and is never null. For an exception these are
/// the service's own words: escape them before they go to a terminal.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_error_get_message(error: Option<&bindery_error>) -> *const c_char {
    error.map_or(&EMPTY, |error| error.message.as_ptr())
}

/// Like `bindery_error_get_message`, with the kind of an exception in front.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_error_get_description(error: Option<&bindery_error>) -> *const c_char {
    error.map_or(&EMPTY, |error| error.description.as_ptr())
}

/// Takes one warning, on any thread. It must not call this library.
pub type bindery_log_fn = Option<extern "C" fn(context: Context, message: *const c_char)>;

/// Sets where the library's warnings go, such as the failure of a oneway call. With null, and by
/// default, they go to standard error.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_set_log_handler(
    handler: bindery_log_fn,
    context: Context,
    release: bindery_release_fn,
) {
    let kept = Kept::new(context, release);
    logger::set_sink(handler.map(|handler| -> logger::Sink {
        Arc::new(move |message| handler(kept.context(), to_c(message).as_ptr()))
    }));
}
