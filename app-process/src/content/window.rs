//! A run of consecutive rows in the form in which it crosses between processes.
//!
//! The format, little-endian: a header, then nine bytes for each cell (its type, and a number or a
//! range), then all text, then all blobs. So a reader checks the text once and finds any cell by
//! arithmetic. A reader copies first and trusts nothing: the bytes are another process's.

use std::borrow::Cow;
use std::ops::Range;

use bindery_binder::{Exception, ParcelError};

use super::{Cell, Cursor};
use crate::{Error, Result};

/// The size of a window, and so of the largest row that can be read from another process.
pub(super) const CURSOR_WINDOW_BYTES: usize = 2 << 20;

/// How much of a window is filled, unless one row needs more. This much stays in the CPU's cache,
/// and a client that reads the first rows alone does not pay for many more.
pub(super) const USUAL_WINDOW_BYTES: usize = 256 << 10;

const VERSION: u64 = 1;
/// The version, the first row, the number of rows, and the bytes of text and of blobs.
const HEADER_BYTES: usize = 5 * size_of::<u64>();
const CELL_BYTES: usize = 9;

// Android's FIELD_TYPE values.
const NULL: u8 = 0;
const INTEGER: u8 = 1;
const FLOAT: u8 = 2;
const STRING: u8 = 3;
const BLOB: u8 = 4;

/// Some rows of a cursor. It keeps its memory from one filling to the next.
#[derive(Debug, Default)]
pub(super) struct Window {
    columns: usize,
    rows: Range<usize>,
    cells: Vec<[u8; CELL_BYTES]>,
    text: String,
    blobs: Vec<u8>,
}

impl Window {
    pub(super) fn new(columns: usize) -> Self {
        Window { columns, ..Window::default() }
    }

    /// The rows that it holds, by their numbers in the cursor.
    pub(super) fn rows(&self) -> Range<usize> {
        self.rows.clone()
    }

    /// Holds as many rows from `start` on as fit in `capacity` bytes, which may be none.
    pub(super) fn fill(
        &mut self,
        cursor: &mut Cursor,
        start: usize,
        capacity: usize,
    ) -> Result<()> {
        self.clear(start);
        while cursor.move_to_position(self.rows.end)?
            && self.push_row(capacity, |column| cursor.get(column))?
        {}
        Ok(())
    }

    /// Holds the usual amount from `start` on, or from `required` if that row would not be reached.
    pub(super) fn fill_around(
        &mut self,
        cursor: &mut Cursor,
        start: usize,
        required: usize,
    ) -> Result<()> {
        self.fill(cursor, start, USUAL_WINDOW_BYTES)?;
        if !self.rows.contains(&required) && start != required {
            self.fill(cursor, required, USUAL_WINDOW_BYTES)?;
        }
        if self.rows.contains(&required) {
            return Ok(());
        }
        self.push_large_row(|column| cursor.get(column))
    }

    pub(super) fn clear(&mut self, start: usize) {
        self.rows = start..start;
        self.cells.clear();
        self.text.clear();
        self.blobs.clear();
    }

    /// The bytes that it takes when it is written.
    pub(super) fn size(&self) -> usize {
        HEADER_BYTES + self.cells.len() * CELL_BYTES + self.text.len() + self.blobs.len()
    }

