//! Reading frames from a peer, on whichever thread gets there: a pool thread or a waiting caller.
//!
//! Everything in a frame is hostile until it has been checked. A peer that breaks the protocol is
//! cut off. One that only asks for too much gets an error, and keeps its link.

use super::frame::{BUFFER_SLOTS, Contents, ENTRY_BYTES, Entry, Frame, HEADER_BYTES};
use super::incoming_call::{CallKind, IncomingCall};
use super::link::{Link, direction};
use super::segments::{self, MappedSegments, ReceivedSegment};
use super::{Peer, Responder};
use crate::channel::{Corrupt, Listener, NO_CPU, RingReader, Want};
use crate::limits::MAX_FDS;
use crate::object::{LocalObject, ObjectId, Outcome};
use crate::parcel::{Attachment, PooledBuffer, Source};
use crate::process::Job;
use crate::sys::receive_message;
use crate::{
    Limit, Limits, ParcelFileDescriptor, ParcelReader, ProcessId, Role, SharedBuffer,
    TransportError, lock,
};
use nix::sys::socket::MsgFlags;
use std::os::fd::{AsFd, OwnedFd};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Arc, Weak};
use std::task::Waker;

/// A parcel that has arrived.
#[derive(Debug, Default)]
pub(crate) struct Body {
    inline: PooledBuffer,
    segment: Option<Box<(ReceivedSegment, usize)>>,
    pub(super) attachments: Vec<Attachment>,
}

impl Body {
    #[inline]
    pub(crate) fn reader(&self, limits: &Limits) -> ParcelReader<'_> {
        let shared =
            self.segment.as_deref().and_then(|(segment, len)| Some((segment.memory()?, *len)));
        let source = match shared {
            Some((memory, len)) => Source::Shared(memory, len),
            None => Source::Private(&self.inline),
        };
        ParcelReader::new(source, &self.attachments, limits)
    }
}

#[derive(Debug)]
pub(super) struct Incoming {
    ring: RingReader,
    caches: Caches,
    /// The object of the last call, which is most likely that of the next.
    last_target: Option<(ObjectId, Weak<LocalObject>)>,
    /// Descriptors have been taken from the socket, for which the peer may be waiting.
    took_fds: bool,
}

#[derive(Debug, Default)]
pub(super) struct Caches {
    segments: MappedSegments,
    buffers: Vec<Option<SharedBuffer>>,
}

/// A body, what it is charged, and why it cannot be used, if so.
struct Arrival {
    body: Body,
    charge: usize,
    fault: Option<TransportError>,
}

/// What is left to do for a frame once the lock has been released.
enum FollowUp {
    Wake(Waker),
    CreditReturned,
    Answer(Responder, Outcome),
    Inspect(Responder),
    Settle(Arc<Peer>),
}

impl Incoming {
    pub(super) fn new(peer: ProcessId, own: ProcessId) -> Self {
        let (geometry, signals) = direction(peer, own);
        let ring = RingReader::new(geometry, signals);
        Self { ring, caches: Caches::default(), last_target: None, took_fds: false }
    }

    pub(super) fn take_caches(&mut self) -> Caches {
        std::mem::take(&mut self.caches)
    }

    /// A frame's descriptors: fewer than `count` only if this process has too many open.
    fn take_fds(&mut self, link: &Link, count: usize) -> Result<Vec<OwnedFd>, Corrupt> {
        let missing = Corrupt("a frame's descriptors are not in the socket");
        let handles = link.handles().ok_or(missing)?;
        let message = receive_message(handles.socket.as_fd(), &mut [0], MsgFlags::MSG_DONTWAIT);
        let message = message.map_err(|_| missing)?;
        self.took_fds = true;
        let lost_some = message.fds_truncated && message.fds.len() < count;
        if message.len != 1 || (message.fds.len() != count && !lost_some) {
            return Err(missing);
        }
        Ok(message.fds)
    }

