//! Reading a parcel.
//!
//! A large parcel is read from memory that its sender can still change. So every value is copied
//! out first and checked afterwards, and nothing is borrowed from there.

use super::{Attachment, Decode, NULL};
use crate::account::{Meter, allocation};
use crate::sys::{SharedMemory, append, is_slow_to_copy};
use crate::transport::CopiedAhead;
use crate::{Limit, Limits, ParcelError, Result, codec};
use bytemuck::Pod;
use serde::de::DeserializeOwned;
use std::borrow::Cow;
use std::cell::Cell;
use std::fmt;

#[derive(Clone, Copy)]
pub(crate) enum Source<'a> {
    Private(&'a [u8]),
    /// The memory, how much of it the parcel takes, and a part that has been copied out already.
    Shared(&'a SharedMemory, usize, Option<&'a CopiedAhead>),
}

/// The arguments or the results of a call, being read.
pub struct ParcelReader<'a> {
    source: Source<'a>,
    position: usize,
    /// The end of the innermost sized block.
    end: usize,
    /// Those of the innermost sized block that have not been read.
    attachments: &'a [Attachment],
    depth: usize,
    max_depth: usize,
    allocated: usize,
    max_allocated: usize,
    /// For the arguments of a call from another process: what charges them to its app, what they
    /// take of the heap, and how much of that is covered.
    meter: Option<&'a Meter<'a>>,
    heap: usize,
    covered: usize,
}

impl<'a> ParcelReader<'a> {
    #[inline]
    pub(crate) fn new(source: Source<'a>, attachments: &'a [Attachment], limits: &Limits) -> Self {
        let end = match source {
            Source::Private(bytes) => bytes.len(),
            Source::Shared(_, len, _) => len,
        };
        Self {
            source,
            position: 0,
            end,
            attachments,
            depth: 0,
            max_depth: limits.nesting_depth,
            allocated: 0,
            max_allocated: limits.decoded_bytes(),
            meter: None,
            heap: 0,
            covered: 0,
        }
    }

    #[inline]
    pub(crate) fn charge_to(&mut self, meter: &'a Meter<'a>) {
        self.meter = Some(meter);
    }

    /// A reader of bare bytes, with the default limits.
    #[inline]
    pub fn from_bytes(bytes: &'a [u8]) -> Self {
        Self::new(Source::Private(bytes), &[], &Limits::default())
    }

    /// Reads a value.
    #[inline]
    pub fn read<T: Decode>(&mut self) -> Result<T> {
        T::decode(self)
    }

    /// Whether the innermost sized block, or else the parcel, holds more.
    #[inline]
    pub fn has_more(&self) -> bool {
        self.position < self.end
    }

    /// How many bytes the innermost sized block, or else the parcel, has left.
    pub(crate) fn remaining(&self) -> usize {
        self.end - self.position
    }

