//! A cache that keeps only what the last frame has used.

use std::collections::HashMap;
use std::hash::Hash;

#[derive(Debug)]
pub(super) struct Recent<K, V> {
    /// Each value, and whether this frame has asked for it.
    entries: HashMap<K, (V, bool)>,
}

impl<K, V> Default for Recent<K, V> {
    fn default() -> Self {
        Self { entries: HashMap::new() }
    }
}

impl<K: Eq + Hash, V: Clone> Recent<K, V> {
    pub(super) fn get(&mut self, key: K, make: impl FnOnce(&K) -> V) -> V {
        let (value, is_used) = self.entries.entry(key).or_insert_with_key(|key| (make(key), true));
        *is_used = true;
        value.clone()
    }

    pub(super) fn end_frame(&mut self) {
        self.entries.retain(|_, (_, is_used)| std::mem::take(is_used));
    }
}