    /// Appends the row whose values `cell` gives. Unless that gives true, nothing has changed.
    pub(super) fn push_row<'a>(
        &mut self,
        capacity: usize,
        cell: impl Fn(usize) -> Result<Cell<'a>>,
    ) -> Result<bool> {
        let (cells, text, blobs) = (self.cells.len(), self.text.len(), self.blobs.len());
        let fits = self.push_cells(capacity, cell);
        if matches!(fits, Ok(true)) {
            self.rows.end += 1;
        } else {
            self.cells.truncate(cells);
            self.text.truncate(text);
            self.blobs.truncate(blobs);
        }
        fits
    }

    /// Gives an empty window a row that may take all of it.
    pub(super) fn push_large_row<'a>(
        &mut self,
        cell: impl Fn(usize) -> Result<Cell<'a>>,
    ) -> Result<()> {
        if self.push_row(CURSOR_WINDOW_BYTES, &cell)? {
            return Ok(());
        }
        let mut size = HEADER_BYTES;
        for column in 0..self.columns {
            size += encoded_size(&cell(column)?);
        }
        Err(Exception::illegal_state(format!(
            "Row too big to fit into CursorWindow: row {} needs {size} bytes, and the limit is \
             {CURSOR_WINDOW_BYTES}",
            self.rows.end
        ))
        .into())
    }

    fn push_cells<'a>(
        &mut self,
        capacity: usize,
        cell: impl Fn(usize) -> Result<Cell<'a>>,
    ) -> Result<bool> {
        let mut size = self.size();
        for column in 0..self.columns {
            let cell = cell(column)?;
            size += encoded_size(&cell);
            if size > capacity {
                return Ok(false);
            }
            self.push_cell(&cell);
        }
        // Rows with no columns take no room, and there may be any number of them.
        Ok(self.rows.len() < capacity)
    }

    fn push_cell(&mut self, cell: &Cell<'_>) {
        let (kind, payload) = match cell {
            Cell::Null => (NULL, 0),
            Cell::Integer(number) => (INTEGER, number.cast_unsigned()),
            Cell::Real(number) => (FLOAT, number.to_bits()),
            Cell::Text(text) => {
                let start = self.text.len();
                self.text.push_str(text);
                (STRING, pack(start..self.text.len()))
            }
            Cell::Blob(bytes) => {
                let start = self.blobs.len();
                self.blobs.extend_from_slice(bytes);
                (BLOB, pack(start..self.blobs.len()))
            }
        };
        let mut encoded = [kind; CELL_BYTES];
        encoded[1..].copy_from_slice(&payload.to_le_bytes());
        self.cells.push(encoded);
    }

    /// A value of one of its rows.
    pub(super) fn cell(&self, row: usize, column: usize) -> Result<Cell<'_>> {
        let cell = self.try_cell(row, column);
        cell.ok_or_else(|| malformed(format!("row {row} has no valid column {column}")))
    }

    fn try_cell(&self, row: usize, column: usize) -> Option<Cell<'_>> {
        let index = row.checked_sub(self.rows.start)? * self.columns + column;
        let [kind, payload @ ..] = *self.cells.get(index)?;
        let payload = u64::from_le_bytes(payload);
        match kind {
            NULL => Some(Cell::Null),
            INTEGER => Some(Cell::Integer(payload.cast_signed())),
            FLOAT => Some(Cell::Real(f64::from_bits(payload))),
            STRING => self.text.get(unpack(payload)).map(|text| Cell::Text(Cow::Borrowed(text))),
            BLOB => self.blobs.get(unpack(payload)).map(|bytes| Cell::Blob(Cow::Borrowed(bytes))),
            _ => None,
        }
    }

    /// Hands its parts to `write`, in order and each with its offset.
    pub(super) fn write_to(&self, mut write: impl FnMut(usize, &[u8]) -> Result<()>) -> Result<()> {
        let sizes = [self.rows.start, self.rows.len(), self.text.len(), self.blobs.len()];
        let mut header = VERSION.to_le_bytes().to_vec();
        header.extend(sizes.iter().flat_map(|&size| (size as u64).to_le_bytes()));

        let mut offset = 0;
        for part in [&header, self.cells.as_flattened(), self.text.as_bytes(), &self.blobs] {
            write(offset, part)?;
            offset += part.len();
        }
        Ok(())
    }

    pub(super) fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.write_to(|_, part| {
            bytes.extend_from_slice(part);
            Ok(())
        })?;
        Ok(bytes)
    }

    /// Takes in a window that `read` copies from a given offset. After an error it has no rows.
    pub(super) fn read_from(
        &mut self,
        read: impl Fn(usize, &mut [u8]) -> Result<()>,
    ) -> Result<()> {
        self.rows = 0..0;
        let mut header = [[0; size_of::<u64>()]; 5];
        read(0, header.as_flattened_mut())?;
        let [version, sizes @ ..] = header.map(u64::from_le_bytes);
        if version != VERSION {
            return Err(malformed(format!("it has version {version}, not {VERSION}")));
        }
        let [start, rows, text_bytes, blob_bytes] =
            sizes.map(|size| usize::try_from(size).unwrap_or(usize::MAX));
        let cells = rows.saturating_mul(self.columns);
        let text_offset = cells.saturating_mul(CELL_BYTES).saturating_add(HEADER_BYTES);
        let blob_offset = text_offset.saturating_add(text_bytes);
        let size = blob_offset.saturating_add(blob_bytes);
        if size > CURSOR_WINDOW_BYTES {
            return Err(malformed(format!("it has {size} bytes of at most {CURSOR_WINDOW_BYTES}")));
        }

        self.cells.resize(cells, [0; CELL_BYTES]);
        read(HEADER_BYTES, self.cells.as_flattened_mut())?;
        let mut text = std::mem::take(&mut self.text).into_bytes();
        text.resize(text_bytes, 0);
        read(text_offset, &mut text)?;
        self.text = String::from_utf8(text).map_err(|error| malformed(error.to_string()))?;
        self.blobs.resize(blob_bytes, 0);
        read(blob_offset, &mut self.blobs)?;
        self.rows = start..start.saturating_add(rows);
        Ok(())
    }

    pub(super) fn read_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.read_from(|offset, part| {
            let source = bytes.get(offset..offset + part.len());
            part.copy_from_slice(source.ok_or_else(|| malformed("it is cut short".into()))?);
            Ok(())
        })
    }
}

