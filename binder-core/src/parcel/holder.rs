//! A field for a parcelable of any type.

use super::{Decode, Encode, OpaqueParcelable, Parcel, ParcelReader, Parcelable};
use crate::{ParcelError, Result};

/// A field that holds any one parcelable, or none, so that others can extend a type that they do
/// not own. A process that lacks the held type can still pass it on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ParcelableHolder(Option<Box<(String, OpaqueParcelable)>>);

impl ParcelableHolder {
    /// A holder of a copy of `value`.
    pub fn new<T: Parcelable>(value: &T) -> Result<Self> {
        Ok(Self(Some(Box::new((T::DESCRIPTOR.to_owned(), OpaqueParcelable::new(value)?)))))
    }

    /// The name of the type that it holds.
    pub fn descriptor(&self) -> Option<&str> {
        self.0.as_deref().map(|(descriptor, _)| descriptor.as_str())
    }

    /// What it holds, if anything.
    ///
    /// # Errors
    /// If it holds another type than `T`.
    pub fn get<T: Parcelable>(&self) -> Result<Option<T>> {
        let Some((descriptor, value)) = self.0.as_deref() else { return Ok(None) };
        if descriptor != T::DESCRIPTOR {
            let what = format!("the holder has a {descriptor}, not a {}", T::DESCRIPTOR);
            return Err(ParcelError::invalid(what).into());
        }
        value.get().map(Some)
    }
}

impl Encode for ParcelableHolder {
    fn encode(&self, parcel: &mut Parcel) {
        parcel.write_sized(|parcel| {
            if let Some((descriptor, value)) = self.0.as_deref() {
                parcel.write(descriptor);
                parcel.write(value);
            }
        });
    }
}

impl Decode for ParcelableHolder {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        reader.read_sized(|reader| {
            if !reader.has_more() {
                return Ok(Self(None));
            }
            reader.charge(size_of::<(String, OpaqueParcelable)>())?;
            Ok(Self(Some(Box::new((reader.read()?, reader.read()?)))))
        })
    }
}
