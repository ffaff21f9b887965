//! A parcel on its way out: accounting for its references, and waiting for room.

use super::Peer;
use super::frame::{Contents, Frame, INLINE_BYTES};
use super::outgoing::Refusal;
use crate::limits::{MAX_ATTACHMENTS, MAX_FDS};
use crate::parcel::Attachment;
use crate::wakers::Registration;
use crate::{Limit, Parcel, Result, TransportError, WhenFull};
use std::sync::Arc;
use std::task::{Poll, Waker};
use std::time::Instant;

#[derive(Debug)]
pub(super) struct Sending {
    peer: Arc<Peer>,
    parcel: Parcel,
    /// Its fds and shared buffers.
    descriptors: usize,
    /// How many attachments have been accounted for. That is undone unless the parcel is sent.
    accounted: usize,
    pub(super) urgency: Urgency,
    /// For a two-way call: when its caller will stop waiting.
    pub(super) deadline: Option<Instant>,
    waiting: Option<Registration>,
}

/// Whether a parcel may use the room that ordinary calls leave free, so that it cannot get stuck
/// behind the calls that wait for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Urgency {
    Normal,
    /// A reply, or a call back to a process that waits for one.
    Awaited,
    /// A call from a thread that waits in another. It fails once that room is gone too, since what
    /// fills it may be this thread's own outer calls.
    Nested,
}

impl Sending {
    #[inline]
    pub(super) fn new(peer: Arc<Peer>, parcel: Parcel, urgency: Urgency) -> Self {
        let is_descriptor = |attachment: &&Attachment| !matches!(attachment, Attachment::Binder(_));
        let descriptors = parcel.attachments().iter().filter(is_descriptor).count();
        Self { peer, parcel, descriptors, accounted: 0, urgency, deadline: None, waiting: None }
    }

    /// Holds the parcel to the limits. It comes before anything else.
    #[inline]
    pub(super) fn check(&mut self) -> Result<()> {
        self.parcel.finish(self.peer.limits())?;
        Limit::FileDescriptors.check(self.descriptors, MAX_FDS)?;
        Ok(Limit::Attachments.check(self.parcel.attachments().len(), MAX_ATTACHMENTS)?)
    }

    #[inline]
    pub(super) fn peer(&self) -> &Arc<Peer> {
        &self.peer
    }

    pub(super) fn len(&self) -> usize {
        self.parcel.len()
    }

    pub(super) fn descriptors(&self) -> usize {
        self.descriptors
    }

    /// Gives back the room that the parcel had for growing.
    pub(super) fn shrink(&mut self) {
        self.parcel.shrink();
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.parcel.private_bytes().len() + size_of_val(self.parcel.attachments())
    }

    #[inline]
    pub(super) fn charge(&self) -> usize {
        let (bytes, attachments) = (self.parcel.len(), self.parcel.attachments().len());
        let segment = (bytes > INLINE_BYTES).then_some(0);
        Contents { bytes, attachments, fds: 0, segment }.charge(self.descriptors)
    }

    /// Sends the parcel, or has `waker` woken when it is worth trying again.
    #[inline]
    pub(super) fn poll(
        &mut self,
        frame: Frame,
        when_full: WhenFull,
        waker: &Waker,
    ) -> Poll<Result<()>> {
        match self.attempt(frame) {
            Ok(()) => Poll::Ready(Ok(())),
            Err(refusal) => self.wait_out(refusal, frame, when_full, waker),
        }
    }

    #[cold]
    fn wait_out(
        &mut self,
        mut refusal: Refusal,
        frame: Frame,
        when_full: WhenFull,
        waker: &Waker,
    ) -> Poll<Result<()>> {
        let mut asked = None;
        loop {
            let (peer, want) = match refusal {
                Refusal::Failed(error) => return Poll::Ready(Err(error.into())),
                Refusal::Full { queued, limit, .. } if when_full == WhenFull::Fail => {
                    return Poll::Ready(Err(queue_full(queued, limit).into()));
                }
                Refusal::Full { want, .. } => (Arc::clone(&self.peer), Some(want)),
                Refusal::NoLink(peer) => (peer, None),
            };
            // Only a refusal that comes after asking is sure to be followed by a wake-up.
            if asked.replace((peer.id(), want)) == Some((peer.id(), want)) {
                return Poll::Pending;
            }
            self.waiting = Some(peer.senders.register(waker));
            if let Some(want) = want {
                peer.ask_for_room(want);
            }
            match self.attempt(frame) {
                Ok(()) => return Poll::Ready(Ok(())),
                Err(next) => refusal = next,
            }
        }
    }

    #[inline]
    fn attempt(&mut self, frame: Frame) -> Result<(), Refusal> {
        while let Some(attachment) = self.parcel.attachments().get(self.accounted) {
            if let Attachment::Binder(binder) = attachment {
                self.peer.give_reference(binder)?;
            }
            self.accounted += 1;
        }
        self.peer.try_send(
            (frame, self.deadline),
            &mut self.parcel,
            self.descriptors,
            self.urgency,
        )?;
        (self.accounted, self.waiting) = (0, None);
        Ok(())
    }
}

pub(super) fn queue_full(queued: usize, limit: usize) -> TransportError {
    TransportError::QueueFull { queued: queued as u64, max: limit as u64 }
}

impl Drop for Sending {
    #[inline]
    fn drop(&mut self) {
        for attachment in &self.parcel.attachments()[..self.accounted] {
            if let Attachment::Binder(binder) = attachment {
                self.peer.take_back_reference(binder);
            }
        }
    }
}
