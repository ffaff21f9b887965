//! A call from another process, from its arrival to the end of its handler.

use super::admission::Admitted;
use super::body::Body;
use super::{Peer, Responder};
use crate::account::{Grant, Meter, Shortage};
use crate::calling::CallContext;
use crate::object::{HandlerTask, LocalObject, Outcome, Started, log_oneway_failure};
use crate::observe::Observed;
use crate::sys::{coarse_now, stack_left};
use crate::trace::Span;
use crate::trace::event::{Call, Link};
use crate::{BoxFuture, Limit, Parcel, Result, TransportError, callback};
use std::sync::Arc;
use std::time::Duration;

/// A peer decides how deep calls nest, so a deep one is served only with this much stack left.
const HANDLER_STACK_BYTES: usize = 256 << 10;

#[derive(Clone, Copy, Debug)]
pub(super) enum CallKind {
    TwoWay { call: u32, chain: u64 },
    Oneway { charge: usize },
}

#[derive(Debug)]
pub(crate) struct IncomingCall {
    pub(crate) peer: Arc<Peer>,
    pub(super) object: Arc<LocalObject>,
    /// The tag of the id that the caller knows the object by.
    pub(crate) tag: u64,
    pub(super) kind: CallKind,
    pub(super) code: u32,
    pub(super) token: u32,
    pub(super) body: Body,
    pub(super) admitted: Admitted,
    /// What it has waited for, if its arguments found no room at first.
    pub(super) grant: Option<Box<Grant>>,
}

/// What a call does if other calls of its app have left no memory for its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Patience {
    Waits,
    /// For a call that those may be waiting for, or that must keep its place in a mailbox.
    Fails,
}

/// What is left of a call once its handler has returned.
pub(crate) enum Executed {
    Answer(Responder, Outcome),
    /// A oneway call has been served.
    Served,
    /// An async handler has taken over: it will answer, or see to the object's mailbox.
    Spawned,
    /// It waits for memory, and will be queued again.
    Postponed,
}

impl IncomingCall {
    /// Runs the handler, and frees the arguments. It never unwinds.
    #[inline]
    pub(crate) fn execute(mut self, patience: Patience) -> Executed {
        let (peer, code) = (&self.peer, self.code);
        let (call, chain) = match self.kind {
            CallKind::TwoWay { call, chain } => (Some(call), chain),
            CallKind::Oneway { .. } => (None, 0),
        };
        let served = Call { peer: peer.id(), code, oneway: call.is_none() };
        let _span = Span::of_call(Link::Serves, served, self.object.info());
        let observed = peer.core().observers.is_on().then(|| {
            let arguments = self.body.reader(peer.limits());
            Observed::begin(peer, self.object.info(), self.tag, served, arguments)
        });
        let began = coarse_now();
        if call.is_some() {
            peer.core().crowd.count_call(&peer.activity, began);
        }
        let caller = Some(Arc::clone(peer));
        let mut context = CallContext { caller, call, chain, identity_cleared: false, watch: None };
        let has_waited = self.grant.is_some();
        let grant = self.grant.take().map_or_else(Grant::default, |grant| *grant);
        let meter = Meter::new(peer.account(), self.admitted.share, self.body.len(), grant);
        let mut started = match check_wanted(peer, call) {
            Err(error) => Started::Done(Outcome::Failed(error)),
            Ok(()) => {
                let reply = if call.is_some() { Parcel::for_peer(peer) } else { Parcel::default() };
                let mut data = self.body.reader(peer.limits());
                data.charge_to(&meter);
                context.enter(|| self.object.start(code, self.token, &mut data, reply))
            }
        };
        let (grant, shortage) = meter.finish();
        // A stub reads all arguments before it calls the handler, so that has not run.
        if let Some(shortage) = shortage
            && matches!(started, Started::Done(Outcome::Raised(_)))
        {
            if shortage.may_pass && patience == Patience::Waits {
                return self.postpone(grant, shortage, has_waited);
            }
            started = Started::Done(Outcome::Failed(shortage.into()));
        }
        let Self { peer, object, kind, body, admitted, .. } = self;
        callback::guard_and_log("dropping a call's arguments", || drop(body));
        let ending = Ending { peer, object, kind, code, began, admitted, grant, observed };
        match started {
            Started::Done(outcome) => ending.conclude(outcome),
            Started::Pending(future) => ending.spawn(future, context),
        }
    }

    #[cold]
    fn postpone(self, grant: Grant, shortage: Shortage, has_waited: bool) -> Executed {
        // Asking for more each time keeps the number of tries small.
        let margin = if has_waited { shortage.wanted / 2 } else { 0 };
        let (peer, wire_bytes) = (Arc::clone(&self.peer), self.body.len());
        peer.account().memory.wait_for_room(
            self,
            shortage.wanted.saturating_add(margin),
            wire_bytes,
        );
        peer.release(grant);
        Executed::Postponed
    }

    /// Serves a two-way call on a thread that is not the pool's to manage.
    pub(crate) fn serve(self, patience: Patience) {
        if let Executed::Answer(responder, outcome) = self.execute(patience) {
            callback::guard_and_log("dropping a reply", || responder.send(outcome));
        }
    }
}

#[inline]
fn check_wanted(peer: &Peer, call: Option<u32>) -> Result<(), TransportError> {
    if call.is_some_and(|call| peer.is_cancelled(call)) {
        return Err(TransportError::Cancelled);
    }
    let depth = callback::depth();
    let is_stack_full = depth > 1 && stack_left().is_some_and(|left| left < HANDLER_STACK_BYTES);
    Limit::CallDepth.check(depth + 1, if is_stack_full { depth } else { peer.limits().call_depth })
}

struct Ending {
    peer: Arc<Peer>,
    object: Arc<LocalObject>,
    kind: CallKind,
    code: u32,
    began: Duration,
    admitted: Admitted,
    grant: Grant,
    observed: Option<Box<Observed>>,
}

impl Ending {
    #[inline]
    fn conclude(self, outcome: Outcome) -> Executed {
        let Self { peer, object, kind, code, began, admitted, grant, observed } = self;
        if let Some(observed) = observed {
            observed.end(&peer, &outcome);
        }
        peer.refund(admitted);
        if !grant.is_empty() {
            peer.release(grant);
        }
        let info = object.info();
        // Most calls end within the tick that they began in, and cost nothing more.
        let took = coarse_now().saturating_sub(began);
        if !took.is_zero() {
            peer.core().slowest.record(info, code, peer.identity(), took);
        }
        callback::guard_and_log("dropping an object", || drop(object));
        match kind {
            CallKind::TwoWay { call, .. } => Executed::Answer(Responder::new(peer, call), outcome),
            CallKind::Oneway { charge } => {
                log_oneway_failure(info, code, &outcome, Some(&peer));
                peer.oneway_served(charge);
                Executed::Served
            }
        }
    }

    fn spawn(mut self, future: BoxFuture<Result<Parcel>>, context: CallContext) -> Executed {
        self.peer.charge_task(&mut self.admitted, size_of_val(&*future));
        let (peer, object) = (Arc::clone(&self.peer), Arc::clone(&self.object));
        let spawner = Arc::clone(&object);
        let report = move |outcome| match self.conclude(outcome) {
            Executed::Answer(responder, outcome) => responder.send(outcome),
            _ => peer.core().leave_mailbox(&object),
        };
        spawner.spawn(HandlerTask::new(future, context, report).cancellable());
        callback::guard_and_log("dropping an object", || drop(spawner));
        Executed::Spawned
    }
}
