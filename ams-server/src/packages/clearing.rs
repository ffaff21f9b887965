//! Clears a package's data for one user, and finishes a clearing that was cut short.

use super::manager::Editor;
use super::package::UserState;
use super::store::{Clearing, Extent, StoreError};

impl Editor<'_> {
    /// The package must be frozen. Once this has succeeded the clearing holds, even if the disk is
    /// too full to store the record.
    pub(super) fn clear(&self, name: &str, user: i32, extent: Extent) -> Result<(), StoreError> {
        self.store.begin_clearing(&Clearing { package: name.to_owned(), user, extent })?;
        self.finish_clearings();
        Ok(())
    }

    /// Comes before any other change, which a clearing that is finished later would undo.
    pub(super) fn finish_clearings(&self) {
        let warn = |error| {
            log::warn!(target: "PackageManager", "cannot finish clearing data yet: {error}");
        };
        for clearing in self.store.unfinished_clearings().map_err(warn).unwrap_or_default() {
            self.finish_clearing(&clearing).unwrap_or_else(warn);
        }
    }

    fn finish_clearing(&self, clearing: &Clearing) -> Result<(), StoreError> {
        let Clearing { package: name, user, extent } = clearing;
        let Some(mut package) = self.package(name).filter(|_| self.packages().has_user(*user))
        else {
            return self.store.end_clearing(clearing);
        };
        package.record.launched().remove(user);
        // No rollback brings it back.
        if let Some(earlier) = &mut package.record.earlier {
            earlier.users.remove(user);
        }
        let state = package.record.users.entry(*user).or_default();
        match extent {
            // An old app cannot ask for its permissions again.
            Extent::Clear if package.manifest.predates_runtime_permissions => {}
            Extent::Clear => {
                state.granted.retain(|permission| state.fixed.contains(permission));
                state.denials.clear();
            }
            Extent::Uninstall => {
                *state = UserState { uninstalled: true, ..self.first_state(name) };
            }
        }
        self.commit(|_| Ok(()), |packages| packages.set_record(name, package.record.clone()))?;

        self.store.sync_clearings()?;
        self.store.clear_snapshots(clearing)?;
        let store_it = || {
            self.store.create_data(name, *user)?;
            self.commit(|store| store.save(name, &package.record), |_| {})
        };
        if store_it().is_err() {
            self.store.free_cleared_space(clearing);
            store_it()?;
        }
        self.store.end_clearing(clearing)
    }
}
