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

#[derive(Debug, Default)]
pub(crate) struct Mailbox(Mutex<State>);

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
        let mut state = lock(&self.0);
        state.calls.push(cause, call);
        state.schedule(cause)
    }

    /// For a job that has got a thread. Returns false if another attends the mailbox.
    #[inline]
    pub(crate) fn attend(&self, cause: Cause) -> bool {
        let mut state = lock(&self.0);
        state.scheduled.retain(|account| *account != cause.account);
        !std::mem::replace(&mut state.attended, true)
    }

    /// For whoever attends the mailbox: the next call. A reserved seat serves only its own app,
    /// which goes before the others for the first call alone.
    #[inline]
    pub(crate) fn pop(&self, seat: Seat, is_first: bool) -> Option<IncomingCall> {
        let mut state = lock(&self.0);
        if !seat.is_reserved {
            return state.calls.pop(0);
        }
        let place = state.calls.causes().position(|cause| cause.account == seat.cause.account)?;
        if place == 0 || is_first { state.calls.pop(place) } else { None }
    }

    /// Stops attending the mailbox. The caller must queue a job for each sender that is returned.
    #[inline]
    #[must_use]
    pub(crate) fn leave(&self) -> Vec<Cause> {
        let mut state = lock(&self.0);
        state.attended = false;
        if state.calls.is_empty() {
            return Vec::new();
        }
        let mut waiting: Vec<Cause> = state.calls.causes().collect();
        waiting.retain(|cause| state.schedule(*cause));
        waiting
    }
}
