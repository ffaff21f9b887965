//! Writing frames to a peer. Nothing here waits.

use super::buffers::SentBuffers;
use super::frame::{Contents, DESCRIPTOR_CHARGE, Entry, Frame, HEADER_BYTES, INLINE_BYTES};
use super::in_flight::TooMany;
use super::link::{Link, direction};
use super::sending::Urgency;
use super::{Peer, segments};
use crate::channel::{NO_CPU, RingWriter, Want};
use crate::object::Kind;
use crate::parcel::Attachment;
use crate::sys::{current_cpu, send_message};
use crate::{Limits, Parcel, ProcessId, TransportError, lock};
use nix::sys::socket::MsgFlags;
use std::collections::VecDeque;
use std::io::ErrorKind;
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, MutexGuard};
use std::time::Instant;

/// Calls and replies leave this much of the ring to the frames that manage references, so that a
/// reference can be passed on while its owner is busy or stopped.
const CONTROL_RESERVE: usize = 128 << 10;
/// Once this many frames have piled up behind an app's full rings, such a link is cut off.
const MAX_OUTBOX: usize = 1 << 18;
/// What a link's own lists keep of the memory that a burst took.
const KEPT_CAPACITY: usize = 16;
const WORTH_WARMING: usize = 512;

/// Why a frame was not written.
#[derive(Debug)]
pub(super) enum Refusal {
    /// The broker has not answered yet for this process: the receiver, or a reference's owner.
    NoLink(Arc<Peer>),
    Full {
        want: Want,
        queued: usize,
        limit: usize,
    },
    Failed(TransportError),
}

impl From<TransportError> for Refusal {
    fn from(error: TransportError) -> Self {
        Self::Failed(error)
    }
}

/// Whether a frame rings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bell {
    /// If the listener asks for that.
    Ring,
    /// Even if the listener serves frames like it.
    Insist,
    /// Not yet: the sender will `ring_unless_noticed`.
    HoldBack,
}

#[derive(Debug)]
pub(super) struct Outgoing {
    ring: RingWriter,
    capacity: usize,
    /// Frames that must not fail and did not fit. Nothing may overtake them.
    outbox: VecDeque<Frame>,
    /// How many of them the app is charged for.
    charged_frames: usize,
    /// What all oneway calls so far were charged, and how much of that was last seen served.
    oneway_sent: u64,
    oneway_served: u64,
    buffers: SentBuffers,
    entries: Vec<Entry>,
    /// Whether the peer is to be told not to spin.
    is_crowded: bool,
}

impl Outgoing {
    pub(super) fn new(own: ProcessId, peer: ProcessId) -> Self {
        let (geometry, signals) = direction(own, peer);
        Self {
            ring: RingWriter::new(geometry, signals),
            capacity: geometry.capacity(),
            outbox: VecDeque::new(),
            charged_frames: 0,
            oneway_sent: 0,
            oneway_served: 0,
            buffers: SentBuffers::default(),
            entries: Vec::new(),
            is_crowded: false,
        }
    }

    pub(super) fn clear(&mut self, link: Option<&Link>) {
        (self.outbox, self.entries) = (VecDeque::new(), Vec::new());
        self.buffers = SentBuffers::default();
        if let Some(link) = link {
            self.charge_outbox(link);
        }
    }

    fn charge_outbox(&mut self, link: &Link) {
        let (before, now) = (self.charged_frames, self.outbox.len());
        if before == now {
            return;
        }
        self.charged_frames = now;
        link.account.unread_frames.subtract(before);
        link.account.unread_frames.add(now);
        link.account.memory.refund(before * size_of::<Frame>());
        link.account.memory.charge_anyway(now * size_of::<Frame>());
        if now == 0 {
            self.outbox.shrink_to(KEPT_CAPACITY);
        }
    }

