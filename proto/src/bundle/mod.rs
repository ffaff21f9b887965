//! Maps from text to typed values: [`Bundle`], [`PersistableBundle`] and [`ContentValues`].
//!
//! The three are one map, [`ValueMap`], over three sets of values. A value travels as a tag and
//! its content. Tags are never reused, and an unknown one is an error.

mod content_values;
mod convert;
mod packed;
mod persistable;
mod value;

use std::collections::{BTreeMap, btree_map};
use std::fmt::{self, Display};

use bindery_binder::{Decode, Encode, Nullable, Parcel, ParcelError, ParcelReader, Result};

pub use content_values::{ContentValue, ContentValues};
pub use convert::FromValue;
pub use persistable::{PersistableBundle, PersistableValue};
pub use value::{Bundle, Value};

use self::packed::Entries;
use crate::Printable;

/// A map from text to values of the kinds that `V` has, in the order of its keys.
#[derive(Clone, PartialEq)]
pub struct ValueMap<V>(Entries<V>);

impl<V> ValueMap<V> {
    /// An empty map. It allocates nothing.
    pub const fn new() -> Self {
        Self(Entries::Open(BTreeMap::new()))
    }

    /// The map with one more value.
    #[must_use]
    pub fn with(mut self, key: impl Into<String>, value: impl Into<V>) -> Self {
        self.put(key, value);
        self
    }

    /// Adds a value, or replaces the key's old one.
    pub fn put(&mut self, key: impl Into<String>, value: impl Into<V>) {
        let (key, value) = (key.into(), value.into());
        self.0.change(|map| map.insert(key, value));
    }

    /// The key's value, if it has one and that is a `T`.
    pub fn get<'a, T: FromValue<'a, V>>(&'a self, key: &str) -> Option<T> {
        T::from_value(self.value(key)?)
    }

    /// The key's value, whatever its type.
    pub fn value(&self, key: &str) -> Option<&V> {
        self.0.read().get(key)
    }

    /// Takes the key's value out.
    pub fn remove(&mut self, key: &str) -> Option<V> {
        self.0.change(|map| map.remove(key))
    }

    /// Whether the key has a value, even a null one.
    pub fn contains_key(&self, key: &str) -> bool {
        self.0.read().contains_key(key)
    }

    /// The number of keys.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no keys.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The keys and their values.
    pub fn iter(&self) -> btree_map::Iter<'_, String, V> {
        self.0.read().iter()
    }
}

impl<V> Default for ValueMap<V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<V: fmt::Debug> fmt::Debug for ValueMap<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.read().fmt(f)
    }
}

impl<V> IntoIterator for ValueMap<V> {
    type Item = (String, V);
    type IntoIter = btree_map::IntoIter<String, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_map().into_iter()
    }
}

impl<'a, V> IntoIterator for &'a ValueMap<V> {
    type Item = (&'a String, &'a V);
    type IntoIter = btree_map::Iter<'a, String, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<K: Into<String>, T: Into<V>, V> Extend<(K, T)> for ValueMap<V> {
    fn extend<I: IntoIterator<Item = (K, T)>>(&mut self, entries: I) {
        for (key, value) in entries {
            self.put(key, value);
        }
    }
}

impl<K: Into<String>, T: Into<V>, V> FromIterator<(K, T)> for ValueMap<V> {
    fn from_iter<I: IntoIterator<Item = (K, T)>>(entries: I) -> Self {
        let entries = entries.into_iter().map(|(key, value)| (key.into(), value.into()));
        Self(Entries::Open(entries.collect()))
    }
}

impl<V: Encode> Encode for ValueMap<V> {
    fn encode(&self, parcel: &mut Parcel) {
        parcel.write(&self.0);
    }
}

impl<V: Decode> Decode for ValueMap<V> {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        reader.read_sized(|reader| reader.read().map(Entries::Open).map(Self))
    }
}

impl<V> Nullable for ValueMap<V> {}

fn write_tagged(parcel: &mut Parcel, tag: u8, content: &impl Encode) {
    parcel.write(&tag);
    parcel.write(content);
}

fn unknown_tag(tag: u8) -> bindery_binder::Error {
    ParcelError::invalid(format!("a value has the unknown type tag {tag}")).into()
}

fn write_list(f: &mut fmt::Formatter<'_>, items: impl IntoIterator<Item: Display>) -> fmt::Result {
    f.write_str("[")?;
    write_separated(f, items)?;
    f.write_str("]")
}

fn write_map<V: Display>(f: &mut fmt::Formatter<'_>, map: &BTreeMap<String, V>) -> fmt::Result {
    f.write_str("{")?;
    write_separated(f, map.iter().map(|(key, value)| format!("{key}={value}")))?;
    f.write_str("}")
}

fn write_separated(
    f: &mut fmt::Formatter<'_>,
    items: impl IntoIterator<Item: Display>,
) -> fmt::Result {
    for (index, item) in items.into_iter().enumerate() {
        let separator = if index == 0 { "" } else { ", " };
        write!(f, "{separator}{}", Printable(item))?;
    }
    Ok(())
}
