//! A serde type in a parcel.

use super::{Decode, Encode, Nullable, Parcel, ParcelReader};
use crate::Result;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Makes a serde type a parcelable, for use as an element or a type argument.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Serde<T>(pub T);

impl<T> Nullable for Serde<T> {}

impl<T: Serialize> Encode for Serde<T> {
    fn encode(&self, parcel: &mut Parcel) {
        parcel.write_serde(&self.0);
    }
}

impl<T: DeserializeOwned> Decode for Serde<T> {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        reader.read_serde().map(Self)
    }
}
