//! A provider that keeps what it is given in memory.

mod clauses;

use std::collections::HashSet;
use std::sync::{Arc, PoisonError, RwLock};

use bindery_proto::content::pm::ProviderInfo;
use bindery_proto::content::{Query, Selection};
use bindery_proto::{ContentValues, Uri};

use self::clauses::{Conditions, Order};
use super::{Cell, ContentProvider, ContentResolver, Cursor, MatrixCursor};
use crate::{Context, Error, Result};

/// The column that gives a row's id, unless the row has a value of that name.
const ID: &str = "_id";
const MAX_ROWS: usize = 1_000_000;

/// Rows of any shape under any path, lost with the process: for stand-ins and tests.
///
/// A row inserted at `/a` gets the URI `/a/<id>`, and a URI selects the rows at or below it. A
/// selection is comparisons joined by `AND`, such as `name = ? AND size > 3`; a sort order is
/// columns, each with `ASC` or `DESC`. The column `_id` is there when it is asked for.
#[derive(Debug, Default)]
pub struct MemoryProvider {
    table: RwLock<Table>,
    resolver: Option<ContentResolver>,
}

#[derive(Debug, Default)]
struct Table {
    rows: Vec<Row>,
    last_id: i64,
}

impl Table {
    fn check_room(&self, added: usize) -> Result<()> {
        let total = self.rows.len() + added;
        if total > MAX_ROWS {
            let message =
                format!("Too many rows: there would be {total}, and the limit is {MAX_ROWS}");
            return Err(Error::IllegalState(message));
        }
        Ok(())
    }

    fn insert(&mut self, parent: &Uri, values: &ContentValues) -> Uri {
        self.last_id += 1;
        let uri = parent.with_appended_id(self.last_id);
        self.rows.push(Row { id: self.last_id, path: segments(&uri), values: values.clone() });
        uri
    }
}

#[derive(Debug)]
struct Row {
    id: i64,
    /// The segments of its URI.
    path: Vec<String>,
    values: ContentValues,
}

impl Row {
    fn cell(&self, column: &str) -> Cell<'_> {
        match self.values.value(column) {
            Some(value) => value.into(),
            None if column == ID => self.id.into(),
            None => Cell::Null,
        }
    }
}

fn segments(uri: &Uri) -> Vec<String> {
    uri.path_segments().into_iter().map(String::from).collect()
}

/// Says whether a row is meant.
fn selector(uri: &Uri, selection: &Selection) -> Result<impl Fn(&Row) -> bool + use<>> {
    let (path, conditions) = (segments(uri), Conditions::parse(selection)?);
    Ok(move |row: &Row| row.path.starts_with(&path) && conditions.hold_for(row))
}

/// Every column that any of the rows has, in the order of their first use.
fn all_columns(rows: &[&Row]) -> Vec<String> {
    let mut seen = HashSet::new();
    let used = rows.iter().flat_map(|row| row.values.iter().map(|(column, _)| column));
    used.filter(|column| seen.insert(*column)).map(String::from).collect()
}

impl MemoryProvider {
    /// Runs a change, which says how many rows it touched, and then tells the observers.
    fn change(&self, uri: &Uri, work: impl FnOnce(&mut Table) -> Result<usize>) -> Result<usize> {
        let count = work(&mut self.table.write().unwrap_or_else(PoisonError::into_inner))?;
        if let Some(resolver) = self.resolver.as_ref().filter(|_| count > 0) {
            resolver.notify_change(uri, None)?;
        }
        Ok(count)
    }
}

impl ContentProvider for MemoryProvider {
    fn on_create(&mut self, context: &Arc<dyn Context>, _: &ProviderInfo) -> Result<()> {
        self.resolver = Some(context.content_resolver()?);
        Ok(())
    }

    fn query(&self, uri: &Uri, query: &Query) -> Result<Cursor> {
        let is_selected = selector(uri, &query.selection)?;
        let order = Order::parse(query.sort_order.as_deref().unwrap_or_default())?;
        let table = self.table.read().unwrap_or_else(PoisonError::into_inner);
        let mut rows: Vec<&Row> = table.rows.iter().filter(|row| is_selected(row)).collect();
        let columns = query.projection.clone().unwrap_or_else(|| all_columns(&rows));
        rows.sort_by(|one, other| order.compare(one, other));

        let mut matrix = MatrixCursor::new(&columns);
        for row in rows {
            matrix.add_row(columns.iter().map(|column| row.cell(column)))?;
        }
        Ok(matrix.into())
    }

