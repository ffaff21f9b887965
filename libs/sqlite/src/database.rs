//! One database file, with one writer and several readers that do not wait for it.

use std::fmt;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Once};
use std::thread;
use std::time::{Duration, Instant};

use bindery_app::{Context, Error, Result};
use rusqlite::{Connection, ErrorCode, OpenFlags};

use crate::Schema;
use crate::error::{self, from_sqlite};
use crate::pool::{Loan, PATIENCE, Pool};

const READERS: usize = 8;

/// An open database. Clones share its connections, and an app's processes may each open it.
///
/// ```
/// use bindery_sqlite::{Database, Schema};
///
/// # let folder = tempfile::tempdir()?;
/// let schema = Schema::new().step("CREATE TABLE words (word TEXT)");
/// let database = Database::open_at(folder.path().join("words.db"), &schema)?;
/// database.write(|sql| sql.execute("INSERT INTO words VALUES (?)", ["it's"]))?;
/// let word: String =
///     database.read(|sql| sql.query_one("SELECT word FROM words", [], |row| row.get(0)))?;
/// assert_eq!(word, "it's");
/// # Ok::<(), bindery_app::Error>(())
/// ```
#[derive(Clone)]
pub struct Database {
    path: PathBuf,
    // The readers close first, since only a writer that is the last can fold the log into the file.
    readers: Arc<Pool>,
    writer: Arc<Pool>,
}

impl Database {
    /// Opens the database of that name in the app's database folder, and makes or upgrades it.
    pub fn open(context: &dyn Context, name: &str, schema: &Schema) -> Result<Self> {
        let path = context.database_path(name)?;
        if !path.exists() {
            // SQLite syncs the file's folder, but that may be new too, and is named in this one.
            File::open(context.data_dir()?)?.sync_all()?;
        }
        let database = Self::open_at(path, schema)?;
        database.keep_temporary_files_here();
        Ok(database)
    }

    /// Like [`Database::open`], for a file anywhere. One with a newer schema is left as it is.
    pub fn open_at(path: impl AsRef<Path>, schema: &Schema) -> Result<Self> {
        // SQLite gives some relative names, such as `:memory:`, a meaning of their own.
        let path = std::path::absolute(path)?;
        let writable = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_CREATE;
        let database = Database {
            readers: Pool::new(path.clone(), OpenFlags::SQLITE_OPEN_READ_ONLY, READERS),
            writer: Pool::new(path.clone(), writable, 1),
            path,
        };
        database.prepare(schema).map_err(|error| {
            Error::IllegalState(format!("Cannot open {}: {error}", database.path.display()))
        })?;
        Ok(database)
    }

    /// Its file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Runs queries that all see the database as it was at the first of them.
    pub fn read<T>(&self, work: impl FnOnce(&Connection) -> rusqlite::Result<T>) -> Result<T> {
        let loan = self.reader()?;
        loan.execute("BEGIN")?;
        work(loan.connection()).map_err(from_sqlite)
    }

    /// Runs a transaction, which is on the disk when this returns. An error or a panic undoes it.
    /// Writers take turns, so `work` must not call this again.
    pub fn write<T>(&self, work: impl FnOnce(&Connection) -> rusqlite::Result<T>) -> Result<T> {
        let loan = self.begin_writing()?;
        let result = work(loan.connection()).map_err(from_sqlite)?;
        loan.commit()?;
        Ok(result)
    }

    pub(crate) fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    pub(crate) fn reader(&self) -> Result<Loan> {
        self.readers.take()
    }

    pub(crate) fn begin_writing(&self) -> Result<Loan> {
        let loan = self.writer.take()?;
        loan.execute("BEGIN IMMEDIATE")?;
        Ok(loan)
    }

    fn prepare(&self, schema: &Schema) -> Result<()> {
        let mut loan = self.writer.take()?;
        let found = schema.version_of(loan.connection())?;
        use_write_ahead_log(&loan)?;
        if found < schema.version() {
            schema.upgrade(loan.connection_mut())?;
        }
        Ok(())
    }

    /// Large sorts spill into files, and an app may not write where SQLite would put them. The
    /// setting is the whole process's.
    fn keep_temporary_files_here(&self) {
        static CHOSEN: Once = Once::new();
        CHOSEN.call_once(|| {
            let folder = self.folder().to_string_lossy();
            let choose =
                |sql: &Connection| sql.pragma_update(None, "temp_store_directory", &folder);
            let chosen = self.writer.take().map(|loan| choose(loan.connection()));
            if let Err(error) = chosen.and_then(|chosen| chosen.map_err(from_sqlite)) {
                log::warn!("SQLite cannot keep its temporary files in {folder}: {error}");
            }
        });
    }
}

/// When two processes switch a new file at once, SQLite fails one instead of letting it wait.
fn use_write_ahead_log(loan: &Loan) -> Result<()> {
    let began = Instant::now();
    loop {
        match loan.execute("PRAGMA journal_mode = WAL") {
            Err(error)
                if error::code(&error) == Some(ErrorCode::DatabaseBusy)
                    && began.elapsed() < PATIENCE =>
            {
                thread::sleep(Duration::from_millis(2));
            }
            outcome => return outcome,
        }
    }
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Database").field(&self.path).finish()
    }
}
