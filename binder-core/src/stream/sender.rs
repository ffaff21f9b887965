//! The sending end of a stream.

use super::{StreamError, to_failure};
use crate::blocking::{Deadline, block_on};
use crate::generated::i_stream_sink::Verdict;
use crate::generated::{StreamFailure, StreamSinkProxy};
use crate::wakers::{Registration, WakerSet};
use crate::{
    Binder, CallOptions, CancelToken, Decode, Encode, Exception, ExceptionKind, Executor,
    InlineExecutor, Interface, Nullable, OpaqueParcelable, Parcel, ParcelError, ParcelReader,
    Result, lock, oneshot,
};
use std::fmt;
use std::future::poll_fn;
use std::marker::PhantomData;
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker, ready};
use std::time::Duration;

type Outcome = Result<(), StreamError>;

/// Puts items into a [`stream`](crate::stream). Dropping the last clone, in whichever process,
/// ends the stream. Dropping any in a panic fails it.
pub struct StreamSender<T> {
    handle: Arc<Handle>,
    waiting: Option<Registration>,
    item: PhantomData<fn(T)>,
}

/// What the clones share. Calls under way keep the inside, so they cannot delay its drop.
struct Handle(Arc<Shared>);

struct Shared {
    sink: StreamSinkProxy,
    state: Mutex<State>,
    changed: Arc<WakerSet>,
    dropped: CancelToken,
}

#[derive(Default)]
struct State {
    /// One item is on its way at a time, which keeps them in order.
    is_delivering: bool,
    is_awaiting_room: bool,
    /// As last heard. Another sender may have taken it since.
    has_room: bool,
    error: Option<StreamError>,
}

impl<T> StreamSender<T> {
    pub(super) fn new(binder: Binder) -> Self {
        let (state, changed, dropped) = Default::default();
        let sink = StreamSinkProxy::from_binder(binder);
        let handle = Handle(Arc::new(Shared { sink, state, changed, dropped }));
        Self { handle: Arc::new(handle), waiting: None, item: PhantomData }
    }

    fn binder(&self) -> &Binder {
        self.handle.0.sink.as_binder()
    }

    /// Ends the stream after the items so far, though other senders are left.
    pub fn finish(self) -> Result<(), StreamError> {
        block_on(self.finish_async())
    }

    /// Like [`finish`](Self::finish), on any executor.
    pub fn finish_async(self) -> impl Future<Output = Result<(), StreamError>> + Send + use<T> {
        Arc::clone(&self.handle.0).end(None)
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
        Arc::clone(&self.handle.0).end(Some(to_failure(&exception)))
    }

    /// Resolves once the items that were sent are in the queue, where they outlive this process.
    pub fn flush_async(&self) -> impl Future<Output = Result<(), StreamError>> + Send + use<T> {
        let mut sender = self.clone();
        poll_fn(move |cx| sender.poll_flush(cx))
    }

    /// Like [`flush_async`](Self::flush_async), for implementing a future or a `Sink`.
    pub fn poll_flush(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), StreamError>> {
        self.handle.0.poll_flush(&mut self.waiting, cx)
    }

    /// Once there is room, sets the item on its way, and gives what will tell how that ended.
    fn poll_start(
        &mut self,
        cx: &mut Context<'_>,
        item: &mut OpaqueParcelable,
    ) -> Poll<Result<oneshot::Receiver<Outcome>, StreamError>> {
        let shared = &self.handle.0;
        loop {
            self.waiting = Some(shared.changed.register(cx.waker()));
            let mut state = lock(&shared.state);
            if let Some(error) = &state.error {
                return Poll::Ready(Err(error.clone()));
            }
            if state.is_delivering || state.is_awaiting_room {
                return Poll::Pending;
            }
            if state.has_room {
                state.is_delivering = true;
                break;
            }
            state.is_awaiting_room = true;
            drop(state);
            InlineExecutor.spawn(Box::pin(Arc::clone(shared).await_room()));
        }
        self.waiting = None;
        let (report, outcome) = oneshot::channel();
        InlineExecutor.spawn(Box::pin(Arc::clone(shared).deliver(std::mem::take(item), report)));
        Poll::Ready(Ok(outcome))
    }

    fn poll_item(&mut self, cx: &mut Context<'_>, item: &mut OpaqueParcelable) -> Poll<Outcome> {
        let mut outcome = ready!(self.poll_start(cx, item))?;
        match Pin::new(&mut outcome).poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(Some(outcome)) => Poll::Ready(outcome),
            _ => Poll::Ready(Ok(())),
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
        let (mut sender, mut item) = (self.clone(), wrap(item)?);
        let deadline = Deadline::after(timeout);
        let started = deadline.block_on(poll_fn(|cx| sender.poll_start(cx, &mut item)));
        let outcome = started.ok_or(StreamError::TimedOut)??;
        deadline.block_on(outcome).flatten().unwrap_or(Ok(()))
    }

