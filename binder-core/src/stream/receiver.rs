//! The receiving end of a stream.

use super::item::Item;
use super::objects::queue_behind;
use super::queue::{Need, Queue};
use super::remote_receiver::{self, RemoteReceiver};
use super::{StreamError, to_exception};
use crate::blocking::Deadline;
use crate::generated::i_stream_source::Next;
use crate::parcel::PooledBuffer;
use crate::wakers::Registration;
use crate::{Binder, Decode, Encode, Nullable, Parcel, ParcelReader, Result};
use std::fmt;
use std::iter::FusedIterator;
use std::marker::PhantomData;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

/// Takes the items of a [`stream`](crate::stream). Each item goes to one of the clones, in
/// whichever process. Dropping the last one closes the stream.
pub struct StreamReceiver<T> {
    route: Arc<Route>,
    waiting: Option<Registration>,
    item: PhantomData<fn() -> T>,
}

enum Route {
    Home(Binder, Arc<Queue>),
    Away(RemoteReceiver),
}

impl Route {
    /// Takes a small item, if that can be done at once.
    #[inline]
    fn try_take(&self, into: &mut Vec<u8>) -> bool {
        match self {
            Self::Home(_, queue) => queue.try_take(into),
            Self::Away(remote) => remote.try_take(into),
        }
    }

    fn take(&self, timeout: Duration) -> Result<Result<Item, Next>, StreamError> {
        let taken = match self {
            Self::Home(_, queue) => queue.retry(Need::Item, timeout, || take_at_home(queue)),
            Self::Away(remote) => remote.take(Deadline::after(timeout)).transpose()?,
        };
        taken.ok_or(StreamError::TimedOut)
    }

    fn poll_take(
        &self,
        waiting: &mut Option<Registration>,
        cx: &Context<'_>,
    ) -> Poll<Result<Result<Item, Next>>> {
        let queue = match self {
            Self::Home(_, queue) => queue,
            Self::Away(remote) => return remote.poll_take(waiting, cx),
        };
        loop {
            if let Some(taken) = take_at_home(queue) {
                return Poll::Ready(Ok(taken));
            }
            ready!(queue.poll_for(Need::Item, waiting, cx));
        }
    }
}

impl<T> StreamReceiver<T> {
    pub(crate) fn new(binder: Binder, is_subscriber: bool) -> Self {
        let route = match queue_behind(&binder, Need::Item) {
            Some(queue) => Route::Home(binder, queue),
            None => Route::Away(RemoteReceiver::new(binder, is_subscriber)),
        };
        Self { route: Arc::new(route), waiting: None, item: PhantomData }
    }

    fn binder(&self) -> &Binder {
        match &*self.route {
            Route::Home(binder, _) => binder,
            Route::Away(remote) => remote.binder(),
        }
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
        let mut bytes = PooledBuffer::take();
        if self.route.try_take(&mut bytes) {
            return Ok(Some(ParcelReader::from_bytes(&bytes).read()?));
        }
        interpret(self.route.take(timeout)?)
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
        let mut bytes = PooledBuffer::take();
        if self.route.try_take(&mut bytes) {
            return Poll::Ready(Ok(Some(ParcelReader::from_bytes(&bytes).read()?)));
        }
        self.route.poll_take(&mut self.waiting, cx).map(|taken| interpret(taken?))
    }

    /// The items, as [`recv`](Self::recv) gives them.
    pub fn iter(&self) -> StreamIter<T> {
        self.clone().into_iter()
    }
}

/// `None` while the stream is empty and goes on.
#[inline]
fn take_at_home(queue: &Queue) -> Option<Result<Item, Next>> {
    Some(queue.take()).filter(|taken| !matches!(taken, Err(Next::Empty(_))))
}

#[inline]
fn interpret<T: Decode>(taken: Result<Item, Next>) -> Result<Option<T>, StreamError> {
    match taken {
        Ok(item) => Ok(Some(item.decode()?)),
        Err(Next::Failure(failure)) => Err(StreamError::Failed(to_exception(failure))),
        Err(Next::Died(_)) => Err(StreamError::Died),
        Err(_) => Ok(None),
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
        let ending = match self.0.as_ref()?.recv() {
            Ok(Some(item)) => return Some(Ok(item)),
            ending => ending.transpose(),
        };
        self.0 = None;
        ending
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
        Self { route: Arc::clone(&self.route), waiting: None, item: PhantomData }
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
        reader.charge(remote_receiver::HEAP_BYTES + size_of::<Route>())?;
        reader.read().map(|binder| Self::new(binder, false))
    }
}
