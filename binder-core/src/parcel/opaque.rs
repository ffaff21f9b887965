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

    pub(crate) fn from_parts(fields: &[u8], attachments: &[Attachment]) -> Self {
        Self { fields: fields.to_vec(), attachments: attachments.to_vec() }
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.fields
    }

    fn write_fields(&self, parcel: &mut Parcel) {
        parcel.put(&self.fields);
        for attachment in &self.attachments {
            parcel.attach(attachment.clone());
        }
    }

    fn read_fields(reader: &mut ParcelReader<'_>) -> Result<Self> {
        let fields = reader.read_remaining()?;
        let attachments = reader.read_remaining_attachments();
        reader.charge_heap(size_of_val(attachments))?;
        Ok(Self { fields: reader.own(fields)?, attachments: attachments.to_vec() })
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
        parcel.write_sized(|block| self.write_fields(block));
    }
}

impl Decode for OpaqueParcelable {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        reader.read_sized(Self::read_fields)
    }
}

/// An item of a stream or a topic whose type is known only at run time. It is read as all that is
/// left, so it can be no field or argument.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RawValue(OpaqueParcelable);

impl RawValue {
    /// What `write` writes.
    pub fn new(write: impl FnOnce(&mut Parcel)) -> Result<Self> {
        let mut parcel = Parcel::new();
        write(&mut parcel);
        parcel.reader()?.read()
    }

    /// Reads the value.
    pub fn reader(&self) -> ParcelReader<'_> {
        self.0.fields()
    }
}

impl Encode for RawValue {
    fn encode(&self, parcel: &mut Parcel) {
        self.0.write_fields(parcel);
    }
}

impl Decode for RawValue {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        OpaqueParcelable::read_fields(reader).map(Self)
    }
}

impl fmt::Debug for OpaqueParcelable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (bytes, attachments) = (self.fields.len(), self.attachments.len());
        write!(f, "OpaqueParcelable({bytes} bytes, {attachments} attachments)")
    }
}
