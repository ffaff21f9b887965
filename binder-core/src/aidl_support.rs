//! What code that is generated from AIDL needs besides parcels and calls.

use crate::{
    Decode, Encode, Exception, Nullable, OpaqueParcelable, Parcel, ParcelError, ParcelReader,
    Result, check_calling_permission,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// A parcelable or a union of AIDL's, which is written as one sized block.
pub trait Parcelable: Encode + Decode {
    /// `package.Name`.
    const DESCRIPTOR: &'static str;
}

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

/// Raises a security exception unless the caller holds every one of the permissions.
pub fn enforce_all_permissions(permissions: &[&str]) -> Result<()> {
    permissions.iter().try_for_each(|permission| enforce_any_permission(&[permission]))
}

/// Raises a security exception unless the caller holds at least one of the permissions.
pub fn enforce_any_permission(permissions: &[&str]) -> Result<()> {
    for permission in permissions {
        if check_calling_permission(permission)? {
            return Ok(());
        }
    }
    Err(Exception::security(format!("Access denied, requires: {}", permissions.join(" or ")))
        .into())
}