    /// Whether a call or a reply may be written now.
    #[inline(always)]
    fn admit(
        &mut self,
        link: &Link,
        frame: Frame,
        contents: &Contents,
        limits: &Limits,
    ) -> Result<(), Refusal> {
        if matches!(frame, Frame::Oneway { .. }) {
            self.require_credit(link, limits.queue_bytes)?;
        }
        // The reserve also has room for a deadline, and for the frames that announce a segment.
        self.require_room(link, contents.ring_bytes(), CONTROL_RESERVE)
    }

    #[inline(always)]
    fn write_header(
        &mut self,
        link: &Link,
        frame: Frame,
        deadline: Option<Instant>,
        contents: &Contents,
        descriptors: usize,
    ) {
        if matches!(frame, Frame::Oneway { .. }) {
            self.oneway_sent += contents.charge(descriptors) as u64;
        } else if let Some(deadline) = deadline {
            self.write_deadline(link, deadline);
        }
        self.ring.write(&link.memory, &frame.encode(contents));
    }

    fn write_deadline(&mut self, link: &Link, deadline: Instant) {
        let left = deadline.saturating_duration_since(Instant::now());
        let frame = Frame::Deadline { nanos: left.as_nanos().try_into().unwrap_or(u64::MAX) };
        self.ring.write(&link.memory, &frame.encode(&Contents::default()));
    }

    #[inline(always)]
    fn require_room(&mut self, link: &Link, len: usize, reserve: usize) -> Result<(), Refusal> {
        // Frames also wait there for a link that has only just been made, whose ring is empty.
        if !self.outbox.is_empty() {
            self.flush(link);
        }
        if self.outbox.is_empty() && self.ring.has_room(&link.memory, len + reserve) {
            return Ok(());
        }
        Err(self.no_space(len, reserve))
    }

    #[cold]
    fn no_space(&self, len: usize, reserve: usize) -> Refusal {
        let queued = self.ring.backlog() + len + self.outbox.len() * HEADER_BYTES;
        Refusal::Full { want: Want::Space, queued, limit: self.capacity - reserve }
    }

    /// One call may take the queue over its limit, so that any call fits in an empty one.
    #[inline]
    fn require_credit(&mut self, link: &Link, limit: usize) -> Result<(), Refusal> {
        if self.oneway_bytes_waiting() >= limit {
            self.oneway_served = link.outward.served(&link.memory);
        }
        match self.oneway_bytes_waiting() {
            queued if queued < limit => Ok(()),
            queued => Err(Refusal::Full { want: Want::Credit, queued, limit }),
        }
    }

    #[inline]
    fn oneway_bytes_waiting(&self) -> usize {
        usize::try_from(self.oneway_sent.saturating_sub(self.oneway_served)).unwrap_or(usize::MAX)
    }

    #[inline(always)]
    fn publish(&self, link: &Link) -> u64 {
        link.outward.set_cpu(&link.memory, if self.is_crowded { NO_CPU } else { current_cpu() });
        self.ring.publish(&link.memory)
    }

    /// Moves what fits from the outbox to the ring. The pool comes back for the rest.
    fn flush(&mut self, link: &Link) {
        let waiting = self.outbox.len();
        self.write_outbox(link);
        if !self.outbox.is_empty() {
            link.outward.want(&link.memory, Want::Space);
            self.write_outbox(link);
        }
        self.charge_outbox(link);
        if self.outbox.len() < waiting {
            let end = self.publish(link);
            if link.outward.must_ring(&link.memory, end, None) {
                link.ring();
            }
        }
    }

    fn write_outbox(&mut self, link: &Link) {
        while self.ring.has_room(&link.memory, HEADER_BYTES)
            && let Some(frame) = self.outbox.pop_front()
        {
            self.ring.write(&link.memory, &frame.encode(&Contents::default()));
        }
    }

