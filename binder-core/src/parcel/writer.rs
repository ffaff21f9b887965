//! Writing a parcel.
//!
//! A small one is built in a buffer that stays in the cache, and copied into the ring in one go,
//! so no lock is held while users' code marshals. A large one goes straight into a segment of
//! memory that is shared with its destination.

use super::{Attachment, Encode, NULL, ParcelReader, PooledBuffer, Source};
use crate::sys::append;
use crate::transport::{INLINE_BYTES, Peer, SegmentLease};
use crate::{Error, Limit, Limits, ParcelError, Result, codec};
use serde::Serialize;
use std::fmt;
use std::sync::Arc;

/// The arguments or the results of a call, being written.
pub struct Parcel {
    /// What follows the `flushed` bytes.
    tail: PooledBuffer,
    /// How long `tail` may grow before it is flushed.
    room: usize,
    /// The bytes that are in `segment`; or, in a parcel that has failed, that were only counted.
    flushed: usize,
    segment: Option<SegmentLease>,
    destination: Option<Arc<Peer>>,
    attachments: Vec<Attachment>,
    error: Option<Box<Error>>,
}

impl Parcel {
    /// An empty parcel.
    #[inline(always)]
    pub fn new() -> Self {
        Self::with(PooledBuffer::take(), usize::MAX, None)
    }

    /// One that will hardly be written to.
    #[inline(always)]
    pub(crate) fn unused() -> Self {
        Self::with(PooledBuffer::default(), usize::MAX, None)
    }

    #[inline(always)]
    pub(crate) fn for_peer(peer: &Arc<Peer>) -> Self {
        Self::with(PooledBuffer::take(), INLINE_BYTES, Some(Arc::clone(peer)))
    }

    #[inline(always)]
    fn with(tail: PooledBuffer, room: usize, destination: Option<Arc<Peer>>) -> Self {
        let attachments = Vec::new();
        Self { tail, room, flushed: 0, segment: None, destination, attachments, error: None }
    }

    /// How many bytes have been written.
    #[inline]
    pub fn len(&self) -> usize {
        self.flushed.saturating_add(self.tail.len())
    }

    /// Whether nothing has been written.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether it holds a file descriptor or a shared buffer.
    pub fn has_file_descriptors(&self) -> bool {
        self.attachments.iter().any(|attachment| !matches!(attachment, Attachment::Binder(_)))
    }

    /// Whether it holds a reference to an object.
    #[inline]
    pub(crate) fn has_binders(&self) -> bool {
        self.attachments.iter().any(|attachment| matches!(attachment, Attachment::Binder(_)))
    }

    /// Appends a value.
    #[inline]
    pub fn write<T: Encode + ?Sized>(&mut self, value: &T) {
        value.encode(self);
    }

    /// Appends a block that starts with its size, so that a reader can skip what it does not know.
    #[inline]
    pub fn write_sized(&mut self, fields: impl FnOnce(&mut Self)) {
        let (start, attached_before) = (self.len(), self.attachments.len());
        self.put(&[0; 8]);
        fields(self);
        let size = self.checked_len(self.len() - start - 8);
        let attached = self.checked_len(self.attachments.len() - attached_before);
        self.overwrite(start, bytemuck::bytes_of(&[size, attached]));
    }

    /// Appends any serde value, as a sized block.
    pub fn write_serde<T: Serialize + ?Sized>(&mut self, value: &T) {
        match codec::encode(value) {
            Ok(bytes) => self.write_sized(|parcel| parcel.put(&bytes)),
            Err(cause) => {
                let name = std::any::type_name::<T>();
                self.fail(ParcelError::invalid(format!("cannot serialize {name}: {cause}")));
            }
        }
    }

    /// Appends the length of an array, or of an `out` array that has no content yet.
    #[inline]
    pub fn write_len(&mut self, len: usize) {
        let len = self.checked_len(len);
        self.write(&len);
    }

    /// Appends null, in place of any [`Nullable`](super::Nullable) value.
    #[inline]
    pub fn write_null(&mut self) {
        self.write(&NULL);
    }

    /// Spoils the parcel. The first such error is what sending or reading it gives.
    #[cold]
    pub fn fail(&mut self, error: impl Into<Error>) {
        self.error.get_or_insert_with(|| Box::new(error.into()));
    }

