//! The receiving end of a stream.

use super::{StreamError, to_exception};
use crate::blocking::Deadline;
use crate::generated::i_stream_source::Next;
use crate::generated::{StreamSourceAsyncProxy, StreamSourceProxy};
use crate::wakers::{Registration, WakerSet};
use crate::{
    Binder, CallOptions, CancelToken, Decode, Encode, Executor, InlineExecutor, Interface,
    Nullable, Parcel, ParcelReader, Result, lock,
};
use std::fmt;
use std::iter::FusedIterator;
use std::marker::PhantomData;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll};
use std::time::Duration;

/// Takes the items of a [`stream`](crate::stream). Each item goes to one of the clones, in
/// whichever process. Dropping the last one closes the stream.
pub struct StreamReceiver<T> {
    handle: Arc<Handle>,
    waiting: Option<Registration>,
    item: PhantomData<fn() -> T>,
}

/// What the clones share. Calls under way keep the inside, so they cannot delay its drop.
struct Handle(Arc<Shared>);

struct Shared {
    source: StreamSourceProxy,
    state: Mutex<State>,
    changed: Arc<WakerSet>,
    dropped: CancelToken,
}

#[derive(Default)]
struct State {
    is_calling: bool,
    was_empty: bool,
    /// An answer that nobody has collected.
    answer: Option<Result<Next>>,
}

impl<T> StreamReceiver<T> {
    pub(super) fn new(binder: Binder) -> Self {
        let (state, changed, dropped) = Default::default();
        let source = StreamSourceProxy::from_binder(binder);
        let handle = Handle(Arc::new(Shared { source, state, changed, dropped }));
        Self { handle: Arc::new(handle), waiting: None, item: PhantomData }
    }

    fn binder(&self) -> &Binder {
        self.handle.0.source.as_binder()
    }
}

impl<T: Decode> StreamReceiver<T> {
    /// Waits for the next item. `None` is the proper end: a sender has finished the stream, or
    /// all have been dropped.
    pub fn recv(&self) -> Result<Option<T>, StreamError> {
        self.recv_timeout(Duration::MAX)
    }

    /// Like [`recv`](Self::recv), for at most `timeout`. An item that comes too late is kept.
    pub fn recv_timeout(&self, timeout: Duration) -> Result<Option<T>, StreamError> {
        Deadline::after(timeout).block_on(self.recv_async()).ok_or(StreamError::TimedOut)?
    }

    /// Like [`recv`](Self::recv), on any executor. Dropping the future loses no item.
    pub fn recv_async(
        &self,
    ) -> impl Future<Output = Result<Option<T>, StreamError>> + Send + use<T> {
        let mut receiver = self.clone();
        std::future::poll_fn(move |cx| receiver.poll_recv(cx))
    }

    /// Like [`recv`](Self::recv), for implementing a future or another crate's `Stream`.
    pub fn poll_recv(&mut self, cx: &mut Context<'_>) -> Poll<Result<Option<T>, StreamError>> {
        let shared = &self.handle.0;
        loop {
            self.waiting = Some(shared.changed.register(cx.waker()));
            let mut state = lock(&shared.state);
            if let Some(answer) = state.answer.take() {
                drop(state);
                self.waiting = None;
                return Poll::Ready(interpret(answer));
            }
            if std::mem::replace(&mut state.is_calling, true) {
                return Poll::Pending;
            }
            let must_wait = state.was_empty;
            drop(state);
            InlineExecutor.spawn(Box::pin(Arc::clone(shared).call(must_wait)));
        }
    }

    /// The items, as [`recv`](Self::recv) gives them.
    pub fn iter(&self) -> StreamIter<T> {
        self.clone().into_iter()
    }
}

fn interpret<T: Decode>(answer: Result<Next>) -> Result<Option<T>, StreamError> {
    match answer? {
        Next::Item(item) => Ok(Some(item.fields().read()?)),
        Next::Failure(failure) => Err(StreamError::Failed(to_exception(failure))),
        Next::Died(_) => Err(StreamError::Died),
        Next::Ended(_) | Next::Empty(_) => Ok(None),
    }
}

impl Shared {
    /// Takes the next item, or waits for one. After a wait it takes nothing: whoever asked may
    /// have given up, and passed the stream on.
    async fn call(self: Arc<Self>, must_wait: bool) {
        let (answer, is_empty) = if must_wait {
            let source = self.source.with_options(CallOptions::new().cancel_on(&self.dropped));
            (source.to_async().await_next().await.err().map(Err), false)
        } else {
            match self.source.to_async().take().await {
                Ok(Next::Empty(_)) => (None, true),
                answer => (Some(answer), false),
            }
        };
        *lock(&self.state) = State { is_calling: false, was_empty: is_empty, answer };
        let changed = Arc::clone(&self.changed);
        // First, so that a receiver which is woken and dropped closes the stream at once.
        drop(self);
        changed.wake_all();
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.0.dropped.cancel();
    }
}

/// An item that came after its receiver gave up is left for the receivers elsewhere.
impl Drop for Shared {
    fn drop(&mut self) {
        let Some(Ok(Next::Item(item))) = lock(&self.state).answer.take() else { return };
        let source: StreamSourceAsyncProxy = self.source.to_async();
        InlineExecutor.spawn(Box::pin(async move {
            if let Err(error) = source.put_back(&item).await
                && !error.is_dead_object()
            {
                log::warn!(target: "Binder", "cannot put an item back in its stream: {error}");
            }
        }));
    }
}

/// The items of a stream. It ends with the stream, or after the first error.
pub struct StreamIter<T>(Option<StreamReceiver<T>>);

impl<T> fmt::Debug for StreamIter<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("StreamIter").field(&self.0).finish()
    }
}

impl<T: Decode> FusedIterator for StreamIter<T> {}

impl<T: Decode> Iterator for StreamIter<T> {
    type Item = Result<T, StreamError>;

    fn next(&mut self) -> Option<Self::Item> {
        let next = self.0.as_ref()?.recv().transpose();
        if !matches!(next, Some(Ok(_))) {
            self.0 = None;
        }
        next
    }
}

impl<T: Decode> IntoIterator for StreamReceiver<T> {
    type Item = Result<T, StreamError>;
    type IntoIter = StreamIter<T>;

    fn into_iter(self) -> StreamIter<T> {
        StreamIter(Some(self))
    }
}

impl<T: Decode> IntoIterator for &StreamReceiver<T> {
    type Item = Result<T, StreamError>;
    type IntoIter = StreamIter<T>;

    fn into_iter(self) -> StreamIter<T> {
        self.iter()
    }
}

impl<T> Clone for StreamReceiver<T> {
    fn clone(&self) -> Self {
        Self { handle: Arc::clone(&self.handle), waiting: None, item: PhantomData }
    }
}

/// Two are equal if they are the same end of the same stream.
impl<T> PartialEq for StreamReceiver<T> {
    fn eq(&self, other: &Self) -> bool {
        self.binder() == other.binder()
    }
}

impl<T> Eq for StreamReceiver<T> {}

impl<T> fmt::Debug for StreamReceiver<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("StreamReceiver").field(self.binder()).finish()
    }
}

impl<T> Nullable for StreamReceiver<T> {}

impl<T> Encode for StreamReceiver<T> {
    fn encode(&self, parcel: &mut Parcel) {
        parcel.write(self.binder());
    }
}

impl<T> Decode for StreamReceiver<T> {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        reader.charge(size_of::<Shared>() + size_of::<Handle>())?;
        reader.read().map(Self::new)
    }
}
