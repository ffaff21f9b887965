//! The short way of serving: a thread takes small calls to one object straight from the ring.
//!
//! Such a call is never queued, so its app is charged only for what its arguments decode to, and must
//! be far from its bound. Any frame that is not just what is expected stays in the ring, for `drain`.

use super::body::Body;
use super::frame::{Contents, Frame, HEADER_BYTES, call_tag};
use super::invocation::{CallKind, Head, Invocation};
use super::link::Link;
use super::receive::deadline_after;
use super::{IncomingCall, Peer, Responder};
use crate::account::{Share, Shortage};
use crate::calling::CallContext;
use crate::channel::RingReader;
use crate::object::{LocalObject, ObjectId, Outcome, Started};
use crate::parcel::PooledBuffer;
use crate::sys::coarse_nanos;
use crate::{Parcel, TransportError, callback, lock};
use std::sync::Arc;

/// A sender that is less far ahead than this is given time to write more.
const BATCH_BYTES: u64 = 4096;

/// One peer's run of calls to one object, whose handler blocks.
pub(crate) struct Conversation {
    peer: Arc<Peer>,
    object: Arc<LocalObject>,
    context: CallContext,
    body: Body,
    /// The number of the last two-way call.
    last_call: Option<u32>,
}

/// A two-way call that has been taken from the ring.
pub(crate) struct ShortCall {
    head: Head,
    call: u32,
    /// The peer seems to make one call after another, and nothing else.
    is_steady: bool,
}

/// Why a call has no reply to send.
enum Unanswered {
    Failed(Outcome),
    /// It waits for memory, and will be queued.
    Postponed,
}

impl Peer {
    pub(super) fn has_short_frame(&self) -> bool {
        let mut ring = lock(&self.incoming).ring;
        let next = self.link().and_then(|link| peek_again(self, link, &mut ring));
        next.is_some_and(|(frame, _)| !matches!(frame, Frame::Deadline { .. }))
    }

    /// Reads the next frame's header with a copy of the ring's reader. `None` unless it is short.
    #[inline(always)]
    pub(super) fn peek(&self, link: &Link, ring: &mut RingReader) -> Option<(Frame, Contents)> {
        if ring.available() == 0 {
            ring.refresh(&link.memory).ok()?;
        }
        let mut header = [0; HEADER_BYTES];
        ring.read(&link.memory, &mut header).ok()?;
        let (frame, contents) = Frame::decode(&header).ok()?;
        let is_short = contents.is_short() && contents.bytes <= self.limits().transaction_bytes;
        (is_short && !self.is_stopped()).then_some((frame, contents))
    }
}

impl Conversation {
    /// With the object that the peer called last.
    pub(crate) fn resume(peer: &Arc<Peer>) -> Option<Self> {
        let object = lock(&peer.incoming).last_target.as_ref()?.1.upgrade()?;
        Some(Self::new(peer, object))
    }

    pub(crate) fn new(peer: &Arc<Peer>, object: Arc<LocalObject>) -> Self {
        let (context, body) = (CallContext::of(peer), Body::of(PooledBuffer::take()));
        Self { peer: Arc::clone(peer), object, context, body, last_call: None }
    }

    pub(crate) fn object(&self) -> &Arc<LocalObject> {
        &self.object
    }

    /// It may be the last reference.
    pub(crate) fn into_object(self) -> Arc<LocalObject> {
        self.object
    }

    #[inline]
    fn is_for_us(
        &self,
        target: ObjectId,
        last_target: Option<&(ObjectId, std::sync::Weak<LocalObject>)>,
    ) -> bool {
        let is_ours = last_target.is_some_and(|(id, object)| {
            *id == target && object.as_ptr() == Arc::as_ptr(&self.object)
        });
        is_ours && self.object.is_blocking() && self.peer.account().memory.is_nearly_empty()
    }

