//! The files of the manager's [kept tables](crate::manager::kept).
//!
//! The shell must not wait for a disk, so it only changes a row in memory. A thread, which lives
//! while there is something to store, appends the changes to the table's journal. The table's file
//! is replaced only when the journal has outgrown it, and at shutdown, so what a change writes does
//! not depend on how much other apps have stored.

mod journal;
mod pace;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;
use std::{mem, thread};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use self::journal::Journal;
use self::pace::Pace;
use super::TAG;
use crate::durable;
use crate::manager::kept::Table;
use crate::versioned::{self, Unreadable};

const FORMAT: u32 = 1;
/// A journal may grow to this, however small its table is.
const SMALL_JOURNAL_BYTES: usize = 64 << 10;

type Rows = BTreeMap<Arc<str>, Arc<Value>>;
type Changes = BTreeMap<Arc<str>, Option<Arc<Value>>>;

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
    flush_began: Condvar,
    /// Only the writer takes this.
    stored: Mutex<Stored>,
}

#[derive(Debug)]
struct State {
    rows: Rows,
    unstored: Changes,
    has_writer: bool,
    pace: Pace,
    /// Whether the writer is to wait no longer.
    is_flushing: bool,
}

#[derive(Debug)]
struct Stored {
    /// What the file and the journal hold together.
    rows: Rows,
    file_len: usize,
    journal: Journal,
}

impl KeptTables {
    /// Refuses a file of a newer format, which the next change would destroy.
    pub(crate) fn open(home: &Path) -> io::Result<Self> {
        let named = |path: &Path, error| io::Error::other(format!("{}: {error}", path.display()));
        let mut tables = BTreeMap::new();
        for table in Table::ALL {
            let path = home.join(table.file_name());
            let (mut rows, file_len) = read(&path).map_err(|error| named(&path, error))?;
            let journal_path = path.with_extension("journal");
            let journal = Journal::replay(journal_path.clone(), &mut rows);
            let journal = journal.map_err(|error| named(&journal_path, error))?;
            let state = Mutex::new(State {
                rows: rows.clone(),
                unstored: Changes::new(),
                has_writer: false,
                pace: Pace::new(table.write_interval(), Instant::now()),
                is_flushing: false,
            });
            let stored = Mutex::new(Stored { rows, file_len, journal });
            let file = TableFile {
                path,
                state,
                writer_ended: Condvar::new(),
                flush_began: Condvar::new(),
                stored,
            };
            tables.insert(table, Arc::new(file));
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
        let (key, row) = (Arc::<str>::from(key), row.map(Arc::new));
        set_row(&mut state.rows, &key, row.as_ref());
        state.unstored.insert(key, row);
        if !state.has_writer {
            let file = Arc::clone(file);
            let writer = thread::Builder::new().name("kept-tables".into());
            // Without a thread, the next change or the flush stores this one too.
            state.has_writer = writer.spawn(move || file.store_changes()).is_ok();
        }
    }

    /// Returns once every change is in its table's file, or has been tried once more.
    pub(super) fn flush(&self) {
        for file in self.0.values() {
            file.state().is_flushing = true;
            file.flush_began.notify_all();
        }
        self.wait_for_writers();
        for file in self.0.values() {
            file.store_changes();
            file.fold_journal_beyond(|_| 0);
        }
    }

    fn wait_for_writers(&self) {
        for file in self.0.values() {
            drop(file.writer_ended.wait_while(file.state(), |state| state.has_writer));
        }
    }
}

fn set_row(rows: &mut Rows, key: &Arc<str>, row: Option<&Arc<Value>>) {
    match row {
        Some(row) => rows.insert(Arc::clone(key), Arc::clone(row)),
        None => rows.remove(key),
    };
}

impl TableFile {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn stored(&self) -> MutexGuard<'_, Stored> {
        self.stored.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn store_changes(&self) {
        let mut state = self.state();
        while !state.unstored.is_empty() {
            let delay = state.pace.delay(Instant::now());
            let waited = self.flush_began.wait_timeout_while(state, delay, |it| !it.is_flushing);
            state = waited.unwrap_or_else(PoisonError::into_inner).0;
            let mut changes = mem::take(&mut state.unstored);
            drop(state);
            let appended = self.append(&changes);
            state = self.state();
            if let Err(error) = appended {
                log::error!(target: TAG, "Cannot store {}: {error}", self.path.display());
                // Those that have come meanwhile are the later ones.
                changes.append(&mut state.unstored);
                state.unstored = changes;
                break;
            }
        }
        state.has_writer = false;
        self.writer_ended.notify_all();
    }

    fn append(&self, changes: &Changes) -> io::Result<()> {
        let mut stored = self.stored();
        stored.journal.append(changes)?;
        for (key, row) in changes {
            set_row(&mut stored.rows, key, row.as_ref());
        }
        drop(stored);
        self.fold_journal_beyond(|file_len| file_len.max(SMALL_JOURNAL_BYTES));
        Ok(())
    }

    /// Writes the file anew if the journal is longer than `limit` of the file's length. The file
    /// then holds just what the journal leads to, so a crash before that is removed does no harm.
    fn fold_journal_beyond(&self, limit: fn(usize) -> usize) {
        let mut stored = self.stored();
        if stored.journal.len() <= limit(stored.file_len) {
            return;
        }
        let folded = write(&self.path, &stored.rows).and_then(|len| {
            stored.file_len = len;
            stored.journal.remove()
        });
        if let Err(error) = folded {
            log::error!(target: TAG, "Cannot rewrite {}: {error}", self.path.display());
        }
    }
}

/// The rows of a table's file, and its length.
fn read(path: &Path) -> io::Result<(Rows, usize)> {
    let bytes = match fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Default::default()),
        bytes => bytes?,
    };
    match versioned::parse::<Contents<BTreeMap<String, Value>>>(&bytes, FORMAT) {
        Ok(Contents { rows, .. }) => {
            let rows = rows.into_iter().map(|(key, row)| (key.into(), Arc::new(row)));
            Ok((rows.collect(), bytes.len()))
        }
        Err(newer @ Unreadable::Newer(_)) => Err(io::Error::other(newer)),
        Err(Unreadable::Damaged(cause)) => {
            set_aside(path, &cause, |aside| fs::rename(path, aside))?;
            Ok(Default::default())
        }
    }
}

/// Has `keep` put a damaged file's content under a new name, and says so in the log.
fn set_aside(
    path: &Path,
    cause: &str,
    keep: impl FnOnce(&Path) -> io::Result<()>,
) -> io::Result<()> {
    let aside = unused_name(path);
    keep(&aside)?;
    let (path, aside) = (path.display(), aside.display());
    log::error!(target: TAG, "{path} is damaged ({cause}); it is now {aside}");
    Ok(())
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

/// Gives the length of the file.
fn write(path: &Path, rows: &Rows) -> io::Result<usize> {
    let rows: BTreeMap<&str, &Value> = rows.iter().map(|(key, row)| (&**key, &**row)).collect();
    let bytes = serde_json::to_vec_pretty(&Contents { format: FORMAT, rows })?;
    durable::replace(path, &path.with_extension("draft"), &[&bytes])?;
    Ok(bytes.len())
}
