//! Threads and their message queues: Android's `android.os`, as far as Binder does not cover it.

mod backlog;
mod handler;
mod inbox;
mod looper;
mod messenger;
mod thread_bound;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use backlog::Backlog;
pub use bindery_proto::{Message, Messenger};
pub use handler::{Handler, HandlerThread};
pub(crate) use inbox::Inbox;
pub use looper::{Looper, MessageId};
pub(crate) use thread_bound::{Key, ThreadBound};

/// Locks in spite of an earlier panic, which an app's instrumentation may have chosen to survive.
pub(crate) fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A number that this process has not been given before.
pub(crate) fn unique_id() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}
