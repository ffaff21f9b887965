//! The folder `dropbox` in the home. An entry is the file `ID.json`, which is written only once.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use bindery_proto::os::DropBoxEntry;
use serde::{Deserialize, Serialize};

use super::TAG;
use crate::versioned::{self, Unreadable};
use crate::{durable, tenancy};

const FORMAT: u32 = 1;
/// A file takes whole blocks of the disk.
const BLOCK_BYTES: usize = 4 << 10;
/// An id's digits in a name, so that `ls` has the entries in their order.
const DIGITS: usize = 10;

#[derive(Serialize, Deserialize)]
struct Stored {
    format: u32,
    time_ms: i64,
    tag: String,
    package: String,
    dropped: i64,
    text: String,
}

#[derive(Debug)]
pub(super) struct Folder(PathBuf);

impl Folder {
    pub(super) fn of(home: &Path) -> Self {
        Self(home.join("dropbox"))
    }

    /// Every id that has a file, in order, with its entry if this release can read that. A damaged
    /// file is deleted, and a newer one is left for the release that wrote it.
    pub(super) fn load(&self) -> impl Iterator<Item = (i64, Option<DropBoxEntry>)> {
        let ids = self.ids().unwrap_or_else(|error| {
            log::error!(target: TAG, "Cannot list {}: {error}", self.0.display());
            Vec::new()
        });
        ids.into_iter().map(|id| {
            let entry = self.read(id).inspect_err(|why| {
                log::warn!(target: TAG, "Leaving out {}: {why}", self.file(id).display());
                if matches!(why, Unreadable::Damaged(_)) {
                    self.delete(id);
                }
            });
            (id, entry.ok())
        })
    }

    pub(super) fn read(&self, id: i64) -> Result<DropBoxEntry, Unreadable> {
        let bytes = fs::read(self.file(id)).map_err(|it| Unreadable::Damaged(it.to_string()))?;
        let Stored { time_ms, tag, package, dropped, text, .. } = versioned::parse(&bytes, FORMAT)?;
        Ok(DropBoxEntry {
            id,
            time_millis: time_ms,
            tag,
            package_name: package,
            text,
            dropped_count: dropped,
            ..DropBoxEntry::default()
        })
    }

    pub(super) fn write(&self, entry: &DropBoxEntry) -> io::Result<()> {
        durable::with_reserve(|| durable::create_dir_all(&self.0, 0o700))?;
        durable::replace(&self.file(entry.id), &self.0.join("draft"), &[&encode(entry)?])
    }

    /// It is not synced: a file that comes back after a power cut makes way once more.
    pub(super) fn delete(&self, id: i64) {
        if let Err(error) = tenancy::check().and_then(|()| fs::remove_file(self.file(id))) {
            log::warn!(target: TAG, "Cannot delete {}: {error}", self.file(id).display());
        }
    }

    fn ids(&self) -> io::Result<Vec<i64>> {
        let files = match fs::read_dir(&self.0) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
            files => files?,
        };
        let id_of = |file: fs::DirEntry| {
            let name = file.file_name();
            let digits = name.to_str()?.strip_suffix(".json").filter(|it| it.len() == DIGITS)?;
            digits.parse().ok().filter(|id| *id > 0)
        };
        let mut ids: Vec<i64> = files.flatten().filter_map(id_of).collect();
        ids.sort_unstable();
        Ok(ids)
    }

    fn file(&self, id: i64) -> PathBuf {
        self.0.join(format!("{id:0DIGITS$}.json"))
    }
}

/// What an entry takes of the disk.
pub(super) fn room(entry: &DropBoxEntry) -> usize {
    encode(entry).map_or(BLOCK_BYTES, |bytes| bytes.len().next_multiple_of(BLOCK_BYTES))
}

fn encode(entry: &DropBoxEntry) -> serde_json::Result<Vec<u8>> {
    serde_json::to_vec_pretty(&Stored {
        format: FORMAT,
        time_ms: entry.time_millis,
        tag: entry.tag.clone(),
        package: entry.package_name.clone(),
        dropped: entry.dropped_count,
        text: entry.text.clone(),
    })
}

/// The entries that a home has stored, oldest first. It changes nothing, and needs no daemon.
pub fn read_dropbox(home: &Path) -> io::Result<Vec<DropBoxEntry>> {
    let folder = Folder::of(home);
    Ok(folder.ids()?.into_iter().filter_map(|id| folder.read(id).ok()).collect())
}