    fn send_fds(
        &self,
        peer: &Arc<Peer>,
        link: &Link,
        fds: &[BorrowedFd<'_>],
    ) -> Result<(), Refusal> {
        let handles = link.handles().ok_or(TransportError::DeadObject)?;
        let counted = peer.core().in_flight.add(&handles, link.cause.account, fds.len());
        if let Err(TooMany { count, max }) = counted {
            // The app's other processes may be the ones to make room, and they do not ring here.
            peer.schedule_trim();
            let (queued, limit) = (count * DESCRIPTOR_CHARGE, max * DESCRIPTOR_CHARGE);
            return Err(Refusal::Full { want: Want::Space, queued, limit });
        }
        let Err(error) = send_message(handles.socket.as_fd(), &[0], fds, MsgFlags::MSG_DONTWAIT)
        else {
            return Ok(());
        };
        Err(match error.kind() {
            // The socket takes a few hundred messages. What is in the ring now is then the limit.
            ErrorKind::WouldBlock => {
                let queued = self.ring.backlog();
                Refusal::Full { want: Want::Space, queued, limit: queued }
            }
            ErrorKind::BrokenPipe | ErrorKind::ConnectionReset => TransportError::DeadObject.into(),
            _ if error.raw_os_error() == Some(libc::ETOOMANYREFS) => {
                let action = "send file descriptors while more of this user's are on their way \
                              than the limit of open files";
                TransportError::os(action, error).into()
            }
            _ => TransportError::os("send file descriptors", error).into(),
        })
    }

    /// Fills `entries`, sends the descriptors, and returns how many that were.
    fn send_attachments(
        &mut self,
        peer: &Arc<Peer>,
        link: &Link,
        parcel: &Parcel,
    ) -> Result<usize, Refusal> {
        let own = peer.core().identity.process;
        let mut fds = Vec::new();
        for attachment in parcel.attachments() {
            let entry = match attachment {
                Attachment::Binder(binder) => match binder.kind() {
                    Kind::Local(object) => Entry::Binder { owner: own, object: object.id() },
                    Kind::Proxy(proxy) => {
                        Entry::Binder { owner: proxy.peer().id(), object: proxy.id() }
                    }
                },
                Attachment::Fd(fd) => {
                    fds.push(fd.as_fd());
                    Entry::Fd
                }
                Attachment::Buffer(buffer) => {
                    let entry = self.buffers.entry(buffer);
                    if matches!(entry, Entry::NewBuffer { .. }) {
                        fds.push(buffer.as_fd());
                    }
                    entry
                }
            };
            self.entries.push(entry);
        }
        if !fds.is_empty() {
            self.send_fds(peer, link, &fds).inspect_err(|_| self.buffers.invalidate())?;
        }
        Ok(fds.len())
    }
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
    pub(super) fn send_control(&self, frame: Frame) {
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
    pub(super) fn try_send(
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
            super::spin::note_large_parcel(contents.bytes);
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
    pub(super) fn try_send_short(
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
    pub(super) fn warm_ring(&self) {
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
            Urgency::Nested => super::sending::queue_full(queued, limit).into(),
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
        lease: &super::SegmentLease,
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
    pub(super) fn ask_for_room(&self, want: Want) {
        let Some(link) = self.link() else { return };
        link.outward.want(&link.memory, want);
        // It may be leaving oneway calls in the ring while it serves the one before them.
        if want == Want::Space {
            self.ring_unless_noticed();
        }
    }

    /// Sees to it that the peer reads all frames so far.
    pub(super) fn ring_unless_noticed(&self) {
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
    pub(super) fn invalidate_caches(&self) {
        lock(&self.outgoing).buffers.invalidate();
        lock(&self.segments).invalidate();
    }

    /// Gives back memory that has been idle. Returns whether some is left to look at again.
    pub(super) fn trim(self: &Arc<Self>) -> bool {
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

    pub(super) fn oneway_bytes_waiting(&self) -> usize {
        let mut outgoing = lock(&self.outgoing);
        if let Some(link) = self.link() {
            outgoing.oneway_served = link.outward.served(&link.memory);
        }
        outgoing.oneway_bytes_waiting()
    }
}
