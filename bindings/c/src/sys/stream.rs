//! Streams.

use std::task::{self, Poll};
use std::time::Duration;

use bindery_binder::internal::RawValue;
use bindery_binder::{StreamError, StreamReceiver, StreamSender, Subscription};

use super::boundary::{Context, Kept, Out, Outcome, attempt, bindery_release_fn};
use super::boundary::{free, handle, need, relay, timeout};
use super::connection::{bindery_connection, bindery_registration};
use super::error::bindery_error;
use super::handle::Handle;
use super::read::{bindery_read_fn, bindery_reader, read_with, take};
use super::write::{bindery_parcel, bindery_write_fn, put, write_with};
use crate::failure::{Failure, Result};
use crate::listener::listen;

/// A `StreamSender<T>`. The stream ends when its last sender, in whichever process, is freed.
#[derive(Clone, PartialEq)]
pub struct bindery_sender(StreamSender<RawValue>);

/// A `StreamReceiver<T>`, or a subscription to a topic. Each item of a stream goes to one of its
/// receivers, and the stream is closed when the last is freed.
pub struct bindery_receiver(pub(super) Source);

pub(super) enum Source {
    Stream(StreamReceiver<RawValue>),
    Topic(Subscription<RawValue>),
}

type Next = Result<Option<RawValue>, StreamError>;

impl bindery_receiver {
    fn stream(&self) -> Option<&StreamReceiver<RawValue>> {
        match &self.0 {
            Source::Stream(stream) => Some(stream),
            Source::Topic(_) => None,
        }
    }

    fn next(&self, timeout: Duration) -> Next {
        match &self.0 {
            Source::Stream(stream) => stream.recv_timeout(timeout),
            Source::Topic(events) => events.recv_timeout(timeout),
        }
    }

    fn poll_next(&mut self, cx: &mut task::Context<'_>) -> Poll<Next> {
        match &mut self.0 {
            Source::Stream(stream) => stream.poll_recv(cx),
            Source::Topic(events) => events.poll_recv(cx),
        }
    }
}

pub(super) fn item(write: bindery_write_fn, context: Context) -> Result<RawValue> {
    need(write, "write")?;
    Ok(RawValue::new(|parcel| write_with(parcel, write, context))?)
}

/// Makes a stream that holds `capacity` items, or fewer if they take 4 MiB. They wait in this process,
/// so let the side that stays make it.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_stream_new(
    capacity: usize,
    sender: Out<Option<Handle<bindery_sender>>>,
    receiver: Out<Option<Handle<bindery_receiver>>>,
) -> Outcome {
    receiver.offer(None);
    sender.create(|| {
        let (sending, receiving) = bindery_binder::stream(capacity);
        match receiver.create(|| Ok(bindery_receiver(Source::Stream(receiving)))) {
            Some(error) => Err(error.failure),
            None => Ok(bindery_sender(sending)),
        }
    })
}

/// Waits for room, and sends the one value that `write` gives. After `BINDERY_STATUS_TIMED_OUT` it has
/// not been sent.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_sender_send(
    sender: Option<&bindery_sender>,
    timeout_us: i64,
    write: bindery_write_fn,
    context: Context,
) -> Outcome {
    attempt(|| {
        Ok(need(sender, "sender")?.0.send_timeout(&item(write, context)?, timeout(timeout_us))?)
    })
}

