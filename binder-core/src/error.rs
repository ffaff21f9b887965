//! What a call can fail with. A failure of the transport is kept apart from what a service raises.

use crate::Limit;
use std::fmt;
use std::time::Duration;

/// The result of a Binder call.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The call did not reach the service, or its reply did not come back.
    #[error(transparent)]
    Transport(#[from] TransportError),
    /// The service was reached, and raised this.
    #[error(transparent)]
    Exception(#[from] Exception),
    /// This process could not write the call or read the reply.
    #[error(transparent)]
    Parcel(#[from] ParcelError),
    /// For a handler to return, to act as if it had no such method: its caller gets
    /// [`TransportError::UnknownTransaction`]. No call fails with this itself.
    #[error("the method is not implemented")]
    Unimplemented,
}

impl Error {
    /// Whether the object's process is gone.
    pub fn is_dead_object(&self) -> bool {
        matches!(self, Self::Transport(TransportError::DeadObject))
    }

    /// What the service raised, if it did.
    pub fn exception(&self) -> Option<&Exception> {
        match self {
            Self::Exception(exception) => Some(exception),
            _ => None,
        }
    }

    /// What a handler's error becomes for its caller. The death of some third process that the
    /// handler called must not look like the death of the service.
    #[doc(hidden)]
    pub fn into_exception(self) -> Exception {
        let kind = match &self {
            Self::Exception(exception) => return exception.clone(),
            Self::Transport(_) => ExceptionKind::TransactionFailed,
            Self::Parcel(ParcelError::UnexpectedNull { .. }) => ExceptionKind::NullPointer,
            Self::Parcel(_) => ExceptionKind::BadParcelable,
            Self::Unimplemented => ExceptionKind::UnsupportedOperation,
        };
        Exception::new(kind, self.to_string())
    }
}

/// A failure between the two processes.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TransportError {
    /// The object's process has died or was cut off. The proxy never revives.
    #[error("dead object: its process is gone")]
    DeadObject,
    /// The deadline passed. The call may or may not have run.
    #[error("the call timed out after {after:?}")]
    #[non_exhaustive]
    TimedOut {
        /// The call's timeout.
        after: Duration,
    },
    /// The call's [`CancelToken`](crate::CancelToken) fired. The call may or may not have run.
    #[error("the call was cancelled")]
    Cancelled,
    /// The other side has no such method, most likely because it is older.
    #[error("the other side's {interface} has no method {method} (transaction code {code})")]
    #[non_exhaustive]
    UnknownTransaction {
        /// The interface's descriptor.
        interface: &'static str,
        /// The method's name, or "?" if the caller has none for it.
        method: &'static str,
        /// The transaction code.
        code: u32,
    },
    /// The receiver has not kept up with this process. Nothing was sent.
    #[error("the queue to the other process is full: {queued} bytes wait, the limit is {max}")]
    #[non_exhaustive]
    QueueFull {
        /// What waits there.
        queued: u64,
        /// What may.
        max: u64,
    },
    /// The call or its reply is beyond one of the [`Limits`](crate::Limits).
    #[error("{limit}: {value} is over the limit of {max}")]
    #[non_exhaustive]
    LimitExceeded {
        /// Which limit.
        limit: Limit,
        /// What was asked for.
        value: u64,
        /// What is allowed.
        max: u64,
    },
    /// A proxy was sent through another [`ProcessState`](crate::ProcessState) than it came by.
    #[error("a proxy can only be passed on through the connection that it came by")]
    ForeignObject,
    /// `unlink_to_death` was given a link that is not this proxy's.
    #[error("no such death link on this proxy")]
    UnknownDeathLink,
    /// The broker would not let this process in.
    #[error("the broker refused the connection: {reason}")]
    #[non_exhaustive]
    Refused {
        /// The broker's words.
        reason: String,
    },
    /// A system call failed, here or in the other process.
    #[error("cannot {action}: {}", std::io::Error::from_raw_os_error(*errno))]
    #[non_exhaustive]
    Os {
        /// What was tried.
        action: String,
        /// The kernel's answer.
        errno: i32,
    },
}

impl TransportError {
    pub(crate) fn os(action: impl Into<String>, error: impl Into<std::io::Error>) -> Self {
        let errno = error.into().raw_os_error().unwrap_or(libc::EINVAL);
        Self::Os { action: action.into(), errno }
    }
}

/// A value that cannot be written or read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParcelError {
    /// The parcel ends before the value does.
    #[error("the parcel is too short: {wanted} bytes are needed, {left} are left")]
    #[non_exhaustive]
    Truncated {
        /// What the value takes.
        wanted: usize,
        /// What there is.
        left: usize,
    },
    /// Null for a type without `@nullable`.
    #[error("unexpected null for {expected}")]
    #[non_exhaustive]
    UnexpectedNull {
        /// What should have been there.
        expected: &'static str,
    },
    /// Decoding would pass one of the [`Limits`](crate::Limits).
    #[error("{limit}: {value} is over the limit of {max}")]
    #[non_exhaustive]
    LimitExceeded {
        /// Which limit.
        limit: Limit,
        /// What the parcel asks for.
        value: u64,
        /// What is allowed.
        max: u64,
    },
    /// The bytes are no value of the type.
    #[error("bad parcel: {what}")]
    #[non_exhaustive]
    Invalid {
        /// What is wrong.
        what: String,
    },
}

