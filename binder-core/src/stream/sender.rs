//! The sending end of a stream.

use super::item::{Item, marshal};
use super::objects::queue_behind;
use super::queue::{Need, Queue};
use super::remote_sender::{self, RemoteSender};
use super::{StreamError, interpret_verdict, to_failure};
use crate::blocking::{Deadline, block_on};
use crate::generated::StreamFailure;
use crate::generated::i_stream_sink::Verdict;
use crate::generated::i_stream_source::Next;
use crate::wakers::Registration;
use crate::{
    Binder, Decode, Encode, Exception, ExceptionKind, Executor, InlineExecutor, Nullable, Parcel,
    ParcelReader, Result,
};
use std::fmt;
use std::future::poll_fn;
use std::marker::PhantomData;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

type Outcome = Result<(), StreamError>;

/// Puts items into a [`stream`](crate::stream). Dropping the last clone, in whichever process,
/// ends the stream. Dropping any in a panic fails it.
pub struct StreamSender<T> {
    route: Arc<Route>,
    waiting: Option<Registration>,
    item: PhantomData<fn(T)>,
}

enum Route {
    Home(Binder, Arc<Queue>),
    Away(RemoteSender),
}

#[inline]
fn offer(queue: &Queue, item: &Parcel) -> Verdict {
    queue.offer(|items| Item::append(items, item.private_bytes(), item.attachments()))
}

impl Route {
    #[inline]
    fn try_send(&self, item: &Parcel) -> bool {
        match self {
            Self::Home(_, queue) => matches!(offer(queue, item), Verdict::QUEUED | Verdict::FILLED),
            Self::Away(remote) => remote.try_send(item),
        }
    }

    fn send(&self, item: &Parcel, timeout: Duration) -> Outcome {
        match self {
            Self::Home(_, queue) => {
                let attempt = || interpret_verdict(offer(queue, item));
                queue.retry(Need::Room, timeout, attempt).unwrap_or(Err(StreamError::TimedOut))
            }
            Self::Away(remote) => remote.send(item, Deadline::after(timeout)),
        }
    }

    fn poll_send(
        &self,
        waiting: &mut Option<Registration>,
        cx: &Context<'_>,
        item: &Parcel,
    ) -> Poll<Outcome> {
        let queue = match self {
            Self::Away(remote) => return remote.poll_send(waiting, cx, item),
            Self::Home(_, queue) => queue,
        };
        loop {
            if let Some(outcome) = interpret_verdict(offer(queue, item)) {
                return Poll::Ready(outcome);
            }
            ready!(queue.poll_for(Need::Room, waiting, cx));
        }
    }

    fn end(&self, failure: Option<StreamFailure>) -> impl Future<Output = Outcome> + Send + use<> {
        let (home, away) = match self {
            Self::Home(binder, queue) => (Some((binder.clone(), Arc::clone(queue), failure)), None),
            Self::Away(remote) => (None, Some(remote.end(failure))),
        };
        async move {
            if let Some((_held, queue, failure)) = home {
                queue.end(failure.map_or(Next::Ended(true), Next::Failure));
            }
            match away {
                Some(ending) => ending.await,
                None => Ok(()),
            }
        }
    }
}

impl<T> StreamSender<T> {
    pub(super) fn new(binder: Binder) -> Self {
        let route = match queue_behind(&binder, Need::Room) {
            Some(queue) => Route::Home(binder, queue),
            None => Route::Away(RemoteSender::new(binder)),
        };
        Self { route: Arc::new(route), waiting: None, item: PhantomData }
    }

    fn binder(&self) -> &Binder {
        match &*self.route {
            Route::Home(binder, _) => binder,
            Route::Away(remote) => remote.binder(),
        }
    }

    /// Ends the stream after the items so far, though other senders are left.
    pub fn finish(self) -> Result<(), StreamError> {
        block_on(self.finish_async())
    }

    /// Like [`finish`](Self::finish), on any executor.
    pub fn finish_async(self) -> impl Future<Output = Result<(), StreamError>> + Send + use<T> {
        self.route.end(None)
    }