    /// Takes the next frame if it is a two-way call that no thread waits for, and if `get_seat`
    /// lets this thread run it.
    #[inline]
    pub(crate) fn take_call(&mut self, get_seat: impl FnOnce() -> bool) -> Option<ShortCall> {
        let (peer, link) = (&self.peer, self.peer.link()?);
        let mut incoming = lock(&peer.incoming);
        let (mut ring, mut deadline) = (incoming.ring, incoming.deadline);
        let (mut frame, mut contents) = peer.peek(link, &mut ring)?;
        if let Frame::Deadline { nanos } = frame {
            deadline = deadline_after(nanos);
            (frame, contents) = peek_again(peer, link, &mut ring)?;
        }
        let Frame::Call { call, target, code, token, chain, knows_tags } = frame else {
            return None;
        };
        if !self.is_for_us(target, incoming.last_target.as_ref()) {
            return None;
        }
        self.body.inline.clear();
        ring.read_onto(&link.memory, contents.bytes, &mut self.body.inline).ok()?;
        // What follows may be its cancellation.
        if ring.available() > 0 || peer.core().is_awaited(chain) || !get_seat() {
            return None;
        }
        let opened = lock(&peer.open_calls).open(call, contents.charge(0), deadline, peer.limits());
        let open = opened.ok()?;
        (incoming.ring, incoming.deadline) = (ring, None);
        peer.finish_frame(&mut incoming, link);
        let is_steady = self.last_call.replace(call) == Some(call) && knows_tags && open == 1;
        let kind = CallKind::TwoWay { call, chain, has_deadline: deadline.is_some() };
        Some(ShortCall { head: Head { kind, tag: target.tag(), code, token }, call, is_steady })
    }

    /// Runs the handler and answers. It calls `leave_seat` once no more of users' code will run.
    /// Afterwards the peer may not ring, as after `mute`.
    #[inline]
    pub(crate) fn serve_call(&mut self, short: ShortCall, leave_seat: impl FnOnce()) {
        let ShortCall { head, call, is_steady } = short;
        // A steady peer's listener stays as it is, which spares each call two trips of a cache line.
        let tag = call_tag(call);
        if !is_steady {
            self.peer.arm();
        } else if !self.peer.is_armed_except_for(tag) {
            self.peer.arm_except_for(tag);
        }
        let mut reply = Parcel::for_peer(&self.peer);
        let ended = self.invoke(&head, &mut reply, &mut coarse_nanos());
        let peer = &self.peer;
        if ended.is_none() && !reply.has_binders() {
            leave_seat();
            if !(is_steady && peer.is_armed_except_for(tag)) {
                peer.mute();
            }
            return peer.answer(call, &mut reply);
        }
        // Dropping a reply's binders can run users' code, which may block.
        peer.arm();
        callback::guard_and_log("dropping a reply", || match ended.map(|ended| *ended) {
            None => peer.answer(call, &mut { reply }),
            Some(Unanswered::Failed(outcome)) => {
                drop(reply);
                Responder::new(Arc::clone(peer), call).send(outcome);
            }
            Some(Unanswered::Postponed) => {}
        });
        leave_seat();
        peer.mute();
    }

    /// If the next frame is a oneway call to the object: its tag.
    pub(crate) fn next_oneway_tag(&self) -> Option<u64> {
        let incoming = lock(&self.peer.incoming);
        match peek_again(&self.peer, self.peer.link()?, &mut { incoming.ring })? {
            (Frame::Oneway { target, .. }, _)
                if self.is_for_us(target, incoming.last_target.as_ref()) =>
            {
                Some(target.tag())
            }
            _ => None,
        }
    }

    /// For the thread that attends the object's mailbox: serves the oneway calls that are next in the
    /// ring, for as long as the mailbox is empty and `goes_on`.
    pub(crate) fn serve_oneway_calls(&mut self, mut goes_on: impl FnMut() -> bool) {
        let (mut now, mut batch_bytes) = (coarse_nanos(), 0);
        while goes_on()
            && let Some((head, charge, has_caught_up)) = self.take_oneway()
        {
            self.invoke(&head, &mut Parcel::unused(), &mut now);
            self.peer.oneway_served(charge);
            batch_bytes += (HEADER_BYTES + self.body.len()) as u64;
            if has_caught_up && batch_bytes < BATCH_BYTES {
                super::spin::let_frames_gather(&self.peer, batch_bytes);
            }
            batch_bytes = if has_caught_up { 0 } else { batch_bytes };
        }
    }

