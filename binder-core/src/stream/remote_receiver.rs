//! Taking from a queue in another process: through a lane, or else by one call for each item.

use super::guest::{GuestLane, Nudges, Tenancy};
use super::item::{Item, fits_lane};
use crate::blocking::Deadline;
use crate::channel::{Halt, Party};
use crate::generated::StreamSourceProxy;
use crate::generated::i_stream_source::Next;
use crate::parcel::PooledBuffer;
use crate::wakers::{Registration, WakerSet};
use crate::{Binder, CallOptions, CancelToken, Executor, InlineExecutor, Interface, Result, lock};
use std::future::poll_fn;
use std::sync::{Arc, Mutex, MutexGuard};
use std::task::{Context, Poll};

/// An item, or else what there is in its place.
type Taken = Result<Result<Item, Next>>;

/// What a receiver's clones share. Calls under way keep the inside, so they cannot delay its drop.
pub(super) struct RemoteReceiver(Arc<Shared>);

pub(super) const HEAP_BYTES: usize = size_of::<Shared>();

struct Shared {
    source: StreamSourceProxy,
    /// A topic has many subscribers, who would spin against each other. They ask for a lane at
    /// once, and go on reading it after the publisher has died.
    is_subscriber: bool,
    state: Mutex<State>,
    changed: Arc<WakerSet>,
    dropped: CancelToken,
    nudges: Nudges,
}

#[derive(Default)]
struct State {
    is_calling: bool,
    was_empty: bool,
    /// An answer that nobody has collected.
    answer: Option<Result<Next>>,
    /// With the lane's tail, as last seen.
    tenancy: Tenancy<u64>,
}

impl RemoteReceiver {
    pub(super) fn new(binder: Binder, is_subscriber: bool) -> Self {
        let (changed, dropped, nudges) = Default::default();
        let tenancy = if is_subscriber { Tenancy::eager() } else { Tenancy::default() };
        let state = Mutex::new(State { tenancy, ..State::default() });
        let source = StreamSourceProxy::from_binder(binder);
        Self(Arc::new(Shared { source, is_subscriber, state, changed, dropped, nudges }))
    }

    pub(super) fn binder(&self) -> &Binder {
        self.0.source.as_binder()
    }

    /// Takes an item from the lane, if that can be done at once.
    #[inline]
    pub(super) fn try_take(&self, into: &mut Vec<u8>) -> bool {
        self.read(lock(&self.0.state), into).is_ok()
    }

