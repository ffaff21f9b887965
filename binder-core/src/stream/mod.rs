//! Streams of values, with back-pressure.
//!
//! The queue stays in the process that made the stream, and each end is an object there. Both ends
//! work through calls, at home too. A call either waits or moves an item, never both, so giving up
//! a wait loses nothing; and a call that moves an item runs to its end, whoever stops waiting.

mod queue;
mod receiver;
mod sender;

pub use receiver::{StreamIter, StreamReceiver};
pub use sender::StreamSender;

use crate::generated::StreamFailure;
use crate::{Error, Exception, ExceptionKind, Interface};

const DEFAULT_BYTES: usize = 4 << 20;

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
    let (sink, source) = queue::create(capacity.max(1), bytes.max(1));
    (StreamSender::new(sink.as_binder().clone()), StreamReceiver::new(source.as_binder().clone()))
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
