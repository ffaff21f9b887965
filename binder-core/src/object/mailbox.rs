//! The oneway calls that wait for one object. They run in order, one at a time.

use crate::lock;
use crate::transport::IncomingCall;
use std::collections::VecDeque;
use std::sync::Mutex;

/// What an empty mailbox keeps of the memory that a burst took.
const KEPT_CAPACITY: usize = 64;

#[derive(Debug, Default)]
pub(crate) struct Mailbox(Mutex<State>);

#[derive(Debug, Default)]
struct State {
    calls: VecDeque<IncomingCall>,
    /// A thread, a job in the queue or an async handler is responsible for `calls`.
    attended: bool,
}

impl Mailbox {
    /// Adds a call. If it returns true, the caller must see to it that the mailbox is served.
    #[inline]
    pub(crate) fn push(&self, call: IncomingCall) -> bool {
        let mut state = lock(&self.0);
        state.calls.push_back(call);
        !std::mem::replace(&mut state.attended, true)
    }

    /// For whoever attends the mailbox: the next call.
    #[inline]
    pub(crate) fn pop(&self) -> Option<IncomingCall> {
        lock(&self.0).calls.pop_front()
    }

    /// Stops attending the mailbox, unless a call waits. Returns whether it did.
    #[inline]
    pub(crate) fn leave(&self) -> bool {
        let mut state = lock(&self.0);
        state.attended = !state.calls.is_empty();
        if !state.attended {
            state.calls.shrink_to(KEPT_CAPACITY);
        }
        !state.attended
    }
}
