//! One call's use of one connection: a provider's methods as SQL statements.
//!
//! A session is a provider itself, so that a batch runs in it as in any other, in one transaction.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use bindery_app::binder::Exception;
use bindery_app::content::{
    ContentProvider, ContentValue, ContentValues, Cursor, Query, Selection,
};
use bindery_app::proto::Uri;
use bindery_app::{Error, Result};
use rusqlite::types::ValueRef;
use rusqlite::{OptionalExtension, params_from_iter};

use crate::clause::Clauses;
use crate::error::from_sqlite;
use crate::pool::Loan;
use crate::results::DiskUse;
use crate::table::{Table, Target, quoted};
use crate::vetting::Vetter;
use crate::{Database, lock};

/// Beyond this many, a call announces the tables that it changed instead of the rows.
const MAX_NOTICES: usize = 16;

/// A provider's open database, and what it shares of it.
pub(crate) struct Store {
    pub(crate) database: Database,
    pub(crate) tables: Vec<Table>,
    pub(crate) vetter: Vetter,
    pub(crate) disk: Arc<DiskUse>,
}

pub(crate) struct Session {
    store: Arc<Store>,
    loan: Mutex<Loan>,
    /// The paths that are to be announced after the commit.
    changed: Mutex<BTreeSet<String>>,
}

impl Session {
    pub(crate) fn new(store: Arc<Store>, loan: Loan) -> Self {
        Session { store, loan: Mutex::new(loan), changed: Mutex::default() }
    }

    /// Returns the paths that have changed.
    pub(crate) fn commit(self) -> Result<BTreeSet<String>> {
        self.loan.into_inner().unwrap_or_else(PoisonError::into_inner).commit()?;
        Ok(self.changed.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    fn target(&self, uri: &Uri) -> Result<Target<'_>> {
        let tables = &self.store.tables;
        Target::find(tables, &uri.path_segments()).ok_or_else(|| {
            let paths: Vec<_> = tables.iter().map(|table| &table.path).collect();
            Error::IllegalArgument(format!(
                "Unknown URI {uri}: the paths are {paths:?}, each with or without /<id>"
            ))
        })
    }

    fn writable_target(&self, uri: &Uri) -> Result<Target<'_>> {
        let target = self.target(uri)?;
        if target.table.read_only {
            return Err(Exception::unsupported_operation(format!("{uri} is read-only")).into());
        }
        Ok(target)
    }

    fn note_change(&self, target: Target<'_>) {
        let mut changed = lock(&self.changed);
        let table = target.table;
        changed.extend(table.also_changes.iter().cloned());
        if target.id.is_none() || changed.len() >= MAX_NOTICES {
            let rows = format!("{}/", table.path);
            changed.retain(|path| !path.starts_with(&rows));
            changed.insert(table.path.clone());
        } else if !changed.contains(&table.path) {
            changed.insert(target.path());
        }
    }

    /// Runs an UPDATE or DELETE that lacks its WHERE. Its own parameters follow the selection's.
    fn change_rows(
        &self,
        target: Target<'_>,
        head: &str,
        values: &ContentValues,
        selection: &Selection,
    ) -> Result<usize> {
        let clauses = Clauses::of_selection(selection)?;
        self.store.vetter.vet(target.table, &clauses)?;
        let sql = format!("{head} WHERE {} AND ({})", target.condition(), clauses.condition());
        let arguments = selection.args.iter().map(|text| ValueRef::Text(text.as_bytes()));
        let parameters = params_from_iter(arguments.chain(bound(values)));

        let loan = lock(&self.loan);
        let connection = loan.connection();
        let before = connection.total_changes();
        let count = connection.execute(&sql, parameters).map_err(from_sqlite)?;
        // What a view's triggers do is not in the count.
        if connection.total_changes() != before {
            self.note_change(target);
        }
        Ok(count)
    }
}

fn bound(values: &ContentValues) -> impl Iterator<Item = ValueRef<'_>> {
    values.iter().map(|(_, value)| match value {
        ContentValue::Null => ValueRef::Null,
        ContentValue::Bool(value) => ValueRef::Integer((*value).into()),
        ContentValue::Integer(number) => ValueRef::Integer(*number),
        ContentValue::Real(number) => ValueRef::Real(*number),
        ContentValue::Text(text) => ValueRef::Text(text.as_bytes()),
        ContentValue::Blob(bytes) => ValueRef::Blob(bytes),
    })
}

