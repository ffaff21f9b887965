//! Which entries the dropbox has, and which make way for a new one.
//!
//! A package that has used up its share pushes out only its own entries. When all of the room is
//! taken, the package with the most gives some up. Within a package it is the tag with the most, so
//! that a run of crashes does not push out the rollback that it led to.

use std::collections::BTreeMap;

use bindery_proto::os::DropBoxEntry;

/// One package may have one part in this many of the room.
const SHARES: usize = 8;

#[derive(Debug)]
struct Slot {
    tag: String,
    package: String,
    bytes: usize,
}

#[derive(Debug, Default)]
pub(super) struct Index {
    slots: BTreeMap<i64, Slot>,
    /// By package, and then by tag.
    used: BTreeMap<String, BTreeMap<String, usize>>,
    total: usize,
    limit: usize,
    last_id: i64,
}

impl Index {
    pub(super) fn new(limit: usize) -> Self {
        Self { limit, ..Self::default() }
    }

    pub(super) fn next_id(&self) -> i64 {
        self.last_id.saturating_add(1)
    }

    /// No later entry gets this id.
    pub(super) fn pass_over(&mut self, id: i64) {
        self.last_id = self.last_id.max(id);
    }

    /// Gives the ids of the entries that have made way. The new one is never among them.
    pub(super) fn add(&mut self, entry: &DropBoxEntry, bytes: usize) -> Vec<i64> {
        let (tag, package) = (entry.tag.clone(), entry.package_name.clone());
        let mut gone = Vec::new();
        while self.bytes_of(&package) + bytes > self.limit / SHARES {
            let Some(id) = self.evict_from(&package) else { break };
            gone.push(id);
        }
        while self.total + bytes > self.limit {
            let with_new =
                |it: &&String| self.bytes_of(it) + if **it == package { bytes } else { 0 };
            let largest = self.used.keys().max_by_key(with_new).cloned();
            let Some(id) = largest.and_then(|package| self.evict_from(&package)) else { break };
            gone.push(id);
        }
        self.pass_over(entry.id);
        self.total += bytes;
        *self.used.entry(package.clone()).or_default().entry(tag.clone()).or_default() += bytes;
        self.slots.insert(entry.id, Slot { tag, package, bytes });
        gone
    }

    /// The first id above `after`.
    pub(super) fn next(&self, tag: Option<&str>, after: i64) -> Option<i64> {
        let mut later = self.slots.range(after.checked_add(1)?..);
        later.find(|(_, slot)| tag.is_none_or(|tag| tag == slot.tag)).map(|(id, _)| *id)
    }

    fn bytes_of(&self, package: &str) -> usize {
        self.used.get(package).map_or(0, |tags| tags.values().sum())
    }

    /// Takes out the oldest entry of the package's largest tag.
    fn evict_from(&mut self, package: &str) -> Option<i64> {
        let tags = self.used.get_mut(package)?;
        let (tag, bytes) = tags.iter_mut().max_by_key(|(_, bytes)| **bytes)?;
        let mut slots = self.slots.iter();
        let (&id, slot) = slots.find(|(_, slot)| slot.package == package && slot.tag == *tag)?;
        *bytes -= slot.bytes;
        self.total -= slot.bytes;
        self.slots.remove(&id);
        tags.retain(|_, bytes| *bytes > 0);
        if tags.is_empty() {
            self.used.remove(package);
        }
        Some(id)
    }
}
