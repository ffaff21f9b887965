//! Sending frames to a peer. Nothing here waits.

use super::{KEPT_CAPACITY, Outgoing, Refusal};
use crate::channel::Want;
use crate::transport::frame::{Contents, Frame, INLINE_BYTES};
use crate::transport::link::Link;
use crate::transport::sending::{Urgency, queue_full};
use crate::transport::{Peer, SegmentLease, segments, spin};
use crate::{Parcel, TransportError, lock};
use std::os::fd::AsFd;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, MutexGuard};
use std::time::Instant;

/// Once this many frames have piled up behind an app's full rings, such a link is cut off.
const MAX_OUTBOX: usize = 1 << 18;
const WORTH_WARMING: usize = 512;

/// Whether a frame rings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::transport) enum Bell {
    /// If the listener asks for that.
    Ring,
    /// Even if the listener serves frames like it.
    Insist,
    /// Not yet: the sender will `ring_unless_noticed`.
    HoldBack,
}

impl Peer {
    #[inline]
    fn open_link(self: &Arc<Self>) -> Result<&Link, Refusal> {
        if self.is_closed() {
            return Err(TransportError::DeadObject.into());
        }
        self.link().ok_or_else(|| Refusal::NoLink(Arc::clone(self)))
    }

    /// Sends a frame that is only a header, now or as soon as it fits.
    pub(in crate::transport) fn send_control(&self, frame: Frame) {
        let mut outgoing = lock(&self.outgoing);
        if self.is_closed() {
            return;
        }
        if !outgoing.outbox.is_empty()
            && self.link().is_some_and(|link| link.account.unread_frames.get() >= MAX_OUTBOX)
        {
            return self.cut_off(&format!("it has left more than {MAX_OUTBOX} frames unread"));
        }
        outgoing.outbox.push_back(frame);
        if let Some(link) = self.link() {
            outgoing.flush(link);
        }
    }

    /// Sends a call or a reply whose references have been accounted for.
    pub(in crate::transport) fn try_send(
        self: &Arc<Self>,
        (frame, deadline): (Frame, Option<Instant>),
        parcel: &mut Parcel,
        descriptors: usize,
        urgency: Urgency,
    ) -> Result<(), Refusal> {
        if parcel.len() > INLINE_BYTES && parcel.segment().is_none() {
            self.move_to_segment(parcel, urgency)?;
        }
        let mut outgoing = lock(&self.outgoing);
        let link = self.open_link()?;
        let mut contents = Contents {
            bytes: parcel.len(),
            attachments: parcel.attachments().len(),
            fds: 0,
            segment: parcel.segment().map(|lease| lease.slot()),
        };
        outgoing.admit(link, frame, &contents, self.limits())?;
        let mut sent_fds = false;
        if let Some(lease) = parcel.segment() {
            sent_fds = self.announce_segment(&mut outgoing, link, lease)?;
        }
        outgoing.entries.clear();
        if contents.attachments > 0 {
            contents.fds = outgoing.send_attachments(self, link, parcel)?;
            sent_fds |= contents.fds > 0;
        }

        if let Some(lease) = parcel.segment() {
            lock(&self.segments).mark_sent(link, lease);
            spin::note_large_parcel(contents.bytes);
        }
        outgoing.write_header(link, frame, deadline, &contents, descriptors);
        let Outgoing { ring, entries, .. } = &mut *outgoing;
        for entry in entries.drain(..) {
            ring.write(&link.memory, &entry.encode());
        }
        entries.shrink_to(KEPT_CAPACITY);
        ring.write(&link.memory, parcel.private_bytes());
        // Descriptors must not wait in the socket for a handler that is slow.
        self.announce(outgoing, link, frame, if sent_fds { Bell::Insist } else { Bell::Ring });
        if descriptors > 0 {
            self.schedule_trim();
        }
        Ok(())
    }

    /// `try_send` for a parcel of a few bytes and nothing else. It does not say why it has failed.
    #[inline(always)]
    pub(in crate::transport) fn try_send_short(
        self: &Arc<Self>,
        (frame, deadline): (Frame, Option<Instant>),
        bytes: &[u8],
        bell: Bell,
    ) -> bool {
        let mut outgoing = lock(&self.outgoing);
        let Some(link) = self.link().filter(|_| !self.is_closed()) else { return false };
        let contents = Contents { bytes: bytes.len(), ..Contents::default() };
        if outgoing.admit(link, frame, &contents, self.limits()).is_err() {
            return false;
        }
        outgoing.write_header(link, frame, deadline, &contents, 0);
        outgoing.ring.write(&link.memory, bytes);
        self.last_sent_bytes.store(contents.ring_bytes(), Relaxed);
        self.announce(outgoing, link, frame, bell);
        true
    }

