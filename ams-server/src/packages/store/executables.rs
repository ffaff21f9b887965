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
use crate::packages::allocations::Allocations;
use crate::packages::digest;

const MODE: u32 = 0o755;

impl Store {
    /// Returns the copy's path among the executables, or None for the daemon's own executable,
    /// which is used where it is. A copy that is damaged is replaced, for all packages that run it.
    pub(super) fn add_executable(
        &self,
        original: &Path,
        how: Transfer,
        taken: &Allocations,
    ) -> Result<Option<String>> {
        let (before, own) = (fs::metadata(original).at(original)?, self.own_executable.metadata());
        if own.is_ok_and(|own| (own.dev(), own.ino()) == (before.dev(), before.ino())) {
            return Ok(None);
        }
        let digest = digest_of(original).at(original)?;
        let folder = self.root.join(EXECUTABLES).join(&digest);
        let stored = files::list(&folder)?.first().map(|copy| files::name(copy));
        let known = taken.name_of_executable(&digest).map(str::to_owned);
        let file = known.or(stored).unwrap_or_else(|| files::name(original));
        if is_intact(&folder.join(&file), &digest) {
            return Ok(Some(format!("{digest}/{file}")));
        }

        let staging = files::unique_dir(&self.root.join(SCRATCH), "")?;
        let copy = staging.path().join(&file);
        files::transfer(original, &copy, MODE, how)?;
        let version = |file: &fs::Metadata| (file.ino(), file.len(), file.modified().ok());
        if how == Transfer::Copy
            && version(&before) != version(&fs::metadata(original).at(original)?)
        {
            let cause = "it changed while it was being installed; try again";
            return Err(io::Error::other(cause)).at(original);
        }
        if folder.exists() {
            files::rename(&copy, &folder.join(&file))?;
        } else {
            files::sync(staging.path())?;
            files::rename(staging.path(), &folder)?;
        }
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

fn digest_of(file: &Path) -> io::Result<String> {
    let (_, digest) = digest::copy(File::open(file)?, io::sink())?;
    Ok(digest)
}

fn is_intact(copy: &Path, digest: &str) -> bool {
    fs::symlink_metadata(copy).is_ok_and(|file| file.is_file() && file.mode() & MODE == MODE)
        && digest_of(copy).is_ok_and(|found| found == digest)
}

fn folder_of(executable: &str) -> &str {
    executable.split_once('/').map_or(executable, |(folder, _)| folder)
}
