//! A PersistableBundle as it is stored: a JSON object in which each value names its type, as in
//! `{"page": {"int": 3}}`.

use std::collections::BTreeMap;

use bindery_binder::{Exception, Parcel};
use bindery_proto::{PersistableBundle, PersistableValue};
use serde::{Deserialize, Serialize};

use crate::settings::Limits;

/// Each level is two of JSON's, whose reader stops at 128.
const MAX_DEPTH: usize = 32;

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct StoredBundle(BTreeMap<String, StoredValue>);

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredValue {
    Null,
    Bool(bool),
    Int(i32),
    Long(i64),
    Double(Double),
    String(String),
    BoolArray(Vec<bool>),
    IntArray(Vec<i32>),
    LongArray(Vec<i64>),
    DoubleArray(Vec<Double>),
    StringArray(Vec<String>),
    Bundle(StoredBundle),
}

/// Stored as a text, since JSON's numbers have no infinity and are not read back exactly.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
struct Double(f64);

impl From<Double> for String {
    fn from(Double(number): Double) -> Self {
        format!("{number:?}")
    }
}

impl TryFrom<String> for Double {
    type Error = std::num::ParseFloatError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse().map(Self)
    }
}

/// Refuses a bundle that is too large or too deep to store.
pub(crate) fn check_persistable(
    limits: &Limits,
    what: &str,
    bundle: &PersistableBundle,
) -> Result<(), Exception> {
    let mut parcel = Parcel::new();
    parcel.write(bundle);
    let (size, limit, depth) = (parcel.len(), limits.persistable_bytes, depth(bundle));
    let fault = if size > limit {
        format!("takes {size} bytes, and limit.persistable-bytes is {limit}")
    } else if depth > MAX_DEPTH {
        format!("nests {depth} deep, and the limit is {MAX_DEPTH}")
    } else {
        return Ok(());
    };
    Err(Exception::illegal_argument(format!("The bundle of {what} {fault}")))
}

fn depth(bundle: &PersistableBundle) -> usize {
    let inner = bundle.iter().map(|(_, value)| match value {
        PersistableValue::PersistableBundle(inner) => depth(inner),
        _ => 0,
    });
    1 + inner.max().unwrap_or(0)
}

impl From<&PersistableBundle> for StoredBundle {
    fn from(bundle: &PersistableBundle) -> Self {
        Self(bundle.iter().map(|(key, value)| (key.clone(), value.into())).collect())
    }
}

impl From<StoredBundle> for PersistableBundle {
    fn from(StoredBundle(values): StoredBundle) -> Self {
        values.into_iter().collect()
    }
}

impl From<&PersistableValue> for StoredValue {
    fn from(value: &PersistableValue) -> Self {
        match value {
            PersistableValue::Bool(it) => Self::Bool(*it),
            PersistableValue::Int(it) => Self::Int(*it),
            PersistableValue::Long(it) => Self::Long(*it),
            PersistableValue::Double(it) => Self::Double(Double(*it)),
            PersistableValue::String(it) => Self::String(it.clone()),
            PersistableValue::BoolArray(it) => Self::BoolArray(it.clone()),
            PersistableValue::IntArray(it) => Self::IntArray(it.clone()),
            PersistableValue::LongArray(it) => Self::LongArray(it.clone()),
            PersistableValue::DoubleArray(it) => {
                Self::DoubleArray(it.iter().copied().map(Double).collect())
            }
            PersistableValue::StringArray(it) => Self::StringArray(it.clone()),
            PersistableValue::PersistableBundle(it) => Self::Bundle(it.into()),
            _ => Self::Null,
        }
    }
}

impl From<StoredValue> for PersistableValue {
    fn from(value: StoredValue) -> Self {
        match value {
            StoredValue::Null => Self::Null,
            StoredValue::Bool(it) => Self::Bool(it),
            StoredValue::Int(it) => Self::Int(it),
            StoredValue::Long(it) => Self::Long(it),
            StoredValue::Double(it) => Self::Double(it.0),
            StoredValue::String(it) => Self::String(it),
            StoredValue::BoolArray(it) => Self::BoolArray(it),
            StoredValue::IntArray(it) => Self::IntArray(it),
            StoredValue::LongArray(it) => Self::LongArray(it),
            StoredValue::DoubleArray(it) => Self::DoubleArray(it.iter().map(|it| it.0).collect()),
            StoredValue::StringArray(it) => Self::StringArray(it),
            StoredValue::Bundle(it) => Self::PersistableBundle(it.into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_value_comes_back_exactly_from_the_deepest_bundle_that_is_taken() {
        let mut bundle = PersistableBundle::new()
            .with("", PersistableValue::Null)
            .with("yes", true)
            .with("int", i32::MIN)
            .with("long", i64::MAX)
            .with("double", f64::NEG_INFINITY)
            .with("text\n", "\"\0é")
            .with("bools", vec![false])
            .with("ints", vec![1])
            .with("longs", vec![1_i64])
            .with("doubles", vec![0.1 + 0.2, 5e-324, f64::MAX])
            .with("texts", vec![String::new()]);
        while depth(&bundle) < MAX_DEPTH {
            bundle = PersistableBundle::new().with("inner", bundle);
        }
        let check = |bundle| check_persistable(&Limits::default(), "a test", &bundle);
        let text = serde_json::to_string(&StoredBundle::from(&bundle)).unwrap();
        let read: StoredBundle = serde_json::from_str(&text).unwrap();
        assert_eq!(PersistableBundle::from(read), bundle);
        check(bundle.clone()).unwrap();

        let deep = check(PersistableBundle::new().with("inner", bundle));
        assert!(deep.unwrap_err().message().contains("nests 33 deep"));
        let large = check(PersistableBundle::new().with("text", "x".repeat(64 << 10)));
        assert!(large.unwrap_err().message().contains("limit.persistable-bytes is 65536"));
    }
}
