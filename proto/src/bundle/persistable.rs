//! The bundle whose values can be stored: no references, descriptors or parcelables.

use std::fmt;

use bindery_binder::{Decode, Encode, Parcel, ParcelReader, Result};

use super::{Bundle, Value, ValueMap, unknown_tag, write_map, write_tagged};

/// Named values that can outlive the system.
pub type PersistableBundle = ValueMap<PersistableValue>;

/// A value in a [`PersistableBundle`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum PersistableValue {
    /// No value.
    #[default]
    Null,
    /// A `boolean`.
    Bool(bool),
    /// An `int`.
    Int(i32),
    /// A `long`.
    Long(i64),
    /// A `double`.
    Double(f64),
    /// A `String`.
    String(String),
    /// A `boolean[]`.
    BoolArray(Vec<bool>),
    /// An `int[]`.
    IntArray(Vec<i32>),
    /// A `long[]`.
    LongArray(Vec<i64>),
    /// A `double[]`.
    DoubleArray(Vec<f64>),
    /// A `String[]`.
    StringArray(Vec<String>),
    /// Another such bundle.
    PersistableBundle(PersistableBundle),
}

impl From<PersistableValue> for Value {
    fn from(value: PersistableValue) -> Self {
        match value {
            PersistableValue::Null => Self::Null,
            PersistableValue::Bool(value) => value.into(),
            PersistableValue::Int(value) => value.into(),
            PersistableValue::Long(value) => value.into(),
            PersistableValue::Double(value) => value.into(),
            PersistableValue::String(value) => value.into(),
            PersistableValue::BoolArray(value) => value.into(),
            PersistableValue::IntArray(value) => value.into(),
            PersistableValue::LongArray(value) => value.into(),
            PersistableValue::DoubleArray(value) => value.into(),
            PersistableValue::StringArray(value) => value.into(),
            PersistableValue::PersistableBundle(value) => value.into(),
        }
    }
}

impl From<PersistableBundle> for Bundle {
    fn from(bundle: PersistableBundle) -> Self {
        bundle.into_iter().collect()
    }
}

// The tags are those of `Value`.
impl Encode for PersistableValue {
    fn encode(&self, parcel: &mut Parcel) {
        match self {
            Self::Null => parcel.write(&0u8),
            Self::Bool(value) => write_tagged(parcel, 1, value),
            Self::Int(value) => write_tagged(parcel, 4, value),
            Self::Long(value) => write_tagged(parcel, 5, value),
            Self::Double(value) => write_tagged(parcel, 7, value),
            Self::String(value) => write_tagged(parcel, 8, value),
            Self::BoolArray(value) => write_tagged(parcel, 10, value),
            Self::IntArray(value) => write_tagged(parcel, 11, value),
            Self::LongArray(value) => write_tagged(parcel, 12, value),
            Self::DoubleArray(value) => write_tagged(parcel, 14, value),
            Self::StringArray(value) => write_tagged(parcel, 15, value),
            Self::PersistableBundle(value) => write_tagged(parcel, 19, value),
        }
    }
}

impl Decode for PersistableValue {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        match reader.read::<u8>()? {
            0 => Ok(Self::Null),
            1 => reader.read().map(Self::Bool),
            4 => reader.read().map(Self::Int),
            5 => reader.read().map(Self::Long),
            7 => reader.read().map(Self::Double),
            8 => reader.read().map(Self::String),
            10 => reader.read().map(Self::BoolArray),
            11 => reader.read().map(Self::IntArray),
            12 => reader.read().map(Self::LongArray),
            14 => reader.read().map(Self::DoubleArray),
            15 => reader.read().map(Self::StringArray),
            19 => reader.read().map(Self::PersistableBundle),
            tag => Err(unknown_tag(tag)),
        }
    }
}

impl fmt::Display for PersistableBundle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("PersistableBundle[")?;
        write_map(f, Bundle::from(self.clone()).0.read())?;
        f.write_str("]")
    }
}
