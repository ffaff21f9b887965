//! Sending to a queue in another process: through a lane, or else by one call for each item.

use super::guest::{GuestLane, Nudges, Tenancy};
use super::item::fits_lane;
use super::{StreamError, interpret_verdict, to_failure};
use crate::blocking::Deadline;
use crate::channel::{Halt, Party, Written};
use crate::generated::i_stream_sink::Verdict;
use crate::generated::{StreamFailure, StreamSinkProxy};
use crate::wakers::{Registration, WakerSet};
use crate::{
    Binder, CallOptions, CancelToken, Executor, InlineExecutor, Interface, OpaqueParcelable,
    Parcel, Result, lock, oneshot,
};
use std::future::poll_fn;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard};
use std::task::{Context, Poll, Waker, ready};

type Outcome = Result<(), StreamError>;

/// What a sender's clones share. Calls under way keep the inside, so they cannot delay its drop.
pub(super) struct RemoteSender(Arc<Shared>);

pub(super) const HEAP_BYTES: usize = size_of::<Shared>();

struct Shared {
    sink: StreamSinkProxy,
    state: Mutex<State>,
    changed: Arc<WakerSet>,
    dropped: CancelToken,
    nudges: Nudges,
}

#[derive(Default)]
struct State {
    /// One item is on its way at a time, which keeps them in order.
    is_delivering: bool,
    /// For room, or for a lane.
    is_asking: bool,
    /// As last heard. Another sender may have taken it since.
    has_room: bool,
    error: Option<StreamError>,
    tenancy: Tenancy<Written>,
}

/// How an item has set out.
enum Started {
    Queued,
    /// It is on its way, and this will tell how that ended.
    Offered(oneshot::Receiver<Outcome>),
}

impl RemoteSender {
    pub(super) fn new(binder: Binder) -> Self {
        let (state, changed, dropped, nudges) = Default::default();
        let sink = StreamSinkProxy::from_binder(binder);
        Self(Arc::new(Shared { sink, state, changed, dropped, nudges }))
    }

    pub(super) fn binder(&self) -> &Binder {
        self.0.sink.as_binder()
    }

    /// Sends through the lane, if that can be done at once.
    #[inline]
    pub(super) fn try_send(&self, item: &Parcel) -> bool {
        self.write(lock(&self.0.state), item).is_ok()
    }