impl ParcelError {
    /// For implementations of [`Decode`](crate::Decode) and [`Encode`](crate::Encode).
    pub fn invalid(what: impl Into<String>) -> Self {
        Self::Invalid { what: what.into() }
    }
}

/// An error that a service raises. It travels back in place of the reply.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{kind}: {message}")]
pub struct Exception {
    kind: ExceptionKind,
    message: String,
}

impl Exception {
    /// An exception of any kind.
    pub fn new(kind: ExceptionKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    /// The caller may not do this.
    pub fn security(message: impl Into<String>) -> Self {
        Self::new(ExceptionKind::Security, message)
    }

    /// An argument is wrong.
    pub fn illegal_argument(message: impl Into<String>) -> Self {
        Self::new(ExceptionKind::IllegalArgument, message)
    }

    /// The service cannot do this now.
    pub fn illegal_state(message: impl Into<String>) -> Self {
        Self::new(ExceptionKind::IllegalState, message)
    }

    /// The service never does this.
    pub fn unsupported_operation(message: impl Into<String>) -> Self {
        Self::new(ExceptionKind::UnsupportedOperation, message)
    }

    /// An error with a code that the interface defines.
    pub fn service_specific(code: i32, message: impl Into<String>) -> Self {
        Self::new(ExceptionKind::ServiceSpecific(code), message)
    }

    /// What kind it is.
    pub fn kind(&self) -> ExceptionKind {
        self.kind
    }

    /// The service's words. Escape them before they go to a terminal.
    pub fn message(&self) -> &str {
        &self.message
    }
}

/// Android's kinds of exception.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ExceptionKind {
    /// The caller lacks a right, or used the wrong interface.
    Security,
    /// The service could not read the arguments.
    BadParcelable,
    /// An argument is wrong.
    IllegalArgument,
    /// An argument is null and may not be.
    NullPointer,
    /// The service cannot do this now.
    IllegalState,
    /// Android's NetworkOnMainThreadException.
    NetworkOnMainThread,
    /// The service never does this.
    UnsupportedOperation,
    /// A code that the interface defines.
    ServiceSpecific(i32),
    /// Android's ParcelableException.
    Parcelable,
    /// The handler panicked, or a call of its own failed.
    TransactionFailed,
    /// The system that the service belongs to is shutting down: Android's DeadSystemException.
    DeadSystem,
}

impl ExceptionKind {
    /// Its number on the wire, which is Android's where that has one.
    pub fn code(self) -> i32 {
        match self {
            Self::Security => -1,
            Self::BadParcelable => -2,
            Self::IllegalArgument => -3,
            Self::NullPointer => -4,
            Self::IllegalState => -5,
            Self::NetworkOnMainThread => -6,
            Self::UnsupportedOperation => -7,
            Self::ServiceSpecific(_) => -8,
            Self::Parcelable => -9,
            Self::TransactionFailed => -129,
            Self::DeadSystem => -130,
        }
    }

    /// The second number on the wire.
    pub(crate) fn service_code(self) -> i32 {
        match self {
            Self::ServiceSpecific(code) => code,
            _ => 0,
        }
    }

    #[doc(hidden)]
    pub fn from_codes(code: i32, service_code: i32) -> Self {
        match code {
            -1 => Self::Security,
            -2 => Self::BadParcelable,
            -3 => Self::IllegalArgument,
            -4 => Self::NullPointer,
            -5 => Self::IllegalState,
            -6 => Self::NetworkOnMainThread,
            -7 => Self::UnsupportedOperation,
            -8 => Self::ServiceSpecific(service_code),
            -9 => Self::Parcelable,
            -130 => Self::DeadSystem,
            _ => Self::TransactionFailed,
        }
    }
}

impl fmt::Display for ExceptionKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Security => "SecurityException",
            Self::BadParcelable => "BadParcelableException",
            Self::IllegalArgument => "IllegalArgumentException",
            Self::NullPointer => "NullPointerException",
            Self::IllegalState => "IllegalStateException",
            Self::NetworkOnMainThread => "NetworkOnMainThreadException",
            Self::UnsupportedOperation => "UnsupportedOperationException",
            Self::ServiceSpecific(code) => return write!(f, "ServiceSpecificException ({code})"),
            Self::Parcelable => "ParcelableException",
            Self::TransactionFailed => "TransactionFailedException",
            Self::DeadSystem => "DeadSystemException",
        })
    }
}
