//! Helpers, each of which backs up one part of an app as keys and values.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::io::Read;
use std::path::Path;

use bindery_proto::host::backup::{checksum, write_entry};

use super::{BackupDataInput, BackupDataOutput, files};
use crate::io_errors::naming;
use crate::{Context, Error, Result};

/// One part of a key/value backup, with keys and a state of its own. An agent adds it with
/// [`add_helper`](super::BackupAgentContext::add_helper).
pub trait BackupHelper: 'static {
    /// Writes what has changed since `old_state`, which is empty at first, and gives the new state.
    fn perform_backup(
        &mut self,
        context: &dyn Context,
        old_state: &[u8],
        data: &mut BackupDataOutput<'_>,
    ) -> Result<Vec<u8>>;

    /// Takes one stored key back.
    fn restore_entity(&mut self, context: &dyn Context, key: &str, value: &[u8]) -> Result<()>;

    /// The state that describes all that `restore_entity` has been given.
    fn restored_state(&mut self) -> Vec<u8>;
}

/// An agent's helpers, by the prefix of their keys. Its state has an entry for each.
#[derive(Default)]
pub(crate) struct Helpers(BTreeMap<String, Box<dyn BackupHelper>>);

impl Helpers {
    pub(crate) fn add(&mut self, prefix: &str, helper: Box<dyn BackupHelper>) -> Result<()> {
        if prefix.contains(':') || self.0.contains_key(prefix) {
            let message = format!("The helper's prefix {prefix:?} has a colon, or is taken");
            return Err(Error::IllegalArgument(message));
        }
        self.0.insert(prefix.to_owned(), helper);
        Ok(())
    }

    pub(crate) fn back_up(
        &mut self,
        context: &dyn Context,
        old_state: &[u8],
        data: &mut BackupDataOutput<'_>,
    ) -> Result<Vec<u8>> {
        let (old, mut new) = (parse_state(old_state), Vec::new());
        for (prefix, helper) in &mut self.0 {
            let old = old.get(prefix.as_str()).copied().unwrap_or_default();
            let state =
                helper.perform_backup(context, old, &mut data.under(format!("{prefix}:")))?;
            write_entry(&mut new, prefix.as_bytes(), Some(&state));
        }
        Ok(new)
    }

    pub(crate) fn restore(
        &mut self,
        context: &dyn Context,
        data: BackupDataInput<'_>,
    ) -> Result<Vec<u8>> {
        for (key, value) in data {
            let owner =
                key.split_once(':').and_then(|(it, rest)| Some((self.0.get_mut(it)?, rest)));
            match owner {
                Some((helper, key)) => helper.restore_entity(context, key, value)?,
                None => log::warn!(target: "BackupAgent", "No helper takes the key {key:?}"),
            }
        }
        let mut new = Vec::new();
        for (prefix, helper) in &mut self.0 {
            write_entry(&mut new, prefix.as_bytes(), Some(&helper.restored_state()));
        }
        Ok(new)
    }
}

impl fmt::Debug for Helpers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.0.keys()).finish()
    }
}

/// A state that other code wrote, in an earlier version of the app, counts as empty.
fn parse_state(state: &[u8]) -> BTreeMap<&str, &[u8]> {
    BackupDataInput::new(state).map(Iterator::collect).unwrap_or_default()
}

/// Backs up whole files of `files_dir`, each when its content has changed. A name may have folders
/// in it, and one that is a folder stands for all that is in it.
#[derive(Debug)]
pub struct FileBackupHelper {
    folder: &'static str,
    /// None for the whole folder.
    names: Option<Vec<String>>,
    restored: Vec<u8>,
}

impl FileBackupHelper {
    /// For the files of these names.
    pub fn new(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { names: Some(names.into_iter().map(Into::into).collect()), ..Self::all() }
    }

    /// For every file.
    pub fn all() -> Self {
        Self { folder: "files", names: None, restored: Vec::new() }
    }

    /// The keys of the files that exist now. A name that is not UTF-8 can be no key.
    fn present(&self, root: &Path) -> Result<BTreeSet<String>> {
        let folder = Path::new(self.folder);
        let mut pending = match &self.names {
            Some(names) => names.iter().map(|name| folder.join(name)).collect(),
            None => vec![folder.to_owned()],
        };
        let mut present = BTreeSet::new();
        while let Some(path) = pending.pop() {
            let Some(kind) = files::kind_of(root, &path)? else { continue };
            if kind.is_dir() {
                pending.extend(files::names_in(&root.join(&path))?.iter().map(|it| path.join(it)));
            } else if kind.is_file() {
                let key = path.strip_prefix(folder).ok().and_then(Path::to_str);
                let refusal = || Error::IllegalArgument(format!("{path:?} is not UTF-8"));
                present.insert(key.ok_or_else(refusal)?.to_owned());
            }
        }
        Ok(present)
    }

    fn covers(&self, key: &str) -> bool {
        let covers =
            |names: &Vec<String>| names.iter().any(|name| Path::new(key).starts_with(name));
        self.names.as_ref().is_none_or(covers)
    }
}

impl BackupHelper for FileBackupHelper {
    fn perform_backup(
        &mut self,
        context: &dyn Context,
        old_state: &[u8],
        data: &mut BackupDataOutput<'_>,
    ) -> Result<Vec<u8>> {
        let (root, mut old, mut new) = (context.data_dir()?, parse_state(old_state), Vec::new());
        for key in self.present(&root)? {
            let path = Path::new(self.folder).join(&key);
            let Some(file) = files::open(&root, &path)? else { continue };
            // A file beyond the quota fails the backup without being read to its end.
            let (mut content, most) = (Vec::new(), data.quota() as u64);
            (&*file).take(most).read_to_end(&mut content).map_err(naming(&path))?;
            let sum = checksum(&content).to_le_bytes();
            if old.remove(key.as_str()) != Some(&sum) {
                data.write_entity(&key, &content)?;
            }
            write_entry(&mut new, key.as_bytes(), Some(&sum));
        }
        old.into_keys().try_for_each(|gone| data.delete_entity(gone))?;
        Ok(new)
    }

    fn restore_entity(&mut self, context: &dyn Context, key: &str, value: &[u8]) -> Result<()> {
        if self.covers(key) {
            files::write(&context.data_dir()?, &Path::new(self.folder).join(key), value, 0o600)?;
        }
        // One that is no longer wanted is in the state too, so that the next backup deletes it.
        write_entry(&mut self.restored, key.as_bytes(), Some(&checksum(value).to_le_bytes()));
        Ok(())
    }

    fn restored_state(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.restored)
    }
}

/// Backs up whole files of preferences, each when it has changed.
#[derive(Debug)]
pub struct SharedPreferencesBackupHelper(FileBackupHelper);

impl SharedPreferencesBackupHelper {
    /// For the preferences of these names, as `shared_preferences` takes them.
    pub fn new(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let files = names.into_iter().map(|name| name.into() + ".xml");
        Self(FileBackupHelper { folder: "shared_prefs", ..FileBackupHelper::new(files) })
    }
}

impl BackupHelper for SharedPreferencesBackupHelper {
    fn perform_backup(
        &mut self,
        context: &dyn Context,
        old_state: &[u8],
        data: &mut BackupDataOutput<'_>,
    ) -> Result<Vec<u8>> {
        self.0.perform_backup(context, old_state, data)
    }

    fn restore_entity(&mut self, context: &dyn Context, key: &str, value: &[u8]) -> Result<()> {
        self.0.restore_entity(context, key, value)
    }

    fn restored_state(&mut self) -> Vec<u8> {
        self.0.restored_state()
    }
}
