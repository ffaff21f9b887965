//! The threads and tasks that wait for one thing.

use crate::lock;
use slab::Slab;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst, fence};
use std::sync::{Arc, Mutex};
use std::task::Waker;

#[derive(Debug, Default)]
pub(crate) struct WakerSet {
    wakers: Mutex<Slab<Option<Waker>>>,
    anyone_waits: AtomicBool,
}

impl WakerSet {
    /// Has `waker` woken once, unless the registration is dropped first. Look again for what is
    /// awaited afterwards: it may have happened in between.
    pub(crate) fn register(self: &Arc<Self>, waker: &Waker) -> Registration {
        let key = lock(&self.wakers).insert(Some(waker.clone()));
        self.anyone_waits.store(true, SeqCst);
        // Or on ARM that look, if it only acquires, could come before the store.
        fence(SeqCst);
        Registration { set: Arc::clone(self), key }
    }

    /// Wakers can run anything, so hold no lock. What was awaited must have been stored under a
    /// lock, or with `SeqCst`, or before a fence.
    #[inline]
    pub(crate) fn wake_all(&self) {
        if self.anyone_waits.load(SeqCst) && self.anyone_waits.swap(false, SeqCst) {
            let taken: Vec<Waker> =
                lock(&self.wakers).iter_mut().filter_map(|(_, waker)| waker.take()).collect();
            taken.into_iter().for_each(crate::callback::wake);
        }
    }
}

#[derive(Debug)]
pub(crate) struct Registration {
    set: Arc<WakerSet>,
    key: usize,
}

impl Drop for Registration {
    fn drop(&mut self) {
        let waker = lock(&self.set.wakers).remove(self.key);
        drop(waker);
    }
}
