//! C has one type of map, `Bundle`, which stands for the narrower ones too.

use bindery_proto::{
    Bundle, ContentValue, ContentValues, PersistableBundle, PersistableValue, Value,
};

use crate::failure::{Failure, Result};

fn refuse<T>(map: &str, key: &str, value: &Value) -> Result<T> {
    Err(Failure::bad_argument(format!("a {map} cannot hold {value}, the value of {key:?}")))
}

pub(crate) fn to_persistable(bundle: &Bundle) -> Result<PersistableBundle> {
    let convert = |key, value: &Value| {
        Ok(match value.clone() {
            Value::Null => PersistableValue::Null,
            Value::Bool(value) => value.into(),
            Value::Int(value) => value.into(),
            Value::Long(value) => value.into(),
            Value::Double(value) => value.into(),
            Value::String(value) => value.into(),
            Value::BoolArray(value) => value.into(),
            Value::IntArray(value) => value.into(),
            Value::LongArray(value) => value.into(),
            Value::DoubleArray(value) => value.into(),
            Value::StringArray(value) => value.into(),
            Value::PersistableBundle(value) => value.into(),
            _ => return refuse("PersistableBundle", key, value),
        })
    };
    bundle.iter().map(|(key, value)| Ok((key, convert(key, value)?))).collect()
}

pub(crate) fn to_content_values(bundle: &Bundle) -> Result<ContentValues> {
    let convert = |key, value: &Value| {
        Ok(match value.clone() {
            Value::Null => ContentValue::Null,
            Value::Bool(value) => value.into(),
            Value::Int(value) => value.into(),
            Value::Long(value) => value.into(),
            Value::Float(value) => value.into(),
            Value::Double(value) => value.into(),
            Value::String(value) => value.into(),
            Value::Bytes(value) => value.into(),
            _ => return refuse("ContentValues", key, value),
        })
    };
    bundle.iter().map(|(key, value)| Ok((key, convert(key, value)?))).collect()
}

pub(crate) fn from_content_value(value: ContentValue) -> Value {
    match value {
        ContentValue::Null => Value::Null,
        ContentValue::Bool(value) => value.into(),
        ContentValue::Integer(value) => value.into(),
        ContentValue::Real(value) => value.into(),
        ContentValue::Text(value) => value.into(),
        ContentValue::Blob(value) => value.into(),
    }
}

pub(crate) fn from_content_values(values: ContentValues) -> Bundle {
    values.into_iter().map(|(key, value)| (key, from_content_value(value))).collect()
}
