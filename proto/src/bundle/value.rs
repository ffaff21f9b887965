//! What a [`Bundle`] can hold, and its form on the wire.

use std::collections::BTreeMap;
use std::fmt;

use bindery_binder::{
    Binder, Decode, Encode, OpaqueParcelable, Parcel, ParcelFileDescriptor, ParcelReader, Result,
};

use super::{PersistableBundle, ValueMap, unknown_tag, write_list, write_map, write_tagged};
use crate::{ComponentName, Intent, PendingIntent, Printable, Uri};

/// Named values of any kind that can cross a process boundary. Displays as `Bundle[{a=1}]`.
///
/// ```
/// # use bindery_proto::Bundle;
/// let bundle = Bundle::new().with("count", 3).with("title", "Notes");
/// assert_eq!(bundle.get::<i32>("count"), Some(3));
/// assert_eq!(bundle.get::<&str>("title"), Some("Notes"));
/// assert_eq!(bundle.get::<bool>("title"), None);
/// ```
pub type Bundle = ValueMap<Value>;

/// A value in a [`Bundle`], or in AIDL's raw `List` and `Map`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// No value.
    #[default]
    Null,
    /// A `boolean`.
    Bool(bool),
    /// A `byte`.
    Byte(i8),
    /// A `char`: one UTF-16 unit.
    Char(u16),
    /// An `int`.
    Int(i32),
    /// A `long`.
    Long(i64),
    /// A `float`.
    Float(f32),
    /// A `double`.
    Double(f64),
    /// A `String`.
    String(String),
    /// A `byte[]`.
    Bytes(Vec<u8>),
    /// A `boolean[]`.
    BoolArray(Vec<bool>),
    /// An `int[]`.
    IntArray(Vec<i32>),
    /// A `long[]`.
    LongArray(Vec<i64>),
    /// A `float[]`.
    FloatArray(Vec<f32>),
    /// A `double[]`.
    DoubleArray(Vec<f64>),
    /// A `String[]`.
    StringArray(Vec<String>),
    /// A list of any values.
    List(Vec<Value>),
    /// A map of any values.
    Map(BTreeMap<String, Value>),
    /// Another bundle.
    Bundle(Bundle),
    /// A bundle that can be stored.
    PersistableBundle(PersistableBundle),
    /// An intent.
    Intent(Box<Intent>),
    /// A URI.
    Uri(Uri),
    /// A component's name.
    ComponentName(ComponentName),
    /// A pending intent.
    PendingIntent(PendingIntent),
    /// A reference to a Binder object.
    Binder(Binder),
    /// An open file.
    FileDescriptor(ParcelFileDescriptor),
    /// Any other parcelable, undecoded, so that a process that lacks its type can pass it on.
    Parcelable(Box<OpaqueParcelable>),
}

impl Bundle {
    /// Adds any parcelable.
    pub fn put_parcelable(&mut self, key: impl Into<String>, value: &impl Encode) -> Result<()> {
        self.put(key, OpaqueParcelable::new(value)?);
        Ok(())
    }

    /// Decodes what [`put_parcelable`](Self::put_parcelable) added. The type's name does not
    /// travel, so the reader must ask for the type that was written.
    pub fn get_parcelable<T: Decode>(&self, key: &str) -> Result<Option<T>> {
        self.get::<&OpaqueParcelable>(key).map(OpaqueParcelable::get).transpose()
    }
}

impl Encode for Value {
    fn encode(&self, parcel: &mut Parcel) {
        match self {
            Self::Null => parcel.write(&0u8),
            Self::Bool(value) => write_tagged(parcel, 1, value),
            Self::Byte(value) => write_tagged(parcel, 2, value),
            Self::Char(value) => write_tagged(parcel, 3, value),
            Self::Int(value) => write_tagged(parcel, 4, value),
            Self::Long(value) => write_tagged(parcel, 5, value),
            Self::Float(value) => write_tagged(parcel, 6, value),
            Self::Double(value) => write_tagged(parcel, 7, value),
            Self::String(value) => write_tagged(parcel, 8, value),
            Self::Bytes(value) => write_tagged(parcel, 9, value),
            Self::BoolArray(value) => write_tagged(parcel, 10, value),
            Self::IntArray(value) => write_tagged(parcel, 11, value),
            Self::LongArray(value) => write_tagged(parcel, 12, value),
            Self::FloatArray(value) => write_tagged(parcel, 13, value),
            Self::DoubleArray(value) => write_tagged(parcel, 14, value),
            Self::StringArray(value) => write_tagged(parcel, 15, value),
            Self::List(value) => write_tagged(parcel, 16, &Nested(value)),
            Self::Map(value) => write_tagged(parcel, 17, &Nested(value)),
            Self::Bundle(value) => write_tagged(parcel, 18, value),
            Self::PersistableBundle(value) => write_tagged(parcel, 19, value),
            Self::Intent(value) => write_tagged(parcel, 20, value),
            Self::Uri(value) => write_tagged(parcel, 21, value),
            Self::ComponentName(value) => write_tagged(parcel, 22, value),
            Self::PendingIntent(value) => write_tagged(parcel, 23, value),
            Self::Binder(value) => write_tagged(parcel, 24, value),
            Self::FileDescriptor(value) => write_tagged(parcel, 25, value),
            Self::Parcelable(value) => write_tagged(parcel, 26, value),
        }
    }
}

