//! Streams of values, with back-pressure.
//!
//! The queue stays in the process that made the stream, its *home*, and each end is an object there.
//! Ends in other processes work through calls. A call either waits or moves an item, never both, so
//! giving up a wait loses nothing; and a call that moves an item runs to its end, whoever stops
//! waiting. An end that moves many small items gets a *lane* of shared memory, and needs no calls.

mod backlog;
mod guest;
mod item;
mod objects;
mod queue;
mod receiver;
mod remote_receiver;
mod remote_sender;
mod sender;

pub(crate) use item::{Item, marshal};
pub(crate) use objects::{StreamEnd, source};
pub(crate) use queue::{Need, Queue};
pub use receiver::{StreamIter, StreamReceiver};
pub use sender::StreamSender;

use crate::channel::Party;
use crate::generated::StreamFailure;
use crate::generated::i_stream_sink::Verdict;
use crate::sys::{SharedMemory, current_cpu};
use crate::transport::Wait;
use crate::{Error, Exception, ExceptionKind, ParcelError};
use std::cell::Cell;

const DEFAULT_BYTES: usize = 4 << 20;

type Lane = crate::channel::Lane<SharedMemory, { 64 << 10 }>;

thread_local! {
    /// That of the lane in which this thread last waited.
    static LAST_HEAD: Cell<u64> = const { Cell::new(0) };
}

/// A stream that holds `capacity` items, or fewer if they take 4 MiB. Either end, or both, can be
/// sent in any call and passed on.
///
/// The items wait in this process and go with it. So let the side that stays make the stream.
///
/// ```
/// let (sender, receiver) = bindery_binder::stream::<i32>(2);
/// std::thread::spawn(move || (1..=4).try_for_each(|number| sender.send(&number)));
/// assert_eq!(receiver.into_iter().sum::<Result<i32, _>>(), Ok(10));
/// ```
pub fn stream<T>(capacity: usize) -> (StreamSender<T>, StreamReceiver<T>) {
    stream_with_bytes(capacity, DEFAULT_BYTES)
}

/// A [`stream`] that is full at `capacity` items or at `bytes`. A binder or a descriptor in an
/// item counts 16 KiB. An empty stream takes one item, whatever the bounds.
pub fn stream_with_bytes<T>(capacity: usize, bytes: usize) -> (StreamSender<T>, StreamReceiver<T>) {
    let queue = Queue::for_stream(capacity.max(1), bytes.max(1));
    (StreamSender::new(objects::sink(&queue)), StreamReceiver::new(source(&queue), false))
}

/// Why an item was not sent or received.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StreamError {
    /// For a sender: every receiver has been dropped, or the stream has been ended.
    #[error("the stream is closed")]
    Closed,
    /// For a receiver: a sender ended the stream with this, after the items so far.
    #[error("the stream's sender failed: {0}")]
    Failed(Exception),
    /// The other end is gone, and a process died while it held that end; or the process that made
    /// the stream has died.
    #[error("the stream is broken: a process died")]
    Died,
    /// No item was sent or taken. The stream goes on.
    #[error("the stream timed out")]
    TimedOut,
    /// An item could not be written, carried or read.
    #[error(transparent)]
    Binder(Error),
}

impl From<Error> for StreamError {
    fn from(error: Error) -> Self {
        if error.is_dead_object() { Self::Died } else { Self::Binder(error) }
    }
}

/// So that a handler can use `?`.
impl From<StreamError> for Error {
    fn from(error: StreamError) -> Self {
        match error {
            StreamError::Failed(exception) => exception.into(),
            StreamError::Binder(error) => error,
            other => Exception::illegal_state(other.to_string()).into(),
        }
    }
}

fn to_failure(exception: &Exception) -> StreamFailure {
    let (kind, message) = (exception.kind(), exception.message().to_owned());
    StreamFailure { kind: kind.code(), service_code: kind.service_code(), message }
}

fn to_exception(failure: StreamFailure) -> Exception {
    Exception::new(ExceptionKind::from_codes(failure.kind, failure.service_code), failure.message)
}

/// What has become of an item. `None` if it must wait for room.
#[inline]
fn interpret_verdict(verdict: Verdict) -> Option<Result<(), StreamError>> {
    Some(match verdict {
        Verdict::QUEUED | Verdict::FILLED => Ok(()),
        Verdict::FULL => return None,
        Verdict::CLOSED => Err(StreamError::Closed),
        Verdict::DIED => Err(StreamError::Died),
        Verdict(other) => {
            let what = format!("a stream answered an item with the verdict {other}");
            Err(StreamError::Binder(ParcelError::invalid(what).into()))
        }
    })
}

/// Waits for the other party of a lane: by spinning while that pays, and else with `sleep`.
fn spin_or_else(lane: &Lane, party: Party, has_news: impl Fn() -> bool, sleep: impl FnOnce()) {
    if !lane.is_apart(party, current_cpu()) {
        return sleep();
    }
    let (mut wait, head) = (Wait::now(), lane.head());
    if !wait.spin_for_batch(head.wrapping_sub(LAST_HEAD.replace(head)), has_news) {
        sleep();
        wait.slept();
    }
}
