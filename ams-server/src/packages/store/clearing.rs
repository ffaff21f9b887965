//! Takes a user's data from a package, in one step with the change to its record.
//!
//! The step is the rename of the data folder to `data/.cleared/<package>@<user>@<extent>`. It needs
//! no free space, which matters since clearing is how space is made. That folder stays until the
//! record has been stored, so its name tells the next boot what is left to do.

use std::path::PathBuf;

use super::files;
use super::{CLEARED, Result, Store, data_dir};

/// What goes along with the data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::packages) enum Extent {
    /// The runtime permissions.
    Clear,
    /// All of the user's settings, and the package itself for that user.
    Uninstall,
}

#[derive(Clone, Debug)]
pub(in crate::packages) struct Clearing {
    pub(in crate::packages) package: String,
    pub(in crate::packages) user: i32,
    pub(in crate::packages) extent: Extent,
}

impl Clearing {
    fn name(&self) -> String {
        let extent = match self.extent {
            Extent::Clear => "clear",
            Extent::Uninstall => "uninstall",
        };
        format!("{}@{}@{extent}", self.package, self.user)
    }

    fn parse(name: &str) -> Option<Self> {
        let (package, user, extent) = match name.split('@').collect::<Vec<_>>()[..] {
            [package, user, "clear"] => (package, user, Extent::Clear),
            [package, user, "uninstall"] => (package, user, Extent::Uninstall),
            _ => return None,
        };
        Some(Self { package: package.to_owned(), user: user.parse().ok()?, extent })
    }
}

impl Store {
    /// Commits it.
    pub(in crate::packages) fn begin_clearing(&self, clearing: &Clearing) -> Result<()> {
        self.create_data(&clearing.package, clearing.user)?;
        let data = data_dir(&self.data_root, &clearing.package, clearing.user);
        files::open_up(&data);
        files::rename(&data, &self.place_of(clearing))
    }

    pub(in crate::packages) fn unfinished_clearings(&self) -> Result<Vec<Clearing>> {
        let folders = files::list(&self.data_root.join(CLEARED))?;
        Ok(folders.iter().filter_map(|folder| Clearing::parse(&files::name(folder))).collect())
    }

    /// A daemon that was killed may not have synced the rename.
    pub(in crate::packages) fn sync_clearings(&self) -> Result<()> {
        files::sync(&self.data_root.join(CLEARED))
    }

    /// What a rollback would bring back goes too.
    pub(in crate::packages) fn clear_snapshots(&self, clearing: &Clearing) -> Result<()> {
        let snapshots = self.snapshots_of(&clearing.package, clearing.user)?;
        snapshots.iter().try_for_each(|snapshot| self.discard_data(snapshot))
    }

    /// For a disk that is too full to store the record.
    pub(in crate::packages) fn free_cleared_space(&self, clearing: &Clearing) {
        files::empty(&self.place_of(clearing));
        drop(self.take_rubbish());
    }

    /// For when the record is stored.
    pub(in crate::packages) fn end_clearing(&self, clearing: &Clearing) -> Result<()> {
        self.discard_data(&self.place_of(clearing))
    }

    fn place_of(&self, clearing: &Clearing) -> PathBuf {
        self.data_root.join(CLEARED).join(clearing.name())
    }
}
