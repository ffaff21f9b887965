//! Indexes from a key to a set, which must not keep keys whose set has become empty.

use std::collections::{BTreeSet, HashMap};
use std::hash::Hash;

/// Removes `value` from the set of `key`, and the set if nothing is left of it.
pub(super) fn remove<K: Eq + Hash, V: Ord>(
    index: &mut HashMap<K, BTreeSet<V>>,
    key: &K,
    value: &V,
) {
    if let Some(set) = index.get_mut(key) {
        set.remove(value);
        if set.is_empty() {
            index.remove(key);
            shrink(index);
        }
    }
}

/// Gives back the room that a table has kept from a burst.
pub(super) fn shrink<K: Eq + Hash, V>(table: &mut HashMap<K, V>) {
    if table.capacity() > 64 && table.len() < table.capacity() / 8 {
        table.shrink_to(2 * table.len());
    }
}
