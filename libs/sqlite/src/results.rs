//! The rows of a query, taken out of SQLite in one pass.
//!
//! A cursor that stepped through a live statement would keep a connection and a snapshot for as
//! long as its client liked, and the log could not be folded into the file meanwhile.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex};

use bindery_app::content::{Cell, Cursor, CursorSource, SpooledCursor};
use bindery_app::proto::user;
use bindery_app::{Error, Result, binder};
use rusqlite::types::ValueRef;
use rusqlite::{Statement, params_from_iter};

use crate::error::from_sqlite;
use crate::lock;

/// The disk space that the open cursors of each calling app take.
#[derive(Debug)]
pub(crate) struct DiskUse {
    limit: u64,
    by_uid: Mutex<HashMap<i32, u64>>,
}

impl DiskUse {
    pub(crate) fn new(limit: u64) -> Arc<Self> {
        Arc::new(DiskUse { limit, by_uid: Mutex::default() })
    }

    /// Runs a query to its end.
    pub(crate) fn collect(
        self: &Arc<Self>,
        statement: &mut Statement<'_>,
        arguments: &[String],
        folder: &Path,
    ) -> Result<Cursor> {
        let mut results = Results {
            rows: SpooledCursor::new(statement.column_names(), folder),
            disk: Arc::clone(self),
            uid: user::of_caller(&binder::calling_identity()),
            charged: 0,
        };
        let mut rows = statement.query(params_from_iter(arguments)).map_err(from_sqlite)?;
        while let Some(row) = rows.next().map_err(from_sqlite)? {
            results.rows.add_row(|column| row.get_ref(column).map(cell).map_err(from_sqlite))?;
            if results.rows.file_bytes() > results.charged {
                results.charge()?;
            }
        }
        Ok(results.into())
    }
}

fn cell(value: ValueRef<'_>) -> Cell<'_> {
    match value {
        ValueRef::Null => Cell::Null,
        ValueRef::Integer(number) => Cell::Integer(number),
        ValueRef::Real(number) => Cell::Real(number),
        // SQLite keeps any bytes as text. Those that are not stay whole as a blob.
        ValueRef::Text(bytes) => str::from_utf8(bytes).map_or_else(|_| bytes.into(), Cell::from),
        ValueRef::Blob(bytes) => bytes.into(),
    }
}

struct Results {
    rows: SpooledCursor,
    disk: Arc<DiskUse>,
    uid: i32,
    charged: u64,
}

impl Results {
    fn charge(&mut self) -> Result<()> {
        let mut by_uid = lock(&self.disk.by_uid);
        let used = by_uid.entry(self.uid).or_default();
        *used += self.rows.file_bytes() - self.charged;
        self.charged = self.rows.file_bytes();
        if *used > self.disk.limit {
            return Err(Error::IllegalState(format!(
                "The open cursors of uid {} would take {used} bytes, and the limit is {}",
                self.uid, self.disk.limit
            )));
        }
        Ok(())
    }
}

impl Drop for Results {
    fn drop(&mut self) {
        let mut by_uid = lock(&self.disk.by_uid);
        if let Some(used) = by_uid.remove(&self.uid).filter(|used| *used > self.charged) {
            by_uid.insert(self.uid, used - self.charged);
        }
    }
}

impl CursorSource for Results {
    fn column_names(&self) -> &[String] {
        self.rows.column_names()
    }

    fn count(&self) -> usize {
        self.rows.count()
    }

    fn load(&mut self, row: usize) -> Result<()> {
        self.rows.load(row)
    }

    fn cell(&self, row: usize, column: usize) -> Result<Cell<'_>> {
        self.rows.cell(row, column)
    }
}
