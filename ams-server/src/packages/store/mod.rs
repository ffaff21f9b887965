//! Keeps packages on disk, so that each change is whole or absent whenever the daemon dies.
//!
//! ```text
//! packages/<name>/state.json        the record; replacing it is what commits a change
//! packages/<name>/code-*/           the manifest, res/, its table, assets/ and carried files of
//!                                   one version
//! packages/.executables/*/<file>    one copy of each distinct executable
//! packages/.batch/<name>            records and new packages that were committed together, on
//!                                   their way into place
//! packages/.removed/<name>/         an uninstall whose data has yet to be deleted
//! packages/.tmp/, data/.tmp/        what is being built or deleted; emptied at boot
//! data/.cleared/<name>@*/           cleared data, until the record says so too
//! data/.snapshots/<user>/<name>@*/  data as it was before an update, for a rollback
//! data/<user>/<name>/               the app's own files
//! ```
//!
//! A package's folder comes and goes by one rename, so one without a record is damage, never a
//! leftover. What no record names is a leftover.

mod clearing;
mod copying;
mod deletion;
mod executables;
mod files;
mod load;
mod policy;
mod records;
mod rubbish;
mod snapshots;
mod users;

use std::fmt::Display;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use bindery_proto::host::Home;
use bindery_resources::internal::Table;
use tempfile::TempDir;

pub(super) use self::clearing::{Clearing, Extent};
use self::files::{At, Transfer};
pub(super) use self::policy::Policy;
pub(crate) use self::policy::StoredLock;
pub(super) use self::rubbish::Rubbish;
pub(super) use self::users::{StoredUser, UserList};
use super::allocations::Allocations;
use super::failure::{Failure, reason_of};
use super::manifest;
use super::package::{Code, Package, Record};
use super::source::Source;
use crate::versioned::Newer;

const CLEARED: &str = ".cleared";
const CODE_PREFIX: &str = "code-";
const EXECUTABLES: &str = ".executables";
const REMOVED: &str = ".removed";
const SCRATCH: &str = ".tmp";

/// Why the installed packages cannot be read or written.
#[derive(Debug, thiserror::Error)]
pub(crate) enum StoreError {
    /// The file system refused.
    #[error("cannot use {path:?}: {cause}")]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// A package's stored files make no sense. Nothing was changed.
    #[error(
        "the installed package in {folder:?} is damaged: {cause}; restore that folder, or move it \
         away to do without the package"
    )]
    Damaged {
        /// The package's folder.
        folder: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// A later release wrote it. Nothing was changed.
    #[error("{path:?} {newer}")]
    Newer { path: PathBuf, newer: Newer },
}

impl StoreError {
    fn damaged(folder: &Path, cause: impl Display) -> Self {
        Self::Damaged { folder: folder.to_owned(), cause: cause.to_string() }
    }

    fn kind(&self) -> io::ErrorKind {
        match self {
            Self::Io { cause, .. } => cause.kind(),
            _ => io::ErrorKind::Other,
        }
    }

    /// For an install that could not be written.
    pub(super) fn into_install_failure(self) -> Failure {
        Failure::new(reason_of(self.kind()), self)
    }
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        Self::new("FAILED_INTERNAL_ERROR", error)
    }
}

impl From<StoreError> for bindery_binder::Error {
    fn from(error: StoreError) -> Self {
        Failure::from(error).into()
    }
}

type Result<T, E = StoreError> = std::result::Result<T, E>;

pub(super) fn data_dir(data_root: &Path, package: &str, user: i32) -> PathBuf {
    data_root.join(user.to_string()).join(package)
}

/// The two folders. The caller lets only one change run at a time.
#[derive(Debug)]
pub(super) struct Store {
    pub(super) home: Home,
    root: PathBuf,
    data_root: PathBuf,
    own_executable: PathBuf,
    /// What the change that is under way has moved into `data/.tmp`.
    discarded: Mutex<Vec<PathBuf>>,
}

/// A version's files, complete and on disk, that no record names yet.
#[derive(Debug)]
pub(super) struct Staged {
    folder: TempDir,
    pub(super) code: Code,
}

impl Store {
    pub(super) fn new(home: Home, own_executable: PathBuf) -> Self {
        Self {
            root: home.packages_dir(),
            data_root: home.data_dir(),
            home,
            own_executable,
            discarded: Mutex::default(),
        }
    }

    pub(super) fn code_dir(&self, package: &str, code: &Code) -> PathBuf {
        self.root.join(package).join(&code.folder)
    }

    pub(super) fn executable(&self, code: &Code) -> PathBuf {
        let stored = code.executable.as_ref().map(|path| self.root.join(EXECUTABLES).join(path));
        stored.unwrap_or_else(|| self.own_executable.clone())
    }

    /// A folder that goes when it is dropped, or else at the next boot.
    pub(super) fn scratch(&self) -> Result<TempDir> {
        files::unique_dir(&self.root.join(SCRATCH), "")
    }

    /// A file that goes when it is closed. Any thread may ask for one.
    pub(super) fn nameless_file(&self) -> Result<fs::File> {
        let folder = self.root.join(SCRATCH);
        tempfile::tempfile_in(&folder).at(&folder)
    }