impl Decode for Value {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        match reader.read::<u8>()? {
            0 => Ok(Self::Null),
            1 => reader.read().map(Self::Bool),
            2 => reader.read().map(Self::Byte),
            3 => reader.read().map(Self::Char),
            4 => reader.read().map(Self::Int),
            5 => reader.read().map(Self::Long),
            6 => reader.read().map(Self::Float),
            7 => reader.read().map(Self::Double),
            8 => reader.read().map(Self::String),
            9 => reader.read().map(Self::Bytes),
            10 => reader.read().map(Self::BoolArray),
            11 => reader.read().map(Self::IntArray),
            12 => reader.read().map(Self::LongArray),
            13 => reader.read().map(Self::FloatArray),
            14 => reader.read().map(Self::DoubleArray),
            15 => reader.read().map(Self::StringArray),
            16 => reader.read_sized(|reader| reader.read().map(Self::List)),
            17 => reader.read_sized(|reader| reader.read().map(Self::Map)),
            18 => reader.read().map(Self::Bundle),
            19 => reader.read().map(Self::PersistableBundle),
            20 => reader.read().map(Self::Intent),
            21 => reader.read().map(Self::Uri),
            22 => reader.read().map(Self::ComponentName),
            23 => reader.read().map(Self::PendingIntent),
            24 => reader.read().map(Self::Binder),
            25 => reader.read().map(Self::FileDescriptor),
            26 => reader.read().map(Self::Parcelable),
            tag => Err(unknown_tag(tag)),
        }
    }
}

/// Puts a container in a sized block, which is what counts toward the limit on nesting.
struct Nested<'a, T>(&'a T);

impl<T: Encode> Encode for Nested<'_, T> {
    fn encode(&self, parcel: &mut Parcel) {
        parcel.write_sized(|parcel| parcel.write(self.0));
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("null"),
            Self::Bool(value) => value.fmt(f),
            Self::Byte(value) => value.fmt(f),
            Self::Char(unit) => Printable(String::from_utf16_lossy(&[*unit])).fmt(f),
            Self::Int(value) => value.fmt(f),
            Self::Long(value) => value.fmt(f),
            // Debug keeps the ".0" of a whole number, as Android does.
            Self::Float(value) => write!(f, "{value:?}"),
            Self::Double(value) => write!(f, "{value:?}"),
            Self::String(value) => Printable(value).fmt(f),
            Self::Bytes(bytes) => write!(f, "byte[{}]", bytes.len()),
            Self::BoolArray(items) => write_list(f, items),
            Self::IntArray(items) => write_list(f, items),
            Self::LongArray(items) => write_list(f, items),
            Self::FloatArray(items) => write!(f, "{items:?}"),
            Self::DoubleArray(items) => write!(f, "{items:?}"),
            Self::StringArray(items) => write_list(f, items),
            Self::List(items) => write_list(f, items),
            Self::Map(map) => write_map(f, map),
            Self::Bundle(value) => value.fmt(f),
            Self::PersistableBundle(value) => value.fmt(f),
            Self::Intent(value) => value.fmt(f),
            Self::Uri(value) => Printable(value).fmt(f),
            Self::ComponentName(name) => write!(f, "ComponentInfo{{{}}}", Printable(name)),
            Self::PendingIntent(_) => f.write_str("PendingIntent"),
            Self::Binder(_) => f.write_str("Binder"),
            Self::FileDescriptor(_) => f.write_str("ParcelFileDescriptor"),
            Self::Parcelable(_) => f.write_str("Parcelable"),
        }
    }
}

impl fmt::Display for Bundle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Bundle[")?;
        write_map(f, self.0.read())?;
        f.write_str("]")
    }
}
