//! Rows that can be produced only once and in order, kept for a reader who may jump about.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use super::window::{USUAL_WINDOW_BYTES, Window};
use super::{Cell, CursorSource};
use crate::{Error, Result};

/// Like [`MatrixCursor`](super::MatrixCursor), but it keeps about 256 KiB of rows in memory and
/// the others in a file with no name. A row may have 2 MiB.
#[derive(Debug)]
pub struct SpooledCursor {
    column_names: Vec<String>,
    count: usize,
    window: Window,
    /// Whether the window has the last rows, which are not in the file yet.
    unsaved: bool,
    folder: PathBuf,
    file: Option<File>,
    file_bytes: u64,
    saved: Vec<SavedWindow>,
}

#[derive(Debug)]
struct SavedWindow {
    end_row: usize,
    offset: u64,
}

impl SpooledCursor {
    /// An empty table with these columns. If it comes to need a file, it makes one in `folder`.
    pub fn new(
        column_names: impl IntoIterator<Item = impl Into<String>>,
        folder: impl Into<PathBuf>,
    ) -> Self {
        let column_names: Vec<String> = column_names.into_iter().map(Into::into).collect();
        SpooledCursor {
            window: Window::new(column_names.len()),
            column_names,
            count: 0,
            unsaved: false,
            folder: folder.into(),
            file: None,
            file_bytes: 0,
            saved: Vec::new(),
        }
    }

    /// Adds a row. `cell` gives its value in each column, and may be asked more than once.
    pub fn add_row<'a>(&mut self, cell: impl Fn(usize) -> Result<Cell<'a>>) -> Result<()> {
        if !(self.unsaved && self.window.push_row(USUAL_WINDOW_BYTES, &cell)?) {
            self.save()?;
            self.window.clear(self.count);
            self.window.push_large_row(&cell)?;
            self.unsaved = true;
        }
        self.count += 1;
        Ok(())
    }

    /// The size of its file so far.
    pub fn file_bytes(&self) -> u64 {
        self.file_bytes
    }

    fn save(&mut self) -> Result<()> {
        if !self.unsaved {
            return Ok(());
        }
        let file = match &self.file {
            Some(file) => file,
            None => self.file.insert(nameless_file(&self.folder)?),
        };
        let offset = self.file_bytes;
        self.window.write_to(|at, part| Ok(file.write_all_at(part, offset + at as u64)?))?;
        self.saved.push(SavedWindow { end_row: self.count, offset });
        self.file_bytes += self.window.size() as u64;
        self.unsaved = false;
        Ok(())
    }

    #[cold]
    fn restore(&mut self, row: usize) -> Result<()> {
        self.save()?;
        let index = self.saved.partition_point(|saved| saved.end_row <= row);
        let (Some(file), Some(saved)) = (&self.file, self.saved.get(index)) else {
            let message = format!("no row {row}: the cursor has {}", self.count);
            return Err(Error::IllegalArgument(message));
        };
        self.window.read_from(|at, part| Ok(file.read_exact_at(part, saved.offset + at as u64)?))
    }
}

/// `O_TMPFILE` would do, but not every file system has it.
fn nameless_file(folder: &Path) -> io::Result<File> {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    loop {
        let number = NEXT.fetch_add(1, Ordering::Relaxed);
        let path = folder.join(format!(".cursor-{}-{number}", std::process::id()));
        match File::options().read(true).write(true).create_new(true).mode(0o600).open(&path) {
            Ok(file) => return fs::remove_file(&path).map(|()| file),
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            Err(error) => {
                let message = format!("cannot keep rows in {}: {error}", folder.display());
                return Err(io::Error::new(error.kind(), message));
            }
        }
    }
}

impl CursorSource for SpooledCursor {
    fn column_names(&self) -> &[String] {
        &self.column_names
    }

    fn count(&self) -> usize {
        self.count
    }

    fn load(&mut self, row: usize) -> Result<()> {
        if self.window.rows().contains(&row) { Ok(()) } else { self.restore(row) }
    }

    fn cell(&self, row: usize, column: usize) -> Result<Cell<'_>> {
        self.window.cell(row, column)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::content::Cursor;

    fn text(row: usize) -> String {
        let width = if row % 1_000 == 999 { 600_000 } else { 500 };
        row.to_string() + &" ".repeat(width)
    }

    #[test]
    fn rows_of_any_size_come_back_in_any_order_and_no_file_shows() {
        let folder = tempfile::tempdir().unwrap();
        let mut rows = SpooledCursor::new(["text"], folder.path());
        for row in 0..3_000 {
            rows.add_row(|_| Ok(text(row).into())).unwrap();
        }
        assert!(rows.file_bytes() > 2_000_000);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
        let mut cursor = Cursor::from(rows);
        for row in (0..3_000).chain((0..3_000).rev()).chain([2_999, 0, 999, 1_000]) {
            assert!(cursor.move_to_position(row).unwrap());
            assert_eq!(cursor.get_string(0).unwrap(), text(row));
        }
    }

    #[test]
    fn a_few_rows_need_no_file_and_a_failed_row_leaves_no_trace() {
        let mut rows = SpooledCursor::new(["a", "b"], "/nowhere");
        rows.add_row(|_| Ok(1.into())).unwrap();
        let half = |column| if column == 0 { Ok(2.into()) } else { Err(Error::other("torn")) };
        assert!(rows.add_row(half).is_err());
        rows.add_row(|_| Ok(3.into())).unwrap();
        let mut cursor = Cursor::from(rows);
        cursor.move_to_last().unwrap();
        assert_eq!((cursor.count(), cursor.row_text().unwrap()), (2, "a=3, b=3".into()));
    }
}
