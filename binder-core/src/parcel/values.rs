//! The encoding of Rust's own types and of attachments.

use super::{Attachment, Decode, Encode, Nullable, Parcel, ParcelFileDescriptor, ParcelReader};
use crate::{Binder, ParcelError, Result, SharedBuffer};
use std::collections::BTreeMap;

/// A blanket impl over `Pod` would forbid every other impl.
macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl Encode for $number {
            #[inline]
            fn encode(&self, parcel: &mut Parcel) {
                parcel.put(&self.to_ne_bytes());
            }

            #[inline]
            fn encode_slice(values: &[Self], parcel: &mut Parcel) {
                parcel.put(bytemuck::cast_slice(values));
            }
        }

        impl Decode for $number {
            #[inline]
            fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
                reader.read_plain()
            }

            #[inline]
            fn decode_vec(reader: &mut ParcelReader<'_>, len: usize) -> Result<Vec<Self>> {
                reader.read_plain_vec(len)
            }
        }
    )*};
}

numbers!(i8, u8, i16, u16, i32, u32, i64, u64, f32, f64);

impl Encode for bool {
    #[inline]
    fn encode(&self, parcel: &mut Parcel) {
        parcel.write(&u8::from(*self));
    }

    fn encode_slice(values: &[Self], parcel: &mut Parcel) {
        parcel.put(bytemuck::cast_slice(values));
    }
}

impl Decode for bool {
    #[inline]
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        Ok(reader.read::<u8>()? != 0)
    }

    fn decode_vec(reader: &mut ParcelReader<'_>, len: usize) -> Result<Vec<Self>> {
        Ok(u8::decode_vec(reader, len)?.into_iter().map(|byte| byte != 0).collect())
    }
}

impl Nullable for str {}

impl Encode for str {
    #[inline]
    fn encode(&self, parcel: &mut Parcel) {
        parcel.write(self.as_bytes());
    }
}

impl Nullable for String {}

impl Encode for String {
    #[inline]
    fn encode(&self, parcel: &mut Parcel) {
        parcel.write(self.as_str());
    }
}

impl Decode for String {
    #[inline]
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        let text = reader.read_str()?;
        reader.own(text)
    }
}

impl<T> Nullable for [T] {}

impl<T: Encode> Encode for [T] {
    #[inline]
    fn encode(&self, parcel: &mut Parcel) {
        parcel.write_len(self.len());
        T::encode_slice(self, parcel);
    }
}

impl<T> Nullable for Vec<T> {}

impl<T: Encode> Encode for Vec<T> {
    #[inline]
    fn encode(&self, parcel: &mut Parcel) {
        parcel.write(self.as_slice());
    }
}

impl<T: Decode> Decode for Vec<T> {
    #[inline]
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        let len = reader.read_len::<T>()?;
        T::decode_vec(reader, len)
    }
}

impl<T, const N: usize> Nullable for [T; N] {}

impl<T: Encode, const N: usize> Encode for [T; N] {
    fn encode(&self, parcel: &mut Parcel) {
        parcel.write(self.as_slice());
    }
}

impl<T: Decode, const N: usize> Decode for [T; N] {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        reader.read::<Vec<T>>()?.try_into().map_err(|values: Vec<T>| {
            let len = values.len();
            ParcelError::invalid(format!("a fixed array has {len} elements instead of {N}")).into()
        })
    }
}

impl<T> Nullable for BTreeMap<String, T> {}

impl<T: Encode> Encode for BTreeMap<String, T> {
    fn encode(&self, parcel: &mut Parcel) {
        parcel.write_len(self.len());
        for (key, value) in self {
            parcel.write(key);
            parcel.write(value);
        }
    }
}

impl<T: Decode> Decode for BTreeMap<String, T> {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        /// A tree allocates room for this many entries at a time.
        const NODE_ENTRIES: usize = 11;
        let len = reader.read_len::<(String, T)>()?;
        let node_bytes = NODE_ENTRIES * size_of::<(String, T)>();
        let list_bytes = len * size_of::<(String, T)>();
        if len > 0 {
            reader.charge(node_bytes)?;
        }
        if len > NODE_ENTRIES {
            // A node also has links, and the last ones of each level are not full.
            reader.charge_heap(list_bytes + list_bytes / 4 + 2 * node_bytes)?;
        }
        let mut entries = Vec::with_capacity(len);
        for _ in 0..len {
            entries.push((reader.read()?, reader.read()?));
        }
        let map = Self::from_iter(entries);
        reader.refund_heap(list_bytes);
        Ok(map)
    }
}

impl<T: Encode + Nullable> Encode for Option<T> {
    #[inline]
    fn encode(&self, parcel: &mut Parcel) {
        match self {
            Some(value) => parcel.write(value),
            None => parcel.write_null(),
        }
    }
}

impl<T: Decode + Nullable> Decode for Option<T> {
    #[inline]
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        if reader.read_null()? { Ok(None) } else { reader.read().map(Some) }
    }
}

impl<T: Nullable + ?Sized> Nullable for &T {}

impl<T: Encode + ?Sized> Encode for &T {
    #[inline]
    fn encode(&self, parcel: &mut Parcel) {
        T::encode(self, parcel);
    }
}

impl<T: Nullable + ?Sized> Nullable for Box<T> {}

impl<T: Encode + ?Sized> Encode for Box<T> {
    #[inline]
    fn encode(&self, parcel: &mut Parcel) {
        T::encode(self, parcel);
    }
}

impl<T: Decode> Decode for Box<T> {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        reader.charge(size_of::<T>())?;
        reader.read().map(Self::new)
    }
}

/// In the bytes, an attachment is only the word that tells it from null.
fn write_attachment(parcel: &mut Parcel, attachment: Attachment) {
    parcel.write(&0_u32);
    parcel.attach(attachment);
}

impl Nullable for Binder {}

impl Encode for Binder {
    fn encode(&self, parcel: &mut Parcel) {
        write_attachment(parcel, Attachment::Binder(self.clone()));
    }
}

impl Decode for Binder {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        reader.read_attachment("a binder", |attachment| match attachment {
            Attachment::Binder(binder) => Some(binder.clone()),
            _ => None,
        })
    }
}

impl Nullable for ParcelFileDescriptor {}

impl Encode for ParcelFileDescriptor {
    fn encode(&self, parcel: &mut Parcel) {
        write_attachment(parcel, Attachment::Fd(self.clone()));
    }
}

impl Decode for ParcelFileDescriptor {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        reader.read_attachment("a file descriptor", |attachment| match attachment {
            Attachment::Fd(fd) => Some(fd.clone()),
            _ => None,
        })
    }
}

impl Nullable for SharedBuffer {}

impl Encode for SharedBuffer {
    fn encode(&self, parcel: &mut Parcel) {
        write_attachment(parcel, Attachment::Buffer(self.clone()));
    }
}

impl Decode for SharedBuffer {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        reader.read_attachment("a shared buffer", |attachment| match attachment {
            Attachment::Buffer(buffer) => Some(buffer.clone()),
            _ => None,
        })
    }
}
