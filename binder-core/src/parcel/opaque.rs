//! A parcelable that is carried without being understood.

use super::{Attachment, Decode, Encode, Nullable, Parcel, ParcelReader, Source};
use crate::{Limits, Result};
use std::fmt;

/// One sized block, with its binders and descriptors. It can be passed on unchanged, or decoded
/// later by someone who knows its type. The default is a parcelable with no fields.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct OpaqueParcelable {
    fields: Vec<u8>,
    attachments: Vec<Attachment>,
}

impl OpaqueParcelable {
    /// Wraps a parcelable: a value that is written as one sized block.
    pub fn new<T: Encode + ?Sized>(value: &T) -> Result<Self> {
        let mut parcel = Parcel::new();
        parcel.write(value);
        parcel.reader()?.read()
    }

    /// Decodes it as a `T`.
    pub fn get<T: Decode>(&self) -> Result<T> {
        let mut parcel = Parcel::new();
        parcel.write(self);
        parcel.reader()?.read()
    }

    /// Reads the fields inside the block.
    pub fn fields(&self) -> ParcelReader<'_> {
        ParcelReader::new(Source::Private(&self.fields), &self.attachments, &Limits::default())
    }

    /// The size of its fields in bytes.
    pub fn size(&self) -> usize {
        self.fields.len()
    }

    /// How many binders, descriptors and shared buffers it holds.
    #[doc(hidden)]
    pub fn attachment_count(&self) -> usize {
        self.attachments.len()
    }
}

impl Nullable for OpaqueParcelable {}

impl Encode for OpaqueParcelable {
    fn encode(&self, parcel: &mut Parcel) {
        parcel.write_sized(|block| {
            block.put(&self.fields);
            for attachment in &self.attachments {
                block.attach(attachment.clone());
            }
        });
    }
}

impl Decode for OpaqueParcelable {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        reader.read_sized(|block| {
            let fields = block.read_remaining()?;
            let attachments = block.read_remaining_attachments();
            block.charge_heap(size_of_val(attachments))?;
            Ok(Self { fields: block.own(fields)?, attachments: attachments.to_vec() })
        })
    }
}

impl fmt::Debug for OpaqueParcelable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (bytes, attachments) = (self.fields.len(), self.attachments.len());
        write!(f, "OpaqueParcelable({bytes} bytes, {attachments} attachments)")
    }
}
