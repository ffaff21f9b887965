//! Reads and writes the packages' records, one at a time or several in one step.
//!
//! Several are written to a new folder, whose rename to `.batch` commits them all. From then on a
//! record in the batch counts in place of the package's own, until it has been moved over that.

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
        self.finish_batch()?;
        let batch = files::unique_dir(&self.root.join(SCRATCH), "")?;
        for (package, record) in records {
            let path = batch.path().join(package);
            files::write(&path, &encode(record).at(&path)?)?;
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
        let code_folder = record.code.as_ref().map(|code| code.folder.as_str());
        for inner in code_folder.into_iter().chain(record.stored_executable()) {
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