    /// The failure that has spoiled it, if any.
    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        self.error.as_deref().map_or(Ok(()), |error| Err(error.clone()))
    }

    /// Reads what was written, from the start.
    pub fn reader(&self) -> Result<ParcelReader<'_>> {
        self.check()?;
        if self.flushed > 0 {
            return Err(ParcelError::invalid("a large parcel on its way out cannot be read").into());
        }
        Ok(ParcelReader::new(Source::Private(&self.tail), &self.attachments, &Limits::default()))
    }

    pub(crate) fn attach(&mut self, attachment: Attachment) {
        self.attachments.push(attachment);
    }

    #[inline]
    pub(crate) fn attachments(&self) -> &[Attachment] {
        &self.attachments
    }

    #[inline]
    pub(crate) fn put(&mut self, bytes: &[u8]) {
        if self.tail.len() + bytes.len() <= self.room {
            append(&mut self.tail, bytes);
        } else {
            self.put_beyond_room(bytes);
        }
    }

    /// Its bytes, if it is sound, fits the ring and has no attachments.
    #[inline]
    pub(crate) fn short_bytes(&self, limits: &Limits) -> Option<&[u8]> {
        let is_short = self.flushed == 0
            && self.tail.len() <= INLINE_BYTES.min(limits.transaction_bytes)
            && self.attachments.is_empty()
            && self.error.is_none();
        is_short.then_some(&self.tail)
    }

    /// Checks the parcel, and puts the whole of it in one place.
    #[inline]
    pub(crate) fn finish(&mut self, limits: &Limits) -> Result<()> {
        if self.segment.is_some() {
            self.put_beyond_room(&[]);
        }
        if let Some(error) = self.error.take() {
            return Err(*error);
        }
        Ok(Limit::TransactionBytes.check(self.len(), limits.transaction_bytes)?)
    }

    /// The bytes of a finished parcel that has no segment.
    #[inline]
    pub(crate) fn private_bytes(&self) -> &[u8] {
        &self.tail
    }

    pub(crate) fn shrink(&mut self) {
        self.tail.shrink_to_fit();
        self.attachments.shrink_to_fit();
    }

    pub(crate) fn segment(&mut self) -> Option<&mut SegmentLease> {
        self.segment.as_mut()
    }

    /// Moves everything into `segment`, which has room for it.
    pub(crate) fn move_to(&mut self, segment: SegmentLease) {
        if let Some(old) = &self.segment {
            segment.memory().copy_from(old.memory(), self.flushed);
        }
        segment.memory().write(self.flushed, &self.tail);
        self.flushed += self.tail.len();
        self.tail.clear();
        self.segment = Some(segment);
    }

    fn put_beyond_room(&mut self, bytes: &[u8]) {
        let total = self.len().saturating_add(bytes.len());
        let Some(peer) = &self.destination else { return self.tail.extend_from_slice(bytes) };
        if total > peer.limits().transaction_bytes {
            // Only count from here on, so that the error can give the whole size.
            self.tail.clear();
            (self.flushed, self.segment) = (total, None);
            return;
        }
        let has_room = self.segment.as_ref().is_some_and(|lease| lease.memory().len() >= total);
        if !has_room {
            match peer.lease_segment(total) {
                Ok(Some(segment)) => self.move_to(segment),
                // Sending tries again, and can wait.
                Ok(None) | Err(_) => return self.continue_privately(bytes),
            }
        }
        if let Some(segment) = &self.segment {
            segment.memory().write(self.flushed, &self.tail);
            segment.write_for_good(self.flushed + self.tail.len(), bytes);
        }
        self.tail.clear();
        self.flushed = total;
    }

    fn continue_privately(&mut self, bytes: &[u8]) {
        if let Some(segment) = self.segment.take() {
            let mut all = Vec::new();
            segment.memory().read_onto(0, self.flushed, &mut all);
            all.extend_from_slice(&self.tail);
            (*self.tail, self.flushed) = (all, 0);
        }
        (self.room, self.destination) = (usize::MAX, None);
        self.tail.extend_from_slice(bytes);
    }

    /// `bytes` were put in one piece, so they lie on one side of `flushed`.
    #[inline]
    pub(crate) fn overwrite(&mut self, offset: usize, bytes: &[u8]) {
        if let Some(start) = offset.checked_sub(self.flushed) {
            self.tail[start..start + bytes.len()].copy_from_slice(bytes);
        } else if let Some(segment) = &self.segment {
            segment.memory().write(offset, bytes);
        }
    }

    #[inline]
    fn checked_len(&mut self, len: usize) -> u32 {
        if let Err(error) = Limit::TransactionBytes.check(len, NULL as usize - 1) {
            self.fail(error);
        }
        u32::try_from(len).unwrap_or(0)
    }
}

impl Default for Parcel {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Parcel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parcel")
            .field("len", &self.len())
            .field("attachments", &self.attachments)
            .field("error", &self.error)
            .finish()
    }
}
