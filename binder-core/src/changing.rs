//! A value whose changes a task can wait for.

use crate::lock;
use crate::wakers::WakerSet;
use std::sync::{Arc, Mutex};
use std::task::Poll;

/// The closures run under its lock. One that displaces a binder returns it, to be dropped outside.
#[derive(Debug, Default)]
pub(crate) struct Changing<T> {
    value: Mutex<T>,
    changed: Arc<WakerSet>,
}

impl<T> Changing<T> {
    pub(crate) fn read<R>(&self, read: impl FnOnce(&T) -> R) -> R {
        read(&lock(&self.value))
    }

    pub(crate) fn update<R>(&self, change: impl FnOnce(&mut T) -> R) -> R {
        let result = change(&mut lock(&self.value));
        self.changed.wake_all();
        result
    }

    /// The first thing that `find` finds, now or after a change.
    pub(crate) async fn find<R>(&self, find: impl Fn(&T) -> Option<R>) -> R {
        let mut waiting = None;
        std::future::poll_fn(move |cx| {
            waiting.replace(self.changed.register(cx.waker()));
            self.read(&find).map_or(Poll::Pending, Poll::Ready)
        })
        .await
    }

    pub(crate) async fn until(&self, holds: impl Fn(&T) -> bool) {
        self.find(move |value| holds(value).then_some(())).await;
    }
}

impl<T: Clone + PartialEq> Changing<T> {
    pub(crate) fn get(&self) -> T {
        self.read(T::clone)
    }

    pub(crate) fn set(&self, new: T) {
        self.update(|value| std::mem::replace(value, new));
    }

    pub(crate) async fn differs_from(&self, seen: &T) {
        self.until(|value| value != seen).await;
    }
}
