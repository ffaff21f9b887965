//! Changes to a map, in a form that can be replayed onto another version of it.

use std::collections::BTreeMap;

use super::{PreferenceValue, Values};

/// What listeners are told: a key, or `None` for a clear.
pub(super) type Changed = Vec<Option<String>>;

#[derive(Clone, Debug, Default)]
pub(super) struct Edit {
    /// Comes before the changes.
    pub(super) clear: bool,
    /// `None` removes the key.
    pub(super) changes: BTreeMap<String, Option<PreferenceValue>>,
}

impl Edit {
    pub(super) fn is_empty(&self) -> bool {
        !self.clear && self.changes.is_empty()
    }

    /// Makes this do `later` too. However many edits wait, they take the room of one map.
    pub(super) fn append(&mut self, later: Self) {
        if later.clear {
            *self = later;
        } else {
            self.changes.extend(later.changes);
        }
    }

    pub(super) fn apply_to(&self, values: &mut Values) -> Changed {
        let mut changed = Changed::new();
        if self.clear {
            values.clear();
            changed.push(None);
        }
        for (key, new) in &self.changes {
            let old = match new {
                Some(value) => values.insert(key.clone(), value.clone()),
                None => values.remove(key),
            };
            if old != *new {
                changed.push(Some(key.clone()));
            }
        }
        changed
    }
}

/// The keys in which two maps differ.
pub(super) fn difference(old: &Values, new: &Values) -> Changed {
    let removed = old.keys().filter(|key| !new.contains_key(*key));
    let set = new.keys().filter(|key| old.get(*key) != new.get(*key));
    removed.chain(set).cloned().map(Some).collect()
}