    /// Takes a buffer into a slot, or from one. `None` if this process could not take or map it.
    fn buffer(&mut self, slot: u32, new: Option<Option<OwnedFd>>) -> Option<Attachment> {
        self.caches.buffers.resize(BUFFER_SLOTS, None);
        let place = &mut self.caches.buffers[slot as usize];
        if let Some(fd) = new {
            *place = fd.and_then(|fd| SharedBuffer::adopt(fd).ok());
        }
        place.clone().map(Attachment::Buffer)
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
    fn is_stopped(&self) -> bool {
        self.is_closed() || self.cut_off.load(Relaxed)
    }

    /// Whether the peer last ran on another core than this thread does now, and welcomes spinning.
    #[inline]
    pub(crate) fn is_worth_spinning_for(&self) -> bool {
        let cpu = self.link().map_or(NO_CPU, |link| link.inward.cpu(&link.memory));
        cpu != NO_CPU && cpu != crate::sys::current_cpu()
    }

    /// Tells the peer not to ring. This thread must `arm` before it blocks or runs users' code.
    #[inline]
    pub(crate) fn mute(&self) {
        if let Some(link) = self.link() {
            link.inward.listen(&link.memory, Listener::Polling);
        }
    }

    /// Tells the peer to ring for new frames, and reads those that it did not ring for.
    #[inline]
    pub(crate) fn arm(self: &Arc<Self>) {
        if let Some(link) = self.link() {
            link.inward.listen(&link.memory, Listener::Armed(link.inward.tail(&link.memory)));
            self.drain();
        }
    }

    /// Like `arm`, but not for oneway calls to the object with this tag. This thread must `arm`
    /// or `mute` once it has stopped serving those.
    #[inline]
    pub(crate) fn arm_except_for(self: &Arc<Self>, tag: u64) {
        if let Some(link) = self.link() {
            link.inward.listen(&link.memory, Listener::Serving(tag));
            self.drain();
        }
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
    }

    fn read_frames(self: &Arc<Self>, link: &Link) -> Result<(), Corrupt> {
        let mut incoming = lock(&self.incoming);
        // A peer that keeps writing must not keep this thread.
        let end = incoming.ring.refresh(&link.memory)?;
        while incoming.ring.position() < end && !self.is_stopped() {
            // Cut off under the lock, so that no other thread reads on from the middle of a frame.
            let read = self.read_frame(&mut incoming, link);
            let follow_up = read.inspect_err(|Corrupt(reason)| self.cut_off(reason))?;
            self.read_position.store(incoming.ring.position(), Release);
            let made_room =
                incoming.ring.release(&link.memory) | std::mem::take(&mut incoming.took_fds);
            if made_room && link.inward.is_wanted(&link.memory, Want::Space) {
                link.ring();
            }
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

    fn follow_up(self: &Arc<Self>, follow_up: FollowUp) {
        match follow_up {
            FollowUp::Wake(waker) => crate::callback::wake(waker),
            FollowUp::CreditReturned => self.credit_waiters.wake_all(),
            FollowUp::Answer(responder, outcome) => responder.send(outcome),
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
            Frame::Call { call, target, code, token, chain } => {
                let arrival = self.read_body(incoming, link, &contents)?;
                lock(&self.open_calls).open(call, arrival.charge, self.limits())?;
                return self.on_call(
                    incoming,
                    CallKind::TwoWay { call, chain },
                    target,
                    (code, token),
                    arrival,
                );
            }
            Frame::Oneway { target, code, token } => {
                let arrival = self.read_body(incoming, link, &contents)?;
                let charge = arrival.charge;
                if self.oneway_backlog.fetch_add(charge, Relaxed) >= self.limits().queue_bytes {
                    self.core().drop_later(arrival.body.attachments);
                    return Err(Corrupt("it has queued more oneway calls than its limit"));
                }
                return self.on_call(
                    incoming,
                    CallKind::Oneway { charge },
                    target,
                    (code, token),
                    arrival,
                );
            }
            Frame::Reply { call, status } => {
                let arrival = self.read_body(incoming, link, &contents)?;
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
                self.introductions.fetch_add(1, Relaxed);
                return Ok(Some(FollowUp::Settle(lender)));
            }
            Frame::Settled { lender } => self.on_settled(lender),
            Frame::Segment { slot } => {
                let fd = incoming.take_fds(link, 1)?.pop();
                incoming.caches.segments.set(slot as usize, fd, segments::budget(self.limits()))?;
            }
            Frame::ForgetSegment { slot } => {
                incoming.caches.segments.set(slot as usize, None, 0)?
            }
            Frame::ForgetBuffer { slot } => drop(incoming.buffer(slot, Some(None))),
            Frame::Resend => self.invalidate_caches(),
        }
        Ok(None)
    }

    #[inline]
    fn read_body(
        self: &Arc<Self>,
        incoming: &mut Incoming,
        link: &Link,
        contents: &Contents,
    ) -> Result<Arrival, Corrupt> {
        if contents.bytes > self.limits().transaction_bytes {
            return Err(Corrupt("a parcel is over the limit"));
        }
        let body = Body { inline: PooledBuffer::take(), ..Body::default() };
        let mut arrival = Arrival { body, charge: contents.charge(0), fault: None };
        let read = self.fill_body(incoming, link, contents, &mut arrival);
        if read.is_err() {
            self.core().drop_later(std::mem::take(&mut arrival.body.attachments));
        }
        read.map(|()| arrival)
    }

    #[inline]
    fn fill_body(
        self: &Arc<Self>,
        incoming: &mut Incoming,
        link: &Link,
        contents: &Contents,
        arrival: &mut Arrival,
    ) -> Result<(), Corrupt> {
        let mut complete = contents.attachments == 0
            || self.read_attachments(incoming, link, contents, arrival)?;
        if let Some(slot) = contents.segment {
            let segment = incoming.caches.segments.open(self, slot, contents.bytes)?;
            complete &= segment.memory().is_some();
            arrival.body.segment = Some(Box::new((segment, contents.bytes)));
        } else {
            arrival.body.inline.resize(contents.bytes, 0);
            incoming.ring.read(&link.memory, &mut arrival.body.inline)?;
        }
        if !complete {
            self.send_control(Frame::Resend);
            let error = std::io::Error::from_raw_os_error(libc::EMFILE);
            arrival.fault =
                Some(TransportError::os("take a parcel's descriptors or memory", error));
        }
        Ok(())
    }

    /// Returns whether all of them could be taken.
    fn read_attachments(
        self: &Arc<Self>,
        incoming: &mut Incoming,
        link: &Link,
        contents: &Contents,
        arrival: &mut Arrival,
    ) -> Result<bool, Corrupt> {
        let fds =
            if contents.fds > 0 { incoming.take_fds(link, contents.fds)? } else { Vec::new() };
        let mut fds = fds.into_iter();
        let (mut descriptors, mut has_binders) = (0, false);
        for _ in 0..contents.attachments {
            let mut entry = [0; ENTRY_BYTES];
            incoming.ring.read(&link.memory, &mut entry)?;
            let entry = Entry::decode(entry)?;
            let is_binder = matches!(entry, Entry::Binder { .. });
            has_binders |= is_binder;
            descriptors += usize::from(!is_binder);
            if descriptors > MAX_FDS {
                return Err(Corrupt("a parcel holds more descriptors than the limit"));
            }
            arrival.body.attachments.extend(match entry {
                Entry::Binder { owner, object } => {
                    Some(Attachment::Binder(self.receive_reference(owner, object)?))
                }
                Entry::Fd => fds.next().map(|fd| Attachment::Fd(ParcelFileDescriptor::new(fd))),
                Entry::NewBuffer { slot } => incoming.buffer(slot, Some(fds.next())),
                Entry::KnownBuffer { slot } => incoming.buffer(slot, None),
            });
        }
        arrival.charge = contents.charge(descriptors);
        if has_binders {
            let given = self.proxies_given.load(Relaxed);
            arrival.fault = Limit::References.check(given, self.limits().references).err();
        }
        Ok(arrival.body.attachments.len() == contents.attachments)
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
        kind: CallKind,
        target: ObjectId,
        (code, token): (u32, u32),
        arrival: Arrival,
    ) -> Result<Option<FollowUp>, Corrupt> {
        let Arrival { body, fault, .. } = arrival;
        let object = match (self.target(incoming, target), fault) {
            (Ok(Some(object)), None) => object,
            (found, fault) => {
                self.core().drop_later(body.attachments);
                self.core().drop_later(found?);
                return Ok(self.refuse_call(kind, target, fault));
            }
        };
        let call = IncomingCall {
            peer: Arc::clone(self),
            object,
            tag: target.tag(),
            kind,
            code,
            token,
            body,
        };
        match kind {
            CallKind::TwoWay { chain, .. } => self.core().route_call(chain, call),
            CallKind::Oneway { .. } => {
                let object = Arc::clone(&call.object);
                if object.mailbox.push(call) {
                    self.core().queue(self.id(), Job::Mailbox(object));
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
            log::warn!(target: "Binder", "refused a call from {}: {fault}", self.identity());
        }
        let call = match kind {
            CallKind::TwoWay { call, .. } => call,
            CallKind::Oneway { charge } => {
                self.oneway_served(charge);
                return None;
            }
        };
        let responder = Responder::new(Arc::clone(self), call);
        if target == ObjectId::INSPECTOR && self.identity().role() == Role::Owner {
            return Some(FollowUp::Inspect(responder));
        }
        Some(FollowUp::Answer(
            responder,
            Outcome::Failed(fault.unwrap_or(TransportError::DeadObject)),
        ))
    }

    #[inline]
    fn on_reply(
        &self,
        call: u32,
        status: u32,
        arrival: Arrival,
    ) -> Result<Option<FollowUp>, Corrupt> {
        let Arrival { body, fault, .. } = arrival;
        let mut reply = Some(super::reply::Reply { status, body, fault });
        let delivered = lock(&self.calls).deliver(call, &mut reply);
        let Some(unwanted) = reply else { return Ok(delivered?.map(FollowUp::Wake)) };
        self.core().drop_later(unwanted.body.attachments);
        delivered.map(|_| Some(FollowUp::CreditReturned))
    }

    /// Lets the peer queue as much again.
    #[inline]
    pub(super) fn oneway_served(&self, charge: usize) {
        let backlog = self.oneway_backlog.fetch_sub(charge, Release) - charge;
        let Some(link) = self.link() else { return };
        link.inward.add_served(&link.memory, charge as u64);
        // Waking the sender for each call that is served would cost more than the calls.
        if backlog <= self.limits().queue_bytes / 2
            && link.inward.is_wanted(&link.memory, Want::Credit)
        {
            link.ring();
        }
    }
}
