//! The receiving side of a topic.

use crate::generated::i_topic::Subscribed;
use crate::{Decode, Interface, ParcelReader, Result, StreamError, StreamReceiver};
use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::task::{Context, Poll};
use std::time::Duration;

/// The events of a [`Topic`](crate::Topic), in order. Dropping it unsubscribes.
pub struct Subscription<T> {
    events: StreamReceiver<Numbered<T>>,
    /// The numbers of the first event, and of the one after the newest that has been received.
    first: u64,
    next: AtomicU64,
    received: AtomicU64,
}

/// An event that cannot be read has still not been missed.
struct Numbered<T>(u64, Result<T>);

impl<T: Decode> Decode for Numbered<T> {
    #[inline]
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        Ok(Self(reader.read()?, reader.read()))
    }
}

impl<T> Subscription<T> {
    pub(super) fn new(subscribed: Subscribed) -> Self {
        let events = StreamReceiver::new(subscribed.events.as_binder().clone(), true);
        let first = subscribed.first.cast_unsigned();
        Self { events, first, next: AtomicU64::new(first), received: AtomicU64::new(0) }
    }

    /// How many events have been dropped before the last one that was received.
    pub fn missed(&self) -> u64 {
        let published = self.next.load(Relaxed) - self.first;
        published.saturating_sub(self.received.load(Relaxed))
    }

    #[inline]
    fn count(&self, event: Option<Numbered<T>>) -> Result<Option<T>, StreamError> {
        let Some(Numbered(number, event)) = event else { return Ok(None) };
        self.received.fetch_add(1, Relaxed);
        self.next.fetch_max(number.saturating_add(1), Relaxed);
        Ok(Some(event?))
    }
}

impl<T: Decode> Subscription<T> {
    /// Waits for the next event. `None` comes after the last, once the publisher has been dropped.
    pub fn recv(&self) -> Result<Option<T>, StreamError> {
        self.recv_timeout(Duration::MAX)
    }

    /// Like [`recv`](Self::recv), for at most `timeout`.
    pub fn recv_timeout(&self, timeout: Duration) -> Result<Option<T>, StreamError> {
        self.count(self.events.recv_timeout(timeout)?)
    }

    /// Like [`recv`](Self::recv), on any executor. Dropping the future loses no event.
    pub async fn recv_async(&self) -> Result<Option<T>, StreamError> {
        self.count(self.events.recv_async().await?)
    }

    /// Like [`recv`](Self::recv), for implementing a future or another crate's `Stream`.
    pub fn poll_recv(&mut self, cx: &mut Context<'_>) -> Poll<Result<Option<T>, StreamError>> {
        self.events.poll_recv(cx).map(|event| self.count(event?))
    }

    /// The events, as [`recv`](Self::recv) gives them. It ends with them, or after the first error.
    pub fn iter(&self) -> impl Iterator<Item = Result<T, StreamError>> {
        let mut goes_on = true;
        std::iter::from_fn(move || {
            let next = if goes_on { self.recv().transpose() } else { None };
            goes_on = matches!(next, Some(Ok(_)));
            next
        })
    }
}

impl<T> fmt::Debug for Subscription<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Subscription").field("missed", &self.missed()).finish_non_exhaustive()
    }
}