    fn insert(&self, uri: &Uri, values: &ContentValues) -> Result<Option<Uri>> {
        let mut inserted = None;
        self.change(uri, |table| {
            table.check_room(1)?;
            inserted = Some(table.insert(uri, values));
            Ok(1)
        })?;
        Ok(inserted)
    }

    fn bulk_insert(&self, uri: &Uri, rows: &[ContentValues]) -> Result<usize> {
        self.change(uri, |table| {
            table.check_room(rows.len())?;
            for values in rows {
                table.insert(uri, values);
            }
            Ok(rows.len())
        })
    }

    fn update(&self, uri: &Uri, values: &ContentValues, selection: &Selection) -> Result<usize> {
        let is_selected = selector(uri, selection)?;
        self.change(uri, |table| {
            let mut count = 0;
            for row in table.rows.iter_mut().filter(|row| is_selected(row)) {
                for (column, value) in values.iter() {
                    row.values.put(column, value.clone());
                }
                count += 1;
            }
            Ok(count)
        })
    }

    fn delete(&self, uri: &Uri, selection: &Selection) -> Result<usize> {
        let is_selected = selector(uri, selection)?;
        self.change(uri, |table| Ok(table.rows.extract_if(.., |row| is_selected(row)).count()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn uri(path: &str) -> Uri {
        Uri::parse(&format!("content://sky{path}"))
    }

    fn sky() -> MemoryProvider {
        let provider = MemoryProvider::default();
        for (name, moons) in [("Mars", 2), ("Earth", 1), ("Neptune", 16), ("it's = AND", 1)] {
            let values = ContentValues::new().with("name", name).with("moons", moons);
            provider.insert(&uri("/planets"), &values).unwrap();
        }
        provider.insert(&uri("/stars"), &ContentValues::new().with("name", "Sun")).unwrap();
        provider
    }

    fn ids(provider: &MemoryProvider, path: &str, query: Query) -> Result<Vec<i64>> {
        let mut cursor = provider.query(&uri(path), &query.projection([ID]))?;
        let mut ids = Vec::new();
        while cursor.move_to_next()? {
            ids.push(cursor.get_long(0)?);
        }
        Ok(ids)
    }

    #[test]
    fn selects_by_path_and_condition_and_sorts() {
        let cases = [
            ("", "", &[][..], "", &[1, 2, 3, 4, 5][..]),
            ("/stars", "", &[], "", &[5]),
            ("/planets/2", "", &[], "", &[2]),
            ("/planet", "", &[], "", &[]),
            ("", "moons>=?", &["2"], "moons DESC", &[3, 1]),
            ("", "moons = 1 and name <> 'Earth'", &[], "", &[4]),
            ("", "name = 'it''s = AND'", &[], "", &[4]),
            ("", "moons IS NULL", &[], "", &[5]),
            ("", "moons is not null AND _id < 2.5", &[], "", &[1, 2]),
            ("", "", &[], "moons, name desc", &[5, 4, 2, 1, 3]),
        ];
        let provider = sky();
        for (path, clause, args, order, expected) in cases {
            let selection = Selection::new(clause, args.iter().copied());
            let query = Query::new().selection(selection).sort_order(order);
            assert_eq!(ids(&provider, path, query).unwrap(), expected, "{path} {clause} {order}");
        }
    }

    #[test]
    fn what_it_cannot_read_is_refused_and_changes_nothing() {
        let provider = sky();
        for clause in ["moons", "moons = ?", "a = 1 OR b = 2", "a = 'open", "a = 1 AND", "a ~ 1"] {
            let error = provider.delete(&uri(""), &Selection::new(clause, [""; 0])).unwrap_err();
            assert!(error.to_string().contains(clause), "{error}");
        }
        assert!(provider.delete(&uri(""), &Selection::new("a = 1", ["spare"])).is_err());
        assert!(ids(&provider, "", Query::new().sort_order("name sideways")).is_err());
        assert_eq!(ids(&provider, "", Query::new()).unwrap().len(), 5);
    }

    #[test]
    fn updates_and_deletes_only_the_selected_rows() {
        let provider = sky();
        let lonely = Selection::new("moons = ?", ["1"]);
        let values = ContentValues::new().with("moons", 0);
        assert_eq!(provider.update(&uri("/planets/4"), &values, &lonely).unwrap(), 1);
        assert_eq!(provider.delete(&uri(""), &lonely).unwrap(), 1);
        assert_eq!(ids(&provider, "", Query::new()).unwrap(), [1, 3, 4, 5]);
    }
}
