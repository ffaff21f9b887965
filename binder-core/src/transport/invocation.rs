//! Handing one call to its handler, whichever way the call has come.

use super::Peer;
use super::body::Body;
use crate::Parcel;
use crate::account::{Grant, Meter, Share, Shortage};
use crate::calling::{CallContext, Rights};
use crate::interface::InterfaceInfo;
use crate::object::{LocalObject, Outcome, Started, log_oneway_failure};
use crate::observe::Observed;
use crate::sys::coarse_nanos;
use crate::trace::Span;
use crate::trace::event::{Call, Link};
use std::sync::Arc;
use std::time::Duration;

#[derive(Clone, Copy, Debug)]
pub(super) enum CallKind {
    TwoWay { call: u32, chain: u64, has_deadline: bool },
    Oneway { charge: usize },
}

/// What a call's frame says.
#[derive(Clone, Copy, Debug)]
pub(super) struct Head {
    pub(super) kind: CallKind,
    /// The tag of the id that the caller knows the object by.
    pub(super) tag: u64,
    pub(super) code: u32,
    pub(super) token: u32,
}

/// A call whose handler is about to run, or has.
pub(super) struct Invocation {
    pub(super) head: Head,
    began: u64,
    observed: Option<Box<Observed>>,
    /// What its arguments have been charged.
    pub(super) grant: Grant,
}

impl Invocation {
    /// `began` is from `coarse_nanos`.
    #[inline(always)]
    pub(super) fn begin(
        peer: &Arc<Peer>,
        info: &'static InterfaceInfo,
        (head, body): (Head, &Body),
        began: u64,
    ) -> (Self, Span) {
        let oneway = matches!(head.kind, CallKind::Oneway { .. });
        let served = Call { peer: peer.id(), code: head.code, oneway };
        let span = Span::of_call(Link::Serves, served, info);
        let observe = || Observed::begin(peer, info, head.tag, served, body.reader(peer.limits()));
        let observed = peer.core().observers.is_on().then(observe);
        if !oneway {
            peer.core().crowd.count_call(peer, began);
        }
        (Self { head, began, observed, grant: Grant::default() }, span)
    }

    /// What the handler is to write to.
    #[inline(always)]
    pub(super) fn new_reply(&self, peer: &Arc<Peer>) -> Parcel {
        match self.head.kind {
            CallKind::TwoWay { .. } => Parcel::for_peer(peer),
            CallKind::Oneway { .. } => Parcel::unused(),
        }
    }

    /// `LocalObject::start` in `context`, which has the caller. If the arguments have found no room,
    /// the handler has not run.
    #[inline(always)]
    pub(super) fn start(
        &mut self,
        (peer, object): (&Arc<Peer>, &LocalObject),
        (body, share): (&Body, Share),
        context: &mut CallContext,
        reply: &mut Parcel,
    ) -> Result<Option<Box<Started>>, Shortage> {
        (context.call, context.chain, context.has_deadline) = match self.head.kind {
            CallKind::TwoWay { call, chain, has_deadline } => (Some(call), chain, has_deadline),
            CallKind::Oneway { .. } => (None, 0, false),
        };
        context.rights = Rights::Caller;
        let mut meter =
            Meter::new(peer.account(), share, body.len(), std::mem::take(&mut self.grant));
        let mut data = body.reader(peer.limits());
        data.charge_to(&meter);
        let started =
            context.enter(|| object.start((self.head.code, self.head.token), &mut data, reply));
        let (grant, shortage) = meter.state();
        self.grant = std::mem::take(grant);
        // A stub reads all arguments before it calls the handler.
        match (started.as_deref(), shortage) {
            (Some(Started::Done(Outcome::Raised(_))), Some(shortage)) => Err(*shortage),
            _ => Ok(started),
        }
    }

    /// Whether nothing is left to do at its end, if that is a success at the time `now`.
    #[inline(always)]
    pub(super) fn is_unremarkable(&self, now: u64) -> bool {
        self.observed.is_none() && self.grant.is_empty() && now == self.began
    }

    /// Comes before the caller hears of the outcome.
    pub(super) fn end(self, peer: &Peer, info: &'static InterfaceInfo, outcome: &Outcome) {
        if let Some(observed) = self.observed {
            observed.end(peer, outcome);
        }
        if !self.grant.is_empty() {
            peer.release(self.grant);
        }
        // Most calls end within the tick that they began in, and cost nothing more.
        let now = coarse_nanos();
        if now > self.began {
            let took = Duration::from_nanos(now - self.began);
            peer.core().slowest.record(info, self.head.code, peer.identity(), took);
        }
        if matches!(self.head.kind, CallKind::Oneway { .. })
            && !matches!(outcome, Outcome::Reply(_))
        {
            peer.count_refusal();
            log_oneway_failure(info, self.head.code, outcome, Some(peer));
        }
    }
}
