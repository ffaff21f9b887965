//! The provider: it opens the database, gives each call a session, and announces the changes.

use std::fmt;
use std::marker::PhantomData;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use bindery_app::content::{
    ContentProvider, ContentProviderOperation, ContentProviderResult, ContentValues, Cursor,
    ProviderInfo, Query, Selection, apply_operations, is_query_cancelled,
};
use bindery_app::proto::Uri;
use bindery_app::proto::content::content_provider_operation::Kind;
use bindery_app::{Context, Error, Result};
use rusqlite::ErrorCode;

use crate::error::{self, from_sqlite};
use crate::pool::{Loan, MAX_ROW_BYTES};
use crate::results::DiskUse;
use crate::session::{Session, Store, uri_of};
use crate::table::Target;
use crate::vetting::Vetter;
use crate::{Database, Schema, Table, lock};

/// What a [`SqliteProvider`] keeps, and what it shares of that.
pub trait Contract: 'static {
    /// The file's name in the app's database folder.
    const DATABASE: &str;

    /// How long the SQL of one call may run before it is stopped and undone.
    const TIME_LIMIT: Duration = Duration::from_secs(10);

    /// The disk space that the open cursors of one calling app may take.
    const CURSOR_BYTES: u64 = 1 << 30;

    /// How the database is made and upgraded.
    fn schema() -> Schema;

    /// What callers can reach. All else in the database is the app's own.
    fn tables() -> Vec<Table>;
}

/// A provider that serves the tables of a [`Contract`].
///
/// Each call that writes is one transaction, a batch and a bulk insert too. It is on the disk, and
/// observers are told, before the call returns. A cursor shows the rows as they were at its query.
///
/// The database is opened by the first call, so that an upgrade does not hold up the process's
/// start, and a failure to open it reaches the caller.
pub struct SqliteProvider<C> {
    place: Place,
    store: Mutex<Option<Arc<Store>>>,
    contract: PhantomData<fn() -> C>,
}

enum Place {
    Unknown,
    App { context: Arc<dyn Context>, authorities: Vec<String> },
    File(PathBuf),
}

impl<C> Default for SqliteProvider<C> {
    fn default() -> Self {
        SqliteProvider { place: Place::Unknown, store: Mutex::default(), contract: PhantomData }
    }
}

impl<C: Contract> SqliteProvider<C> {
    /// A provider on this file that belongs to no app and announces nothing, for tests.
    pub fn at(path: impl Into<PathBuf>) -> Self {
        SqliteProvider { place: Place::File(path.into()), ..Self::default() }
    }

    /// The database, for the app's own SQL. What that changes is not announced.
    pub fn database(&self) -> Result<Database> {
        Ok(self.store()?.database.clone())
    }

    fn store(&self) -> Result<Arc<Store>> {
        let mut store = lock(&self.store);
        match &*store {
            Some(store) => Ok(Arc::clone(store)),
            None => Ok(Arc::clone(store.insert(Arc::new(self.open()?)))),
        }
    }

    fn open(&self) -> Result<Store> {
        let database = match &self.place {
            Place::App { context, .. } => Database::open(&**context, C::DATABASE, &C::schema())?,
            Place::File(path) => Database::open_at(path, &C::schema())?,
            Place::Unknown => {
                let message = format!("The provider of {} has not had its on_create", C::DATABASE);
                return Err(Error::IllegalState(message));
            }
        };
        let loan = database.reader()?;
        let tables = C::tables().into_iter().map(|table| table.resolve(loan.connection()));
        let tables = tables.collect::<Result<Vec<_>>>()?;
        let vetter = Vetter::new(&tables).map_err(from_sqlite)?;
        Ok(Store { database, tables, vetter, disk: DiskUse::new(C::CURSOR_BYTES) })
    }

    fn session(&self, take: impl FnOnce(&Database) -> Result<Loan>) -> Result<Session> {
        let store = self.store()?;
        let mut loan = take(&store.database)?;
        loan.restrain(C::TIME_LIMIT)?;
        Ok(Session::new(store, loan))
    }

