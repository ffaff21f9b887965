//! Which component's callback the main thread is in, for the report of a hang.
//!
//! Binder's inspector reads it, on another thread and while the main thread is stuck.

use std::cell::Cell;
use std::sync::Mutex;

use crate::os::lock;

/// Empty between callbacks. It keeps its room, so that noting a callback allocates nothing.
static CURRENT: Mutex<String> = Mutex::new(String::new());

thread_local! {
    static IS_MAIN: Cell<bool> = const { Cell::new(false) };
}

/// Call it on the main thread.
pub(super) fn install() {
    IS_MAIN.set(true);
    bindery_binder::internal::set_dump_note(|| {
        Some(lock(&CURRENT).clone()).filter(|it| !it.is_empty())
    });
}

/// A callback begins on this thread.
pub(crate) fn enter(component: &str, callback: &str) {
    if IS_MAIN.get() {
        let mut current = lock(&CURRENT);
        current.clear();
        current.extend([component, ".", callback]);
    }
}

/// This thread's looper is through with a message, and so with the callbacks that it made.
pub(crate) fn leave() {
    if IS_MAIN.get() {
        lock(&CURRENT).clear();
    }
}
