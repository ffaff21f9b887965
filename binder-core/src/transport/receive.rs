//! Reading frames from a peer, on whichever thread gets there: a pool thread or a waiting caller.
//!
//! Everything in a frame is hostile until it has been checked. A peer that breaks the protocol is
//! cut off. One that only asks for too much gets an error, and keeps its link.
//!
//! A parcel can be dropped here, under the lock, without running users' code: the ledger still
//! holds its local objects, and a proxy leaves its death recipients to the pool.

use super::body::{Arrival, BodyReader};
use super::calls::Delivery;
use super::frame::{Frame, HEADER_BYTES};
use super::incoming_call::IncomingCall;
use super::invocation::{CallKind, Head};
use super::link::{Link, direction};
use super::{Peer, Responder};
use crate::account::Share;
use crate::channel::{Corrupt, RingReader, Want};
use crate::object::{LocalObject, ObjectId, Outcome};
use crate::process::Job;
use crate::{ProcessId, Role, TransportError, lock};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Arc, Weak};
use std::task::Waker;
use std::time::{Duration, Instant};

/// A process with no more two-way calls than this under way, or no more waiting in oneway calls,
/// is not the one that floods.
const QUIET_CALLS: usize = 16;
const QUIET_BACKLOG: usize = 4 << 10;

#[derive(Debug)]
pub(super) struct Incoming {
    pub(super) ring: RingReader,
    pub(super) bodies: BodyReader,
    /// The object of the last call, which is most likely that of the next.
    pub(super) last_target: Option<(ObjectId, Weak<LocalObject>)>,
    /// That of the next two-way call.
    pub(super) deadline: Option<Instant>,
}

/// What is left to do for a frame once the lock has been released.
enum FollowUp {
    Wake(Waker),
    CreditReturned,
    Refuse(Responder, Box<TransportError>),
    Inspect(Responder),
    Settle(Arc<Peer>),
}

pub(super) fn deadline_after(nanos: u64) -> Option<Instant> {
    Instant::now().checked_add(Duration::from_nanos(nanos))
}

impl Incoming {
    pub(super) fn new(peer: ProcessId, own: ProcessId) -> Self {
        let (geometry, signals) = direction(peer, own);
        let ring = RingReader::new(geometry, signals);
        Self { ring, bodies: BodyReader::default(), last_target: None, deadline: None }
    }

    pub(super) fn take_caches(&mut self) -> BodyReader {
        std::mem::take(&mut self.bodies)
    }
}

impl Peer {
    /// Whether the ring holds frames that no thread has read, and that still count.
    #[inline]
    pub(crate) fn has_frames_to_read(&self) -> bool {
        let Some(link) = self.link() else { return false };
        link.inward.tail(&link.memory) != self.read_position.load(Acquire) && !self.is_stopped()
    }

    #[inline]
    pub(super) fn is_stopped(&self) -> bool {
        self.is_closed() || self.cut_off.load(Relaxed)
    }

    /// Reads the frames that are in the ring now. It runs wakers, but no handler.
    #[inline]
    pub(crate) fn drain(self: &Arc<Self>) {
        if self.has_frames_to_read()
            && let Some(link) = self.link()
            && let Err(Corrupt(reason)) = self.read_frames(link)
        {
            self.cut_off(reason);
        }
        super::copy_ahead::discard();
    }

    fn read_frames(self: &Arc<Self>, link: &Link) -> Result<(), Corrupt> {
        let mut incoming = lock(&self.incoming);
        // A peer that keeps writing must not keep this thread.
        let end = incoming.ring.refresh(&link.memory)?;
        while incoming.ring.position() < end && !self.is_stopped() {
            // Cut off under the lock, so that no other thread reads on from the middle of a frame.
            let read = self.read_frame(&mut incoming, link);
            let follow_up = read.inspect_err(|Corrupt(reason)| self.cut_off(reason))?;
            self.finish_frame(&mut incoming, link);
            if let Some(follow_up) = follow_up {
                let done = incoming.ring.position() >= end;
                drop(incoming);
                self.follow_up(follow_up);
                if done {
                    break;
                }
                incoming = lock(&self.incoming);
            }
        }
        Ok(())
    }

    /// Tells those who wait how far the ring has been read.
    #[inline(always)]
    pub(super) fn finish_frame(&self, incoming: &mut Incoming, link: &Link) {
        self.read_position.store(incoming.ring.position(), Release);
        self.read_offset.store(incoming.ring.offset(), Relaxed);
        let made_room =
            incoming.ring.release(&link.memory) | std::mem::take(&mut incoming.bodies.took_fds);
        if made_room && link.inward.is_wanted(&link.memory, Want::Space) {
            link.ring();
        }
    }

    fn follow_up(self: &Arc<Self>, follow_up: FollowUp) {
        match follow_up {
            FollowUp::Wake(waker) => crate::callback::wake(waker),
            FollowUp::CreditReturned => self.credit_waiters.wake_all(),
            FollowUp::Refuse(responder, error) => responder.send(Outcome::Failed(*error)),
            FollowUp::Inspect(responder) => responder.send(self.core().inspect()),
            FollowUp::Settle(lender) => Arc::clone(self).settle_with(lender),
        }
    }