    /// Ends the stream with an error, which receivers get after the items so far.
    pub fn fail(self, exception: Exception) -> Result<(), StreamError> {
        block_on(self.fail_async(exception))
    }

    /// Like [`fail`](Self::fail), on any executor.
    pub fn fail_async(
        self,
        exception: Exception,
    ) -> impl Future<Output = Result<(), StreamError>> + Send + use<T> {
        self.route.end(Some(to_failure(&exception)))
    }

    /// Resolves once the items that were sent are in the queue, where they outlive this process.
    pub fn flush_async(&self) -> impl Future<Output = Result<(), StreamError>> + Send + use<T> {
        let mut sender = self.clone();
        poll_fn(move |cx| sender.poll_flush(cx))
    }

    /// Like [`flush_async`](Self::flush_async), for implementing a future or a `Sink`.
    pub fn poll_flush(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), StreamError>> {
        match &*self.route {
            Route::Home(..) => Poll::Ready(Ok(())),
            Route::Away(remote) => remote.poll_flush(&mut self.waiting, cx),
        }
    }
}

impl<T: Encode> StreamSender<T> {
    /// Waits for room, and returns once the item is in the queue.
    pub fn send(&self, item: &T) -> Result<(), StreamError> {
        self.send_timeout(item, Duration::MAX)
    }

    /// Like [`send`](Self::send), for at most `timeout`. After `TimedOut` the item has not been
    /// sent. One that is on its way when the time is up counts as sent, and still arrives.
    pub fn send_timeout(&self, item: &T, timeout: Duration) -> Result<(), StreamError> {
        let mut parcel = Parcel::new();
        parcel.write(item);
        parcel.check()?;
        if self.route.try_send(&parcel) { Ok(()) } else { self.route.send(&parcel, timeout) }
    }

    /// Waits for room on any executor, and resolves once the item is on its way. If the future is
    /// dropped before, the item has not been sent. Before the process exits, await
    /// [`flush_async`](Self::flush_async) or [`finish_async`](Self::finish_async).
    pub fn send_async(
        &self,
        item: &T,
    ) -> impl Future<Output = Result<(), StreamError>> + Send + use<T> {
        let (mut sender, item) = (self.clone(), marshal(item));
        poll_fn(move |cx| match &item {
            Ok(item) => sender.route.poll_send(&mut sender.waiting, cx, item),
            Err(error) => Poll::Ready(Err(error.clone().into())),
        })
    }

    /// Like [`send_async`](Self::send_async). `Pending` means that the item has not been sent.
    pub fn poll_send(&mut self, cx: &mut Context<'_>, item: &T) -> Poll<Result<(), StreamError>> {
        self.route.poll_send(&mut self.waiting, cx, &marshal(item)?)
    }
}

impl<T> Drop for StreamSender<T> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let cause = Exception::new(ExceptionKind::TransactionFailed, "the sender panicked");
            let end = self.route.end(Some(to_failure(&cause)));
            InlineExecutor.spawn(Box::pin(async { drop(end.await) }));
        }
    }
}

impl<T> Clone for StreamSender<T> {
    fn clone(&self) -> Self {
        Self { route: Arc::clone(&self.route), waiting: None, item: PhantomData }
    }
}

/// Two are equal if they are the same end of the same stream.
impl<T> PartialEq for StreamSender<T> {
    fn eq(&self, other: &Self) -> bool {
        self.binder() == other.binder()
    }
}

impl<T> Eq for StreamSender<T> {}

impl<T> fmt::Debug for StreamSender<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("StreamSender").field(self.binder()).finish()
    }
}

impl<T> Nullable for StreamSender<T> {}

impl<T> Encode for StreamSender<T> {
    fn encode(&self, parcel: &mut Parcel) {
        parcel.write(self.binder());
    }
}

impl<T> Decode for StreamSender<T> {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        reader.charge(remote_sender::HEAP_BYTES + size_of::<Route>())?;
        reader.read().map(Self::new)
    }
}
