//! Keys and values on their way to a backup and back.

use bindery_proto::host::backup::{MAX_KEY_BYTES, entry_size, read_entries, write_entry};

use crate::{Error, Result};

/// Collects entries up to a quota. Beyond it, it only counts, so that the agent can be told how
/// much it would have taken.
#[derive(Debug)]
pub(crate) struct Budget {
    pub(crate) bytes: Vec<u8>,
    pub(crate) wanted: usize,
    pub(crate) quota: usize,
}

impl Budget {
    pub(crate) fn new(quota: usize) -> Self {
        Self { bytes: Vec::new(), wanted: 0, quota }
    }

    /// What is left for the value of an entry with this key.
    pub(super) fn room_for(&self, key: &[u8]) -> usize {
        self.quota.saturating_sub(self.wanted).saturating_sub(entry_size(key, 0))
    }

    pub(super) fn count(&mut self, key: &[u8], value_bytes: usize) {
        self.wanted = self.wanted.saturating_add(entry_size(key, value_bytes));
    }

    pub(super) fn add(&mut self, key: &[u8], value: Option<&[u8]>) -> Result<()> {
        if key.len() > MAX_KEY_BYTES {
            let (start, length) = (String::from_utf8_lossy(&key[..40]), key.len());
            return Err(Error::IllegalArgument(format!(
                "The key {start:?}… takes {length} bytes, and the limit is {MAX_KEY_BYTES}"
            )));
        }
        self.count(key, value.map_or(0, <[u8]>::len));
        if self.wanted <= self.quota {
            write_entry(&mut self.bytes, key, value);
        }
        Ok(())
    }
}

/// Takes the keys that have changed since the last backup. All others stay as they are stored.
#[derive(Debug)]
pub struct BackupDataOutput<'a> {
    budget: &'a mut Budget,
    prefix: String,
}

impl<'a> BackupDataOutput<'a> {
    pub(crate) fn new(budget: &'a mut Budget) -> Self {
        Self { budget, prefix: String::new() }
    }

    /// Adds a key, or replaces its value.
    pub fn write_entity(&mut self, key: &str, value: &[u8]) -> Result<()> {
        self.budget.add(format!("{}{key}", self.prefix).as_bytes(), Some(value))
    }

    /// Takes a key out of the backup.
    pub fn delete_entity(&mut self, key: &str) -> Result<()> {
        self.budget.add(format!("{}{key}", self.prefix).as_bytes(), None)
    }

    /// How many bytes the app's whole backup may take.
    pub fn quota(&self) -> usize {
        self.budget.quota
    }

    /// The same output, with `prefix` before every key.
    pub(super) fn under(&mut self, prefix: String) -> BackupDataOutput<'_> {
        BackupDataOutput { budget: self.budget, prefix }
    }
}

/// Gives every stored key with its value, in the order of the keys.
#[derive(Debug)]
pub struct BackupDataInput<'a>(std::vec::IntoIter<(&'a str, &'a [u8])>);

impl<'a> BackupDataInput<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Result<Self> {
        let mut entities = Vec::new();
        for (key, value) in read_entries(bytes).map_err(Error::other)? {
            let key = std::str::from_utf8(key).map_err(Error::other)?;
            entities.extend(value.map(|value| (key, value)));
        }
        Ok(Self(entities.into_iter()))
    }
}

impl<'a> Iterator for BackupDataInput<'a> {
    type Item = (&'a str, &'a [u8]);

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }
}