    pub(super) fn stage(&self, source: &Source, taken: &Allocations) -> Result<Staged> {
        let folder = self.scratch()?;
        let code_dir = files::unique_dir(folder.path(), CODE_PREFIX)?.keep();
        files::write(&code_dir.join(manifest::FILE_NAME), &source.manifest_bytes)?;
        let mut code = Code { folder: files::name(&code_dir), executable: None, stand_in: true };
        let Some(app) = &source.app else {
            return files::sync(&code_dir).map(|()| Staged { folder, code });
        };
        let how = if source.is_unpacked() { Transfer::Move } else { Transfer::Copy };
        for name in app.plain_folders() {
            files::transfer_tree(&app.folder.join(name), &code_dir.join(name), how)?;
        }
        if let Some(carried) = &app.carried {
            files::transfer_carried(carried, &app.folder, &code_dir, how)?;
        }
        if code_dir.join("res").exists() {
            files::write(&code_dir.join(Table::FILE_NAME), app.resources.as_bytes())?;
        }
        files::sync(&code_dir)?;
        // Last, since a failure after it would leave the executable behind.
        if let Some(executable) = &app.executable {
            code.executable = self.add_executable(executable, how, taken)?;
        }
        code.stand_in = false;
        Ok(Staged { folder, code })
    }

    /// Makes the staged files, which the records must name, the installed versions: all or none.
    pub(super) fn commit(&self, versions: &[(&Package, &Staged)], users: &[i32]) -> Result<()> {
        self.finish_batch()?;
        let (mut updates, mut newcomers) = (Vec::new(), Vec::new());
        for (package, Staged { folder, code }) in versions {
            let (name, target) = (package.name(), self.root.join(package.name()));
            self.finish_removal(name)?;
            users.iter().try_for_each(|user| self.create_data(name, *user))?;
            if target.exists() {
                files::rename(&folder.path().join(&code.folder), &target.join(&code.folder))?;
                updates.push((name.to_owned(), package.record.clone()));
            } else {
                records::write(folder.path(), &package.record)?;
                newcomers.push((name, folder.path()));
            }
        }
        match (&updates[..], &newcomers[..]) {
            (_, []) => self.save_all(&updates),
            ([], [(name, folder)]) => files::rename(folder, &self.root.join(name)),
            _ => self.commit_batch(&updates, &newcomers),
        }
    }

    /// Commits an uninstall. Its files go with the next `tidy` or boot.
    pub(super) fn remove(&self, package: &str) -> Result<()> {
        self.finish_batch()?;
        files::rename(&self.root.join(package), &self.root.join(REMOVED).join(package))
    }

    pub(super) fn create_data(&self, package: &str, user: i32) -> Result<()> {
        files::create_dir(&data_dir(&self.data_root, package, user), 0o700)
    }

    /// Deletes what an install or uninstall left, whether it succeeded or not. `known` is the
    /// package's record in memory, and `unused` are executables that no record in memory names.
    pub(super) fn tidy(
        &self,
        package: &str,
        known: Option<&Record>,
        unused: &[&str],
    ) -> Result<()> {
        self.finish_removal(package)?;
        // After a failed sync the disk may hold another version than memory does.
        let is_stored = self.root.join(package).exists() || self.is_in_batch(package);
        let stored = is_stored.then(|| self.read_record(package)).transpose()?;
        let records: Vec<_> = known.into_iter().chain(&stored).collect();
        self.sweep_package(package, &records)?;
        self.sweep_snapshots(package, &records)?;
        if records.is_empty() {
            for folder in self.user_folders()? {
                // Only if it is empty, as a failed install leaves it.
                let _ = fs::remove_dir(folder.join(package));
            }
        }
        let in_use: Vec<_> = stored.iter().flat_map(Record::executables).collect();
        let mut unused = unused.iter().filter(|executable| !in_use.contains(executable));
        unused.try_for_each(|executable| self.discard_executable(executable))
    }

    fn user_folders(&self) -> Result<Vec<PathBuf>> {
        let mut folders = files::list(&self.data_root)?;
        folders.retain(|folder| files::name(folder).parse::<i32>().is_ok());
        Ok(folders)
    }

    fn finish_removal(&self, package: &str) -> Result<()> {
        let removed = self.root.join(REMOVED).join(package);
        if !removed.exists() {
            return Ok(());
        }
        for folder in self.user_folders()? {
            self.discard_data(&folder.join(package))?;
        }
        files::discard(&removed, &self.root.join(SCRATCH))
    }

    fn sweep_package(&self, package: &str, records: &[&Record]) -> Result<()> {
        let folder = self.root.join(package);
        let in_use: Vec<_> = records.iter().flat_map(|record| record.codes()).collect();
        for path in files::list(&folder)? {
            let name = files::name(&path);
            if name.starts_with(CODE_PREFIX) && in_use.iter().all(|code| code.folder != name) {
                // A daemon that was killed may not have synced the record that lets this go.
                files::sync(&folder)?;
                files::discard(&path, &self.root.join(SCRATCH))?;
            }
        }
        Ok(())
    }
}
