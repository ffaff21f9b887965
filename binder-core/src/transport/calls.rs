//! This process's two-way calls to one peer that have not ended.
//!
//! A call's number is its place in the table. It is used again only after the reply has come, so
//! that neither a late reply nor a late cancellation can meet the wrong call.

use super::reply::Reply;
use super::sending::Urgency;
use crate::Limits;
use crate::channel::Corrupt;
use slab::Slab;
use std::task::Waker;

/// What may be under way when another call is admitted.
#[inline]
pub(super) fn credit(limits: &Limits, urgency: Urgency) -> usize {
    match urgency {
        Urgency::Normal => limits.queue_bytes,
        Urgency::Awaited | Urgency::Nested => 2 * limits.queue_bytes,
    }
}

#[derive(Debug, Default)]
pub(super) struct Calls {
    table: Slab<Call>,
    charged: usize,
}

#[derive(Debug)]
struct Call {
    charge: usize,
    waker: Option<Waker>,
    reply: Option<Reply>,
    abandoned: bool,
}

pub(super) enum Delivery {
    Awaited(Option<Waker>),
    Unwanted,
}

impl Calls {
    /// Numbers a new call, or says how much is queued if that has reached the limit.
    #[inline]
    pub(super) fn begin(
        &mut self,
        charge: usize,
        limit: usize,
        waker: &Waker,
    ) -> Result<u32, usize> {
        if self.charged >= limit {
            return Err(self.charged);
        }
        self.charged += charge;
        let call = Call { charge, waker: Some(waker.clone()), reply: None, abandoned: false };
        Ok(u32::try_from(self.table.insert(call)).expect("the limit bounds the number of calls"))
    }

    /// An unwanted reply is dropped.
    #[inline]
    pub(super) fn deliver(&mut self, number: u32, reply: Reply) -> Result<Delivery, Corrupt> {
        let call = self.table.get_mut(number as usize).filter(|call| call.reply.is_none());
        let call = call.ok_or(Corrupt("it replied to a call that was not made"))?;
        if call.abandoned {
            self.end(number);
            return Ok(Delivery::Unwanted);
        }
        call.reply = Some(reply);
        Ok(Delivery::Awaited(call.waker.take()))
    }

    /// Ends the call if its reply has come. Otherwise `waker` is woken when it does.
    #[inline]
    pub(super) fn poll(&mut self, number: u32, waker: &Waker) -> Option<Reply> {
        let call = &mut self.table[number as usize];
        if call.reply.is_some() {
            return self.end(number);
        }
        if !call.waker.as_ref().is_some_and(|known| known.will_wake(waker)) {
            call.waker = Some(waker.clone());
        }
        None
    }

    /// Gives up a call that was sent. It ends now if its reply has come, and else when it does.
    pub(super) fn abandon(&mut self, number: u32) -> Option<Reply> {
        let call = &mut self.table[number as usize];
        (call.abandoned, call.waker) = (true, None);
        if call.reply.is_some() { self.end(number) } else { None }
    }

    #[inline]
    pub(super) fn end(&mut self, number: u32) -> Option<Reply> {
        let call = self.table.remove(number as usize);
        self.charged -= call.charge;
        call.reply
    }

    /// Ends a call unless it has a reply already. Returns what the others are charged.
    #[inline]
    pub(super) fn end_unanswered(&mut self, number: u32) -> Option<usize> {
        if self.table[number as usize].reply.is_some() {
            return None;
        }
        self.charged -= self.table.remove(number as usize).charge;
        Some(self.charged)
    }

    pub(super) fn take_wakers(&mut self) -> Vec<Waker> {
        self.table.iter_mut().filter_map(|(_, call)| call.waker.take()).collect()
    }

    /// How many calls there are, and what they were charged.
    #[inline]
    pub(super) fn load(&self) -> (usize, usize) {
        (self.table.len(), self.charged)
    }
}