    #[inline]
    fn read_frame(
        self: &Arc<Self>,
        incoming: &mut Incoming,
        link: &Link,
    ) -> Result<Option<FollowUp>, Corrupt> {
        let mut header = [0; HEADER_BYTES];
        incoming.ring.read(&link.memory, &mut header)?;
        let (frame, contents) = Frame::decode(&header)?;
        match frame {
            Frame::Call { call, target, code, token, chain, .. } => {
                let arrival = incoming.bodies.read(self, link, &mut incoming.ring, &contents)?;
                let deadline = incoming.deadline.take();
                let open =
                    lock(&self.open_calls).open(call, arrival.charge, deadline, self.limits())?;
                let kind = CallKind::TwoWay { call, chain, has_deadline: deadline.is_some() };
                let head = Head { kind, tag: target.tag(), code, token };
                return self.on_call(incoming, head, target, arrival, open <= QUIET_CALLS);
            }
            Frame::Deadline { nanos } => incoming.deadline = deadline_after(nanos),
            Frame::Oneway { target, code, token } => {
                let arrival = incoming.bodies.read(self, link, &mut incoming.ring, &contents)?;
                let charge = arrival.charge;
                let backlog = self.oneway_backlog.fetch_add(charge, Relaxed);
                if backlog >= self.limits().queue_bytes {
                    return Err(Corrupt("it has queued more oneway calls than its limit"));
                }
                let head =
                    Head { kind: CallKind::Oneway { charge }, tag: target.tag(), code, token };
                return self.on_call(incoming, head, target, arrival, backlog <= QUIET_BACKLOG);
            }
            Frame::Reply { call, status } => {
                let arrival = incoming.bodies.read(self, link, &mut incoming.ring, &contents)?;
                return self.on_reply(call, status, arrival);
            }
            Frame::Cancel { call } => {
                return Ok(lock(&self.open_calls).cancel(call).map(FollowUp::Wake));
            }
            Frame::Release { object, count } => {
                incoming.last_target = None;
                self.on_release(object, count)?;
            }
            Frame::Lend { object, borrower } => self.on_lend(object, borrower, 1)?,
            Frame::Unlend { object, borrower } => self.on_lend(object, borrower, -1)?,
            Frame::Claim { object, lender } => self.on_claim(object, lender)?,
            Frame::Settle { lender } if lender == self.id() => {
                return Err(Corrupt("it says that it is gone"));
            }
            Frame::Settle { lender } => {
                let lender = self.named_peer(lender)?;
                self.account().introductions.fetch_add(1, Relaxed);
                return Ok(Some(FollowUp::Settle(lender)));
            }
            Frame::Settled { lender } => self.on_settled(lender),
            Frame::Segment { slot } => incoming.bodies.take_segment(link, slot, self.limits())?,
            Frame::ForgetSegment { slot } => incoming.bodies.forget_segment(slot)?,
            Frame::ForgetBuffer { slot } => incoming.bodies.forget_buffer(slot),
            Frame::Resend => self.invalidate_caches(),
        }
        Ok(None)
    }

    #[inline]
    fn target(
        &self,
        incoming: &mut Incoming,
        id: ObjectId,
    ) -> Result<Option<Arc<LocalObject>>, Corrupt> {
        if let Some((last, object)) = &incoming.last_target
            && *last == id
        {
            return Ok(object.upgrade());
        }
        let object = self.held_object(id)?;
        incoming.last_target = object.as_ref().map(|object| (id, Arc::downgrade(object)));
        Ok(object)
    }

    #[inline]
    fn on_call(
        self: &Arc<Self>,
        incoming: &mut Incoming,
        head: Head,
        target: ObjectId,
        arrival: Arrival,
        is_quiet: bool,
    ) -> Result<Option<FollowUp>, Corrupt> {
        let (Arrival { mut body, fault, .. }, kind) = (arrival, head.kind);
        let share = if is_quiet { Share::Quiet } else { Share::Small };
        let object = match (self.target(incoming, target), fault) {
            (Ok(Some(object)), None) => object,
            (found, fault) => {
                found?;
                return Ok(self.refuse_call(kind, target, fault.map(|fault| *fault)));
            }
        };
        let admitted = match self.admit(&mut body, share) {
            Ok(admitted) => admitted,
            Err(error) => return Ok(self.refuse_call(kind, target, Some(error))),
        };
        let call =
            IncomingCall { peer: Arc::clone(self), object, head, body, admitted, grant: None };
        match kind {
            CallKind::TwoWay { chain, .. } => self.core().route_call(chain, call),
            CallKind::Oneway { .. } => {
                let object = Arc::clone(&call.object);
                let cause = self.cause();
                if object.mailbox.push(cause, call) {
                    self.core().queue(cause, Job::Mailbox(object));
                }
            }
        }
        Ok(None)
    }

    /// A call that reaches no handler. The inspector answers here, so that it works while every
    /// thread of the pool is stuck.
    #[cold]
    fn refuse_call(
        self: &Arc<Self>,
        kind: CallKind,
        target: ObjectId,
        fault: Option<TransportError>,
    ) -> Option<FollowUp> {
        if let Some(fault) = &fault {
            self.warn(format_args!("refused a call from {}: {fault}", self.identity()));
        }
        let call = match kind {
            CallKind::TwoWay { call, .. } => call,
            CallKind::Oneway { charge } => {
                self.count_refusal();
                self.oneway_left_backlog(charge);
                return None;
            }
        };
        let responder = Responder::new(Arc::clone(self), call);
        if target == ObjectId::INSPECTOR && self.identity().role() == Role::Owner {
            return Some(FollowUp::Inspect(responder));
        }
        Some(FollowUp::Refuse(responder, fault.unwrap_or(TransportError::DeadObject).into()))
    }

    #[inline]
    fn on_reply(
        &self,
        call: u32,
        status: u32,
        arrival: Arrival,
    ) -> Result<Option<FollowUp>, Corrupt> {
        let reply = super::reply::Reply { status, body: arrival.body, fault: arrival.fault };
        let delivery = lock(&self.calls).deliver(call, reply)?;
        Ok(match delivery {
            Delivery::Awaited(waker) => waker.map(FollowUp::Wake),
            Delivery::Unwanted => Some(FollowUp::CreditReturned),
        })
    }
}
