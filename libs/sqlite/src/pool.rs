//! Connections that threads take turns at.

use std::path::PathBuf;
use std::process;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use bindery_app::content::is_query_cancelled;
use bindery_app::{Error, Result};
use rusqlite::limits::Limit;
use rusqlite::{Connection, OpenFlags};

use crate::error::from_sqlite;
use crate::lock;

/// How long a thread waits for a connection, and a connection for another process's lock.
pub(crate) const PATIENCE: Duration = Duration::from_secs(30);

/// How many of SQLite's instructions run between two looks at the clock.
const INSTRUCTIONS_PER_CHECK: i32 = 1_000;

/// The limits while a caller's SQL runs. A row of this length still fits in a cursor's window, and
/// one `LIKE`, which cannot be interrupted, costs the product of the two.
const CALLER_LIMITS: [(Limit, i32); 2] =
    [(Limit::SQLITE_LIMIT_LENGTH, MAX_ROW_BYTES), (Limit::SQLITE_LIMIT_LIKE_PATTERN_LENGTH, 512)];

pub(crate) const MAX_ROW_BYTES: i32 = 2_000_000;

/// Says whether the statement that is running should be given up.
type Watchdog = Box<dyn Fn() -> bool + Send>;

struct Watched {
    connection: Connection,
    watchdog: Arc<Mutex<Option<Watchdog>>>,
}

pub(crate) struct Pool {
    path: PathBuf,
    access: OpenFlags,
    /// The process that made it. A fork has the connections, but not their locks.
    pid: u32,
    /// `None` stands for a connection that has not been opened yet. The last is taken first.
    idle: Mutex<Vec<Option<Watched>>>,
    returned: Condvar,
}

impl Pool {
    pub(crate) fn new(path: PathBuf, access: OpenFlags, size: usize) -> Arc<Self> {
        let idle = Mutex::new((0..size).map(|_| None).collect());
        Arc::new(Pool { path, access, pid: process::id(), idle, returned: Condvar::new() })
    }

    pub(crate) fn take(self: &Arc<Self>) -> Result<Loan> {
        if self.pid != process::id() {
            return Err(Error::IllegalState(format!(
                "{} was opened before this process was forked, and writing would damage it; \
                 open it in on_create, not in the preload",
                self.path.display()
            )));
        }
        let waited =
            self.returned.wait_timeout_while(lock(&self.idle), PATIENCE, |idle| idle.is_empty());
        let slot = waited.unwrap_or_else(PoisonError::into_inner).0.pop();
        let slot = slot.ok_or_else(|| {
            Error::IllegalState(format!("The database has been busy for {PATIENCE:?}"))
        })?;
        let mut loan = Loan { pool: Arc::clone(self), watched: slot, usual_limits: Vec::new() };
        if loan.watched.is_none() {
            loan.watched = Some(self.open().map_err(from_sqlite)?);
        }
        Ok(loan)
    }

    fn open(&self) -> rusqlite::Result<Watched> {
        let flags = self.access | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let mut connection = Connection::open_with_flags(&self.path, flags)?;
        connection.busy_timeout(PATIENCE)?;
        // FULL syncs the log at each commit. The heap's limit is the whole process's.
        connection.execute_batch(
            "PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;
             PRAGMA journal_size_limit = 4194304; PRAGMA hard_heap_limit = 268435456",
        )?;
        let watchdog = Arc::new(Mutex::new(None::<Watchdog>));
        let shared = Arc::clone(&watchdog);
        let should_stop = move || lock(&shared).as_ref().is_some_and(|should_stop| should_stop());
        connection.progress_handler(INSTRUCTIONS_PER_CHECK, Some(should_stop))?;
        Ok(Watched { connection, watchdog })
    }
}

/// One connection of a pool. Dropping it undoes its open transaction and gives it back.
pub(crate) struct Loan {
    pool: Arc<Pool>,
    watched: Option<Watched>,
    /// What to go back to, while it is restrained.
    usual_limits: Vec<(Limit, i32)>,
}

impl Loan {
    fn watched(&self) -> &Watched {
        self.watched.as_ref().expect("a loan is open until it is dropped")
    }

    pub(crate) fn connection(&self) -> &Connection {
        &self.watched().connection
    }

    pub(crate) fn connection_mut(&mut self) -> &mut Connection {
        &mut self.watched.as_mut().expect("a loan is open until it is dropped").connection
    }

    pub(crate) fn execute(&self, sql: &str) -> Result<()> {
        self.connection().execute_batch(sql).map_err(from_sqlite)
    }

    /// Bounds the time and the sizes of all that runs from now until the commit. A query also
    /// stops when its client gives up.
    pub(crate) fn restrain(&mut self, time: Duration) -> Result<()> {
        let began = Instant::now();
        let should_stop = move || began.elapsed() >= time || is_query_cancelled();
        *lock(&self.watched().watchdog) = Some(Box::new(should_stop));
        for (limit, value) in CALLER_LIMITS {
            let usual = self.connection().set_limit(limit, value).map_err(from_sqlite)?;
            self.usual_limits.push((limit, usual));
        }
        Ok(())
    }

    pub(crate) fn commit(mut self) -> Result<()> {
        self.release();
        self.execute("COMMIT")
    }

    fn release(&mut self) {
        let Some(watched) = &self.watched else { return };
        lock(&watched.watchdog).take();
        for (limit, usual) in self.usual_limits.drain(..) {
            // It fails only for a limit that SQLite does not know, and it gave this one.
            let _ = watched.connection.set_limit(limit, usual);
        }
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        self.release();
        let is_clean = |watched: &Watched| {
            let connection = &watched.connection;
            connection.is_autocommit() || connection.execute_batch("ROLLBACK").is_ok()
        };
        let slot = self.watched.take().filter(is_clean);
        lock(&self.pool.idle).push(slot);
        self.pool.returned.notify_one();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pool_from_before_a_fork_lends_nothing() {
        let mut pool = Pool::new(":memory:".into(), OpenFlags::SQLITE_OPEN_READ_WRITE, 1);
        assert!(pool.take().is_ok());
        Arc::get_mut(&mut pool).unwrap().pid += 1;
        assert!(pool.take().is_err_and(|error| error.to_string().contains("not in the preload")));
    }
}