fn encoded_size(cell: &Cell<'_>) -> usize {
    match cell {
        Cell::Text(text) => CELL_BYTES + text.len(),
        Cell::Blob(bytes) => CELL_BYTES + bytes.len(),
        Cell::Null | Cell::Integer(_) | Cell::Real(_) => CELL_BYTES,
    }
}

/// Both ends lie within a window, so each fits in 32 bits.
fn pack(range: Range<usize>) -> u64 {
    (range.start as u64) << 32 | range.end as u64
}

fn unpack(payload: u64) -> Range<usize> {
    (payload >> 32) as usize..(payload & 0xffff_ffff) as usize
}

#[cold]
pub(super) fn malformed(reason: String) -> Error {
    let error = ParcelError::invalid(format!("the provider's cursor window: {reason}"));
    bindery_binder::Error::from(error).into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::content::MatrixCursor;

    fn every_type() -> [Cell<'static>; 5] {
        [Cell::Null, i64::MIN.into(), 0.5.into(), "naïve\0".into(), vec![0, 255].into()]
    }

    fn encoded_sample() -> Vec<u8> {
        let mut rows = MatrixCursor::new(["a", "b", "c", "d", "e"]);
        rows.add_row(every_type()).unwrap();
        rows.add_row(every_type()).unwrap();
        let mut window = Window::new(5);
        window.fill(&mut rows.into(), 0, CURSOR_WINDOW_BYTES).unwrap();
        window.to_bytes().unwrap()
    }

    fn blobs(sizes: &[usize]) -> Cursor {
        let mut rows = MatrixCursor::new(["blob"]);
        for &size in sizes {
            rows.add_row([vec![7; size].into()]).unwrap();
        }
        rows.into()
    }

    #[test]
    fn every_type_survives_the_trip() {
        let mut window = Window::new(5);
        window.read_bytes(&encoded_sample()).unwrap();
        assert_eq!(window.rows(), 0..2);
        for (column, expected) in every_type().into_iter().enumerate() {
            assert_eq!(window.cell(1, column).unwrap(), expected);
        }
    }

    #[test]
    fn a_damaged_window_gives_errors_or_values_but_no_panic() {
        let sample = encoded_sample();
        let mut window = Window::new(5);
        for index in 0..sample.len() {
            assert!(window.read_bytes(&sample[..index]).is_err());
            assert!(window.rows().is_empty());
            for byte in [0, 1, 3, 0x80, 0xff] {
                let mut damaged = sample.clone();
                damaged[index] = byte;
                if window.read_bytes(&damaged).is_ok() {
                    for row in window.rows() {
                        (0..5).for_each(|column| drop(window.cell(row, column)));
                    }
                }
            }
        }
    }

    #[test]
    fn the_required_row_is_always_in_the_window() {
        let mut cursor = blobs(&[100_000; 6]);
        let mut window = Window::new(1);
        window.fill_around(&mut cursor, 1, 2).unwrap();
        assert_eq!(window.rows(), 1..3);
        window.fill_around(&mut cursor, 0, 4).unwrap();
        assert_eq!(window.rows(), 4..6);
    }

    #[test]
    fn only_a_row_larger_than_a_window_fails() {
        let largest = CURSOR_WINDOW_BYTES - HEADER_BYTES - CELL_BYTES;
        let mut cursor = blobs(&[largest, largest + 1, 1]);
        let mut window = Window::new(1);
        window.fill_around(&mut cursor, 0, 0).unwrap();
        assert_eq!(window.to_bytes().unwrap().len(), CURSOR_WINDOW_BYTES);
        let error = window.fill_around(&mut cursor, 1, 1).unwrap_err().to_string();
        assert!(error.contains("row 1 needs 2097153 bytes, and the limit is 2097152"), "{error}");
        window.fill_around(&mut cursor, 0, 2).unwrap();
        assert_eq!(window.rows(), 2..3);
    }
}
