//! A provider's rows, as a program reads them: a page at a time, as plain values.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use bindery_app::content::{Cell, Cursor};
use bindery_binder::Result;
use bindery_proto::Value;
use bindery_proto::app::{IProgramCursor, ProgramCursorProxy};

use super::registrations::{Place, ended};

/// A page ends with the row that reaches this size.
const PAGE_BYTES: usize = 256 << 10;

pub(super) fn serve(cursor: Cursor, place: Place) -> Result<ProgramCursorProxy> {
    let columns = cursor.column_names().to_vec();
    let cursor = Arc::new(Mutex::new(cursor));
    let pages = Pages { columns, cursor: Arc::downgrade(&cursor), place };
    pages.place.fill(cursor)?;
    Ok(ProgramCursorProxy::new(pages))
}

struct Pages {
    columns: Vec<String>,
    cursor: Weak<Mutex<Cursor>>,
    place: Place,
}

impl IProgramCursor for Pages {
    fn get_column_names(&self) -> Result<Vec<String>> {
        Ok(self.columns.clone())
    }

    fn next(&self) -> Result<Vec<Value>> {
        let cursor = self.cursor.upgrade().ok_or_else(ended)?;
        let mut cursor = cursor.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut cells, mut bytes) = (Vec::new(), 0);
        // Rows without columns would never fill a page.
        while bytes < PAGE_BYTES && !self.columns.is_empty() && cursor.move_to_next()? {
            for column in 0..self.columns.len() {
                let (value, length) = value_of(cursor.get(column)?);
                bytes += size_of::<Value>() + length;
                cells.push(value);
            }
        }
        Ok(cells)
    }
}

/// With the length of its text or bytes.
fn value_of(cell: Cell<'_>) -> (Value, usize) {
    match cell {
        Cell::Null => (Value::Null, 0),
        Cell::Integer(number) => (number.into(), 0),
        Cell::Real(number) => (number.into(), 0),
        Cell::Text(text) => (text.as_ref().into(), text.len()),
        Cell::Blob(bytes) => (bytes.as_ref().into(), bytes.len()),
    }
}