    /// Gives the lock back if the item has not been sent.
    #[inline]
    fn write<'a>(
        &self,
        mut state: MutexGuard<'a, State>,
        item: &Parcel,
    ) -> Result<(), (Halt, MutexGuard<'a, State>)> {
        let Some((guest, known)) = state.tenancy.lane() else { return Err((Halt::Closed, state)) };
        let is_usable = fits_lane(item.len(), item.attachments().len()) && self.binder().is_alive();
        let lane = guest.lane();
        match if is_usable { lane.write(known, item.private_bytes()) } else { Err(Halt::Closed) } {
            Ok(()) => {
                let must_nudge = lane.is_expected_by(Party::Home);
                state.tenancy.count_item(true);
                drop(state);
                if must_nudge {
                    self.nudge();
                }
                Ok(())
            }
            Err(Halt::Closed) => {
                state.tenancy.leave();
                Err((Halt::Closed, state))
            }
            Err(halt) => Err((halt, state)),
        }
    }

    #[cold]
    fn nudge(&self) {
        let sink = self.0.sink.clone();
        self.0.nudges.send(move || {
            let sink = sink.to_async();
            async move { sink.nudge().await }
        });
    }

    /// After `TimedOut` the item has not been sent.
    pub(super) fn send(&self, item: &Parcel, deadline: Deadline) -> Outcome {
        loop {
            let Err((halt, mut state)) = self.write(lock(&self.0.state), item) else {
                return Ok(());
            };
            // For space the home must be called, which the general way does.
            let Some((guest, known)) = state.tenancy.lane().filter(|_| halt == Halt::Wait) else {
                break;
            };
            let guest = Arc::clone(guest);
            let has_changed = guest.lane().has_changed(known);
            drop(state);
            if deadline.has_passed() {
                return Err(StreamError::TimedOut);
            }
            if !guest.block(self.binder(), deadline, has_changed) {
                break;
            }
        }
        let mut waiting = None;
        let started = deadline.block_on(poll_fn(|cx| self.poll_start(&mut waiting, cx, item)));
        drop(waiting);
        match started.ok_or(StreamError::TimedOut)?? {
            Started::Queued => Ok(()),
            Started::Offered(outcome) => deadline.block_on(outcome).flatten().unwrap_or(Ok(())),
        }
    }

    /// `Pending` means that the item has not been sent.
    pub(super) fn poll_send(
        &self,
        waiting: &mut Option<Registration>,
        cx: &Context<'_>,
        item: &Parcel,
    ) -> Poll<Outcome> {
        if self.try_send(item) {
            return Poll::Ready(Ok(()));
        }
        if let Started::Offered(mut outcome) = ready!(self.poll_start(waiting, cx, item))?
            && let Poll::Ready(Some(outcome)) =
                Pin::new(&mut outcome).poll(&mut Context::from_waker(Waker::noop()))
        {
            return Poll::Ready(outcome);
        }
        Poll::Ready(Ok(()))
    }

    /// Once there is room, sets the item on its way.
    fn poll_start(
        &self,
        waiting: &mut Option<Registration>,
        cx: &Context<'_>,
        item: &Parcel,
    ) -> Poll<Result<Started, StreamError>> {
        let (shared, fits) = (&self.0, fits_lane(item.len(), item.attachments().len()));
        loop {
            *waiting = Some(shared.changed.register(cx.waker()));
            let Err((halt, mut state)) = self.write(lock(&shared.state), item) else {
                *waiting = None;
                return Poll::Ready(Ok(Started::Queued));
            };
            if let Some(error) = &state.error {
                return Poll::Ready(Err(error.clone()));
            }
            if state.is_delivering || state.is_asking {
                return Poll::Pending;
            }
            let wants_lane = fits && state.tenancy.wants_lane();
            if halt == Halt::Closed && state.has_room && !wants_lane {
                state.is_delivering = true;
                state.tenancy.count_item(fits);
                break;
            }
            state.is_asking = true;
            drop(state);
            let shared = Arc::clone(shared);
            if wants_lane {
                InlineExecutor.spawn(Box::pin(shared.open_lane()));
            } else {
                InlineExecutor.spawn(Box::pin(shared.await_room()));
            }
        }
        *waiting = None;
        let item = OpaqueParcelable::from_parts(item.private_bytes(), item.attachments());
        let (report, outcome) = oneshot::channel();
        InlineExecutor.spawn(Box::pin(Arc::clone(shared).deliver(item, report)));
        Poll::Ready(Ok(Started::Offered(outcome)))
    }

    pub(super) fn poll_flush(
        &self,
        waiting: &mut Option<Registration>,
        cx: &Context<'_>,
    ) -> Poll<Outcome> {
        self.0.poll_flush(waiting, cx)
    }

    /// It goes on after this sender has been dropped.
    pub(super) fn end(
        &self,
        failure: Option<StreamFailure>,
    ) -> impl Future<Output = Outcome> + Send + use<> {
        let shared = Arc::clone(&self.0);
        async move {
            let mut waiting = None;
            let flushed = poll_fn(|cx| shared.poll_flush(&mut waiting, cx)).await;
            // Or a handler that is out of time would leave a failed stream looking complete.
            let sink = shared.sink.with_options(CallOptions::new().outlive_caller());
            let ended = sink.to_async().end(failure.as_ref()).await;
            flushed.and(ended.map_err(StreamError::from))
        }
    }
}

impl Shared {
    /// Lets go of the stream before it wakes anyone, so that a sender which is woken and dropped
    /// has ended the stream by the time that its process exits.
    fn conclude(self: Arc<Self>, has_room: &Result<bool, StreamError>) {
        let mut state = lock(&self.state);
        (state.is_delivering, state.is_asking) = (false, false);
        (state.has_room, state.error) = (*has_room == Ok(true), has_room.as_ref().err().cloned());
        drop(state);
        let changed = Arc::clone(&self.changed);
        drop(self);
        changed.wake_all();
    }

    fn while_held(&self) -> StreamSinkProxy {
        self.sink.with_options(CallOptions::new().cancel_on(&self.dropped))
    }

    async fn open_lane(self: Arc<Self>) {
        let fd = self.while_held().to_async().open_lane().await;
        let opened = fd.and_then(|fd| GuestLane::adopt(self.sink.as_binder(), &fd, true));
        lock(&self.state).tenancy.enter(opened);
        self.conclude(&Ok(false));
    }

    async fn await_room(self: Arc<Self>) {
        let waited = self.while_held().to_async().await_room().await;
        // The last sender may have been consumed by `finish`, which must not see that as a failure.
        let has_room = if self.dropped.is_cancelled() { Ok(false) } else { waited.map(|()| true) };
        let has_lane = lock(&self.state).tenancy.lane().is_some();
        // Room that a lane uses up says nothing of the time after it.
        self.conclude(&has_room.map(|has_room| has_room && !has_lane).map_err(StreamError::from));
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
            let verdict = sink.offer(&item).await?;
            match interpret_verdict(verdict) {
                Some(outcome) => return outcome.map(|()| verdict == Verdict::QUEUED),
                None => sink.await_room().await?,
            }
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
}

impl Drop for RemoteSender {
    fn drop(&mut self) {
        self.0.dropped.cancel();
    }
}
