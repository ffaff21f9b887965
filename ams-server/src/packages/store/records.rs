//! Reads and writes the packages' records, one at a time or several in one step.
//!
//! Several are written to a new folder, whose rename to `.batch` commits them all. From then on a
//! record in the batch counts in place of the package's own, until it has been moved over that.
//! A package that is new is in the batch with its whole folder.

use std::fmt::Display;
use std::fs;
use std::io;
use std::path::{Component, Path};

use bindery_proto::user::{FIRST_APPLICATION_UID, LAST_APPLICATION_UID};
use serde::Serialize;

use super::files::{self, At};
use super::{Result, SCRATCH, Store, StoreError};
use crate::durable;
use crate::packages::package::Record;
use crate::versioned::{self, Unreadable};

const FORMAT: u32 = 1;
const RECORD_FILE: &str = "state.json";
pub(super) const DRAFT_FILE: &str = "state.new";
const BATCH: &str = ".batch";

impl Store {
    pub(in crate::packages) fn save(&self, package: &str, record: &Record) -> Result<()> {
        self.finish_batch()?;
        write(&self.root.join(package), record)
    }

    /// Stores all of them or none.
    pub(in crate::packages) fn save_all(&self, records: &[(String, Record)]) -> Result<()> {
        if let [(package, record)] = records {
            return self.save(package, record);
        }
        self.commit_batch(records, &[])
    }

    /// `newcomers` are the whole folders of packages that have none yet.
    pub(super) fn commit_batch(
        &self,
        records: &[(String, Record)],
        newcomers: &[(&str, &Path)],
    ) -> Result<()> {
        self.finish_batch()?;
        let scratch = self.root.join(SCRATCH);
        let batch = files::with_reserve(|| files::unique_dir(&scratch, ""))?;
        for (package, record) in records {
            let path = batch.path().join(package);
            files::with_reserve(|| files::write(&path, &encode(record).at(&path)?))?;
        }
        for (package, folder) in newcomers {
            files::rename(folder, &batch.path().join(package))?;
        }
        files::sync(batch.path())?;
        files::rename(batch.path(), &self.root.join(BATCH))?;
        if let Err(error) = self.finish_batch() {
            log::warn!(target: "PackageManager", "a change is stored but not in place: {error}");
        }
        Ok(())
    }

    /// Comes before any other change to a record, which the batch would otherwise undo.
    pub(super) fn finish_batch(&self) -> Result<()> {
        self.move_newcomers_in()?;
        let batch = self.root.join(BATCH);
        for path in files::list(&batch)? {
            let folder = self.root.join(files::name(&path));
            // The owner may have moved a damaged package away.
            if folder.is_dir() {
                files::rename(&path, &folder.join(RECORD_FILE))?;
            }
        }
        files::discard(&batch, &self.root.join(SCRATCH))
    }

    pub(super) fn move_newcomers_in(&self) -> Result<()> {
        for path in files::list(&self.root.join(BATCH))?.iter().filter(|path| path.is_dir()) {
            // A daemon that was killed may not have synced the batch.
            files::sync(&self.root)?;
            files::rename(path, &self.root.join(files::name(path)))?;
        }
        Ok(())
    }

    pub(super) fn is_in_batch(&self, package: &str) -> bool {
        self.root.join(BATCH).join(package).exists()
    }

    pub(super) fn read_record(&self, package: &str) -> Result<Record> {
        let (folder, in_batch) = (self.root.join(package), self.root.join(BATCH).join(package));
        let path = if in_batch.exists() { in_batch } else { folder.join(RECORD_FILE) };
        let unreadable = |cause: &dyn Display| {
            let name = path.strip_prefix(&folder).unwrap_or(&path);
            StoreError::damaged(&folder, format!("{}: {cause}", name.display()))
        };
        let bytes = fs::read(&path).map_err(|cause| unreadable(&cause))?;
        let record: Record = match versioned::parse(&bytes, FORMAT) {
            Ok(record) => record,
            Err(Unreadable::Damaged(cause)) => return Err(unreadable(&cause)),
            Err(Unreadable::Newer(newer)) => return Err(StoreError::Newer { path, newer }),
        };
        if !(FIRST_APPLICATION_UID..=LAST_APPLICATION_UID).contains(&record.app_id) {
            return Err(unreadable(&format_args!("{} is not an app id", record.app_id)));
        }
        for inner in record.codes().map(|code| code.folder.as_str()).chain(record.executables()) {
            if !Path::new(inner).components().all(|part| matches!(part, Component::Normal(_))) {
                return Err(unreadable(&format_args!("{inner:?} lies outside the store")));
            }
        }
        Ok(record)
    }
}

pub(super) fn write(folder: &Path, record: &Record) -> Result<()> {
    let path = folder.join(RECORD_FILE);
    let bytes = encode(record).at(&path)?;
    durable::replace(&path, &folder.join(DRAFT_FILE), &[&bytes]).at(&path)
}

fn encode(record: &Record) -> io::Result<Vec<u8>> {
    #[derive(Serialize)]
    struct Versioned<'a> {
        format: u32,
        #[serde(flatten)]
        record: &'a Record,
    }

    Ok(serde_json::to_vec_pretty(&Versioned { format: FORMAT, record })?)
}
