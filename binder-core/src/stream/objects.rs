//! The two objects by which other processes reach a stream's queue.

use super::Lane;
use super::item::Item;
use super::queue::{Need, Queue};
use crate::calling::effective_caller;
use crate::generated::i_stream_sink::Verdict;
use crate::generated::i_stream_source::Next;
use crate::generated::{
    IStreamSinkAsync, IStreamSourceAsync, StreamFailure, StreamSinkProxy, StreamSourceProxy,
};
use crate::object::Kind;
use crate::sys::{Access, MemoryFile};
use crate::{
    Binder, BoxFuture, Executor, InlineExecutor, Interface, OpaqueParcelable, ParcelFileDescriptor,
    Result, TransportError,
};
use std::io;
use std::os::fd::AsFd;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

/// What a local object knows of the stream whose end it is.
#[derive(Debug)]
pub(crate) struct StreamEnd {
    queue: Arc<Queue>,
    /// What the holders of this end wait for.
    need: Need,
    pub(crate) holder_died: AtomicBool,
}

/// The queue, if `binder` is such an end of a stream that this process made.
pub(super) fn queue_behind(binder: &Binder, need: Need) -> Option<Arc<Queue>> {
    let Kind::Local(object) = binder.kind() else { return None };
    let end = object.stream_end.get().filter(|end| end.need == need)?;
    Some(Arc::clone(&end.queue))
}

pub(super) fn sink(queue: &Arc<Queue>) -> Binder {
    make_end(queue, Need::Room, |handler, closer| {
        StreamSinkProxy::new_async(handler, closer).as_binder().clone()
    })
}

pub(crate) fn source(queue: &Arc<Queue>) -> Binder {
    make_end(queue, Need::Item, |handler, closer| {
        StreamSourceProxy::new_async(handler, closer).as_binder().clone()
    })
}

fn make_end(queue: &Arc<Queue>, need: Need, make: fn(Handler, Closer) -> Binder) -> Binder {
    let holder_died = AtomicBool::new(false);
    let end = Arc::new(StreamEnd { queue: Arc::clone(queue), need, holder_died });
    let binder = make(Handler(Arc::clone(queue)), Closer(Arc::clone(&end)));
    if let Kind::Local(object) = binder.kind() {
        object.stream_end.get_or_init(|| end);
    }
    binder
}

/// Closes one end when its object goes. It is the object's executor, which goes with the last
/// reference; the handler would stay for as long as a forgotten local call waits in it.
struct Closer(Arc<StreamEnd>);

impl Executor for Closer {
    fn spawn(&self, task: BoxFuture<()>) {
        InlineExecutor.spawn(task);
    }
}

impl Drop for Closer {
    fn drop(&mut self) {
        let StreamEnd { queue, need, holder_died } = &*self.0;
        match need {
            Need::Room => queue.lose_senders(holder_died.load(SeqCst)),
            Need::Item => queue.lose_receivers(holder_died.load(SeqCst)),
        }
    }
}

struct Handler(Arc<Queue>);

/// Only the mapping stays here, so a lane takes none of this process's descriptors.
fn make_lane() -> io::Result<(Lane, ParcelFileDescriptor)> {
    let file = MemoryFile::create("binder-lane", Lane::MEMORY_BYTES)?;
    file.seal(Access::Everyone)?;
    let fd = ParcelFileDescriptor::new(file.as_fd().try_clone_to_owned()?);
    Ok((crate::channel::Lane(file.map()?), fd))
}

impl Handler {
    fn lane_for(&self, need: Need) -> Result<ParcelFileDescriptor> {
        let (lane, fd) = make_lane().map_err(|error| TransportError::os("make a lane", error))?;
        let may_spin = effective_caller().is_some_and(|caller| caller.core().spins);
        self.0.open_lane(need, lane, may_spin);
        Ok(fd)
    }
}

impl IStreamSinkAsync for Handler {
    async fn offer(&self, item: OpaqueParcelable) -> Result<Verdict> {
        // One that finds no room is dropped here, outside the lock.
        let item = Item::from(item);
        Ok(self.0.offer(|items| items.push_back(item.clone())))
    }

    async fn await_room(&self) -> Result<()> {
        self.0.wait_for(Need::Room).await;
        Ok(())
    }

    async fn end(&self, failure: Option<StreamFailure>) -> Result<()> {
        self.0.end(failure.map_or(Next::Ended(true), Next::Failure));
        Ok(())
    }

    async fn open_lane(&self) -> Result<ParcelFileDescriptor> {
        self.lane_for(Need::Room)
    }

    async fn nudge(&self) -> Result<()> {
        self.0.nudge();
        Ok(())
    }
}

impl IStreamSourceAsync for Handler {
    async fn take(&self) -> Result<Next> {
        Ok(self.0.take().map(Item::into_parcelable).map_or_else(|other| other, Next::Item))
    }

    async fn await_next(&self) -> Result<()> {
        self.0.wait_for(Need::Item).await;
        Ok(())
    }

    async fn put_back(&self, item: OpaqueParcelable) -> Result<()> {
        self.0.put_back(&item.into())
    }

    async fn open_lane(&self) -> Result<ParcelFileDescriptor> {
        self.lane_for(Need::Item)
    }

    async fn nudge(&self) -> Result<()> {
        self.0.nudge();
        Ok(())
    }
}
