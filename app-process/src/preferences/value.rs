//! The six types that a preference can have.

use std::collections::BTreeSet;

/// The value of a preference. Floats are equal if their bits are, so NaN equals itself.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum PreferenceValue {
    /// A `boolean`.
    Bool(bool),
    /// An `int`.
    Int(i32),
    /// A `long`.
    Long(i64),
    /// A `float`.
    Float(f32),
    /// A `string`.
    String(String),
    /// A `set` of strings.
    StringSet(BTreeSet<String>),
}

impl PreferenceValue {
    /// Also the name of its element in the file.
    pub(super) fn type_name(&self) -> &'static str {
        match self {
            Self::Bool(_) => bool::TYPE_NAME,
            Self::Int(_) => i32::TYPE_NAME,
            Self::Long(_) => i64::TYPE_NAME,
            Self::Float(_) => f32::TYPE_NAME,
            Self::String(_) => String::TYPE_NAME,
            Self::StringSet(_) => BTreeSet::<String>::TYPE_NAME,
        }
    }
}

impl PartialEq for PreferenceValue {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Bool(one), Self::Bool(other)) => one == other,
            (Self::Int(one), Self::Int(other)) => one == other,
            (Self::Long(one), Self::Long(other)) => one == other,
            // The file has only one NaN.
            (Self::Float(one), Self::Float(other)) => {
                one.to_bits() == other.to_bits() || (one.is_nan() && other.is_nan())
            }
            (Self::String(one), Self::String(other)) => one == other,
            (Self::StringSet(one), Self::StringSet(other)) => one == other,
            _ => false,
        }
    }
}

impl Eq for PreferenceValue {}

/// A type that a preference can be read as. As on Android, an `int` is not a `long`.
pub trait FromPreference: Sized {
    /// Android's name for the type.
    const TYPE_NAME: &'static str;

    /// `None` if the value is of another type.
    fn from_preference(value: PreferenceValue) -> Option<Self>;
}

macro_rules! preference_type {
    ($type:ty, $variant:ident, $name:literal) => {
        impl From<$type> for PreferenceValue {
            fn from(value: $type) -> Self {
                Self::$variant(value)
            }
        }

        impl FromPreference for $type {
            const TYPE_NAME: &'static str = $name;

            fn from_preference(value: PreferenceValue) -> Option<Self> {
                match value {
                    PreferenceValue::$variant(value) => Some(value),
                    _ => None,
                }
            }
        }
    };
}

preference_type!(bool, Bool, "boolean");
preference_type!(i32, Int, "int");
preference_type!(i64, Long, "long");
preference_type!(f32, Float, "float");
preference_type!(String, String, "string");
preference_type!(BTreeSet<String>, StringSet, "set");

impl From<&str> for PreferenceValue {
    fn from(text: &str) -> Self {
        Self::String(text.to_owned())
    }
}