/// Ends the stream after the items so far, though other senders are left. Receivers then get `error`,
/// unless that is null.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_sender_finish(
    sender: Option<&bindery_sender>,
    error: Option<&bindery_error>,
) -> Outcome {
    attempt(|| {
        let sender = need(sender, "sender")?.0.clone();
        match error {
            Some(error) => Ok(sender.fail(error.failure.clone().into_raised().into_exception())?),
            None => Ok(sender.finish()?),
        }
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_sender_clone(
    sender: Option<&bindery_sender>,
) -> Option<Handle<bindery_sender>> {
    handle(|| sender.cloned())
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_sender_free(sender: Option<Handle<bindery_sender>>) {
    free(sender);
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_sender_equals(
    left: Option<&bindery_sender>,
    right: Option<&bindery_sender>,
) -> bool {
    left == right
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_sender(
    parcel: Option<&mut bindery_parcel>,
    sender: Option<&bindery_sender>,
) {
    put(parcel, || Ok(&need(sender, "sender")?.0));
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_sender(
    reader: Option<&mut bindery_reader>,
    sender: Out<Option<Handle<bindery_sender>>>,
) -> Outcome {
    sender.create(|| take(reader).map(bindery_sender))
}

/// Waits for the next item, and has `read` read it. At the proper end, `*received` is false. An item
/// that comes too late is kept for the next time.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_receiver_receive(
    receiver: Option<&bindery_receiver>,
    timeout_us: i64,
    read: bindery_read_fn,
    context: Context,
    received: Out<bool>,
) -> Outcome {
    received.offer(false);
    relay(|| {
        let next = need(receiver, "receiver")?.next(timeout(timeout_us))?;
        received.offer(next.is_some());
        Ok(next.and_then(|item| read_with(&mut item.reader(), read, context)))
    })
}

/// Is told that no more items will come. `error` is null at the proper end.
pub type bindery_end_fn = Option<extern "C" fn(context: Context, error: Option<&bindery_error>)>;

/// Has `on_item` read each item, one at a time, where the handlers of `connection` run: on its pool, or
/// in your own loop. Then it calls `on_end`, which may be null; also if `on_item` gives an error. It
/// takes `receiver`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_receiver_listen(
    receiver: Option<Handle<bindery_receiver>>,
    connection: Option<&bindery_connection>,
    on_item: bindery_read_fn,
    on_end: bindery_end_fn,
    context: Context,
    release: bindery_release_fn,
    registration: Out<Option<Handle<bindery_registration>>>,
) -> Outcome {
    let kept = Kept::new(context, release);
    registration.create(|| {
        let mut receiver = need(receiver, "receiver")?.into_inner();
        need(on_item, "on_item")?;
        let step = move |cx: &mut task::Context<'_>| {
            let error = match task::ready!(receiver.poll_next(cx)) {
                Ok(Some(item)) => match read_with(&mut item.reader(), on_item, kept.context()) {
                    None => return Poll::Ready(true),
                    error => error,
                },
                Ok(None) => None,
                Err(error) => Some(bindery_error::new(error.into())),
            };
            if let Some(on_end) = on_end {
                on_end(kept.context(), error.as_deref());
            }
            Poll::Ready(false)
        };
        let process = &need(connection, "connection")?.process;
        Ok(bindery_registration::new(listen(process, Box::new(step))))
    })
}

/// Null for a subscription, which can be neither cloned nor sent.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_receiver_clone(
    receiver: Option<&bindery_receiver>,
) -> Option<Handle<bindery_receiver>> {
    handle(|| Some(bindery_receiver(Source::Stream(receiver?.stream()?.clone()))))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_receiver_free(receiver: Option<Handle<bindery_receiver>>) {
    free(receiver);
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_receiver_equals(
    left: Option<&bindery_receiver>,
    right: Option<&bindery_receiver>,
) -> bool {
    match (left.and_then(bindery_receiver::stream), right.and_then(bindery_receiver::stream)) {
        (Some(left), Some(right)) => left == right,
        _ => left.map(std::ptr::from_ref) == right.map(std::ptr::from_ref),
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_receiver(
    parcel: Option<&mut bindery_parcel>,
    receiver: Option<&bindery_receiver>,
) {
    let refusal = || Failure::bad_argument("a subscription cannot be sent; send its topic");
    put(parcel, || need(receiver, "receiver")?.stream().ok_or_else(refusal));
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_receiver(
    reader: Option<&mut bindery_reader>,
    receiver: Out<Option<Handle<bindery_receiver>>>,
) -> Outcome {
    receiver.create(|| Ok(bindery_receiver(Source::Stream(take(reader)?))))
}
