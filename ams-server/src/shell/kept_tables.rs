//! The files of the manager's [kept tables](crate::manager::kept).
//!
//! The shell must not wait for a disk, so it only changes a row in memory. A thread, which lives
//! while there is something to store, replaces the file whole; changes that come meanwhile are
//! stored together. A crash leaves the former file or the new one.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::{mem, thread};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::TAG;
use crate::durable;
use crate::manager::kept::Table;
use crate::versioned::{self, Unreadable};

const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Contents<R> {
    format: u32,
    rows: R,
}

#[derive(Debug)]
pub(crate) struct KeptTables(BTreeMap<Table, Arc<TableFile>>);

#[derive(Debug)]
struct TableFile {
    path: PathBuf,
    state: Mutex<State>,
    writer_ended: Condvar,
}

#[derive(Debug, Default)]
struct State {
    rows: BTreeMap<Arc<str>, Arc<Value>>,
    has_changed: bool,
    has_writer: bool,
}

impl KeptTables {
    /// Refuses a file of a newer format, which the next change would destroy.
    pub(crate) fn open(home: &Path) -> io::Result<Self> {
        let mut tables = BTreeMap::new();
        for table in Table::ALL {
            let path = home.join(table.file_name());
            let named = |error| io::Error::other(format!("{}: {error}", path.display()));
            let rows = read(&path).map_err(named)?.into_iter();
            let rows = rows.map(|(key, row)| (key.into(), Arc::new(row))).collect();
            let state = Mutex::new(State { rows, ..State::default() });
            tables.insert(table, Arc::new(TableFile { path, state, writer_ended: Condvar::new() }));
        }
        Ok(Self(tables))
    }

    pub(super) fn rows(&self, table: Table) -> BTreeMap<String, Value> {
        let state = self.0[&table].state();
        state.rows.iter().map(|(key, row)| (key.to_string(), Value::clone(row))).collect()
    }

    pub(super) fn put(&self, table: Table, key: &str, row: Option<Value>) {
        let file = &self.0[&table];
        let mut state = file.state();
        // An app makes its channels anew at each start.
        if state.rows.get(key).map(Arc::as_ref) == row.as_ref() {
            return;
        }
        match row {
            Some(row) => state.rows.insert(key.into(), Arc::new(row)),
            None => state.rows.remove(key),
        };
        state.has_changed = true;
        if !state.has_writer {
            let file = Arc::clone(file);
            let writer = thread::Builder::new().name("kept-tables".into());
            // Without a thread, the next change or the flush stores this one too.
            state.has_writer = writer.spawn(move || file.store_changes()).is_ok();
        }
    }

    /// Returns once every change has been stored, or tried once more.
    pub(super) fn flush(&self) {
        for file in self.0.values() {
            drop(file.writer_ended.wait_while(file.state(), |state| state.has_writer));
            file.store_changes();
        }
    }
}

impl TableFile {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn store_changes(&self) {
        let mut state = self.state();
        while mem::take(&mut state.has_changed) {
            let rows = state.rows.clone();
            drop(state);
            let written = write(&self.path, &rows);
            state = self.state();
            if let Err(error) = written {
                log::error!(target: TAG, "Cannot store {}: {error}", self.path.display());
                state.has_changed = true;
                break;
            }
        }
        state.has_writer = false;
        self.writer_ended.notify_all();
    }
}

fn read(path: &Path) -> io::Result<BTreeMap<String, Value>> {
    let bytes = match fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(BTreeMap::new()),
        bytes => bytes?,
    };
    match versioned::parse::<Contents<_>>(&bytes, FORMAT) {
        Ok(contents) => Ok(contents.rows),
        Err(newer @ Unreadable::Newer(_)) => Err(io::Error::other(newer)),
        Err(Unreadable::Damaged(cause)) => {
            let aside = unused_name(path);
            fs::rename(path, &aside)?;
            let (path, aside) = (path.display(), aside.display());
            log::error!(target: TAG, "{path} is damaged ({cause}); it is now {aside}");
            Ok(BTreeMap::new())
        }
    }
}

/// A name for a damaged file that no earlier one has.
fn unused_name(path: &Path) -> PathBuf {
    let mut number = 1;
    loop {
        let name = path.with_extension(format!("damaged-{number}"));
        if !name.exists() {
            return name;
        }
        number += 1;
    }
}

fn write(path: &Path, rows: &BTreeMap<Arc<str>, Arc<Value>>) -> io::Result<()> {
    let rows: BTreeMap<&str, &Value> = rows.iter().map(|(key, row)| (&**key, &**row)).collect();
    let bytes = serde_json::to_vec_pretty(&Contents { format: FORMAT, rows })?;
    durable::replace(path, &path.with_extension("draft"), &[&bytes])
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    const TABLE: Table = Table::UriGrants;

    #[test]
    fn the_last_of_many_changes_is_what_comes_back() {
        let home = tempfile::tempdir().unwrap();
        let tables = KeptTables::open(home.path()).unwrap();
        for number in 0..500 {
            tables.put(TABLE, "gone", Some(json!(number)));
            tables.put(TABLE, "a \"key\"\n", Some(json!(number)));
        }
        tables.put(TABLE, "gone", None);
        tables.flush();
        let rows = KeptTables::open(home.path()).unwrap().rows(TABLE);
        assert_eq!(json!(rows), json!({"a \"key\"\n": 499}));
        assert_eq!(fs::read_dir(home.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_change_that_could_not_be_stored_is_tried_again() {
        let home = tempfile::tempdir().unwrap();
        let obstacle = home.path().join("uri-grants.draft");
        fs::create_dir(&obstacle).unwrap();
        let tables = KeptTables::open(home.path()).unwrap();
        tables.put(TABLE, "key", Some(json!(1)));
        tables.flush();
        fs::remove_dir(obstacle).unwrap();
        tables.flush();
        assert_eq!(KeptTables::open(home.path()).unwrap().rows(TABLE).len(), 1);
    }

    #[test]
    fn a_newer_file_is_refused_and_a_damaged_one_is_set_aside() {
        let home = tempfile::tempdir().unwrap();
        let path = home.path().join(TABLE.file_name());
        fs::write(&path, r#"{"format": 2}"#).unwrap();
        let error = KeptTables::open(home.path()).unwrap_err().to_string();
        assert!(error.contains("uri-grants.json: it has format 2"), "{error}");

        let damaged = [("damaged-1", r#"{"format": 1, "ro"#), ("damaged-2", r#"{"rows": {}}"#)];
        for (_, text) in damaged {
            fs::write(&path, text).unwrap();
            assert!(KeptTables::open(home.path()).unwrap().rows(TABLE).is_empty());
        }
        for (extension, text) in damaged {
            assert_eq!(fs::read_to_string(path.with_extension(extension)).unwrap(), text);
        }
    }

    #[test]
    fn a_file_reads_the_same_however_an_editor_saved_it() {
        let home = tempfile::tempdir().unwrap();
        let text = "\u{feff}{\"format\": 1,\r\n\"rows\": {\"é\": 1}}\r\n";
        let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [text.as_bytes(), &wide] {
            fs::write(home.path().join(TABLE.file_name()), bytes).unwrap();
            assert_eq!(json!(KeptTables::open(home.path()).unwrap().rows(TABLE)), json!({"é": 1}));
        }
    }
}
