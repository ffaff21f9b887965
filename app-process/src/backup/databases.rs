//! Notices an SQLite database that is written while a full backup copies it.
//!
//! Its files would be from different moments, and such a backup must not replace a sound one.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::{Error, Result};

const HEADER: &[u8; 16] = b"SQLite format 3\0";
/// The shared-memory file is left out: readers write it too, and SQLite builds it anew.
const SUFFIXES: [&str; 3] = ["", "-wal", "-journal"];

/// The size and time of each of a database's files that is there.
type Stamps = [Option<(u64, SystemTime)>; SUFFIXES.len()];

/// The databases that have been copied, as they were just before.
#[derive(Debug, Default)]
pub(super) struct Databases(Vec<(PathBuf, Stamps)>);

impl Databases {
    /// Call this for each file, before it is read.
    pub(super) fn watch(&mut self, path: PathBuf, file: &File) {
        let mut header = [0; HEADER.len()];
        if file.read_exact_at(&mut header, 0).is_ok() && header == *HEADER {
            let before = stamps(&path);
            self.0.push((path, before));
        }
    }

    pub(super) fn check_unchanged(&self) -> Result<()> {
        match self.0.iter().find(|(path, before)| stamps(path) != *before) {
            Some((path, _)) => Err(Error::IllegalState(format!(
                "The database {path:?} was written while it was copied; back up again"
            ))),
            None => Ok(()),
        }
    }
}

fn stamps(database: &Path) -> Stamps {
    SUFFIXES.map(|suffix| {
        let mut path = database.as_os_str().to_owned();
        path.push(suffix);
        let metadata = fs::symlink_metadata(path).ok()?;
        Some((metadata.len(), metadata.modified().ok()?))
    })
}
