//! Rows that are kept in memory.

use bindery_binder::Exception;

use super::{Cell, CursorSource};
use crate::Result;

/// A table that is filled row by row, and then turned `into` a [`Cursor`](super::Cursor).
#[derive(Clone, Debug)]
pub struct MatrixCursor {
    column_names: Vec<String>,
    count: usize,
    cells: Vec<Cell<'static>>,
}

impl MatrixCursor {
    /// An empty table with these columns.
    pub fn new(column_names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let column_names = column_names.into_iter().map(Into::into).collect();
        MatrixCursor { column_names, count: 0, cells: Vec::new() }
    }

    /// Adds a row, which must have one value for each column.
    pub fn add_row<'a>(&mut self, row: impl IntoIterator<Item = Cell<'a>>) -> Result<()> {
        let start = self.cells.len();
        self.cells.extend(row.into_iter().map(Cell::into_owned));
        let (given, columns) = (self.cells.len() - start, self.column_names.len());
        if given != columns {
            self.cells.truncate(start);
            let message = format!("a row has {given} values, but there are {columns} columns");
            return Err(Exception::illegal_argument(message).into());
        }
        self.count += 1;
        Ok(())
    }
}

impl CursorSource for MatrixCursor {
    fn column_names(&self) -> &[String] {
        &self.column_names
    }

    fn count(&self) -> usize {
        self.count
    }

    fn cell(&self, row: usize, column: usize) -> Result<Cell<'_>> {
        Ok(self.cells[row * self.column_names.len() + column].borrowed())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_of_the_wrong_width_leaves_no_trace() {
        let mut rows = MatrixCursor::new(["a", "b"]);
        let error = rows.add_row([Cell::from(1)]).unwrap_err();
        assert!(error.to_string().contains("1 values, but there are 2 columns"));
        rows.add_row([Cell::from(2), Cell::from(3)]).unwrap();
        assert_eq!(rows.count(), 1);
        assert_eq!(rows.cell(0, 0).unwrap(), Cell::Integer(2));
    }
}