    /// Publishes a call or a reply that has been written, and wakes whoever must read it.
    #[inline(always)]
    fn announce(
        self: &Arc<Self>,
        mut outgoing: MutexGuard<'_, Outgoing>,
        link: &Link,
        frame: Frame,
        bell: Bell,
    ) {
        outgoing.is_crowded = self.core().crowd.is_crowded();
        let (end, is_swollen) = (outgoing.publish(link), outgoing.ring.is_swollen());
        drop(outgoing);
        let caller_will_see = match frame {
            Frame::Reply { call, .. } => link.outward.wake(&link.memory, call),
            _ => false,
        };
        let tag = frame.tag().filter(|_| bell != Bell::Insist);
        if !caller_will_see
            && bell != Bell::HoldBack
            && link.outward.must_ring(&link.memory, end, tag)
        {
            link.ring();
        }
        if is_swollen {
            self.schedule_trim();
        }
    }

    /// For a thread that is about to spin: prepares for another frame like the last.
    #[inline]
    pub(in crate::transport) fn warm_ring(&self) {
        let len = self.last_sent_bytes.load(Relaxed);
        if len >= WORTH_WARMING
            && let Some(link) = self.link()
        {
            self.last_sent_bytes.store(0, Relaxed);
            lock(&self.outgoing).ring.warm(&link.memory, len);
        }
    }

    fn move_to_segment(
        self: &Arc<Self>,
        parcel: &mut Parcel,
        urgency: Urgency,
    ) -> Result<(), Refusal> {
        self.open_link()?;
        let limit = segments::share(self.limits(), urgency);
        if let Some(lease) = self.lease_segment_within(parcel.len(), limit)? {
            parcel.move_to(lease);
            return Ok(());
        }
        self.open_link()?;
        let queued = lock(&self.segments).busy_bytes() + parcel.len();
        Err(match urgency {
            Urgency::Nested => queue_full(queued, limit).into(),
            Urgency::Normal | Urgency::Awaited => {
                Refusal::Full { want: Want::Space, queued, limit }
            }
        })
    }

    /// Returns whether the segment was new to the peer.
    fn announce_segment(
        self: &Arc<Self>,
        outgoing: &mut Outgoing,
        link: &Link,
        lease: &SegmentLease,
    ) -> Result<bool, Refusal> {
        let mut pool = lock(&self.segments);
        for slot in pool.take_forgotten() {
            let frame = Frame::ForgetSegment { slot };
            outgoing.ring.write(&link.memory, &frame.encode(&Contents::default()));
        }
        let Some(unannounced) = pool.unannounced(lease) else { return Ok(false) };
        if let Some(file) = unannounced {
            outgoing.send_fds(self, link, &[file.as_fd()])?;
        }
        *unannounced = None;
        let frame =
            Frame::Segment { slot: u32::try_from(lease.slot()).expect("there are few slots") };
        outgoing
            .ring
            .write(&link.memory, &frame.encode(&Contents { fds: 1, ..Contents::default() }));
        // Its descriptor fills the socket until this is read, whatever becomes of the parcel.
        outgoing.publish(link);
        Ok(true)
    }

    /// Asks the peer to ring once it has made room. Try again afterwards.
    pub(in crate::transport) fn ask_for_room(&self, want: Want) {
        let Some(link) = self.link() else { return };
        link.outward.want(&link.memory, want);
        // It may be leaving oneway calls in the ring while it serves the one before them.
        if want == Want::Space {
            self.ring_unless_noticed();
        }
    }

    /// Sees to it that the peer reads all frames so far.
    pub(in crate::transport) fn ring_unless_noticed(&self) {
        if let Some(link) = self.link()
            && link.outward.must_ring(&link.memory, link.outward.tail(&link.memory), None)
        {
            link.ring();
        }
    }

    /// There may be room now.
    pub(crate) fn resume_sending(&self) {
        let mut outgoing = lock(&self.outgoing);
        if let Some(link) = self.link()
            && !outgoing.outbox.is_empty()
        {
            outgoing.flush(link);
        }
        drop(outgoing);
        self.senders.wake_all();
    }

    /// The peer has lost descriptors.
    pub(in crate::transport) fn invalidate_caches(&self) {
        lock(&self.outgoing).buffers.invalidate();
        lock(&self.segments).invalidate();
    }

    /// Gives back memory that has been idle. Returns whether some is left to look at again.
    pub(in crate::transport) fn trim(self: &Arc<Self>) -> bool {
        let mut outgoing = lock(&self.outgoing);
        let Ok(link) = self.open_link() else { return false };
        let mut pool = lock(&self.segments);
        pool.trim(link);
        for slot in pool.take_forgotten() {
            outgoing.outbox.push_back(Frame::ForgetSegment { slot });
        }
        for slot in outgoing.buffers.trim() {
            outgoing.outbox.push_back(Frame::ForgetBuffer { slot });
        }
        outgoing.flush(link);
        outgoing.ring.trim(&link.memory, |offset, len| link.memory.discard(offset, len));
        pool.mapped_bytes() > 0 || !outgoing.buffers.is_empty() || outgoing.ring.is_swollen()
    }

    /// How many of this process's oneway calls the peer has refused.
    pub(crate) fn refused_oneway_calls(&self) -> u64 {
        self.link().map_or(0, |link| link.outward.refused(&link.memory))
    }

    pub(in crate::transport) fn oneway_bytes_waiting(&self) -> usize {
        let mut outgoing = lock(&self.outgoing);
        if let Some(link) = self.link() {
            outgoing.oneway_served = link.outward.served(&link.memory);
        }
        outgoing.oneway_bytes_waiting()
    }
}
