//! A field for a parcelable of any type.

use super::{Decode, Encode, OpaqueParcelable, Parcel, ParcelReader, Parcelable};
use crate::uncompared::Uncompared;
use crate::{ParcelError, Result};

/// How widely a type's layout is promised to stay the same. The later variant is the more stable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Stability {
    /// Among programs that are built together.
    #[default]
    Local,
    /// Among programs that are released apart: the type has `@VintfStability`.
    Vintf,
}

/// A field that holds any one parcelable, or none, so that others can extend a type that they do
/// not own. A process that lacks the held type can still pass it on.
///
/// It has the stability of the type whose field it is. That does not travel, and two holders are
/// equal if what they hold is.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ParcelableHolder {
    held: Option<Box<(String, OpaqueParcelable)>>,
    stability: Uncompared<Stability>,
}

impl ParcelableHolder {
    /// A holder of a copy of `value`. To fill a field, prefer
    /// [`set_parcelable`](Self::set_parcelable), which checks the stability.
    pub fn new<T: Parcelable>(value: &T) -> Result<Self> {
        let mut holder = Self::default();
        holder.set_parcelable(value)?;
        Ok(holder)
    }

    /// For a type that is known only at run time.
    #[doc(hidden)]
    pub fn from_parts(descriptor: String, value: OpaqueParcelable) -> Self {
        Self { held: Some(Box::new((descriptor, value))), stability: Uncompared(Stability::Local) }
    }

    /// The name of the type that it holds, and the value.
    #[doc(hidden)]
    pub fn into_parts(self) -> Option<(String, OpaqueParcelable)> {
        self.held.map(|held| *held)
    }

    /// The same, as the field of a type with this stability.
    #[doc(hidden)]
    #[must_use]
    pub fn with_stability(self, stability: Stability) -> Self {
        Self { stability: Uncompared(stability), ..self }
    }

    /// The least stability of what it takes.
    pub fn stability(&self) -> Stability {
        self.stability.0
    }

    /// The name of the type that it holds.
    pub fn descriptor(&self) -> Option<&str> {
        self.held.as_deref().map(|(descriptor, _)| descriptor.as_str())
    }

    /// Holds a copy of `value` from now on.
    ///
    /// # Errors
    /// If `T` is less stable than this holder, which then stays as it was.
    pub fn set_parcelable<T: Parcelable>(&mut self, value: &T) -> Result<()> {
        if T::STABILITY < self.stability.0 {
            let what = format!("{} lacks the @VintfStability that its holder has", T::DESCRIPTOR);
            return Err(ParcelError::invalid(what).into());
        }
        self.held = Some(Box::new((T::DESCRIPTOR.to_owned(), OpaqueParcelable::new(value)?)));
        Ok(())
    }

    /// Empties it.
    pub fn reset(&mut self) {
        self.held = None;
    }

    /// What it holds, if that is a `T`.
    pub fn get_parcelable<T: Parcelable>(&self) -> Result<Option<T>> {
        let held = self.held.as_deref().filter(|(descriptor, _)| descriptor == T::DESCRIPTOR);
        held.map(|(_, value)| value.get()).transpose()
    }

    /// What it holds, if anything.
    ///
    /// # Errors
    /// If it holds another type than `T`, where [`get_parcelable`](Self::get_parcelable) gives `None`.
    pub fn get<T: Parcelable>(&self) -> Result<Option<T>> {
        if let Some(other) = self.descriptor().filter(|descriptor| *descriptor != T::DESCRIPTOR) {
            let what = format!("the holder has a {other}, not a {}", T::DESCRIPTOR);
            return Err(ParcelError::invalid(what).into());
        }
        self.get_parcelable()
    }
}

impl Encode for ParcelableHolder {
    fn encode(&self, parcel: &mut Parcel) {
        parcel.write_sized(|parcel| {
            if let Some((descriptor, value)) = self.held.as_deref() {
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
                return Ok(Self::default());
            }
            reader.charge(size_of::<(String, OpaqueParcelable)>())?;
            let held = Some(Box::new((reader.read()?, reader.read()?)));
            Ok(Self { held, stability: Uncompared(Stability::Local) })
        })
    }
}
