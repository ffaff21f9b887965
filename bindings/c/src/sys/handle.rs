//! What C owns, and which process may drop it.
//!
//! A forked child shares its parent's sockets and rings, and has none of its threads. Dropping even
//! a reference there would speak for the parent, and a child's `exit` destroys C++'s statics.

use std::sync::Once;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

static FORKS: AtomicU32 = AtomicU32::new(0);

/// Tells a process from those that it was forked from.
#[derive(Clone, Copy)]
pub struct Generation(u32);

impl Generation {
    pub fn current() -> Self {
        extern "C" fn count() {
            FORKS.fetch_add(1, Relaxed);
        }
        static COUNTING: Once = Once::new();
        COUNTING.call_once(|| {
            // SAFETY: `count` touches only an atomic, as a forked child may.
            unsafe { libc::pthread_atfork(None, None, Some(count)) };
        });
        Self(FORKS.load(Relaxed))
    }

    pub fn is_current(self) -> bool {
        self.0 == FORKS.load(Relaxed)
    }
}

/// The value comes first, so that C can lend a handle back as a `&T`.
#[repr(C)]
struct Stamped<T> {
    value: T,
    generation: Generation,
}

/// `T *`, which C frees.
#[repr(transparent)]
pub struct Handle<T>(Box<Stamped<T>>);

impl<T> Handle<T> {
    pub fn new(value: T) -> Self {
        Self(Box::new(Stamped { value, generation: Generation::current() }))
    }

    pub fn into_inner(self) -> T {
        self.0.value
    }

    /// Drops the value, unless this process has only inherited it.
    pub fn free(self) {
        if !self.0.generation.is_current() {
            std::mem::forget(self);
        }
    }
}
