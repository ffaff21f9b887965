//! Keeps one copy of each distinct executable, in a folder that is named by its SHA-256.
//!
//! Packages can share a process only if they share its executable. With one copy for each
//! content, comparing two paths tells whether they do.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use super::files::{self, At, Transfer};
use super::{EXECUTABLES, Result, SCRATCH, Store};
use crate::packages::digest;

impl Store {
    /// Returns the copy's path among the executables, or None for the daemon's own executable,
    /// which is used where it is.
    pub(super) fn add_executable(&self, original: &Path, how: Transfer) -> Result<Option<String>> {
        let (before, own) = (fs::metadata(original).at(original)?, self.own_executable.metadata());
        if own.is_ok_and(|own| (own.dev(), own.ino()) == (before.dev(), before.ino())) {
            return Ok(None);
        }
        let hashed = File::open(original).and_then(|file| Ok(digest::copy(file, io::sink())?));
        let (_, digest) = hashed.at(original)?;
        let folder = self.root.join(EXECUTABLES).join(&digest);
        if let Some(copy) = files::list(&folder)?.first() {
            return Ok(Some(format!("{digest}/{}", files::name(copy))));
        }

        let staging = files::unique_dir(&self.root.join(SCRATCH), "")?;
        let file = files::name(original);
        files::transfer(original, &staging.path().join(&file), 0o755, how)?;
        let version = |file: &fs::Metadata| (file.ino(), file.len(), file.modified().ok());
        if how == Transfer::Copy
            && version(&before) != version(&fs::metadata(original).at(original)?)
        {
            let cause = "it changed while it was being installed; try again";
            return Err(io::Error::other(cause)).at(original);
        }
        files::sync(staging.path())?;
        files::rename(staging.path(), &folder)?;
        Ok(Some(format!("{digest}/{file}")))
    }

    /// For one that no record names, in memory or on the disk.
    pub(super) fn discard_executable(&self, executable: &str) -> Result<()> {
        let folder = self.root.join(EXECUTABLES).join(folder_of(executable));
        files::discard(&folder, &self.root.join(SCRATCH))
    }

    pub(super) fn sweep_executables(&self, in_use: &BTreeSet<&str>) -> Result<()> {
        let folders: BTreeSet<_> = in_use.iter().copied().map(folder_of).collect();
        for folder in files::list(&self.root.join(EXECUTABLES))? {
            if !folders.contains(files::name(&folder).as_str()) {
                files::discard(&folder, &self.root.join(SCRATCH))?;
            }
        }
        Ok(())
    }
}

fn folder_of(executable: &str) -> &str {
    executable.split_once('/').map_or(executable, |(folder, _)| folder)
}
