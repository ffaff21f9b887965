//! Marshalling. A parcel is a run of bytes and a list of attachments, which are read in the order
//! in which they were written. Numbers have the machine's byte order and no padding.

mod buffer_pool;
mod file_descriptor;
mod holder;
mod opaque;
mod reader;
mod serde_value;
#[cfg(test)]
mod tests;
mod values;
mod writer;

pub(crate) use buffer_pool::PooledBuffer;
pub use file_descriptor::ParcelFileDescriptor;
pub use holder::{ParcelableHolder, Stability};
pub use opaque::{OpaqueParcelable, RawValue};
pub use reader::ParcelReader;
pub(crate) use reader::Source;
pub use serde_value::Serde;
pub use writer::Parcel;

use crate::{Binder, Result, SharedBuffer};

/// Stands where a value's first word would be.
const NULL: u32 = u32::MAX;

/// A value that can be written to a [`Parcel`].
pub trait Encode {
    /// Writes the value. A failure goes to [`Parcel::fail`] and surfaces when the parcel is sent.
    fn encode(&self, parcel: &mut Parcel);

    /// Writes the elements of an array, without its length. Numbers do it in one copy.
    fn encode_slice(values: &[Self], parcel: &mut Parcel)
    where
        Self: Sized,
    {
        for value in values {
            value.encode(parcel);
        }
    }
}

/// A value that can be read from a [`ParcelReader`]. The bytes come from another process: return
/// an error for anything wrong, and never panic.
pub trait Decode: Sized {
    /// Reads the value.
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self>;

    /// Reads `len` elements, whose memory has been charged already. Numbers do it in one copy.
    fn decode_vec(reader: &mut ParcelReader<'_>, len: usize) -> Result<Vec<Self>> {
        let mut values = Vec::with_capacity(len);
        for _ in 0..len {
            values.push(Self::decode(reader)?);
        }
        Ok(values)
    }
}

/// A type whose encoding starts with a `u32` other than `u32::MAX`, such as any that is written
/// with [`Parcel::write_sized`]. `Option<T>` is then the same as `T` on the wire, so one side can
/// add `@nullable` without the other.
pub trait Nullable {}

/// A parcelable or a union of AIDL's, which is written as one sized block.
pub trait Parcelable: Encode + Decode {
    /// `package.Name`.
    const DESCRIPTOR: &'static str;
    /// Which holders take it.
    const STABILITY: Stability = Stability::Local;
}

/// What a parcel holds besides bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Attachment {
    Binder(Binder),
    Fd(ParcelFileDescriptor),
    Buffer(SharedBuffer),
}
