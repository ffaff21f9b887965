//! Taking a parcel out of a link: its bytes, descriptors, buffers and references.

use super::frame::{BUFFER_SLOTS, Contents, ENTRY_BYTES, Entry, Frame};
use super::link::Link;
use super::segments::{self, MappedSegments, ReceivedSegment};
use super::{CopiedAhead, Peer};
use crate::account::Tallied;
use crate::channel::{Corrupt, RingReader};
use crate::limits::MAX_FDS;
use crate::parcel::{Attachment, PooledBuffer, Source};
use crate::sys::{SharedMemory, receive_message};
use crate::{Limit, Limits, ParcelFileDescriptor, ParcelReader, SharedBuffer, TransportError};
use nix::sys::socket::MsgFlags;
use std::os::fd::{AsFd, OwnedFd};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// A parcel that has arrived.
#[derive(Debug, Default)]
pub(crate) struct Body {
    pub(super) inline: PooledBuffer,
    segment: Option<Box<(ReceivedSegment, usize)>>,
    pub(super) attachments: Vec<Attachment>,
}

impl Body {
    #[inline]
    pub(super) fn of(inline: PooledBuffer) -> Self {
        Self { inline, segment: None, attachments: Vec::new() }
    }

    #[inline]
    pub(crate) fn reader(&self, limits: &Limits) -> ParcelReader<'_> {
        let shared = self.segment.as_deref().and_then(|(segment, len)| {
            Some(Source::Shared(segment.memory()?, *len, segment.copied.as_ref()))
        });
        let source = shared.unwrap_or(Source::Private(&self.inline));
        ParcelReader::new(source, &self.attachments, limits)
    }

    /// The parcel's size.
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.segment.as_deref().map_or(self.inline.len(), |(_, len)| *len)
    }

    #[inline]
    pub(super) fn buffer_bytes(&self) -> usize {
        let copied = self.segment.as_deref().and_then(|(segment, _)| segment.copied.as_ref());
        self.inline.capacity() + copied.map_or(0, CopiedAhead::heap_bytes)
    }

    /// Gives back the room in its buffer, if that is much, and what has been copied ahead.
    pub(super) fn shrink(&mut self) {
        if let Some((segment, _)) = self.segment.as_deref_mut() {
            segment.copied = None;
        }
        if self.inline.capacity() > 2 * self.inline.len() + 64 {
            self.inline.shrink_to_fit();
        }
    }

    /// How many of its attachments are fds or shared buffers.
    #[inline]
    pub(super) fn descriptors(&self) -> usize {
        self.attachments.iter().filter(|it| !matches!(it, Attachment::Binder(_))).count()
    }
}

/// A body, what it is charged, and why it cannot be used, if so.
#[derive(Debug)]
pub(super) struct Arrival {
    pub(super) body: Body,
    pub(super) charge: usize,
    pub(super) fault: Option<Box<TransportError>>,
}

/// What the peer has sent beside the ring, and may refer to again.
#[derive(Debug, Default)]
pub(super) struct BodyReader {
    segments: MappedSegments,
    buffers: Vec<Option<(SharedBuffer, Tallied)>>,
    /// Descriptors have been taken from the socket, for which the peer may be waiting.
    pub(super) took_fds: bool,
}

impl BodyReader {
    #[inline]
    pub(super) fn read(
        &mut self,
        peer: &Arc<Peer>,
        link: &Link,
        ring: &mut RingReader,
        contents: &Contents,
    ) -> Result<Arrival, Corrupt> {
        if contents.bytes > peer.limits().transaction_bytes {
            return Err(Corrupt("a parcel is over the limit"));
        }
        let body = Body::of(PooledBuffer::take());
        let mut arrival = Arrival { body, charge: contents.charge(0), fault: None };
        if !contents.is_short() {
            self.read_extras(peer, link, ring, contents, &mut arrival)?;
        }
        ring.read_onto(&link.memory, contents.inline_bytes(), &mut arrival.body.inline)?;
        Ok(arrival)
    }

