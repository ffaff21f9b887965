//! The queue of a stream, and the two objects by which it is reached.

use crate::generated::i_stream_sink::Verdict;
use crate::generated::i_stream_source::Next;
use crate::generated::{
    IStreamSinkAsync, IStreamSourceAsync, StreamFailure, StreamSinkProxy, StreamSourceProxy,
};
use crate::object::Kind;
use crate::wakers::WakerSet;
use crate::{
    Binder, BoxFuture, Exception, Executor, InlineExecutor, Interface, OpaqueParcelable, Result,
    lock,
};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::task::Poll;

/// What a binder or a descriptor counts, so that the bound on bytes bounds those as well.
const ATTACHMENT_BYTES: usize = 16 << 10;
/// How far the items that are put back may take the queue over its bounds.
const SPARE_ITEMS: usize = 64;
const SPARE_BYTES: usize = 64 << 20;

pub(super) fn create(capacity: usize, max_bytes: usize) -> (StreamSinkProxy, StreamSourceProxy) {
    let (state, changed) = Default::default();
    let queue = Arc::new(Queue { capacity, max_bytes, state, changed });
    let (sender_died, receiver_died) = <(Arc<AtomicBool>, Arc<AtomicBool>)>::default();
    let end = |holder_died: &Arc<AtomicBool>, close| End {
        queue: Arc::clone(&queue),
        holder_died: Arc::clone(holder_died),
        close,
    };
    let handler = || Handler(Arc::clone(&queue));
    let sink = StreamSinkProxy::new_async(handler(), end(&sender_died, Queue::lose_senders));
    let source =
        StreamSourceProxy::new_async(handler(), end(&receiver_died, Queue::lose_receivers));
    watch_holders(sink.as_binder(), sender_died);
    watch_holders(source.as_binder(), receiver_died);
    (sink, source)
}

fn watch_holders(binder: &Binder, died: Arc<AtomicBool>) {
    if let Kind::Local(object) = binder.kind() {
        object.holder_died.get_or_init(|| died);
    }
}

struct Queue {
    capacity: usize,
    max_bytes: usize,
    state: Mutex<State>,
    changed: Arc<WakerSet>,
}

#[derive(Default)]
struct State {
    items: VecDeque<OpaqueParcelable>,
    bytes: usize,
    /// What receivers get after the last item.
    ending: Option<Next>,
    /// What senders get once the receivers are gone.
    refusal: Option<Verdict>,
}

fn cost(item: &OpaqueParcelable) -> usize {
    item.size() + item.fields().read_remaining_attachments().len() * ATTACHMENT_BYTES
}

impl Queue {
    /// Wakers run outside the lock.
    fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let result = change(&mut lock(&self.state));
        self.changed.wake_all();
        result
    }

    async fn wait_until(&self, is_ready: impl Fn(&State) -> bool) {
        let mut waiting = None;
        std::future::poll_fn(|cx| {
            waiting.replace(self.changed.register(cx.waker()));
            if is_ready(&lock(&self.state)) { Poll::Ready(()) } else { Poll::Pending }
        })
        .await;
    }

    /// Why no item can be queued now.
    fn obstacle(&self, state: &State) -> Option<Verdict> {
        if state.ending.is_some() || state.refusal.is_some() {
            return Some(state.refusal.unwrap_or(Verdict::CLOSED));
        }
        let is_full = state.items.len() >= self.capacity || state.bytes >= self.max_bytes;
        is_full.then_some(Verdict::FULL)
    }

    fn end(&self, ending: Next) {
        self.change(|state| {
            state.ending.get_or_insert(ending);
        });
    }

    fn lose_senders(&self, died: bool) {
        self.end(if died { Next::Died(true) } else { Next::Ended(true) });
    }

    fn lose_receivers(&self, died: bool) {
        let unread = self.change(|state| {
            state.refusal = Some(if died { Verdict::DIED } else { Verdict::CLOSED });
            state.bytes = 0;
            std::mem::take(&mut state.items)
        });
        drop(unread);
    }
}

/// Closes one end when its object goes. It is the object's executor, which goes with the last
/// reference; the handler would stay for as long as a forgotten local call waits in it.
struct End {
    queue: Arc<Queue>,
    holder_died: Arc<AtomicBool>,
    close: fn(&Queue, bool),
}

impl Executor for End {
    fn spawn(&self, task: BoxFuture<()>) {
        InlineExecutor.spawn(task);
    }
}

impl Drop for End {
    fn drop(&mut self) {
        (self.close)(&self.queue, self.holder_died.load(SeqCst));
    }
}

struct Handler(Arc<Queue>);

impl IStreamSinkAsync for Handler {
    async fn offer(&self, item: OpaqueParcelable) -> Result<Verdict> {
        let mut state = lock(&self.0.state);
        if let Some(obstacle) = self.0.obstacle(&state) {
            return Ok(obstacle);
        }
        state.bytes += cost(&item);
        state.items.push_back(item);
        let is_full = self.0.obstacle(&state).is_some();
        drop(state);
        self.0.changed.wake_all();
        Ok(if is_full { Verdict::FILLED } else { Verdict::QUEUED })
    }

    async fn await_room(&self) -> Result<()> {
        self.0.wait_until(|state| self.0.obstacle(state) != Some(Verdict::FULL)).await;
        Ok(())
    }

    async fn end(&self, failure: Option<StreamFailure>) -> Result<()> {
        self.0.end(failure.map_or(Next::Ended(true), Next::Failure));
        Ok(())
    }
}

impl IStreamSourceAsync for Handler {
    async fn take(&self) -> Result<Next> {
        Ok(self.0.change(|state| match state.items.pop_front() {
            Some(item) => {
                state.bytes -= cost(&item);
                Next::Item(item)
            }
            None => state.ending.clone().unwrap_or(Next::Empty(true)),
        }))
    }

    async fn await_next(&self) -> Result<()> {
        let is_over = |state: &State| state.ending.is_some() || state.refusal.is_some();
        self.0.wait_until(|state| !state.items.is_empty() || is_over(state)).await;
        Ok(())
    }

    async fn put_back(&self, item: OpaqueParcelable) -> Result<()> {
        let max_items = self.0.capacity.saturating_add(SPARE_ITEMS);
        let max_bytes = self.0.max_bytes.saturating_add(SPARE_BYTES);
        let mut state = lock(&self.0.state);
        let (items, bytes) = (state.items.len(), state.bytes);
        if items >= max_items || bytes >= max_bytes {
            let message = format!(
                "the stream holds {items} items of {bytes} bytes; \
                 the limits are {max_items} and {max_bytes}"
            );
            return Err(Exception::illegal_state(message).into());
        }
        state.bytes += cost(&item);
        state.items.push_front(item);
        drop(state);
        self.0.changed.wake_all();
        Ok(())
    }
}
