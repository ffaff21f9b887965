//! Keeps a package's data as it was before an update, and puts it back.
//!
//! A snapshot is `data/.snapshots/<user>/<package>@<rollback id>`, and the package's record says
//! what it is for. While the record offers that rollback, it waits. Once the record says that the
//! rollback is committed, it is the data, and has only to be moved into place. Any other is a
//! leftover. So taking one and going back to one are each committed along with the code.

use std::fs;
use std::io::ErrorKind;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

use super::copying::copy_tree;
use super::files::{self, At};
use super::{Result, SCRATCH, Store, data_dir};
use crate::disk::{Amounts, SNAPSHOTS};
use crate::durable;
use crate::packages::package::Record;

pub(super) struct Snapshot {
    path: PathBuf,
    pub(super) package: String,
    user: i32,
    id: i32,
}

impl Store {
    /// No process of the package may run. Says how much of `room` it takes.
    pub(in crate::packages) fn take_snapshot(
        &self,
        package: &str,
        user: i32,
        id: i32,
        room: Amounts,
    ) -> Result<Amounts> {
        self.create_data(package, user)?;
        let data = data_dir(&self.data_root, package, user);
        let to = self.snapshot_dir(package, user, id);
        files::create_dir(durable::parent(&to), 0o700)?;
        let spare = files::unique_dir(&self.data_root.join(SCRATCH), "")?;
        let used = copy_tree(&data, &to, spare.path(), room).at(&data)?;
        durable::sync_name(&to).at(&to)?;
        Ok(used)
    }

    /// For a user whose data is to be empty after the rollback.
    pub(in crate::packages) fn take_empty_snapshot(
        &self,
        package: &str,
        user: i32,
        id: i32,
    ) -> Result<()> {
        let to = self.snapshot_dir(package, user, id);
        self.discard_data(&to)?;
        durable::with_reserve(|| durable::create_dir_all(&to, 0o700)).at(&to)
    }

    pub(in crate::packages) fn check_snapshot(
        &self,
        package: &str,
        user: i32,
        id: i32,
    ) -> Result<()> {
        let path = self.snapshot_dir(package, user, id);
        fs::symlink_metadata(&path).map(drop).at(&path)
    }

    /// Finishes the rollback that the stored record has committed. It needs no free space, and no
    /// process of the package may run.
    pub(in crate::packages) fn restore_data(&self, package: &str, record: &Record) -> Result<()> {
        if record.rolled_back.is_empty() {
            return Ok(());
        }
        let is_due = |it: &Snapshot| it.package == package && record.has_committed(it.id);
        for Snapshot { path, user, .. } in self.snapshots()?.into_iter().filter(is_due) {
            // A daemon that was killed may not have synced the record.
            files::sync(&self.root.join(package))?;
            let data = data_dir(&self.data_root, package, user);
            self.discard_data(&data)?;
            // Only a folder that can be written can be moved.
            if fs::symlink_metadata(&path).at(&path)?.mode() & 0o200 == 0 {
                files::open_up(&path);
            }
            files::create_dir(durable::parent(&data), 0o700)?;
            files::rename(&path, &data)?;
        }
        Ok(())
    }

    /// Discards the package's snapshots that none of these records has a use for.
    pub(super) fn sweep_snapshots(&self, package: &str, records: &[&Record]) -> Result<()> {
        for snapshot in self.snapshots()?.iter().filter(|it| it.package == package) {
            let Snapshot { path, user, id, .. } = snapshot;
            if !records.iter().any(|it| it.has_snapshot(*id, *user) || it.has_committed(*id)) {
                match files::sync(&self.root.join(package)) {
                    Err(error) if error.kind() == ErrorKind::NotFound => {}
                    synced => synced?,
                }
                self.discard_data(path)?;
            }
        }
        Ok(())
    }

    /// For a user whose data has been cleared, and is to stay so.
    pub(super) fn snapshots_of(&self, package: &str, user: i32) -> Result<Vec<PathBuf>> {
        let own =
            self.snapshots()?.into_iter().filter(|it| it.package == package && it.user == user);
        Ok(own.map(|snapshot| snapshot.path).collect())
    }

    pub(super) fn snapshots(&self) -> Result<Vec<Snapshot>> {
        let mut found = Vec::new();
        for folder in files::list(&self.data_root.join(SNAPSHOTS))? {
            let Ok(user) = files::name(&folder).parse() else { continue };
            found.extend(files::list(&folder)?.into_iter().filter_map(|path| {
                let name = files::name(&path);
                let (package, id) = name.split_once('@')?;
                Some(Snapshot { package: package.to_owned(), user, id: id.parse().ok()?, path })
            }));
        }
        Ok(found)
    }

    fn snapshot_dir(&self, package: &str, user: i32, id: i32) -> PathBuf {
        data_dir(&self.data_root.join(SNAPSHOTS), &format!("{package}@{id}"), user)
    }
}
