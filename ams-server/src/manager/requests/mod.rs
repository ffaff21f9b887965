//! What callers ask of the system, each with the checks on who asks: the permission, the package
//! that it claims to be, and the user that it acts for. What passes goes on to a machine.
//!
//! The system's Binder interfaces decide nothing. They call these, or a machine's method that
//! makes its own checks.

mod components;
mod notifications;
mod screen;
mod system;
#[cfg(test)]
mod tests;
mod users;
mod windows;

use bindery_binder::Exception;

pub(crate) use self::components::{ReceiverRequest, StartKind, UriRequest};

type Checked<T> = Result<T, Exception>;

const DUMP: &str = "android.permission.DUMP";