    fn read_extras(
        &mut self,
        peer: &Arc<Peer>,
        link: &Link,
        ring: &mut RingReader,
        contents: &Contents,
        arrival: &mut Arrival,
    ) -> Result<(), Corrupt> {
        let attachments = &mut arrival.body.attachments;
        let descriptors = self.read_attachments(peer, link, ring, contents, attachments)?;
        arrival.charge = contents.charge(descriptors);
        let mut is_complete = attachments.len() == contents.attachments;
        let mut refusal = None;
        if let Some(slot) = contents.segment {
            refusal = self.segments.refusal(slot);
            let segment = self.segments.open(peer, slot, contents.bytes)?;
            is_complete &= segment.memory().is_some();
            arrival.body.segment = Some(Box::new((segment, contents.bytes)));
        }
        if !is_complete {
            peer.send_control(Frame::Resend);
            let error = std::io::Error::from_raw_os_error(libc::EMFILE);
            let lost = || TransportError::os("take a parcel's descriptors or memory", error);
            arrival.fault = Some(refusal.unwrap_or_else(lost).into());
        } else if descriptors < contents.attachments {
            let given = link.account.proxies_given.load(Relaxed);
            arrival.fault =
                Limit::References.check(given, peer.limits().references).err().map(Box::new);
        }
        Ok(())
    }

    /// Leaves out those that this process could not take. Returns how many were fds or buffers.
    fn read_attachments(
        &mut self,
        peer: &Arc<Peer>,
        link: &Link,
        ring: &mut RingReader,
        contents: &Contents,
        attachments: &mut Vec<Attachment>,
    ) -> Result<usize, Corrupt> {
        let mut fds = self.take_fds(link, contents.fds)?.into_iter();
        let mut descriptors = 0;
        for _ in 0..contents.attachments {
            let mut entry = [0; ENTRY_BYTES];
            ring.read(&link.memory, &mut entry)?;
            let entry = Entry::decode(entry)?;
            descriptors += usize::from(!matches!(entry, Entry::Binder { .. }));
            if descriptors > MAX_FDS {
                return Err(Corrupt("a parcel holds more descriptors than the limit"));
            }
            attachments.extend(match entry {
                Entry::Binder { owner, object } => {
                    Some(Attachment::Binder(peer.receive_reference(owner, object)?))
                }
                Entry::Fd => fds.next().map(|fd| Attachment::Fd(ParcelFileDescriptor::new(fd))),
                Entry::NewBuffer { slot } => {
                    let buffer = fds.next().and_then(|fd| SharedBuffer::adopt(fd).ok());
                    self.keep_buffer(peer, slot, buffer.as_ref());
                    buffer.map(Attachment::Buffer)
                }
                Entry::KnownBuffer { slot } => {
                    self.buffer(slot).as_ref().map(|(buffer, _)| Attachment::Buffer(buffer.clone()))
                }
            });
        }
        Ok(descriptors)
    }

    /// A frame's descriptors: fewer than `count` only if this process has too many open.
    fn take_fds(&mut self, link: &Link, count: usize) -> Result<Vec<OwnedFd>, Corrupt> {
        if count == 0 {
            return Ok(Vec::new());
        }
        let missing = Corrupt("a frame's descriptors are not in the socket");
        let handles = link.handles().ok_or(missing)?;
        let message = receive_message(handles.socket.as_fd(), &mut vec![0], MsgFlags::MSG_DONTWAIT);
        let message = message.map_err(|_| missing)?;
        self.took_fds = true;
        let lost_some = message.fds_truncated && message.fds.len() < count;
        if message.len != 1 || (message.fds.len() != count && !lost_some) {
            return Err(missing);
        }
        Ok(message.fds)
    }

    /// An app that is at its bound on descriptors must send each buffer anew.
    fn keep_buffer(&mut self, peer: &Peer, slot: u32, buffer: Option<&SharedBuffer>) {
        self.forget_buffer(slot);
        let Some(buffer) = buffer else { return };
        let account = peer.account();
        match Tallied::within(&account.descriptors, 1, account.max_descriptors(1)) {
            Ok(descriptor) => *self.buffer(slot) = Some((buffer.clone(), descriptor)),
            Err(_) => peer.send_control(Frame::Resend),
        }
    }

    fn buffer(&mut self, slot: u32) -> &mut Option<(SharedBuffer, Tallied)> {
        self.buffers.resize_with(BUFFER_SLOTS, || None);
        &mut self.buffers[slot as usize]
    }

    pub(super) fn forget_buffer(&mut self, slot: u32) {
        *self.buffer(slot) = None;
    }

    pub(super) fn take_segment(
        &mut self,
        link: &Link,
        slot: u32,
        limits: &Limits,
    ) -> Result<(), Corrupt> {
        let fd = self.take_fds(link, 1)?.pop();
        self.segments.set(slot as usize, fd, segments::budget(limits), &link.account)
    }

    pub(super) fn mapped_segment(&self, slot: usize) -> Option<Arc<SharedMemory>> {
        self.segments.memory(slot)
    }

    pub(super) fn forget_segment(&mut self, slot: u32) -> Result<(), Corrupt> {
        self.segments.forget(slot as usize)
    }
}
