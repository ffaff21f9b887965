//! The queue of a stream: how it ends, and who waits for it.

use super::backlog::Backlog;
use super::item::Item;
use super::{Lane, spin_or_else};
use crate::blocking::Deadline;
use crate::channel::Party;
use crate::generated::i_stream_sink::Verdict;
use crate::generated::i_stream_source::Next;
use crate::wakers::{Registration, WakerSet};
use crate::{Exception, Result, lock};
use std::collections::VecDeque;
use std::future::poll_fn;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll};
use std::time::Duration;

/// How many items, and how many bytes, those that are put back may take the queue over its bounds.
const SPARE: (usize, usize) = (64, 64 << 20);

#[derive(Debug)]
pub(crate) struct Queue {
    state: Mutex<State>,
    changed: Arc<WakerSet>,
    /// It has one receiver, who gains nothing by putting items back but to fill this process.
    is_subscription: bool,
}

#[derive(Debug)]
struct State {
    backlog: Backlog,
    /// What receivers get after the last item.
    ending: Option<Next>,
    /// What senders get once the receivers are gone.
    refusal: Option<Verdict>,
    awaits_items: bool,
    awaits_room: bool,
    may_spin: bool,
}

/// What can be waited for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Need {
    Item,
    Room,
}

impl State {
    /// Why no item can ever be queued again.
    #[inline]
    fn closure(&self) -> Option<Verdict> {
        self.refusal.or_else(|| self.ending.is_some().then_some(Verdict::CLOSED))
    }

    #[inline]
    fn has(&self, need: Need) -> bool {
        let is_there = match need {
            Need::Item => !self.backlog.is_empty(),
            Need::Room => !self.backlog.is_full(),
        };
        is_there || self.closure().is_some()
    }

    fn exchange(&mut self) {
        self.backlog.exchange(self.awaits_items, self.awaits_room);
    }

    /// Whether somebody's wait is over. The caller must then wake them.
    #[inline]
    fn ends_a_wait(&mut self) -> bool {
        let has_item = self.awaits_items && self.has(Need::Item);
        let has_room = self.awaits_room && self.has(Need::Room);
        self.awaits_items &= !has_item;
        self.awaits_room &= !has_room;
        has_item || has_room
    }
}

impl Queue {
    pub(super) fn for_stream(capacity: usize, max_bytes: usize) -> Arc<Self> {
        Self::new(capacity, max_bytes, false)
    }

    pub(crate) fn for_subscription(capacity: usize) -> Arc<Self> {
        Self::new(capacity, super::DEFAULT_BYTES, true)
    }

    fn new(capacity: usize, max_bytes: usize, is_subscription: bool) -> Arc<Self> {
        let state = State {
            backlog: Backlog::new(capacity, max_bytes),
            ending: None,
            refusal: None,
            awaits_items: false,
            awaits_room: false,
            may_spin: false,
        };
        Arc::new(Self { state: Mutex::new(state), changed: Arc::default(), is_subscription })
    }

