//! The result of a query, and the trait for whatever supplies its rows.

use std::borrow::Cow;
use std::fmt;

use bindery_binder::Exception;
use bindery_proto::Printable;

use super::Cell;
use crate::{Error, Result};

/// Where a [`Cursor`] gets its rows. Implement it to make rows on demand; for rows that are
/// already in memory there is [`MatrixCursor`](super::MatrixCursor).
///
/// It is dropped when the client drops the cursor or dies.
pub trait CursorSource: Send + 'static {
    /// The columns, in order. They must not change.
    fn column_names(&self) -> &[String];

    /// The number of rows. It must not change.
    fn count(&self) -> usize;

    /// Makes `row` ready to be read. Rows may be asked for in any order.
    fn load(&mut self, _row: usize) -> Result<()> {
        Ok(())
    }

    /// A value of the row that was loaded last. Both indexes are in range.
    fn cell(&self, row: usize, column: usize) -> Result<Cell<'_>>;
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Position {
    BeforeFirst,
    At(usize),
    AfterLast,
}

/// The rows that a query found. It starts before the first, and closes when it is dropped.
///
/// ```
/// use bindery_app::content::{Cell, Cursor, MatrixCursor};
///
/// let mut rows = MatrixCursor::new(["name", "moons"]);
/// rows.add_row([Cell::from("Mars"), Cell::from(2)])?;
///
/// let mut cursor = Cursor::from(rows);
/// let moons = cursor.column_index("moons")?;
/// while cursor.move_to_next()? {
///     assert_eq!(cursor.get_long(moons)?, 2);
/// }
/// # Ok::<(), bindery_app::Error>(())
/// ```
pub struct Cursor {
    source: Box<dyn CursorSource>,
    count: usize,
    columns: usize,
    position: Position,
}

impl<S: CursorSource> From<S> for Cursor {
    fn from(source: S) -> Self {
        Cursor {
            count: source.count(),
            columns: source.column_names().len(),
            source: Box::new(source),
            position: Position::BeforeFirst,
        }
    }
}

impl Cursor {
    /// The number of rows.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The columns, in order.
    pub fn column_names(&self) -> &[String] {
        self.source.column_names()
    }

    /// The index of a column. Like SQL, it ignores ASCII case.
    pub fn column_index(&self, name: &str) -> Result<usize> {
        let names = self.column_names();
        let exact = names.iter().position(|column| column == name);
        let found = exact.or_else(|| names.iter().position(|it| it.eq_ignore_ascii_case(name)));
        found.ok_or_else(|| {
            let message = format!("column '{name}' does not exist. Available columns: {names:?}");
            Exception::illegal_argument(message).into()
        })
    }

    /// The current row, or `None` before the first and after the last.
    pub fn position(&self) -> Option<usize> {
        match self.position {
            Position::At(row) => Some(row),
            Position::BeforeFirst | Position::AfterLast => None,
        }
    }

    /// Moves to a row. Returns false, and stands after the last row, if there is no such row.
    ///
    /// It fails if the row cannot be fetched, for example because the provider has died. The
    /// cursor then stands before the first row.
    pub fn move_to_position(&mut self, row: usize) -> Result<bool> {
        if row >= self.count {
            self.position = Position::AfterLast;
            return Ok(false);
        }
        self.position = Position::BeforeFirst;
        self.source.load(row)?;
        self.position = Position::At(row);
        Ok(true)
    }

    /// Moves to the first row. Returns false if there are no rows.
    pub fn move_to_first(&mut self) -> Result<bool> {
        self.move_to_position(0)
    }

    /// Moves to the last row. Returns false if there are no rows.
    pub fn move_to_last(&mut self) -> Result<bool> {
        self.move_to_position(self.count.saturating_sub(1))
    }

    /// Moves on by one row. Returns false after the last.
    pub fn move_to_next(&mut self) -> Result<bool> {
        match self.position {
            Position::BeforeFirst => self.move_to_first(),
            Position::At(row) => self.move_to_position(row + 1),
            Position::AfterLast => Ok(false),
        }
    }

    /// Moves back by one row. Returns false before the first.
    pub fn move_to_previous(&mut self) -> Result<bool> {
        match self.position {
            Position::BeforeFirst | Position::At(0) => {
                self.position = Position::BeforeFirst;
                Ok(false)
            }
            Position::At(row) => self.move_to_position(row - 1),
            Position::AfterLast => self.move_to_last(),
        }
    }

