//! Topics.

use bindery_binder::internal::RawValue;
use bindery_binder::{Overflow, Publisher, Topic};

use super::boundary::{Context, Out, Outcome, attempt, free, handle, need, or_zero, timeout};
use super::handle::Handle;
use super::read::{bindery_reader, take};
use super::stream::{Source, bindery_receiver, item};
use super::write::{bindery_parcel, bindery_write_fn, put};
use crate::failure::Failure;

/// Sends events to any number of subscribers. Freeing it ends their subscriptions.
pub struct bindery_publisher(Publisher<RawValue>);

/// A `Topic<T>`: the right to subscribe to a publisher's events.
#[derive(Clone, PartialEq)]
pub struct bindery_topic(Topic<RawValue>);

/// What an event does that finds a subscriber's queue full.
#[repr(C)]
pub enum bindery_overflow {
    /// It takes the place of the oldest event.
    DropOldest = 0,
    /// Only the newest event is kept, whatever the capacity.
    KeepLatest = 1,
    /// It holds the publisher back, if that allows it.
    Wait = 2,
}

/// With `may_wait`, subscribers can choose `BINDERY_OVERFLOW_WAIT`, and so hold up all others.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_publisher_new(may_wait: bool) -> Option<Handle<bindery_publisher>> {
    handle(|| {
        Some(bindery_publisher(if may_wait { Publisher::waiting() } else { Publisher::new() }))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_publisher_free(publisher: Option<Handle<bindery_publisher>>) {
    free(publisher);
}

/// A new handle for its topic, to hand to those who may subscribe.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_publisher_get_topic(
    publisher: Option<&bindery_publisher>,
) -> Option<Handle<bindery_topic>> {
    handle(|| Some(bindery_topic(publisher?.0.topic())))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_publisher_get_subscriber_count(
    publisher: Option<&bindery_publisher>,
) -> usize {
    or_zero(|| Some(publisher?.0.subscriber_count()))
}

/// Queues the one value that `write` gives for every subscriber. After `BINDERY_STATUS_TIMED_OUT` none
/// has it.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_publisher_publish(
    publisher: Option<&bindery_publisher>,
    timeout_us: i64,
    write: bindery_write_fn,
    context: Context,
) -> Outcome {
    attempt(|| {
        let publisher = &need(publisher, "publisher")?.0;
        Ok(publisher.publish_timeout(&item(write, context)?, timeout(timeout_us))?)
    })
}

/// Subscribes until `events` is freed. `overflow` is a `bindery_overflow`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_topic_subscribe(
    topic: Option<&bindery_topic>,
    capacity: usize,
    overflow: i32,
    events: Out<Option<Handle<bindery_receiver>>>,
) -> Outcome {
    events.create(|| {
        let overflow = match overflow {
            it if it == bindery_overflow::DropOldest as i32 => Overflow::DropOldest,
            it if it == bindery_overflow::KeepLatest as i32 => Overflow::KeepLatest,
            it if it == bindery_overflow::Wait as i32 => Overflow::Wait,
            it => {
                return Err(Failure::bad_argument(format!("{it} is no overflow; they are 0 to 2")));
            }
        };
        Ok(bindery_receiver(Source::Topic(need(topic, "topic")?.0.subscribe(capacity, overflow)?)))
    })
}

/// How many events of a subscription were dropped before the last one that it received.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_receiver_get_missed(events: Option<&bindery_receiver>) -> u64 {
    match events {
        Some(bindery_receiver(Source::Topic(events))) => events.missed(),
        _ => 0,
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_topic_clone(
    topic: Option<&bindery_topic>,
) -> Option<Handle<bindery_topic>> {
    handle(|| topic.cloned())
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_topic_free(topic: Option<Handle<bindery_topic>>) {
    free(topic);
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_topic_equals(
    left: Option<&bindery_topic>,
    right: Option<&bindery_topic>,
) -> bool {
    left == right
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_topic(
    parcel: Option<&mut bindery_parcel>,
    topic: Option<&bindery_topic>,
) {
    put(parcel, || Ok(&need(topic, "topic")?.0));
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_topic(
    reader: Option<&mut bindery_reader>,
    topic: Out<Option<Handle<bindery_topic>>>,
) -> Outcome {
    topic.create(|| take(reader).map(bindery_topic))
}
