//! The tables that a provider shares, and their URIs.

use bindery_app::{Error, Result};
use rusqlite::Connection;

use crate::error::from_sqlite;

/// A table or view that callers reach at `content://authority/<path>`, and one row of it at
/// `content://authority/<path>/<id>`.
#[derive(Clone, Debug)]
pub struct Table {
    pub(crate) name: String,
    pub(crate) path: String,
    pub(crate) id_column: String,
    /// Empty, until the database is open, if all are shared.
    pub(crate) columns: Vec<String>,
    pub(crate) default_sort_order: Option<String>,
    pub(crate) mime_subtype: Option<String>,
    pub(crate) read_only: bool,
    pub(crate) also_changes: Vec<String>,
}

impl Table {
    /// Shares all columns, for reading and writing, with the name as the path and `_id` as the id.
    pub fn new(name: impl Into<String>) -> Self {
        let name = name.into();
        Table {
            path: name.clone(),
            name,
            id_column: "_id".into(),
            columns: Vec::new(),
            default_sort_order: None,
            mime_subtype: None,
            read_only: false,
            also_changes: Vec::new(),
        }
    }

    /// Puts it at another path, such as `archive/notes`.
    #[must_use]
    pub fn path(self, path: &str) -> Self {
        Self { path: path.trim_matches('/').into(), ..self }
    }

    /// Names the column of whole numbers that a row's URI ends in.
    #[must_use]
    pub fn id_column(self, column: impl Into<String>) -> Self {
        Self { id_column: column.into(), ..self }
    }

    /// Shares these columns only. Callers cannot read, write, select or sort by the others.
    #[must_use]
    pub fn columns(self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { columns: columns.into_iter().map(Into::into).collect(), ..self }
    }

    /// The order of a query that asks for none, in terms of the shared columns.
    #[must_use]
    pub fn default_sort_order(self, order: impl Into<String>) -> Self {
        Self { default_sort_order: Some(order.into()), ..self }
    }

    /// What follows `vnd.android.cursor.dir/` and `vnd.android.cursor.item/` in its MIME types.
    /// The default is `vnd.<authority>.<name>`.
    #[must_use]
    pub fn mime_subtype(self, subtype: impl Into<String>) -> Self {
        Self { mime_subtype: Some(subtype.into()), ..self }
    }

    /// Refuses inserts, updates and deletes.
    #[must_use]
    pub fn read_only(self) -> Self {
        Self { read_only: true, ..self }
    }

    /// Announces each of its changes at another path too: that of a view on it, or of a table that
    /// its triggers or foreign keys change.
    #[must_use]
    pub fn also_changes(mut self, path: &str) -> Self {
        self.also_changes.push(path.trim_matches('/').into());
        self
    }

    /// Fills in the columns, and checks that the database has all that is named.
    pub(crate) fn resolve(mut self, connection: &Connection) -> Result<Self> {
        let name = quoted(&self.name);
        let unfit = |error| {
            Error::IllegalState(format!(
                "The table {name} cannot be shared: {}",
                from_sqlite(error)
            ))
        };
        if self.columns.is_empty() {
            let all = connection.prepare(&format!("SELECT * FROM {name}")).map_err(unfit)?;
            self.columns = all.column_names().map(String::from).collect();
        }
        // Qualified, since SQLite takes an unknown name in double quotes for a string.
        for column in self.columns.iter().chain([&self.id_column]) {
            let probe = format!("SELECT {name}.{} FROM {name}", quoted(column));
            connection.prepare(&probe).map_err(unfit)?;
        }
        Ok(self)
    }

    /// The shared columns, for a statement.
    pub(crate) fn column_list(&self) -> String {
        self.columns.iter().map(|column| quoted(column)).collect::<Vec<_>>().join(", ")
    }

    /// A column that a caller names, for a statement.
    pub(crate) fn shared_column(&self, name: &str) -> Result<String> {
        let found = self.columns.iter().find(|column| column.eq_ignore_ascii_case(name));
        found.map(|column| quoted(column)).ok_or_else(|| {
            let Table { path, columns, .. } = self;
            Error::IllegalArgument(format!("Invalid column {name:?}: {path} has {columns:?}"))
        })
    }
}

/// A name as SQL reads it, whatever it contains.
pub(crate) fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// What a URI names.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Target<'a> {
    pub(crate) table: &'a Table,
    pub(crate) id: Option<i64>,
}

impl<'a> Target<'a> {
    pub(crate) fn find(tables: &'a [Table], segments: &[impl AsRef<str>]) -> Option<Self> {
        let at = |segments: &[_]| {
            let path = || segments.iter().map(AsRef::<str>::as_ref);
            tables.iter().find(|table| table.path.split('/').eq(path()))
        };
        if let Some(table) = at(segments) {
            return Some(Target { table, id: None });
        }
        let (last, parent) = segments.split_last()?;
        // One spelling for each row, or `/007` would get past a path permission on `/7`.
        let id = last.as_ref().parse().ok().filter(|id: &i64| id.to_string() == last.as_ref())?;
        Some(Target { table: at(parent)?, id: Some(id) })
    }

    /// The condition for its rows.
    pub(crate) fn condition(self) -> String {
        match self.id {
            Some(id) => format!("{} = {id}", quoted(&self.table.id_column)),
            None => "1".into(),
        }
    }

    /// Below the authority.
    pub(crate) fn path(self) -> String {
        match self.id {
            Some(id) => format!("{}/{id}", self.table.path),
            None => self.table.path.clone(),
        }
    }
}
