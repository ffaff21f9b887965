//! The writes that `apply` leaves for later.
//!
//! A thread exists only while there are some. The system may kill a process once that has reported
//! a component done, so the framework waits for them before it reports.

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::{mem, thread};

use super::store::Store;
use crate::os::lock;

static QUEUE: Mutex<Queue> =
    Mutex::new(Queue { waiting: Vec::new(), queued: 0, finished: 0, has_writer: false });
static PROGRESS: Condvar = Condvar::new();

struct Queue {
    /// Each file once, in the order of the first edits.
    waiting: Vec<Arc<Store>>,
    /// Counts of calls to `queue`.
    queued: u64,
    finished: u64,
    has_writer: bool,
}

pub(super) fn queue(store: Arc<Store>) {
    let mut queue = lock(&QUEUE);
    queue.queued += 1;
    if !queue.waiting.iter().any(|other| Arc::ptr_eq(other, &store)) {
        queue.waiting.push(store);
    }
    if mem::replace(&mut queue.has_writer, true) {
        return;
    }
    drop(queue);
    if thread::Builder::new().name("queued-work".into()).spawn(write_all).is_err() {
        write_all();
    }
}

/// Returns once all that was queued before the call has been written, or has failed.
pub(crate) fn wait_to_finish() {
    let mut queue = lock(&QUEUE);
    let target = queue.queued;
    while queue.finished < target {
        queue = PROGRESS.wait(queue).unwrap_or_else(PoisonError::into_inner);
    }
}

fn write_all() {
    let mut queue = lock(&QUEUE);
    while !queue.waiting.is_empty() {
        let (batch, last) = (mem::take(&mut queue.waiting), queue.queued);
        drop(queue);
        for store in batch {
            if let Err(error) = store.save() {
                log::error!(target: "SharedPreferences", "Unable to write {error}");
            }
        }
        queue = lock(&QUEUE);
        queue.finished = last;
        PROGRESS.notify_all();
    }
    queue.has_writer = false;
}