    fn write<T>(&self, work: impl FnOnce(&Session) -> Result<T>) -> Result<T> {
        let session = self.session(Database::begin_writing)?;
        let result = work(&session).map_err(Self::name_the_limit)?;
        for path in session.commit()? {
            // The change has been made, so the caller must not be told that it failed.
            if let Err(error) = self.announce(&path) {
                log::warn!("The change of {path} could not be announced: {error}");
            }
        }
        Ok(result)
    }

    fn announce(&self, path: &str) -> Result<()> {
        let Place::App { context, authorities } = &self.place else { return Ok(()) };
        let resolver = context.content_resolver()?;
        authorities.iter().try_for_each(|it| resolver.notify_change(&uri_of(it, path), None))
    }

    fn name_the_limit(error: Error) -> Error {
        match error::code(&error) {
            Some(ErrorCode::OperationInterrupted) if is_query_cancelled() => {
                Error::IllegalState("The query was stopped: its client has given up".to_owned())
            }
            Some(ErrorCode::OperationInterrupted) => Error::IllegalState(format!(
                "The call was stopped and undone: its SQL may run for {:?}",
                C::TIME_LIMIT
            )),
            Some(ErrorCode::TooBig) => Error::IllegalArgument(format!(
                "A value or row is too big: the limit is {MAX_ROW_BYTES} bytes"
            )),
            _ => error,
        }
    }
}

impl<C: Contract> ContentProvider for SqliteProvider<C> {
    fn on_create(&mut self, context: &Arc<dyn Context>, info: &ProviderInfo) -> Result<()> {
        let (context, authorities) = (Arc::clone(context), info.authorities.clone());
        self.place = Place::App { context, authorities };
        Ok(())
    }

    fn query(&self, uri: &Uri, query: &Query) -> Result<Cursor> {
        self.session(Database::reader)?.query(uri, query).map_err(Self::name_the_limit)
    }

    fn get_type(&self, uri: &Uri) -> Result<Option<String>> {
        let tables = C::tables();
        Ok(Target::find(&tables, &uri.path_segments()).map(|Target { table, id }| {
            let kind = if id.is_some() { "item" } else { "dir" };
            let usual = || format!("vnd.{}.{}", uri.authority().unwrap_or_default(), table.name);
            format!(
                "vnd.android.cursor.{kind}/{}",
                table.mime_subtype.clone().unwrap_or_else(usual)
            )
        }))
    }

    fn insert(&self, uri: &Uri, values: &ContentValues) -> Result<Option<Uri>> {
        self.write(|session| session.insert(uri, values))
    }

    fn bulk_insert(&self, uri: &Uri, rows: &[ContentValues]) -> Result<usize> {
        self.write(|session| session.bulk_insert(uri, rows))
    }

    fn update(&self, uri: &Uri, values: &ContentValues, selection: &Selection) -> Result<usize> {
        self.write(|session| session.update(uri, values, selection))
    }

    fn delete(&self, uri: &Uri, selection: &Selection) -> Result<usize> {
        self.write(|session| session.delete(uri, selection))
    }

    fn apply_batch(
        &self,
        operations: &[ContentProviderOperation],
    ) -> Result<Vec<ContentProviderResult>> {
        if operations.iter().any(|operation| operation.kind != Kind::ASSERT) {
            return self.write(|session| apply_operations(session, operations));
        }
        // A caller who may only read must not be able to keep the writers waiting.
        let snapshot = |database: &Database| {
            let loan = database.reader()?;
            loan.execute("BEGIN").map(|()| loan)
        };
        apply_operations(&self.session(snapshot)?, operations).map_err(Self::name_the_limit)
    }
}

impl<C: Contract> fmt::Debug for SqliteProvider<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SqliteProvider").field(&C::DATABASE).finish()
    }
}
