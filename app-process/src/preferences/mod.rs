//! SharedPreferences: small maps in Android's XML files, shared by all processes of an app.
//!
//! A process never writes the map that it holds, since that would undo what others wrote. It keeps
//! its edits, and replays them onto the file under a lock that all processes respect.

mod edit;
mod file;
mod listeners;
pub(crate) mod queued_work;
mod store;
#[cfg(test)]
mod tests;
mod value;
mod xml;

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

pub use listeners::PreferenceListener;
pub use value::{FromPreference, PreferenceValue};

use self::edit::Edit;
use self::file::PreferenceFile;
use self::store::Store;
use crate::os::lock;
use crate::{CallbackResult, Error, Handler, Result};

type Values = BTreeMap<String, PreferenceValue>;

/// Every file that the process has opened.
static STORES: Mutex<BTreeMap<PathBuf, Arc<Store>>> = Mutex::new(BTreeMap::new());

/// One file of preferences, usable from any thread. Clones are equal, and share everything.
///
/// A read sees this process's edits at once, and another's as soon as they are written.
#[derive(Clone)]
pub struct SharedPreferences(Arc<Store>);

impl SharedPreferences {
    /// The process's one object for the file. Its listeners run on `main`.
    pub(crate) fn open(path: PathBuf, main: &Handler) -> Result<Self> {
        if let Some(store) = lock(&STORES).get(&path) {
            return Ok(Self(store.clone()));
        }
        // Loading may wait for another process, so it is done outside the lock.
        let store = Store::load(PreferenceFile::new(path.clone()), main.clone())?;
        Ok(Self(lock(&STORES).entry(path).or_insert(store).clone()))
    }

    /// Deletes the file, and forgets the edits that have not reached it. False if there was none.
    pub(crate) fn delete(path: PathBuf) -> Result<bool> {
        let store = lock(&STORES).get(&path).cloned();
        match store {
            Some(store) => Ok(store.delete()?),
            None => Ok(PreferenceFile::new(path).lock()?.delete()?),
        }
    }

    /// The key's value, if it has one. It is an error if that is not a `T`.
    pub fn get<T: FromPreference>(&self, key: &str) -> Result<Option<T>> {
        self.value(key).map(|value| convert(key, value)).transpose()
    }

    /// The key's value, or else `default`. It is an error if the value is of another type.
    pub fn get_or<T: FromPreference>(&self, key: &str, default: T) -> Result<T> {
        Ok(self.get(key)?.unwrap_or(default))
    }

    /// Whether the key has a value.
    pub fn contains(&self, key: &str) -> bool {
        self.0.read(|values| values.contains_key(key))
    }

    /// All keys and values, as they are now.
    pub fn all(&self) -> BTreeMap<String, PreferenceValue> {
        self.0.read(Values::clone)
    }

    /// Starts a set of changes, which take effect together.
    pub fn edit(&self) -> PreferenceEditor {
        PreferenceEditor { store: self.0.clone(), edit: Edit::default() }
    }

    /// Commits a value that depends on the old one, such as a count, and returns it. If another
    /// thread or process changes the key meanwhile, `change` is called again.
    pub fn update<T>(&self, key: &str, mut change: impl FnMut(Option<T>) -> T) -> Result<T>
    where
        T: FromPreference + Into<PreferenceValue> + Clone,
    {
        loop {
            let old = self.value(key);
            let new = change(old.clone().map(|value| convert(key, value)).transpose()?);
            if self.0.replace(key, old.as_ref(), new.clone().into())? {
                return Ok(new);
            }
        }
    }

    /// Posts a call of `listener` to the main thread for each key that changes, and one with no
    /// key for a [`clear`](PreferenceEditor::clear). Another process's change is reported when
    /// this one next reads or writes.
    pub fn register_listener<R: CallbackResult>(
        &self,
        mut listener: impl FnMut(&Self, Option<&str>) -> R + Send + 'static,
    ) -> PreferenceListener {
        self.0.listeners().add(Box::new(move |this, key| listener(this, key).into_result()))
    }

    fn value(&self, key: &str) -> Option<PreferenceValue> {
        self.0.read(|values| values.get(key).cloned())
    }
}

fn convert<T: FromPreference>(key: &str, value: PreferenceValue) -> Result<T> {
    let found = value.type_name();
    T::from_preference(value).ok_or_else(|| {
        let wanted = T::TYPE_NAME;
        Error::IllegalArgument(format!("The preference {key:?} is of type {found}, not {wanted}"))
    })
}

impl PartialEq for SharedPreferences {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for SharedPreferences {}

impl fmt::Debug for SharedPreferences {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SharedPreferences").field(&self.0.path()).finish()
    }
}

/// Changes to [`SharedPreferences`]. Of several to one key, the last counts.
#[must_use = "nothing changes until commit or apply"]
pub struct PreferenceEditor {
    store: Arc<Store>,
    edit: Edit,
}

impl PreferenceEditor {
    /// Sets a key's value.
    pub fn put(self, key: impl Into<String>, value: impl Into<PreferenceValue>) -> Self {
        self.put_or_remove(key, Some(value))
    }

    /// Sets a key's value, or with `None` removes the key.
    pub fn put_or_remove(
        mut self,
        key: impl Into<String>,
        value: Option<impl Into<PreferenceValue>>,
    ) -> Self {
        self.edit.changes.insert(key.into(), value.map(Into::into));
        self
    }

    /// Removes a key.
    pub fn remove(self, key: impl Into<String>) -> Self {
        self.put_or_remove(key, None::<PreferenceValue>)
    }

    /// Removes all keys. This comes before the editor's other changes, wherever it is called.
    pub fn clear(mut self) -> Self {
        self.edit.clear = true;
        self
    }

    /// Changes the values at once, and returns when they are on the disk. After an error they stay
    /// changed in this process, and go with its next write.
    pub fn commit(self) -> Result<()> {
        self.store.edit(self.edit);
        Ok(self.store.save()?)
    }

    /// Changes the values at once, and writes them on another thread. A failure is logged.
    pub fn apply(self) {
        if self.store.edit(self.edit) {
            queued_work::queue(self.store);
        }
    }
}

impl fmt::Debug for PreferenceEditor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PreferenceEditor").field("edit", &self.edit).finish_non_exhaustive()
    }
}
