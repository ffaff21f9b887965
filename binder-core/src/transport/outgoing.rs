//! The writing end of a link: its ring, its credit, and the frames that wait for room.

mod transmit;

pub(super) use transmit::Bell;

use super::Peer;
use super::buffers::SentBuffers;
use super::frame::{Contents, DESCRIPTOR_CHARGE, Entry, Frame, HEADER_BYTES};
use super::in_flight::TooMany;
use super::link::{Link, direction};
use crate::channel::{NO_CPU, RingWriter, Want};
use crate::object::Kind;
use crate::parcel::Attachment;
use crate::sys::{current_cpu, send_message};
use crate::{Limits, Parcel, ProcessId, TransportError};
use nix::sys::socket::MsgFlags;
use std::collections::VecDeque;
use std::io::ErrorKind;
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::Arc;
use std::time::Instant;

/// Calls and replies leave this much of the ring to the frames that manage references, so that a
/// reference can be passed on while its owner is busy or stopped.
const CONTROL_RESERVE: usize = 128 << 10;
/// What a link's own lists keep of the memory that a burst took.
const KEPT_CAPACITY: usize = 16;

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