    /// Waits for room on any executor, and resolves once the item is on its way. If the future is
    /// dropped before, the item has not been sent. Before the process exits, await
    /// [`flush_async`](Self::flush_async) or [`finish_async`](Self::finish_async).
    pub fn send_async(
        &self,
        item: &T,
    ) -> impl Future<Output = Result<(), StreamError>> + Send + use<T> {
        let (mut sender, mut item) = (self.clone(), wrap(item));
        poll_fn(move |cx| match &mut item {
            Ok(item) => sender.poll_item(cx, item),
            Err(error) => Poll::Ready(Err(error.clone().into())),
        })
    }

    /// Like [`send_async`](Self::send_async). `Pending` means that the item has not been sent.
    pub fn poll_send(&mut self, cx: &mut Context<'_>, item: &T) -> Poll<Result<(), StreamError>> {
        self.poll_item(cx, &mut wrap(item)?)
    }
}

fn wrap(item: &impl Encode) -> Result<OpaqueParcelable> {
    let mut parcel = Parcel::new();
    parcel.write_sized(|block| block.write(item));
    parcel.reader()?.read()
}

impl Shared {
    /// Lets go of the stream before it wakes anyone, so that a sender which is woken and dropped
    /// has ended the stream by the time that its process exits.
    fn conclude(self: Arc<Self>, has_room: &Result<bool, StreamError>) {
        let error = has_room.as_ref().err().cloned();
        *lock(&self.state) = State { has_room: *has_room == Ok(true), error, ..State::default() };
        let changed = Arc::clone(&self.changed);
        drop(self);
        changed.wake_all();
    }

    async fn await_room(self: Arc<Self>) {
        let sink = self.sink.with_options(CallOptions::new().cancel_on(&self.dropped)).to_async();
        let waited = sink.await_room().await;
        drop(sink);
        // The last sender may have been consumed by `finish`, which must not see that as a failure.
        let has_room = if self.dropped.is_cancelled() { Ok(false) } else { waited.map(|()| true) };
        self.conclude(&has_room.map_err(StreamError::from));
    }

    async fn deliver(self: Arc<Self>, item: OpaqueParcelable, report: oneshot::Sender<Outcome>) {
        let has_room = self.offer(item).await;
        if let Err(StreamError::Binder(error)) = &has_room {
            // Or else receivers would take the stream for complete.
            let failure = to_failure(&error.clone().into_exception());
            let _ = self.sink.to_async().end(Some(&failure)).await;
        }
        self.conclude(&has_room);
        report.send(has_room.map(drop));
    }

    /// Returns whether there is room for another.
    async fn offer(&self, item: OpaqueParcelable) -> Result<bool, StreamError> {
        let sink = self.sink.to_async();
        loop {
            return match sink.offer(&item).await? {
                Verdict::QUEUED => Ok(true),
                Verdict::FILLED => Ok(false),
                Verdict::FULL => {
                    sink.await_room().await?;
                    continue;
                }
                Verdict::CLOSED => Err(StreamError::Closed),
                Verdict::DIED => Err(StreamError::Died),
                Verdict(other) => {
                    let what = format!("a stream answered an item with the verdict {other}");
                    Err(StreamError::Binder(ParcelError::invalid(what).into()))
                }
            };
        }
    }

    fn poll_flush(&self, waiting: &mut Option<Registration>, cx: &Context<'_>) -> Poll<Outcome> {
        *waiting = Some(self.changed.register(cx.waker()));
        let state = lock(&self.state);
        if state.is_delivering {
            return Poll::Pending;
        }
        Poll::Ready(state.error.clone().map_or(Ok(()), Err))
    }

    async fn end(self: Arc<Self>, failure: Option<StreamFailure>) -> Outcome {
        let mut waiting = None;
        let flushed = poll_fn(|cx| self.poll_flush(&mut waiting, cx)).await;
        let ended = self.sink.to_async().end(failure.as_ref()).await;
        flushed.and(ended.map_err(StreamError::from))
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.0.dropped.cancel();
    }
}

impl<T> Drop for StreamSender<T> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let cause = Exception::new(ExceptionKind::TransactionFailed, "the sender panicked");
            let end = Arc::clone(&self.handle.0).end(Some(to_failure(&cause)));
            InlineExecutor.spawn(Box::pin(async { drop(end.await) }));
        }
    }
}

impl<T> Clone for StreamSender<T> {
    fn clone(&self) -> Self {
        Self { handle: Arc::clone(&self.handle), waiting: None, item: PhantomData }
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
        reader.charge(size_of::<Shared>() + size_of::<Handle>())?;
        reader.read().map(Self::new)
    }
}