    /// Wakers run outside the lock.
    #[inline]
    fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let mut state = lock(&self.state);
        let result = change(&mut state);
        if state.ends_a_wait() {
            drop(state);
            self.wake();
        }
        result
    }

    pub(crate) fn wake(&self) {
        self.changed.wake_all();
    }

    #[inline]
    pub(super) fn offer(&self, append: impl FnOnce(&mut VecDeque<Item>)) -> Verdict {
        self.change(|state| {
            if let Some(closure) = state.closure() {
                return closure;
            }
            if !state.backlog.has_room() {
                return Verdict::FULL;
            }
            state.backlog.push(append);
            if state.backlog.is_full() { Verdict::FILLED } else { Verdict::QUEUED }
        })
    }

    /// For a publisher, who holds a lock: queues an item in place of the oldest, if need be. It
    /// leaves it to the caller to empty `dropped` and, if this returns true, to `wake`.
    #[inline]
    pub(crate) fn force(&self, item: &Item, dropped: &mut Vec<Item>) -> bool {
        let mut state = lock(&self.state);
        if state.closure().is_none() {
            state.backlog.make_room(dropped);
            state.backlog.push(|items| items.push_back(item.clone()));
        }
        state.ends_a_wait()
    }

    /// For a publisher: whether the next item would push an older one out.
    #[inline]
    pub(crate) fn is_full(&self) -> bool {
        !lock(&self.state).backlog.has_room()
    }

    /// Whether every receiver is gone.
    pub(crate) fn is_abandoned(&self) -> bool {
        lock(&self.state).refusal.is_some()
    }

    /// Takes the next item, if there is one and it is a short one.
    #[inline]
    pub(super) fn try_take(&self, into: &mut Vec<u8>) -> bool {
        self.change(|state| {
            let Some(Item::Short(len, bytes)) = state.backlog.first() else { return false };
            into.extend_from_slice(&bytes[..usize::from(*len)]);
            state.backlog.pop().is_some()
        })
    }

    /// An item, or else what there is in its place.
    pub(super) fn take(&self) -> Result<Item, Next> {
        self.change(|state| {
            state.backlog.first();
            state.backlog.pop().ok_or_else(|| state.ending.clone().unwrap_or(Next::Empty(true)))
        })
    }

    pub(super) fn put_back(&self, item: &Item) -> Result<()> {
        if self.is_subscription {
            return Ok(());
        }
        let put = self.change(|state| state.backlog.put_back(item, SPARE));
        put.map_err(|message| Exception::illegal_state(message).into())
    }

    /// Gives a guest a lane for what it needs.
    pub(super) fn open_lane(&self, need: Need, lane: Lane, may_spin: bool) {
        self.change(|state| {
            match need {
                Need::Room if state.closure().is_some() => drop(lane.close()),
                Need::Room => state.backlog.open_inlet(lane),
                Need::Item => state.backlog.open_outlet(lane),
            }
            state.may_spin = may_spin;
            state.exchange();
        });
    }

    pub(super) fn nudge(&self) {
        self.change(State::exchange);
    }

    /// Ends the stream after the items so far. Only the first end counts.
    pub(crate) fn end(&self, ending: Next) {
        self.change(|state| {
            state.backlog.close_inlet();
            state.ending.get_or_insert(ending);
            state.backlog.is_ended = true;
            state.exchange();
        });
    }

    pub(super) fn lose_senders(&self, died: bool) {
        self.end(if died { Next::Died(true) } else { Next::Ended(true) });
    }

    pub(super) fn lose_receivers(&self, died: bool) {
        let unread = self.change(|state| {
            state.refusal = Some(if died { Verdict::DIED } else { Verdict::CLOSED });
            state.backlog.clear()
        });
        drop(unread);
    }

    /// Ready once it is worth trying again.
    pub(crate) fn poll_for(
        &self,
        need: Need,
        waiting: &mut Option<Registration>,
        cx: &Context<'_>,
    ) -> Poll<()> {
        *waiting = Some(self.changed.register(cx.waker()));
        let mut state = lock(&self.state);
        let awaits_items = state.awaits_items || need == Need::Item;
        let awaits_room = state.awaits_room || need == Need::Room;
        state.backlog.exchange(awaits_items, awaits_room);
        let (must_wake, is_ready) = (state.ends_a_wait(), state.has(need));
        state.awaits_items |= !is_ready && need == Need::Item;
        state.awaits_room |= !is_ready && need == Need::Room;
        drop(state);
        if is_ready {
            *waiting = None;
        }
        if must_wake {
            self.wake();
        }
        if is_ready { Poll::Ready(()) } else { Poll::Pending }
    }

    pub(super) async fn wait_for(&self, need: Need) {
        let mut waiting = None;
        poll_fn(|cx| self.poll_for(need, &mut waiting, cx)).await;
    }

    /// Repeats `attempt` whenever what it needs may be there. `None` after the timeout.
    #[inline]
    pub(super) fn retry<T>(
        &self,
        need: Need,
        timeout: Duration,
        attempt: impl Fn() -> Option<T>,
    ) -> Option<T> {
        attempt().or_else(|| {
            let deadline = Deadline::after(timeout);
            while !deadline.has_passed() {
                self.block_for(need, deadline);
                if let Some(done) = attempt() {
                    return Some(done);
                }
            }
            None
        })
    }

    /// Blocks until it is worth trying again, or until the deadline.
    pub(crate) fn block_for(&self, need: Need, deadline: Deadline) {
        let state = lock(&self.state);
        let lane = if need == Need::Item { state.backlog.inlet() } else { state.backlog.outlet() };
        let lane = lane.filter(|_| state.may_spin);
        drop(state);
        let sleep = || deadline.block_on(self.wait_for(need)).unwrap_or(());
        let Some((lane, seen)) = lane else { return sleep() };
        let has_moved = || seen != if need == Need::Item { lane.tail() } else { lane.head() };
        spin_or_else(&lane, Party::Home, has_moved, sleep);
    }
}