fn columns_of(table: &Table, values: &ContentValues) -> Result<Vec<String>> {
    values.iter().map(|(column, _)| table.shared_column(column)).collect()
}

impl ContentProvider for Session {
    fn query(&self, uri: &Uri, query: &Query) -> Result<Cursor> {
        let target = self.target(uri)?;
        let table = target.table;
        let mut clauses = Clauses::of_query(query)?;
        self.store.vetter.vet(table, &clauses)?;
        clauses.sort_order = clauses.sort_order.or_else(|| table.default_sort_order.clone());

        // The caller's SQL sees only what this subquery lets through. SQLite flattens it.
        let (name, columns) = (quoted(&table.name), table.column_list());
        let source =
            format!("(SELECT {columns} FROM {name} WHERE {}) AS {name}", target.condition());
        let loan = lock(&self.loan);
        let statement = loan.connection().prepare(&clauses.select_from(&source));
        let mut statement = statement.map_err(from_sqlite)?;
        self.store.disk.collect(&mut statement, &query.selection.args, self.store.database.folder())
    }

    fn insert(&self, uri: &Uri, values: &ContentValues) -> Result<Option<Uri>> {
        let Target { table, id: None } = self.writable_target(uri)? else {
            let message = format!("Cannot insert into {uri}: it is a row, not a table");
            return Err(Error::IllegalArgument(message));
        };
        let columns = columns_of(table, values)?;
        let row = if columns.is_empty() {
            "DEFAULT VALUES".to_owned()
        } else {
            format!("({}) VALUES ({})", columns.join(", "), vec!["?"; columns.len()].join(", "))
        };
        let (name, id_column) = (quoted(&table.name), quoted(&table.id_column));
        let sql = format!("INSERT INTO {name} {row} RETURNING {id_column}");

        let loan = lock(&self.loan);
        let mut statement = loan.connection().prepare_cached(&sql).map_err(from_sqlite)?;
        let parameters = params_from_iter(bound(values));
        let inserted = statement.query_one(parameters, |row| row.get::<_, Option<i64>>(0));
        // No row comes back if a conflict clause or a trigger has ignored this one.
        let Some(id) = inserted.optional().map_err(from_sqlite)? else { return Ok(None) };
        let target = Target { table, id };
        self.note_change(target);
        Ok(id.map(|_| uri_of(uri.authority().unwrap_or_default(), &target.path())))
    }

    fn bulk_insert(&self, uri: &Uri, rows: &[ContentValues]) -> Result<usize> {
        let mut count = 0;
        for values in rows {
            count += usize::from(self.insert(uri, values)?.is_some());
        }
        Ok(count)
    }

    fn update(&self, uri: &Uri, values: &ContentValues, selection: &Selection) -> Result<usize> {
        let target = self.writable_target(uri)?;
        let table = target.table;
        if values.is_empty() {
            return Err(Error::IllegalArgument(format!("Empty values for an update of {uri}")));
        }
        // A caller with access to one row must not move it to another's URI.
        let moves_row = |(column, value): (&String, &ContentValue)| {
            column.eq_ignore_ascii_case(&table.id_column)
                && target.id.map(ContentValue::Integer).as_ref() != Some(value)
        };
        if values.iter().any(moves_row) {
            let message = format!("An update of {uri} cannot change {}", table.id_column);
            return Err(Error::IllegalArgument(message));
        }
        let numbered = columns_of(table, values)?.into_iter().zip(selection.args.len() + 1..);
        let changes: Vec<_> = numbered.map(|(column, at)| format!("{column} = ?{at}")).collect();
        let head = format!("UPDATE {} SET {}", quoted(&table.name), changes.join(", "));
        self.change_rows(target, &head, values, selection)
    }

    fn delete(&self, uri: &Uri, selection: &Selection) -> Result<usize> {
        let target = self.writable_target(uri)?;
        let head = format!("DELETE FROM {}", quoted(&target.table.name));
        self.change_rows(target, &head, &ContentValues::new(), selection)
    }
}

pub(crate) fn uri_of(authority: &str, path: &str) -> Uri {
    let root = Uri::parse(&format!("content://{authority}"));
    path.split('/').fold(root, |uri, segment| uri.with_appended_path(segment))
}
