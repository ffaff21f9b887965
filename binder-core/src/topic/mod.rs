//! Events for many subscribers.
//!
//! Each subscription is a stream whose queue is in the publisher's process. Events are numbered, so
//! a subscriber counts what it has missed by itself.

mod publisher;
mod subscription;

pub use publisher::Publisher;
pub use subscription::Subscription;

use crate::generated::{TopicProxy, i_topic};
use crate::{Binder, Decode, Encode, Interface, Nullable, Parcel, ParcelReader, Result};
use std::fmt;
use std::marker::PhantomData;

/// The right to subscribe to a [`Publisher`]'s events. It can be sent in any call, and passed on.
pub struct Topic<T> {
    proxy: TopicProxy,
    event: PhantomData<fn() -> T>,
}

/// What an event does that finds a subscriber's queue full.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Overflow {
    /// Holds the publisher back. Only a [`Publisher::waiting`] allows it.
    Wait,
    /// Takes the place of the oldest event.
    DropOldest,
    /// Only the newest event is kept, whatever the capacity.
    KeepLatest,
}

impl Overflow {
    fn on_the_wire(self) -> i_topic::Overflow {
        match self {
            Self::Wait => i_topic::Overflow::WAIT,
            Self::DropOldest => i_topic::Overflow::DROP_OLDEST,
            Self::KeepLatest => i_topic::Overflow::KEEP_LATEST,
        }
    }
}

impl<T> Topic<T> {
    fn new(proxy: TopicProxy) -> Self {
        Self { proxy, event: PhantomData }
    }

    /// Gets the events from now on. Up to `capacity` of them wait, or fewer if they take 4 MiB.
    ///
    /// # Errors
    /// An illegal-argument exception for [`Overflow::Wait`] where the publisher does not wait. An
    /// illegal-state exception beyond an app's 64 subscriptions to one topic, or beyond a capacity
    /// of 65,536 in all of them together.
    pub fn subscribe(&self, capacity: usize, overflow: Overflow) -> Result<Subscription<T>> {
        let subscribed = self.proxy.subscribe(narrow(capacity), overflow.on_the_wire());
        subscribed.map(Subscription::new)
    }

    /// Like [`subscribe`](Self::subscribe), on any executor.
    pub fn subscribe_async(
        &self,
        capacity: usize,
        overflow: Overflow,
    ) -> impl Future<Output = Result<Subscription<T>>> + Send + use<T> {
        let topic = self.proxy.to_async();
        async move {
            let subscribed = topic.subscribe(narrow(capacity), overflow.on_the_wire()).await;
            subscribed.map(Subscription::new)
        }
    }
}

fn narrow(capacity: usize) -> i32 {
    capacity.try_into().unwrap_or(i32::MAX)
}

impl<T> Clone for Topic<T> {
    fn clone(&self) -> Self {
        Self::new(self.proxy.clone())
    }
}

/// Two are equal if they have the same publisher.
impl<T> PartialEq for Topic<T> {
    fn eq(&self, other: &Self) -> bool {
        self.proxy == other.proxy
    }
}

impl<T> Eq for Topic<T> {}

impl<T> fmt::Debug for Topic<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Topic").field(self.proxy.as_binder()).finish()
    }
}

impl<T> Nullable for Topic<T> {}

impl<T> Encode for Topic<T> {
    fn encode(&self, parcel: &mut Parcel) {
        parcel.write(self.proxy.as_binder());
    }
}

impl<T> Decode for Topic<T> {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        reader.read::<Binder>().map(TopicProxy::from_binder).map(Self::new)
    }
}
