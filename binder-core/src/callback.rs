//! Running users' code, so that a panic in it costs one call and no thread.

use std::any::Any;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::task::Waker;

thread_local! {
    static DEPTH: Cell<usize> = const { Cell::new(0) };
}

/// Whether Binder has called a handler, a death recipient or a destructor on this thread, and
/// will catch a panic in it. For panic hooks.
pub fn is_in_callback() -> bool {
    depth() > 0
}

/// How many callbacks are on this thread's stack.
#[inline]
pub(crate) fn depth() -> usize {
    DEPTH.get()
}

/// Runs `callback`, and returns its result or the message of its panic.
#[inline]
pub(crate) fn guard<T>(callback: impl FnOnce() -> T) -> Result<T, String> {
    DEPTH.set(DEPTH.get() + 1);
    let result = catch_unwind(AssertUnwindSafe(callback));
    DEPTH.set(DEPTH.get() - 1);
    result.map_err(|payload| message(&*payload).to_owned())
}

/// Runs a callback that has nobody to report to.
#[inline]
pub(crate) fn guard_and_log(what: &str, callback: impl FnOnce()) {
    if let Err(message) = guard(callback) {
        log::error!(target: "Binder", "{what} panicked: {message}");
    }
}

/// A waker is users' code too.
#[inline]
pub(crate) fn wake(waker: Waker) {
    guard_and_log("a waker", || waker.wake());
}

fn message(payload: &(dyn Any + Send)) -> &str {
    match payload.downcast_ref::<String>() {
        Some(message) => message,
        None => payload.downcast_ref::<&str>().copied().unwrap_or("no message"),
    }
}
