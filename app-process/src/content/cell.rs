//! One value of a cursor's row.

use std::borrow::Cow;
use std::fmt;

use bindery_proto::ContentValue;

/// The value in one column of one row. The five types are SQLite's, and there will be no more.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Cell<'a> {
    /// No value.
    #[default]
    Null,
    /// A whole number.
    Integer(i64),
    /// A floating-point number.
    Real(f64),
    /// Text.
    Text(Cow<'a, str>),
    /// Bytes.
    Blob(Cow<'a, [u8]>),
}

impl Cell<'_> {
    /// The same value, without copying its text or bytes.
    pub fn borrowed(&self) -> Cell<'_> {
        match self {
            Cell::Null => Cell::Null,
            Cell::Integer(number) => Cell::Integer(*number),
            Cell::Real(number) => Cell::Real(*number),
            Cell::Text(text) => Cell::Text(Cow::Borrowed(text)),
            Cell::Blob(bytes) => Cell::Blob(Cow::Borrowed(bytes)),
        }
    }

    /// The same value, free of the cursor that it came from.
    pub fn into_owned(self) -> Cell<'static> {
        match self {
            Cell::Null => Cell::Null,
            Cell::Integer(number) => Cell::Integer(number),
            Cell::Real(number) => Cell::Real(number),
            Cell::Text(text) => Cell::Text(Cow::Owned(text.into_owned())),
            Cell::Blob(bytes) => Cell::Blob(Cow::Owned(bytes.into_owned())),
        }
    }

    pub(super) fn type_name(&self) -> &'static str {
        match self {
            Cell::Null => "NULL",
            Cell::Integer(_) => "INTEGER",
            Cell::Real(_) => "FLOAT",
            Cell::Text(_) => "STRING",
            Cell::Blob(_) => "BLOB",
        }
    }
}

/// Numbers and text as they are; otherwise `NULL` or `BLOB`.
impl fmt::Display for Cell<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Cell::Null | Cell::Blob(_) => f.write_str(self.type_name()),
            Cell::Integer(number) => write!(f, "{number}"),
            // The debug form keeps the point of a whole number: 2.0, not 2.
            Cell::Real(number) => write!(f, "{number:?}"),
            Cell::Text(text) => f.write_str(text),
        }
    }
}

impl From<bool> for Cell<'_> {
    fn from(value: bool) -> Self {
        Cell::Integer(value.into())
    }
}

impl From<i32> for Cell<'_> {
    fn from(number: i32) -> Self {
        Cell::Integer(number.into())
    }
}

impl From<i64> for Cell<'_> {
    fn from(number: i64) -> Self {
        Cell::Integer(number)
    }
}

impl From<f64> for Cell<'_> {
    fn from(number: f64) -> Self {
        Cell::Real(number)
    }
}

impl<'a> From<&'a str> for Cell<'a> {
    fn from(text: &'a str) -> Self {
        Cell::Text(Cow::Borrowed(text))
    }
}

impl From<String> for Cell<'_> {
    fn from(text: String) -> Self {
        Cell::Text(Cow::Owned(text))
    }
}

impl<'a> From<&'a [u8]> for Cell<'a> {
    fn from(bytes: &'a [u8]) -> Self {
        Cell::Blob(Cow::Borrowed(bytes))
    }
}

impl From<Vec<u8>> for Cell<'_> {
    fn from(bytes: Vec<u8>) -> Self {
        Cell::Blob(Cow::Owned(bytes))
    }
}

impl<'a, T: Into<Cell<'a>>> From<Option<T>> for Cell<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Cell::Null, Into::into)
    }
}

impl<'a> From<&'a ContentValue> for Cell<'a> {
    fn from(value: &'a ContentValue) -> Self {
        match value {
            ContentValue::Null => Cell::Null,
            ContentValue::Bool(value) => Cell::from(*value),
            ContentValue::Integer(number) => Cell::Integer(*number),
            ContentValue::Real(number) => Cell::Real(*number),
            ContentValue::Text(text) => Cell::from(text.as_str()),
            ContentValue::Blob(bytes) => Cell::from(bytes.as_slice()),
        }
    }
}
