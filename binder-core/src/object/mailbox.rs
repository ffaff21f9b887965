//! The oneway calls that wait for one object. They run one at a time, each sender's in order, and
//! the senders take turns.
//!
//! While nobody attends the mailbox, each waiting sender has a job for it in the pool's queue. So
//! a sender that can get no thread holds up no other. The first job to get one attends it.

use crate::account::Cause;
use crate::process::Seat;
use crate::transport::IncomingCall;
use crate::turns::Turns;
use crate::{ProcessId, lock};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

#[derive(Debug, Default)]
pub(crate) struct Mailbox {
    state: Mutex<State>,
    /// Spares whoever attends it the lock.
    has_calls: AtomicBool,
}

#[derive(Debug, Default)]
struct State {
    calls: Turns<IncomingCall>,
    /// A thread or an async handler is responsible for `calls`.
    attended: bool,
    /// The accounts that have a job in the pool's queue.
    scheduled: Vec<ProcessId>,
}

impl State {
    /// Whether a job must be queued for this sender.
    #[inline]
    fn schedule(&mut self, cause: Cause) -> bool {
        let is_needed = !self.attended && !self.scheduled.contains(&cause.account);
        if is_needed {
            self.scheduled.push(cause.account);
        }
        is_needed
    }
}

impl Mailbox {
    /// Adds a call. If it returns true, the caller must queue a job for the mailbox.
    #[inline]
    pub(crate) fn push(&self, cause: Cause, call: IncomingCall) -> bool {
        let mut state = lock(&self.state);
        state.calls.push(cause, call);
        self.has_calls.store(true, Relaxed);
        state.schedule(cause)
    }

    /// For a job that has got a thread. Returns false if another attends the mailbox.
    #[inline]
    pub(crate) fn attend(&self, cause: Cause) -> bool {
        let mut state = lock(&self.state);
        state.scheduled.retain(|account| *account != cause.account);
        !std::mem::replace(&mut state.attended, true)
    }

    /// For a thread that has found a call itself.
    #[inline]
    pub(crate) fn attend_if_idle(&self) -> bool {
        let mut state = lock(&self.state);
        state.calls.is_empty() && !std::mem::replace(&mut state.attended, true)
    }

    /// For whoever attends the mailbox: the next call. A reserved seat serves only its own app,
    /// which goes before the others for the first call alone.
    #[inline]
    pub(crate) fn pop(&self, seat: Seat, is_first: bool) -> Option<IncomingCall> {
        let mut state = lock(&self.state);
        let is_own = |cause: Cause| cause.account == seat.cause.account;
        let place = if seat.is_reserved { state.calls.causes().position(is_own)? } else { 0 };
        let call = if place == 0 || is_first { state.calls.pop(place) } else { None };
        self.has_calls.store(!state.calls.is_empty(), Relaxed);
        call
    }

    #[inline]
    pub(crate) fn has_calls(&self) -> bool {
        self.has_calls.load(Relaxed)
    }

    /// Stops attending the mailbox. The caller must queue a job for each sender that is returned.
    #[inline]
    #[must_use]
    pub(crate) fn leave(&self) -> Vec<Cause> {
        let mut state = lock(&self.state);
        state.attended = false;
        if state.calls.is_empty() {
            return Vec::new();
        }
        let mut waiting: Vec<Cause> = state.calls.causes().collect();
        waiting.retain(|cause| state.schedule(*cause));
        waiting
    }
}