    /// A value of the current row, whatever its type.
    pub fn get(&self, column: usize) -> Result<Cell<'_>> {
        match self.position {
            Position::At(row) if column < self.columns => self.source.cell(row, column),
            _ => Err(self.out_of_range(column)),
        }
    }

    /// Whether a value of the current row is NULL, which the typed getters refuse.
    pub fn is_null(&self, column: usize) -> Result<bool> {
        Ok(self.get(column)? == Cell::Null)
    }

    /// Text, or a number written as text.
    pub fn get_string(&self, column: usize) -> Result<Cow<'_, str>> {
        match self.get(column)? {
            Cell::Text(text) => Ok(text),
            number @ (Cell::Integer(_) | Cell::Real(_)) => Ok(number.to_string().into()),
            other => Err(self.wrong_type(column, &other, "a string")),
        }
    }

    /// A whole number, or text that spells one.
    pub fn get_long(&self, column: usize) -> Result<i64> {
        let cell = self.get(column)?;
        let number = match &cell {
            Cell::Integer(number) => Some(*number),
            Cell::Text(text) => text.parse().ok(),
            _ => None,
        };
        number.ok_or_else(|| self.wrong_type(column, &cell, "a long"))
    }

    /// Any number, or text that spells one.
    pub fn get_double(&self, column: usize) -> Result<f64> {
        let cell = self.get(column)?;
        let number = match &cell {
            Cell::Real(number) => Some(*number),
            Cell::Integer(number) => Some(*number as f64),
            Cell::Text(text) => text.parse().ok(),
            _ => None,
        };
        number.ok_or_else(|| self.wrong_type(column, &cell, "a double"))
    }

    /// Bytes.
    pub fn get_blob(&self, column: usize) -> Result<Cow<'_, [u8]>> {
        match self.get(column)? {
            Cell::Blob(bytes) => Ok(bytes),
            other => Err(self.wrong_type(column, &other, "a blob")),
        }
    }

    /// The current row on one line, such as `a=1, b=NULL`, with control characters escaped.
    pub fn row_text(&self) -> Result<String> {
        let mut line = String::new();
        for (column, name) in self.column_names().iter().enumerate() {
            let separator = if column == 0 { "" } else { ", " };
            line += &format!("{separator}{name}={}", self.get(column)?);
        }
        Ok(Printable(line).to_string())
    }

    #[cold]
    fn out_of_range(&self, column: usize) -> Error {
        let place = match self.position {
            Position::BeforeFirst => "before the first",
            Position::AfterLast => "after the last",
            Position::At(_) => {
                let message = format!("no column {column}: the cursor has {}", self.columns);
                return Exception::illegal_argument(message).into();
            }
        };
        let message = format!("the cursor stands {place} of its {} rows", self.count);
        Exception::illegal_state(message).into()
    }

    #[cold]
    fn wrong_type(&self, column: usize, cell: &Cell<'_>, wanted: &str) -> Error {
        let name = self.column_names().get(column).map_or("", String::as_str);
        let message =
            format!("Unable to convert {} in column '{name}' to {wanted}", cell.type_name());
        Exception::illegal_state(message).into()
    }
}

impl fmt::Debug for Cursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cursor")
            .field("columns", &self.column_names())
            .field("count", &self.count)
            .field("position", &self.position)
            .finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::content::MatrixCursor;

    fn one_column(cells: impl IntoIterator<Item = Cell<'static>>) -> Cursor {
        let mut rows = MatrixCursor::new(["Value"]);
        for cell in cells {
            rows.add_row([cell]).unwrap();
        }
        rows.into()
    }

    #[test]
    fn walks_off_both_ends_and_back() {
        let mut cursor = one_column([1.into(), 2.into()]);
        assert!(cursor.get(0).unwrap_err().to_string().contains("before the first"));

        let mut seen = Vec::new();
        while cursor.move_to_next().unwrap() {
            seen.push(cursor.get_long(0).unwrap());
        }
        assert!(cursor.get(0).unwrap_err().to_string().contains("after the last"));
        while cursor.move_to_previous().unwrap() {
            seen.push(cursor.get_long(0).unwrap());
        }
        assert_eq!(seen, [1, 2, 2, 1]);
        assert_eq!(cursor.position(), None);
    }

    #[test]
    fn an_empty_cursor_has_no_row_to_move_to() {
        let mut cursor = one_column([]);
        assert!(!cursor.move_to_first().unwrap());
        assert!(!cursor.move_to_last().unwrap());
        assert!(!cursor.move_to_previous().unwrap());
    }

    #[test]
    fn converts_only_where_nothing_is_made_up() {
        let mut cursor = one_column(["12".into(), 2.0.into(), Cell::Null]);
        cursor.move_to_next().unwrap();
        assert_eq!(cursor.get_long(0).unwrap(), 12);
        assert!(cursor.get(1).unwrap_err().to_string().contains("no column 1"));
        cursor.move_to_next().unwrap();
        assert_eq!(cursor.get_string(0).unwrap(), "2.0");
        cursor.move_to_next().unwrap();
        assert!(cursor.is_null(0).unwrap());
        let error = cursor.get_long(0).unwrap_err().to_string();
        assert!(error.contains("NULL in column 'Value'"), "{error}");
    }

    #[test]
    fn finds_columns_in_any_case() {
        let cursor = one_column([]);
        assert_eq!(cursor.column_index("value").unwrap(), 0);
        assert!(cursor.column_index("other").unwrap_err().to_string().contains("\"Value\""));
    }

    #[test]
    fn a_row_stays_on_one_line() {
        let mut cursor = one_column(["é\n\x1b[2J".into()]);
        cursor.move_to_first().unwrap();
        assert_eq!(cursor.row_text().unwrap(), "Value=é\\n\\u{1b}[2J");
    }
}
