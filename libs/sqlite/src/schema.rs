//! The steps that bring a database from nothing, or from any earlier version, to today's.

use std::fmt;

use bindery_app::{Error, Result};
use rusqlite::hooks::{AuthAction, AuthContext, Authorization};
use rusqlite::{Connection, OptionalExtension};

use crate::error::from_sqlite;

type Step = Box<dyn Fn(&Connection) -> rusqlite::Result<()> + Send + Sync>;

/// A database's history. Its version is the number of steps, and is kept in `user_version`.
///
/// A release adds steps at the end, and never changes one that has shipped. All the steps that a
/// file lacks run in one transaction, so a failure or a crash leaves the file as it was. Foreign
/// keys are checked once, after the last step, so a step may rebuild a table.
#[derive(Default)]
pub struct Schema {
    steps: Vec<Step>,
}

impl Schema {
    /// No steps yet: version 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a version that these SQL statements make from the one before.
    #[must_use]
    pub fn step(self, statements: impl Into<String>) -> Self {
        let statements = statements.into();
        self.step_with(move |connection| connection.execute_batch(&statements))
    }

    /// Adds a version that takes code to make.
    #[must_use]
    pub fn step_with(
        mut self,
        step: impl Fn(&Connection) -> rusqlite::Result<()> + Send + Sync + 'static,
    ) -> Self {
        self.steps.push(Box::new(step));
        self
    }

    /// The version that the last step makes.
    pub fn version(&self) -> usize {
        self.steps.len()
    }

    /// The file's version. Refuses one that this schema does not know.
    pub(crate) fn version_of(&self, connection: &Connection) -> Result<usize> {
        let found = connection.pragma_query_value(None, "user_version", |row| row.get(0));
        let found: i64 = found.map_err(from_sqlite)?;
        usize::try_from(found).ok().filter(|found| *found <= self.version()).ok_or_else(|| {
            Error::IllegalState(format!(
                "Can't downgrade database from version {found} to {}: a newer release of the app \
                 wrote it. The file is unchanged; install that release again",
                self.version()
            ))
        })
    }

    /// After an error the connection must be closed, which undoes the steps.
    pub(crate) fn upgrade(&self, connection: &mut Connection) -> Result<()> {
        let begin = "PRAGMA foreign_keys = OFF; BEGIN IMMEDIATE";
        connection.execute_batch(begin).map_err(from_sqlite)?;
        // Another process may have done it while this one waited for the lock.
        let found = self.version_of(connection)?;
        let failed = |reason: String| {
            let wanted = self.version();
            Error::IllegalState(format!(
                "The upgrade from version {found} to {wanted} failed and was undone: {reason}"
            ))
        };

        connection.authorizer(Some(forbid_transactions)).map_err(from_sqlite)?;
        for (done, step) in self.steps.iter().enumerate().skip(found) {
            step(connection).map_err(|error| failed(format!("step {}: {error}", done + 1)))?;
        }
        connection.authorizer(None::<fn(AuthContext<'_>) -> Authorization>).map_err(from_sqlite)?;

        let orphan = connection.query_row("PRAGMA foreign_key_check", [], |row| row.get(0));
        if let Some::<String>(table) = orphan.optional().map_err(from_sqlite)? {
            return Err(failed(format!("a row of {table} breaks a foreign key")));
        }
        let version = self.version();
        let commit = format!("PRAGMA user_version = {version}; COMMIT; PRAGMA foreign_keys = ON");
        connection.execute_batch(&commit).map_err(from_sqlite)
    }
}

/// A step that committed would leave half an upgrade behind if a later one failed.
fn forbid_transactions(context: AuthContext<'_>) -> Authorization {
    match context.action {
        AuthAction::Transaction { .. } => Authorization::Deny,
        _ => Authorization::Allow,
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Schema").field("version", &self.version()).finish()
    }
}
