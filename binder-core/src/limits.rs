//! The bounds that keep one process from exhausting another.

use crate::{ParcelError, TransportError};
use serde::{Deserialize, Serialize};
use std::fmt;

const MIB: usize = 1 << 20;

/// The most file descriptors and shared buffers in one parcel: what one socket message carries.
pub(crate) const MAX_FDS: usize = 253;
/// The most binders, file descriptors and shared buffers in one parcel.
pub(crate) const MAX_ATTACHMENTS: usize = 16_384;
/// The largest shared buffer.
pub(crate) const MAX_SHARED_BUFFER: usize = 1 << 30;

/// The bounds of one system. The broker hands them to every process, so that both ends of a
/// connection hold each other to the same numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Limits {
    /// The largest call or reply. 64 MiB by default, 1 GiB at most.
    pub transaction_bytes: usize,
    /// How deep parcelables nest. 128 by default.
    pub nesting_depth: usize,
    /// How many incoming calls can be under way on one thread's stack. 256 by default, and fewer
    /// if less than 256 KiB of that stack would be left.
    pub call_depth: usize,
    /// What one process may have waiting in another, for oneway calls and again for two-way calls.
    /// A call counts 256 bytes more than its size, and 16 KiB for each descriptor. 2 MiB by
    /// default, 1 GiB at most.
    pub queue_bytes: usize,
    /// How many objects one app may make a process hold proxies for, and how many of a
    /// process's objects one app may hold. 65,536 by default.
    pub references: usize,
    /// How many processes of one app can be connected. 1,024 by default.
    pub processes_per_app: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            transaction_bytes: 64 * MIB,
            nesting_depth: 128,
            call_depth: 256,
            queue_bytes: 2 * MIB,
            references: 65_536,
            processes_per_app: 1024,
        }
    }
}

impl Limits {
    pub(crate) const DECODED_FACTOR: usize = 4;

    pub(crate) fn validate(&self) -> Result<(), TransportError> {
        Limit::TransactionBytes.check(self.transaction_bytes, 1024 * MIB)?;
        Limit::QueueBytes.check(self.queue_bytes, 1024 * MIB)
    }

    /// What decoding one parcel may allocate. Values are larger in memory than on the wire.
    #[inline]
    pub(crate) fn decoded_bytes(&self) -> usize {
        // A vector that is asked for more panics, and 32 bits are soon used up.
        let largest_vector = isize::MAX.cast_unsigned();
        self.transaction_bytes.saturating_mul(Self::DECODED_FACTOR).clamp(MIB, largest_vector)
    }

    /// The heap that one app's calls may take in a process. It is more than one process can have
    /// queued, and more than its largest call needs.
    pub(crate) fn app_bytes(&self) -> usize {
        let for_one_call = self.decoded_bytes().saturating_add(self.decoded_bytes() / 2);
        for_one_call.max(self.queue_bytes.saturating_mul(32)).max(16 * MIB)
    }
}

/// Names a bound in an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::transaction_bytes`].
    TransactionBytes,
    /// [`Limits::nesting_depth`].
    NestingDepth,
    /// [`Limits::call_depth`].
    CallDepth,
    /// [`Limits::queue_bytes`].
    QueueBytes,
    /// [`Limits::references`].
    References,
    /// 253 file descriptors and shared buffers in one parcel.
    FileDescriptors,
    /// 16,384 binders, file descriptors and shared buffers in one parcel.
    Attachments,
    /// 1 GiB in one shared buffer.
    SharedBufferBytes,
    /// Four times [`Limits::transaction_bytes`] of memory for the values of one parcel.
    DecodedBytes,
    /// 16,777,215 as the code of a method.
    TransactionCode,
    /// The memory that all of one app's calls take in the process that serves them.
    AppBytes,
    /// The file descriptors that all of one app's calls hold in the process that serves them.
    AppDescriptors,
}

impl Limit {
    /// A limit's place here is its number on the wire.
    pub(crate) const ALL: [Self; 12] = [
        Self::TransactionBytes,
        Self::NestingDepth,
        Self::CallDepth,
        Self::QueueBytes,
        Self::References,
        Self::FileDescriptors,
        Self::Attachments,
        Self::SharedBufferBytes,
        Self::DecodedBytes,
        Self::TransactionCode,
        Self::AppBytes,
        Self::AppDescriptors,
    ];

    /// The nearest limit that every peer knows.
    pub(crate) fn known_to_all(self) -> Self {
        match self {
            Self::AppBytes => Self::DecodedBytes,
            Self::AppDescriptors => Self::FileDescriptors,
            other => other,
        }
    }

    #[inline]
    pub(crate) fn exceeded(self, value: usize, max: usize) -> TransportError {
        TransportError::LimitExceeded { limit: self, value: value as u64, max: max as u64 }
    }

    #[inline]
    pub(crate) fn check(self, value: usize, max: usize) -> Result<(), TransportError> {
        if value <= max {
            return Ok(());
        }
        Err(self.exceeded(value, max))
    }

    #[inline]
    pub(crate) fn check_parcel(self, value: usize, max: usize) -> Result<(), ParcelError> {
        if value <= max {
            return Ok(());
        }
        Err(ParcelError::LimitExceeded { limit: self, value: value as u64, max: max as u64 })
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::TransactionBytes => "bytes in one transaction",
            Self::NestingDepth => "depth of nested parcelables",
            Self::CallDepth => "depth of nested calls",
            Self::QueueBytes => "bytes in one queue",
            Self::References => "references between a process and one app",
            Self::FileDescriptors => "file descriptors in one transaction",
            Self::Attachments => "binders and file descriptors in one transaction",
            Self::SharedBufferBytes => "bytes in one shared buffer",
            Self::DecodedBytes => "bytes of memory to decode one parcel",
            Self::TransactionCode => "transaction code",
            Self::AppBytes => "bytes of memory for one app's calls in the other process",
            Self::AppDescriptors => "file descriptors of one app's calls in the other process",
        })
    }
}
