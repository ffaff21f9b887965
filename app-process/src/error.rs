//! The errors of the framework. Where Android throws, the variant has the exception's name and the
//! message has its wording.

use std::io;

use bindery_binder::{Exception, ExceptionKind};
use bindery_proto::content::pm::InstallOutcome;

use crate::sealed::Sealed;

/// The result of a callback, and of a call into the framework.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call into the framework, or a callback, failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The caller lacks a permission, or the target is not exported.
    #[error("{0}")]
    Security(String),
    /// An argument makes no sense.
    #[error("{0}")]
    IllegalArgument(String),
    /// The call came at the wrong time or on the wrong thread.
    #[error("{0}")]
    IllegalState(String),
    /// No activity matches an intent.
    #[error("{0}")]
    ActivityNotFound(String),
    /// No service matches an intent, or the system has not published one of its own.
    #[error("{0}")]
    ServiceNotFound(String),
    /// A package is not installed.
    #[error("{0}")]
    NameNotFound(String),
    /// A resource is missing, is of another type, or has no value for the configuration.
    #[error("{0}")]
    ResourceNotFound(String),
    /// This executable does not hold a class, or a package's code.
    #[error("{0}")]
    ClassNotFound(String),
    /// A receiver of the manifest tried to bind or to register.
    #[error("{0}")]
    ReceiverCallNotAllowed(String),
    /// An activity was started with flags that do not fit the caller.
    #[error("{0}")]
    AndroidRuntime(String),
    /// A PendingIntent has been cancelled, or could not be delivered.
    #[error("{0}")]
    PendingIntentCanceled(String),
    /// A context was used after its component had been destroyed.
    #[error("{0}")]
    ContextDestroyed(String),
    /// A callback panicked. Only [`InstrumentationHooks`](crate::InstrumentationHooks) see this.
    #[error("{0}")]
    Panic(String),
    /// A Binder call failed in transport, or with an exception that has no variant here.
    #[error(transparent)]
    Binder(bindery_binder::Error),
    /// A file could not be used.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// An error of the app's own.
    #[error(transparent)]
    Other(#[from] Box<dyn std::error::Error + Send + Sync>),
    /// An install or an uninstall was refused, or has failed.
    #[error(transparent)]
    Install(Box<InstallOutcome>),
}

impl Error {
    /// Wraps a message or any other error: `.map_err(Error::other)?`.
    pub fn other(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Other(error.into())
    }

    /// Whether a Binder call failed because the other process has died.
    pub fn is_dead_object(&self) -> bool {
        matches!(self, Self::Binder(error) if error.is_dead_object())
    }
}

impl From<bindery_binder::Error> for Error {
    fn from(error: bindery_binder::Error) -> Self {
        let bindery_binder::Error::Exception(exception) = &error else {
            return Self::Binder(error);
        };
        let message = exception.message().to_owned();
        match exception.kind() {
            ExceptionKind::Security => Self::Security(message),
            ExceptionKind::IllegalArgument => Self::IllegalArgument(message),
            ExceptionKind::IllegalState => Self::IllegalState(message),
            _ => Self::Binder(error),
        }
    }
}

impl From<Exception> for Error {
    fn from(exception: Exception) -> Self {
        bindery_binder::Error::from(exception).into()
    }
}

impl From<bindery_proto::ValueError> for Error {
    fn from(error: bindery_proto::ValueError) -> Self {
        Self::IllegalArgument(error.to_string())
    }
}

/// Lets the handler of an AIDL method use `?` on calls into the framework.
impl From<Error> for bindery_binder::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Binder(error) => error,
            Error::Security(message) => Exception::security(message).into(),
            Error::IllegalArgument(message) => Exception::illegal_argument(message).into(),
            other => Exception::illegal_state(other.to_string()).into(),
        }
    }
}

/// What a closure that the framework calls may return: `()` or `Result<()>`.
pub trait CallbackResult: Sealed {
    /// `()` counts as success.
    fn into_result(self) -> Result<()>;
}

impl Sealed for () {}

impl Sealed for Result<()> {}

impl CallbackResult for () {
    fn into_result(self) -> Result<()> {
        Ok(())
    }
}

impl CallbackResult for Result<()> {
    fn into_result(self) -> Result<()> {
        self
    }
}
