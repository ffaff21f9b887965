//! A call from another process, from its arrival to the end of its handler.

use super::admission::Admitted;
use super::body::Body;
use super::invocation::{CallKind, Head, Invocation};
use super::{Peer, Responder};
use crate::account::{Grant, Shortage};
use crate::calling::CallContext;
use crate::object::{HandlerTask, LocalObject, Outcome, Started};
use crate::sys::{coarse_nanos, stack_left};
use crate::{BoxFuture, Limit, Parcel, Result, TransportError, callback};
use std::sync::Arc;

/// A peer decides how deep calls nest, so a deep one is served only with this much stack left.
const HANDLER_STACK_BYTES: usize = 256 << 10;

#[derive(Debug)]
pub(crate) struct IncomingCall {
    pub(crate) peer: Arc<Peer>,
    pub(super) object: Arc<LocalObject>,
    pub(super) head: Head,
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
    /// The tag of the id that the caller knows the object by.
    pub(crate) fn tag(&self) -> u64 {
        self.head.tag
    }

    /// Runs the handler, and frees the arguments. It never unwinds.
    pub(crate) fn execute(mut self, patience: Patience) -> Executed {
        let (peer, info) = (&self.peer, self.object.info());
        let (mut invocation, _span) =
            Invocation::begin(peer, info, (self.head, &self.body), coarse_nanos());
        let has_waited = self.grant.is_some();
        invocation.grant = self.grant.take().map_or_else(Grant::default, |grant| *grant);
        let mut context = CallContext::of(peer);
        let mut reply = invocation.new_reply(peer);
        let arguments = (&self.body, self.admitted.share);
        let started = check_wanted(peer, self.head.kind)
            .map(|()| invocation.start((peer, &self.object), arguments, &mut context, &mut reply));
        let started = match started {
            Ok(Ok(started)) => Started::or_reply(started, reply),
            Ok(Err(shortage)) if shortage.may_pass && patience == Patience::Waits => {
                return self.postpone(invocation.grant, shortage, has_waited);
            }
            Ok(Err(shortage)) => Started::Done(Outcome::Failed(shortage.into())),
            Err(error) => Started::Done(Outcome::Failed(error)),
        };
        let Self { peer, object, body, admitted, .. } = self;
        callback::guard_and_log("dropping a call's arguments", || drop(body));
        let ending = Ending { peer, object, invocation, admitted };
        match started {
            Started::Done(outcome) => ending.conclude(outcome),
            Started::Pending(future) => ending.spawn(future, context),
        }
    }

    #[cold]
    pub(super) fn postpone(self, grant: Grant, shortage: Shortage, has_waited: bool) -> Executed {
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
fn check_wanted(peer: &Peer, kind: CallKind) -> Result<(), TransportError> {
    if matches!(kind, CallKind::TwoWay { call, .. } if peer.is_cancelled(call)) {
        return Err(TransportError::Cancelled);
    }
    let depth = callback::depth();
    let is_stack_full = depth > 1 && stack_left().is_some_and(|left| left < HANDLER_STACK_BYTES);
    Limit::CallDepth.check(depth + 1, if is_stack_full { depth } else { peer.limits().call_depth })
}

struct Ending {
    peer: Arc<Peer>,
    object: Arc<LocalObject>,
    invocation: Invocation,
    admitted: Admitted,
}

impl Ending {
    fn conclude(self, outcome: Outcome) -> Executed {
        let Self { peer, object, invocation, admitted } = self;
        let kind = invocation.head.kind;
        peer.refund(admitted);
        invocation.end(&peer, object.info(), &outcome);
        callback::guard_and_log("dropping an object", || drop(object));
        match kind {
            CallKind::TwoWay { call, .. } => Executed::Answer(Responder::new(peer, call), outcome),
            CallKind::Oneway { charge } => {
                peer.oneway_left_backlog(charge);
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
