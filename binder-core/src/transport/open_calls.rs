//! The peer's two-way calls that this process has yet to answer, and their cancellation.

use super::Peer;
use super::frame::{CALL_CHARGE, MAX_CHARGE};
use super::sending::Urgency;
use crate::channel::Corrupt;
use crate::{Limits, lock};
use std::task::Waker;

/// By the peer's number for them.
#[derive(Debug, Default)]
pub(super) struct OpenCalls {
    calls: Vec<Option<OpenCall>>,
    count: usize,
    charged: usize,
}

#[derive(Debug)]
struct OpenCall {
    charge: usize,
    cancelled: bool,
    /// An async handler.
    watcher: Option<Waker>,
}

impl OpenCalls {
    #[inline]
    pub(super) fn open(
        &mut self,
        call: u32,
        charge: usize,
        limits: &Limits,
    ) -> Result<(), Corrupt> {
        let number = call as usize;
        // Calls can overtake each other between being admitted and being written, so the one that
        // was let over the limit need not come last.
        let limit = super::calls::credit(limits, Urgency::Awaited);
        if self.charged + charge > limit + MAX_CHARGE || number > limit / CALL_CHARGE {
            return Err(Corrupt("it has more calls under way than its limit"));
        }
        if self.calls.len() <= number {
            self.calls.resize_with(number + 1, || None);
        }
        if self.calls[number].is_some() {
            return Err(Corrupt("it used the number of a call that is under way"));
        }
        self.calls[number] = Some(OpenCall { charge, cancelled: false, watcher: None });
        self.count += 1;
        self.charged += charge;
        Ok(())
    }

    #[inline]
    pub(super) fn close(&mut self, call: u32) -> Option<Waker> {
        let open = self.calls.get_mut(call as usize)?.take()?;
        self.count -= 1;
        self.charged -= open.charge;
        open.watcher
    }

    fn get(&mut self, call: u32) -> Option<&mut OpenCall> {
        self.calls.get_mut(call as usize)?.as_mut()
    }

    /// The reply may have crossed the cancellation, so an unknown call is no fault.
    pub(super) fn cancel(&mut self, call: u32) -> Option<Waker> {
        let open = self.get(call)?;
        open.cancelled = true;
        open.watcher.take()
    }

    pub(super) fn take_wakers(&mut self) -> Vec<Waker> {
        self.calls.iter_mut().flatten().filter_map(|open| open.watcher.take()).collect()
    }

    pub(super) fn count(&self) -> usize {
        self.count
    }
}

impl Peer {
    /// Whether the peer has stopped waiting for this call.
    #[inline]
    pub(crate) fn is_cancelled(&self, call: u32) -> bool {
        self.is_closed() || lock(&self.open_calls).get(call).is_some_and(|open| open.cancelled)
    }

    /// Like `is_cancelled`, and has `waker` woken if that changes.
    pub(crate) fn watch_cancellation(&self, call: u32, waker: &Waker) -> bool {
        let previous =
            lock(&self.open_calls).get(call).map(|open| open.watcher.replace(waker.clone()));
        drop(previous);
        self.is_cancelled(call)
    }
}
