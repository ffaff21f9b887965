//! The peer's two-way calls that this process has yet to answer, and their cancellation.

use super::Peer;
use super::frame::{CALL_CHARGE, MAX_CHARGE};
use super::sending::Urgency;
use crate::channel::Corrupt;
use crate::{Limits, lock};
use std::collections::BTreeMap;
use std::task::Waker;
use std::time::Instant;

/// Most calls have a number below this. The peer chooses, so the others get no table to grow.
const LOW_NUMBERS: usize = 64;

/// By the peer's number for them.
#[derive(Debug, Default)]
pub(super) struct OpenCalls {
    low: Vec<Option<OpenCall>>,
    high: BTreeMap<u32, OpenCall>,
    count: usize,
    charged: usize,
}

#[derive(Debug)]
struct OpenCall {
    charge: usize,
    cancelled: bool,
    deadline: Option<Instant>,
    /// An async handler.
    watcher: Option<Waker>,
}

impl OpenCalls {
    /// Returns how many calls are open with this one.
    #[inline]
    pub(super) fn open(
        &mut self,
        call: u32,
        charge: usize,
        deadline: Option<Instant>,
        limits: &Limits,
    ) -> Result<usize, Corrupt> {
        let number = call as usize;
        // Calls can overtake each other between being admitted and being written, so the one that
        // was let over the limit need not come last.
        let limit = super::calls::credit(limits, Urgency::Awaited);
        if self.charged + charge > limit + MAX_CHARGE || number > limit / CALL_CHARGE {
            return Err(Corrupt("it has more calls under way than its limit"));
        }
        if self.get(call).is_some() {
            return Err(Corrupt("it used the number of a call that is under way"));
        }
        let open = OpenCall { charge, cancelled: false, deadline, watcher: None };
        if number < LOW_NUMBERS {
            if self.low.len() <= number {
                self.low.resize_with(number + 1, || None);
            }
            self.low[number] = Some(open);
        } else {
            self.high.insert(call, open);
        }
        self.count += 1;
        self.charged += charge;
        Ok(self.count)
    }

    #[inline]
    pub(super) fn close(&mut self, call: u32) -> Option<Waker> {
        let open = match self.low.get_mut(call as usize) {
            Some(place) => place.take()?,
            None => self.high.remove(&call)?,
        };
        self.count -= 1;
        self.charged -= open.charge;
        open.watcher
    }

    #[inline]
    fn get(&mut self, call: u32) -> Option<&mut OpenCall> {
        match self.low.get_mut(call as usize) {
            Some(place) => place.as_mut(),
            None => self.high.get_mut(&call),
        }
    }

    /// The reply may have crossed the cancellation, so an unknown call is no fault.
    pub(super) fn cancel(&mut self, call: u32) -> Option<Waker> {
        let open = self.get(call)?;
        open.cancelled = true;
        open.watcher.take()
    }

    pub(super) fn take_wakers(&mut self) -> Vec<Waker> {
        let calls = self.low.iter_mut().flatten().chain(self.high.values_mut());
        calls.filter_map(|open| open.watcher.take()).collect()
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

    /// When the peer will stop waiting for this call, if it has said so, or else has stopped.
    pub(crate) fn deadline_of(&self, call: u32) -> Option<Instant> {
        let mut calls = lock(&self.open_calls);
        let open = calls.get(call)?;
        open.deadline.map(|deadline| if open.cancelled { Instant::now() } else { deadline })
    }

    /// Like `is_cancelled`, and has `waker` woken if that changes.
    pub(crate) fn watch_cancellation(&self, call: u32, waker: &Waker) -> bool {
        let previous =
            lock(&self.open_calls).get(call).map(|open| open.watcher.replace(waker.clone()));
        drop(previous);
        self.is_cancelled(call)
    }
}