    /// Reads a byte array, without a copy if it and the parcel are small.
    #[inline]
    pub fn read_bytes(&mut self) -> Result<Cow<'a, [u8]>> {
        let len = self.read_word("a byte array")?;
        let bytes = self.take_bytes(len)?;
        if !is_slow_to_copy(&bytes) {
            return Ok(bytes);
        }
        self.charge_heap(len)?;
        let mut aligned = Vec::new();
        append(&mut aligned, &bytes);
        Ok(Cow::Owned(aligned))
    }

    /// Reads a string, without a copy if the parcel is small.
    #[inline]
    pub fn read_str(&mut self) -> Result<Cow<'a, str>> {
        let len = self.read_word("a string")?;
        let text = match self.take_bytes(len)? {
            Cow::Borrowed(bytes) => std::str::from_utf8(bytes).map(Cow::Borrowed),
            Cow::Owned(bytes) => {
                String::from_utf8(bytes).map(Cow::Owned).map_err(|e| e.utf8_error())
            }
        };
        text.map_err(|error| ParcelError::invalid(format!("a string is not UTF-8: {error}")).into())
    }

    /// Reads all the bytes that are left, as they are.
    pub fn read_remaining(&mut self) -> Result<Cow<'a, [u8]>> {
        self.take_bytes(self.end - self.position)
    }

    /// Reads a null if one is next, and says whether it was.
    #[inline]
    pub fn read_null(&mut self) -> Result<bool> {
        let start = self.position;
        let is_null = self.read_plain::<u32>()? == NULL;
        if !is_null {
            self.position = start;
        }
        Ok(is_null)
    }

    /// Reads the length of a collection of `T`, and charges its memory to the parcel. Each element
    /// must take at least one byte of the parcel.
    #[inline]
    pub fn read_len<T>(&mut self) -> Result<usize> {
        let len = self.read_word("an array")?;
        self.require(len)?;
        self.charge(len.saturating_mul(size_of::<T>()))?;
        Ok(len)
    }

    /// Reads the length of an `out` array, and makes one of that length.
    #[doc(hidden)]
    pub fn read_out_array<T: Default>(&mut self) -> Result<Vec<T>> {
        let len = self.read_out_len(size_of::<T>())?;
        Ok(std::iter::repeat_with(T::default).take(len).collect())
    }

    /// Reads the length of an `out` array, and charges the memory of its elements.
    #[doc(hidden)]
    pub fn read_out_len(&mut self, element_bytes: usize) -> Result<usize> {
        let len = self.read_word("an array")?;
        let bytes = len.saturating_mul(element_bytes.max(1));
        self.count_against_limit(bytes)?;
        // Four bytes ask for all this memory, and no reply could carry more than a transaction.
        Limit::TransactionBytes.check_parcel(bytes, self.max_allocated / Limits::DECODED_FACTOR)?;
        self.charge_heap(bytes)?;
        Ok(len)
    }

    /// Fills `bytes` with the next ones, as they are.
    #[doc(hidden)]
    #[inline]
    pub fn read_into(&mut self, bytes: &mut [u8]) -> Result<()> {
        let start = self.advance(bytes.len())?;
        match self.source {
            Source::Private(source) => bytes.copy_from_slice(&source[start..self.position]),
            Source::Shared(memory, ..) => memory.read(start, bytes),
        }
        Ok(())
    }

    /// Reads a block of [`Parcel::write_sized`](super::Parcel::write_sized), and skips what
    /// `fields` leaves of it.
    #[inline]
    pub fn read_sized<T>(&mut self, fields: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let size = self.read_word("a parcelable")?;
        let attached = self.read_plain::<u32>()? as usize;
        self.require(size)?;
        Limit::NestingDepth.check_parcel(self.depth + 1, self.max_depth)?;
        let Some((inside, after)) = self.attachments.split_at_checked(attached) else {
            return Err(missing_attachment("the binders and descriptors of a parcelable"));
        };
        let (block_end, outer_end) = (self.position + size, self.end);
        (self.end, self.attachments) = (block_end, inside);
        self.depth += 1;
        let result = fields(self);
        self.depth -= 1;
        (self.position, self.end, self.attachments) = (block_end, outer_end, after);
        result
    }

    /// Reads a block of [`Parcel::write_serde`](super::Parcel::write_serde).
    pub fn read_serde<T: DeserializeOwned>(&mut self) -> Result<T> {
        self.read_sized(|block| {
            let bytes = block.read_remaining()?;
            let (heap, covered) = (Cell::new(block.heap), Cell::new(block.covered));
            let may_allocate = |bytes: usize| {
                let Some(meter) = block.meter else { return true };
                heap.set(heap.get().saturating_add(bytes));
                heap.get() <= covered.get()
                    || meter.cover(heap.get()).map(|granted| covered.set(granted)).is_ok()
            };
            let decoded = codec::decode_all(&bytes, block.max_depth, &may_allocate);
            (block.heap, block.covered) = (heap.get(), covered.get());
            decoded.map_err(|cause| {
                let name = std::any::type_name::<T>();
                ParcelError::invalid(format!("cannot deserialize {name}: {cause}")).into()
            })
        })
    }

    /// Counts memory that a value takes beyond its bytes in the parcel.
    #[doc(hidden)]
    #[inline]
    pub fn charge(&mut self, bytes: usize) -> Result<()> {
        self.count_against_limit(bytes)?;
        self.charge_heap(bytes)
    }

    #[inline]
    fn count_against_limit(&mut self, bytes: usize) -> Result<()> {
        self.allocated = self.allocated.saturating_add(bytes);
        Ok(Limit::DecodedBytes.check_parcel(self.allocated, self.max_allocated)?)
    }

    /// Charges the caller's app for an allocation that is about to be made.
    #[inline]
    pub(crate) fn charge_heap(&mut self, bytes: usize) -> Result<()> {
        let Some(meter) = self.meter else { return Ok(()) };
        self.heap = self.heap.saturating_add(allocation(bytes));
        if self.heap > self.covered {
            self.covered = meter.cover(self.heap)?;
        }
        Ok(())
    }

    /// An allocation that was charged has been freed, so later values can use its share.
    pub(crate) fn refund_heap(&mut self, bytes: usize) {
        self.heap = self.heap.saturating_sub(allocation(bytes));
    }

    /// Makes a copy of what was borrowed from the parcel.
    #[inline]
    pub(crate) fn own<T>(&mut self, value: Cow<'_, T>) -> Result<T::Owned>
    where
        T: ToOwned + ?Sized,
    {
        if let Cow::Borrowed(borrowed) = value {
            self.charge_heap(size_of_val(borrowed))?;
        }
        Ok(value.into_owned())
    }

    /// Reads the next attachment, which `select` must recognize.
    pub(crate) fn read_attachment<T>(
        &mut self,
        expected: &'static str,
        select: impl FnOnce(&Attachment) -> Option<T>,
    ) -> Result<T> {
        self.read_word(expected)?;
        let next = self.attachments.split_off_first();
        next.and_then(select).ok_or_else(|| missing_attachment(expected))
    }

    pub(crate) fn read_remaining_attachments(&mut self) -> &'a [Attachment] {
        std::mem::take(&mut self.attachments)
    }

    #[inline]
    pub(crate) fn read_plain<T: Pod>(&mut self) -> Result<T> {
        let start = self.advance(size_of::<T>())?;
        Ok(match self.source {
            Source::Private(bytes) => bytemuck::pod_read_unaligned(&bytes[start..self.position]),
            Source::Shared(memory, ..) => {
                let mut value = T::zeroed();
                memory.read(start, bytemuck::bytes_of_mut(&mut value));
                value
            }
        })
    }

    #[inline]
    pub(crate) fn read_plain_vec<T: Pod>(&mut self, len: usize) -> Result<Vec<T>> {
        let start = self.advance(len.saturating_mul(size_of::<T>()))?;
        if let Source::Shared(.., Some(copied)) = self.source
            && size_of::<T>() == 1
            && let Some(bytes) = copied.take(start, len)
        {
            return Ok(bytemuck::cast_vec(bytes));
        }
        let mut values = Vec::with_capacity(len);
        match self.source {
            Source::Private(bytes) => append(&mut values, &bytes[start..self.position]),
            Source::Shared(memory, ..) => memory.read_onto(start, len, &mut values),
        }
        Ok(values)
    }

    /// Reads the first word of a value that may not be null.
    #[inline]
    fn read_word(&mut self, expected: &'static str) -> Result<usize> {
        match self.read_plain::<u32>()? {
            NULL => Err(ParcelError::UnexpectedNull { expected }.into()),
            word => Ok(word as usize),
        }
    }

    #[inline]
    fn take_bytes(&mut self, len: usize) -> Result<Cow<'a, [u8]>> {
        match self.source {
            Source::Private(bytes) => {
                let start = self.advance(len)?;
                Ok(Cow::Borrowed(&bytes[start..self.position]))
            }
            Source::Shared(..) => {
                self.require(len)?;
                self.charge_heap(len)?;
                self.read_plain_vec(len).map(Cow::Owned)
            }
        }
    }

    #[inline]
    fn require(&self, wanted: usize) -> Result<()> {
        let left = self.end - self.position;
        if wanted > left {
            return Err(ParcelError::Truncated { wanted, left }.into());
        }
        Ok(())
    }

    /// Steps over `len` bytes, and returns where they start.
    #[inline]
    fn advance(&mut self, len: usize) -> Result<usize> {
        self.require(len)?;
        self.position += len;
        Ok(self.position - len)
    }
}

#[cold]
fn missing_attachment(expected: &str) -> crate::Error {
    ParcelError::invalid(format!("expected {expected}, which the parcel does not hold there"))
        .into()
}

impl fmt::Debug for ParcelReader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParcelReader")
            .field("position", &self.position)
            .field("end", &self.end)
            .finish_non_exhaustive()
    }
}
