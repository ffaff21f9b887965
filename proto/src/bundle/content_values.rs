//! A row to write to a provider.

use std::fmt;

use bindery_binder::{Decode, Encode, Parcel, ParcelReader, Result};

use super::{FromValue, ValueMap, unknown_tag, write_map, write_tagged};
use crate::Printable;

/// The values of a row, by column.
pub type ContentValues = ValueMap<ContentValue>;

/// A value in [`ContentValues`]: one of SQLite's types, or a boolean. There will be no more.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum ContentValue {
    /// No value.
    #[default]
    Null,
    /// True or false.
    Bool(bool),
    /// A whole number.
    Integer(i64),
    /// A floating-point number.
    Real(f64),
    /// Text.
    Text(String),
    /// Bytes.
    Blob(Vec<u8>),
}

impl From<i32> for ContentValue {
    fn from(value: i32) -> Self {
        Self::Integer(value.into())
    }
}

impl From<f32> for ContentValue {
    fn from(value: f32) -> Self {
        Self::Real(value.into())
    }
}

impl FromValue<'_, ContentValue> for i32 {
    fn from_value(value: &ContentValue) -> Option<Self> {
        i64::from_value(value)?.try_into().ok()
    }
}

// The tags are those of `Value`.
impl Encode for ContentValue {
    fn encode(&self, parcel: &mut Parcel) {
        match self {
            Self::Null => parcel.write(&0u8),
            Self::Bool(value) => write_tagged(parcel, 1, value),
            Self::Integer(value) => write_tagged(parcel, 5, value),
            Self::Real(value) => write_tagged(parcel, 7, value),
            Self::Text(value) => write_tagged(parcel, 8, value),
            Self::Blob(value) => write_tagged(parcel, 9, value),
        }
    }
}

impl Decode for ContentValue {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        match reader.read::<u8>()? {
            0 => Ok(Self::Null),
            1 => reader.read().map(Self::Bool),
            5 => reader.read().map(Self::Integer),
            7 => reader.read().map(Self::Real),
            8 => reader.read().map(Self::Text),
            9 => reader.read().map(Self::Blob),
            tag => Err(unknown_tag(tag)),
        }
    }
}

impl fmt::Display for ContentValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("NULL"),
            Self::Bool(value) => value.fmt(f),
            Self::Integer(value) => value.fmt(f),
            Self::Real(value) => write!(f, "{value:?}"),
            Self::Text(value) => Printable(value).fmt(f),
            Self::Blob(_) => f.write_str("BLOB"),
        }
    }
}

impl fmt::Display for ContentValues {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_map(f, self.0.read())
    }
}
