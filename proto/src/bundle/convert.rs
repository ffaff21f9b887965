//! Puts Rust's types into the three sets of values, and takes them out again.

use std::collections::BTreeMap;

use bindery_binder::{Binder, OpaqueParcelable, ParcelFileDescriptor};

use super::{Bundle, ContentValue, PersistableBundle, PersistableValue, Value};
use crate::{ComponentName, Intent, PendingIntent, Uri};

/// A type that [`ValueMap::get`](super::ValueMap::get) can return: the content of a value, or
/// a reference to it. As on Android, one type of number is not read as another.
pub trait FromValue<'a, V>: Sized {
    /// The value's content, if it is of this type.
    fn from_value(value: &'a V) -> Option<Self>;
}

/// For each `Variant(Owned => Borrowed)`: `Owned` goes in, and it or `&Borrowed` comes out.
macro_rules! conversions {
    ($set:ident { $($variant:ident($owned:ty $(=> $borrowed:ty)?),)* }) => {
        impl<T: Into<$set>> From<Option<T>> for $set {
            fn from(content: Option<T>) -> Self {
                content.map_or(Self::Null, Into::into)
            }
        }
        $(
            impl From<$owned> for $set {
                fn from(content: $owned) -> Self {
                    Self::$variant(content.into())
                }
            }

            impl FromValue<'_, $set> for $owned {
                fn from_value(value: &$set) -> Option<Self> {
                    let $set::$variant(content) = value else { return None };
                    Some(Self::clone(content))
                }
            }
            $(
                impl From<&$borrowed> for $set {
                    fn from(content: &$borrowed) -> Self {
                        content.to_owned().into()
                    }
                }

                impl<'a> FromValue<'a, $set> for &'a $borrowed {
                    fn from_value(value: &'a $set) -> Option<Self> {
                        let $set::$variant(content) = value else { return None };
                        Some(content)
                    }
                }
            )?
        )*
    };
}

conversions!(Value {
    Bool(bool),
    Byte(i8),
    Char(u16),
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    String(String => str),
    Bytes(Vec<u8> => [u8]),
    BoolArray(Vec<bool> => [bool]),
    IntArray(Vec<i32> => [i32]),
    LongArray(Vec<i64> => [i64]),
    FloatArray(Vec<f32> => [f32]),
    DoubleArray(Vec<f64> => [f64]),
    StringArray(Vec<String> => [String]),
    List(Vec<Value> => [Value]),
    Map(BTreeMap<String, Value> => BTreeMap<String, Value>),
    Bundle(Bundle => Bundle),
    PersistableBundle(PersistableBundle => PersistableBundle),
    Intent(Intent => Intent),
    Uri(Uri => Uri),
    ComponentName(ComponentName => ComponentName),
    PendingIntent(PendingIntent => PendingIntent),
    Binder(Binder => Binder),
    FileDescriptor(ParcelFileDescriptor => ParcelFileDescriptor),
    Parcelable(OpaqueParcelable => OpaqueParcelable),
});

conversions!(PersistableValue {
    Bool(bool),
    Int(i32),
    Long(i64),
    Double(f64),
    String(String => str),
    BoolArray(Vec<bool> => [bool]),
    IntArray(Vec<i32> => [i32]),
    LongArray(Vec<i64> => [i64]),
    DoubleArray(Vec<f64> => [f64]),
    StringArray(Vec<String> => [String]),
    PersistableBundle(PersistableBundle => PersistableBundle),
});

conversions!(ContentValue {
    Bool(bool),
    Integer(i64),
    Real(f64),
    Text(String => str),
    Blob(Vec<u8> => [u8]),
});