    /// Also gives the call's charge, and whether it is the last that is known of.
    #[inline]
    fn take_oneway(&mut self) -> Option<(Head, usize, bool)> {
        let (peer, link) = (&self.peer, self.peer.link()?);
        let mut incoming = lock(&peer.incoming);
        let mut ring = incoming.ring;
        let (Frame::Oneway { target, code, token }, contents) = peer.peek(link, &mut ring)? else {
            return None;
        };
        // The peer's earlier calls have reached the mailbox under the same lock.
        if !self.is_for_us(target, incoming.last_target.as_ref()) || self.object.mailbox.has_calls()
        {
            return None;
        }
        self.body.inline.clear();
        ring.read_onto(&link.memory, contents.bytes, &mut self.body.inline).ok()?;
        incoming.ring = ring;
        peer.finish_frame(&mut incoming, link);
        let charge = contents.charge(0);
        let head = Head { kind: CallKind::Oneway { charge }, tag: target.tag(), code, token };
        Some((head, charge, ring.available() == 0))
    }

    /// `None` if the handler has written its `reply`. `now` is kept up to date.
    #[inline(always)]
    fn invoke(
        &mut self,
        head: &Head,
        reply: &mut Parcel,
        now: &mut u64,
    ) -> Option<Box<Unanswered>> {
        let (peer, info) = (&self.peer, self.object.info());
        let (mut invocation, _span) = Invocation::begin(peer, info, (*head, &self.body), *now);
        let arguments = (&self.body, Share::Quiet);
        let started = invocation.start((peer, &self.object), arguments, &mut self.context, reply);
        (self.context.watch, *now) = (None, coarse_nanos());
        if matches!(started, Ok(None)) && invocation.is_unremarkable(*now) {
            return None;
        }
        self.conclude(invocation, started, reply)
    }

    #[inline(never)]
    fn conclude(
        &mut self,
        mut invocation: Invocation,
        started: Result<Option<Box<Started>>, Shortage>,
        reply: &mut Parcel,
    ) -> Option<Box<Unanswered>> {
        let started =
            started.map(|it| Started::or_reply(it, std::mem::replace(reply, Parcel::unused())));
        let outcome = match started {
            Ok(Started::Done(outcome)) => outcome,
            Ok(Started::Pending(_)) => unreachable!("the handler blocks"),
            Err(shortage) => match self.postpone(&mut invocation, shortage) {
                Ok(()) => return Some(Box::new(Unanswered::Postponed)),
                Err(error) => Outcome::Failed(error),
            },
        };
        invocation.end(&self.peer, self.object.info(), &outcome);
        let Outcome::Reply(written) = outcome else {
            return Some(Box::new(Unanswered::Failed(outcome)));
        };
        *reply = written;
        None
    }

    /// Queues a call whose arguments have found no room, if it can wait.
    fn postpone(
        &mut self,
        invocation: &mut Invocation,
        shortage: Shortage,
    ) -> Result<(), TransportError> {
        let head = invocation.head;
        if !shortage.may_pass || matches!(head.kind, CallKind::Oneway { .. }) {
            return Err(shortage.into());
        }
        let (peer, mut body) = (Arc::clone(&self.peer), std::mem::take(&mut self.body));
        let (admitted, object) = (peer.admit(&mut body, Share::Quiet)?, Arc::clone(&self.object));
        let call = IncomingCall { peer, object, head, body, admitted, grant: None };
        call.postpone(std::mem::take(&mut invocation.grant), shortage, false);
        Ok(())
    }
}

#[inline(never)]
fn peek_again(peer: &Peer, link: &Link, ring: &mut RingReader) -> Option<(Frame, Contents)> {
    peer.peek(link, ring)
}
