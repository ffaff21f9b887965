//! An intent that another app may send in its creator's name.

use bindery_binder::{Binder, Decode, Encode, Nullable, Parcel, ParcelReader, Result};

/// The right to send one intent as the app that made it. Two are equal if they are the same
/// right, by whatever route they came.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PendingIntent {
    target: Binder,
}

impl PendingIntent {
    /// Wraps the activity manager's token.
    pub fn from_binder(target: Binder) -> Self {
        Self { target }
    }

    /// The activity manager's token.
    pub fn as_binder(&self) -> &Binder {
        &self.target
    }
}

impl Encode for PendingIntent {
    fn encode(&self, parcel: &mut Parcel) {
        parcel.write_sized(|parcel| parcel.write(&self.target));
    }
}

impl Decode for PendingIntent {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        reader.read_sized(|reader| Ok(Self { target: reader.read()? }))
    }
}

impl Nullable for PendingIntent {}