    /// Gives the lock back if there is no item. The lane is then empty, or gone.
    #[inline]
    fn read<'a>(
        &self,
        mut state: MutexGuard<'a, State>,
        into: &mut Vec<u8>,
    ) -> Result<(), MutexGuard<'a, State>> {
        let Some((guest, tail)) = state.tenancy.lane() else { return Err(state) };
        let (lane, is_alive) = (guest.lane(), self.binder().is_alive());
        match if is_alive || self.0.is_subscriber {
            lane.read(tail, into)
        } else {
            Err(Halt::Closed)
        } {
            Ok(()) => {
                let must_nudge = lane.is_expected_by(Party::Home);
                state.tenancy.count_item(true);
                drop(state);
                if must_nudge {
                    self.nudge();
                }
                return Ok(());
            }
            Err(Halt::Wait) if is_alive => {}
            Err(_) => state.tenancy.leave(),
        }
        Err(state)
    }

    #[cold]
    fn nudge(&self) {
        let source = self.0.source.clone();
        self.0.nudges.send(move || {
            let source = source.to_async();
            async move { source.nudge().await }
        });
    }

    /// `None` after the deadline.
    pub(super) fn take(&self, deadline: Deadline) -> Option<Taken> {
        let mut bytes = PooledBuffer::take();
        loop {
            let Err(mut state) = self.read(lock(&self.0.state), &mut bytes) else {
                return Some(Ok(Ok(Item::new(&bytes, &[]))));
            };
            let Some(guest) = state.tenancy.lane().map(|(guest, _)| Arc::clone(guest)) else {
                break;
            };
            drop(state);
            if deadline.has_passed() {
                return None;
            }
            if !guest.block(self.binder(), deadline, || guest.lane().has_news()) {
                break;
            }
        }
        let mut waiting = None;
        deadline.block_on(poll_fn(|cx| self.poll_take(&mut waiting, cx)))
    }

    pub(super) fn poll_take(
        &self,
        waiting: &mut Option<Registration>,
        cx: &Context<'_>,
    ) -> Poll<Taken> {
        let (shared, mut bytes) = (&self.0, PooledBuffer::take());
        let taken = loop {
            *waiting = Some(shared.changed.register(cx.waker()));
            let Err(mut state) = self.read(lock(&shared.state), &mut bytes) else {
                break Ok(Ok(Item::new(&bytes, &[])));
            };
            match state.answer.take() {
                Some(Ok(Next::Item(item))) => break Ok(Ok(item.into())),
                Some(other) => break other.map(Err),
                None if std::mem::replace(&mut state.is_calling, true) => return Poll::Pending,
                None => {}
            }
            let must_wait = state.was_empty || state.tenancy.lane().is_some();
            let wants_lane = state.tenancy.wants_lane();
            drop(state);
            let shared = Arc::clone(shared);
            InlineExecutor.spawn(match (wants_lane, must_wait) {
                (true, _) => Box::pin(shared.open_lane()),
                (false, true) => Box::pin(shared.await_next()),
                (false, false) => Box::pin(shared.take()),
            });
        };
        *waiting = None;
        Poll::Ready(taken)
    }
}

impl Shared {
    fn while_held(&self) -> StreamSourceProxy {
        self.source.with_options(CallOptions::new().cancel_on(&self.dropped))
    }

    async fn open_lane(self: Arc<Self>) {
        let fd = self.while_held().to_async().open_lane().await;
        let adopt = |fd| GuestLane::adopt(self.source.as_binder(), &fd, !self.is_subscriber);
        let opened = fd.and_then(adopt);
        lock(&self.state).tenancy.enter(opened);
        self.conclude(None, false);
    }

    /// It takes nothing: whoever asked may have given up, and passed the stream on.
    async fn await_next(self: Arc<Self>) {
        let waited = self.while_held().to_async().await_next().await;
        self.conclude(waited.err().map(Err), false);
    }

    async fn take(self: Arc<Self>) {
        let answer = self.source.to_async().take().await;
        match &answer {
            Ok(Next::Empty(_)) => return self.conclude(None, true),
            Ok(Next::Item(item)) => {
                let fits = fits_lane(item.size(), item.attachment_count());
                lock(&self.state).tenancy.count_item(fits);
            }
            _ => {}
        }
        self.conclude(Some(answer), false);
    }

    fn conclude(self: Arc<Self>, answer: Option<Result<Next>>, was_empty: bool) {
        let mut state = lock(&self.state);
        (state.is_calling, state.was_empty, state.answer) = (false, was_empty, answer);
        drop(state);
        let changed = Arc::clone(&self.changed);
        // First, so that a receiver which is woken and dropped closes the stream at once.
        drop(self);
        changed.wake_all();
    }
}

impl Drop for RemoteReceiver {
    fn drop(&mut self) {
        self.0.dropped.cancel();
    }
}

/// An item that came after its receiver gave up is left for the receivers elsewhere.
impl Drop for Shared {
    fn drop(&mut self) {
        let Some(Ok(Next::Item(item))) = lock(&self.state).answer.take() else { return };
        let source = self.source.to_async();
        InlineExecutor.spawn(Box::pin(async move {
            if let Err(error) = source.put_back(&item).await
                && !error.is_dead_object()
            {
                log::warn!(target: "Binder", "cannot put an item back in its stream: {error}");
            }
        }));
    }
}
