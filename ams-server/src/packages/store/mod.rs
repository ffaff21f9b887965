//! Keeps packages on disk, so that each change is whole or absent whenever the daemon dies.
//!
//! ```text
//! packages/<name>/state.json        the record; replacing it is what commits a change
//! packages/<name>/code-*/           the manifest, res/, its table and assets/ of one version
//! packages/.executables/*/<file>    one copy of each distinct executable
//! packages/.removed/<name>/         an uninstall whose data has yet to be deleted
//! packages/.tmp/, data/.tmp/        what is being built or deleted; emptied at boot
//! data/<user>/<name>/               the app's own files
//! ```
//!
//! A package's folder comes and goes by one rename, so one without a record is damage, never a
//! leftover. What no record names is a leftover.

mod executables;
mod files;
mod load;
mod users;

use std::collections::BTreeSet;
use std::fs::{self, DirBuilder};
use std::io;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

use bindery_proto::host::Home;
use bindery_resources::internal::Table;
use serde::Serialize;
use tempfile::TempDir;

use self::files::At;
pub(super) use self::users::{StoredUser, UserList};
use super::manifest;
use super::package::{Code, Record};
use super::source::Source;

const FORMAT: u32 = 1;
const RECORD_FILE: &str = "state.json";
const CODE_PREFIX: &str = "code-";
const EXECUTABLES: &str = ".executables";
const REMOVED: &str = ".removed";
const SCRATCH: &str = ".tmp";

/// Why the installed packages cannot be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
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
    #[error("{path:?} has format {found} and this release reads up to {FORMAT}; use a newer one")]
    Newer {
        /// The record.
        path: PathBuf,
        /// Its format's version.
        found: u64,
    },
}

type Result<T, E = StoreError> = std::result::Result<T, E>;

pub(super) fn data_dir(data_root: &Path, package: &str, user: i32) -> PathBuf {
    data_root.join(user.to_string()).join(package)
}

/// The two folders. The caller lets only one change run at a time.
#[derive(Debug)]
pub(super) struct Store {
    home: Home,
    root: PathBuf,
    data_root: PathBuf,
    own_executable: PathBuf,
}

/// A version's files, complete and on disk, that no record names yet.
#[derive(Debug)]
pub(super) struct Staged {
    folder: TempDir,
    pub(super) code: Code,
}

impl Store {
    pub(super) fn new(home: Home, own_executable: PathBuf) -> Self {
        Self { root: home.packages_dir(), data_root: home.data_dir(), home, own_executable }
    }

    pub(super) fn code_dir(&self, package: &str, code: &Code) -> PathBuf {
        self.root.join(package).join(&code.folder)
    }

    pub(super) fn executable(&self, code: &Code) -> PathBuf {
        let stored = code.executable.as_ref().map(|path| self.root.join(EXECUTABLES).join(path));
        stored.unwrap_or_else(|| self.own_executable.clone())
    }

    pub(super) fn stage(&self, source: &Source) -> Result<Staged> {
        let folder = files::unique_dir(&self.root.join(SCRATCH), "")?;
        let code_dir = files::unique_dir(folder.path(), CODE_PREFIX)?.keep();
        files::write(&code_dir.join(manifest::FILE_NAME), &source.manifest_bytes)?;
        let mut code = Code { folder: files::name(&code_dir), executable: None, stand_in: true };
        if let Some(app) = &source.app {
            for name in ["res", "assets"].into_iter().filter(|name| app.folder.join(name).is_dir())
            {
                files::copy_tree(&app.folder.join(name), &code_dir.join(name))?;
            }
            if code_dir.join("res").exists() {
                files::write(&code_dir.join(Table::FILE_NAME), app.resources.as_bytes())?;
            }
            code.executable = self.add_executable(&app.executable)?;
            code.stand_in = false;
        }
        files::sync(&code_dir)?;
        Ok(Staged { folder, code })
    }

    /// Makes the staged files, which the record must name, the installed version.
    pub(super) fn commit(
        &self,
        package: &str,
        staged: &Staged,
        record: &Record,
        users: &[i32],
    ) -> Result<()> {
        self.finish_removal(package)?;
        for user in users {
            self.create_data(package, *user)?;
        }
        let (staging, target) = (staged.folder.path(), self.root.join(package));
        if target.exists() {
            files::rename(&staging.join(&staged.code.folder), &target.join(&staged.code.folder))?;
            return self.save(package, record);
        }
        write_record(staging, record)?;
        files::rename(staging, &target)
    }

    pub(super) fn save(&self, package: &str, record: &Record) -> Result<()> {
        write_record(&self.root.join(package), record)
    }

    /// Commits an uninstall. Its files go with the next `tidy` or boot.
    pub(super) fn remove(&self, package: &str) -> Result<()> {
        files::rename(&self.root.join(package), &self.root.join(REMOVED).join(package))
    }

    pub(super) fn create_data(&self, package: &str, user: i32) -> Result<()> {
        let folder = data_dir(&self.data_root, package, user);
        DirBuilder::new().recursive(true).mode(0o700).create(&folder).at(&folder)
    }

    pub(super) fn delete_data(&self, package: &str, user: i32) -> Result<()> {
        files::discard(&data_dir(&self.data_root, package, user), &self.data_root.join(SCRATCH))
    }

    /// Deletes what an install or uninstall left, whether it succeeded or not. `in_use` are the
    /// executables of all packages.
    pub(super) fn tidy(&self, package: &str, in_use: BTreeSet<&str>) -> Result<()> {
        self.finish_removal(package)?;
        let folder = self.root.join(package);
        // After a failed write only the disk knows which version it holds.
        let record = folder.exists().then(|| load::read_record(&folder)).transpose()?;
        let mut in_use = in_use;
        if let Some(record) = &record {
            self.sweep_package(package, record)?;
            in_use.extend(record.stored_executable());
        }
        self.sweep_executables(&in_use)
    }

    fn finish_removal(&self, package: &str) -> Result<()> {
        let removed = self.root.join(REMOVED).join(package);
        if !removed.exists() {
            return Ok(());
        }
        for folder in files::list(&self.data_root)? {
            if let Ok(user) = files::name(&folder).parse() {
                self.delete_data(package, user)?;
            }
        }
        files::discard(&removed, &self.root.join(SCRATCH))
    }

    fn sweep_package(&self, package: &str, record: &Record) -> Result<()> {
        for path in files::list(&self.root.join(package))? {
            let name = files::name(&path);
            let is_current = record.code.as_ref().is_some_and(|code| code.folder == name);
            if name.starts_with(CODE_PREFIX) && !is_current {
                files::discard(&path, &self.root.join(SCRATCH))?;
            }
        }
        Ok(())
    }
}

fn write_record(folder: &Path, record: &Record) -> Result<()> {
    #[derive(Serialize)]
    struct Versioned<'a> {
        format: u32,
        #[serde(flatten)]
        record: &'a Record,
    }

    let (draft, path) = (folder.join("state.new"), folder.join(RECORD_FILE));
    let json = serde_json::to_vec_pretty(&Versioned { format: FORMAT, record });
    let written = files::write(&draft, &json.map_err(io::Error::from).at(&path)?);
    if written.is_err() {
        // The draft is no use, and the disk may be full.
        let _ = fs::remove_file(&draft);
    }
    written?;
    files::rename(&draft, &path)
}
