//! A process's view of one file: what the file holds, plus the edits that have yet to reach it.
//!
//! The file's lock comes before the state's, and the state's is never held while writing, so a
//! reader does not wait for a sync or for another process.

use std::io;
use std::mem;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard};

use super::edit::{Changed, Edit, difference};
use super::file::{Contents, Locked, PreferenceFile, Stamp};
use super::listeners::Listeners;
use super::{PreferenceValue, SharedPreferences, Values};
use crate::Handler;
use crate::os::lock;

pub(super) struct Store {
    file: PreferenceFile,
    state: Mutex<State>,
    listeners: Listeners,
}

#[derive(Default)]
struct State {
    /// The file's values, after `saving` and then `unsaved`.
    values: Values,
    stamp: Option<Stamp>,
    /// What the holder of the file's lock is writing.
    saving: Edit,
    unsaved: Edit,
}

impl State {
    /// Puts the waiting edits on top of another version of the file.
    fn rebase(&mut self, contents: Contents) -> Changed {
        let mut values = contents.values;
        self.saving.apply_to(&mut values);
        self.unsaved.apply_to(&mut values);
        self.stamp = contents.stamp;
        difference(&mem::replace(&mut self.values, values), &self.values)
    }

    fn is_saved(&self) -> bool {
        self.saving.is_empty() && self.unsaved.is_empty()
    }
}

impl Store {
    pub(super) fn load(file: PreferenceFile, main: Handler) -> io::Result<Arc<Self>> {
        if file.has_backup() {
            file.lock()?;
        }
        let Contents { values, stamp, .. } = file.read()?;
        let state = Mutex::new(State { values, stamp, ..State::default() });
        Ok(Arc::new(Self { file, state, listeners: Listeners::new(main) }))
    }

    pub(super) fn path(&self) -> &Path {
        self.file.path()
    }

    pub(super) fn listeners(&self) -> &Listeners {
        &self.listeners
    }

    pub(super) fn read<T>(self: &Arc<Self>, read: impl FnOnce(&Values) -> T) -> T {
        read(&self.current().values)
    }

    /// Changes the values in memory. False if there is nothing to save.
    pub(super) fn edit(self: &Arc<Self>, edit: Edit) -> bool {
        let mut state = self.current();
        self.record(&mut state, edit);
        !state.is_saved()
    }

    /// Returns once every edit so far is on the disk.
    pub(super) fn save(self: &Arc<Self>) -> io::Result<()> {
        if lock(&self.state).is_saved() {
            return Ok(());
        }
        self.save_under(&self.file.lock()?)
    }

    /// Sets and saves a key's value, unless that is no longer `old`.
    pub(super) fn replace(
        self: &Arc<Self>,
        key: &str,
        old: Option<&PreferenceValue>,
        new: PreferenceValue,
    ) -> io::Result<bool> {
        let locked = self.file.lock()?;
        let contents = self.file.read()?;
        let mut state = lock(&self.state);
        self.tell(state.rebase(contents));
        if state.values.get(key) != old {
            return Ok(false);
        }
        let changes = [(key.to_owned(), Some(new))].into();
        self.record(&mut state, Edit { clear: false, changes });
        drop(state);
        self.save_under(&locked).map(|()| true)
    }

    pub(super) fn delete(&self) -> io::Result<bool> {
        let locked = self.file.lock()?;
        let existed = locked.delete()?;
        *lock(&self.state) = State::default();
        Ok(existed)
    }

    /// The state, with what other processes have written. If the file cannot be read, the last
    /// known values serve, and the next write reports the error.
    fn current(self: &Arc<Self>) -> MutexGuard<'_, State> {
        let mut state = lock(&self.state);
        if self.file.stamp().is_ok_and(|stamp| stamp != state.stamp)
            && let Ok(contents) = self.file.read()
        {
            self.tell(state.rebase(contents));
        }
        state
    }

    fn record(self: &Arc<Self>, state: &mut State, edit: Edit) {
        let changed = edit.apply_to(&mut state.values);
        if !changed.is_empty() {
            state.unsaved.append(edit);
            self.tell(changed);
        }
    }

    fn save_under(self: &Arc<Self>, locked: &Locked<'_>) -> io::Result<()> {
        let edit = {
            let mut state = lock(&self.state);
            state.saving = mem::take(&mut state.unsaved);
            state.saving.clone()
        };
        if edit.is_empty() {
            return Ok(());
        }
        let written = self.file.read().and_then(|old| {
            let mut values = old.values.clone();
            edit.apply_to(&mut values);
            locked.write(old, values)
        });

        let mut state = lock(&self.state);
        state.saving = Edit::default();
        match written {
            Ok(contents) => {
                self.tell(state.rebase(contents));
                Ok(())
            }
            Err(error) => {
                let later = mem::replace(&mut state.unsaved, edit);
                state.unsaved.append(later);
                Err(error)
            }
        }
    }

    /// Called with the state locked, so that listeners hear of changes in their order.
    fn tell(self: &Arc<Self>, changed: Changed) {
        self.listeners.post(&SharedPreferences(self.clone()), changed);
    }
}
