//! A wrapped program's use of content providers.

use bindery_proto::content::{Query, Selection};
use bindery_proto::host::inherited::Rows;
use bindery_proto::{Uri, Value};

use super::app::{host, inherited};
use super::boundary::{NewText, NewTextList, Out, Outcome, Text, TextList};
use super::boundary::{attempt, free, need, or_zero};
use super::bundle::bindery_bundle;
use super::connection::bindery_connection;
use super::handle::Handle;
use super::value::bindery_value;
use crate::failure::Result;
use crate::value_maps::to_content_values;

/// The rows that a query has found. It starts before the first.
pub struct bindery_cursor {
    rows: Rows,
    row: Vec<Value>,
}

fn parse(uri: Text) -> Result<Uri> {
    Ok(Uri::parse(uri.get("uri")?))
}

fn owned(texts: &TextList, name: &str) -> Result<Vec<String>> {
    Ok(texts.get(name)?.into_iter().map(str::to_owned).collect())
}

fn select(selection: Text, arguments: &TextList) -> Result<Selection> {
    let clause = selection.optional("selection")?.map(str::to_owned);
    Ok(Selection { clause, args: owned(arguments, "arguments")?, ..Selection::default() })
}

/// Finds rows of the provider that `uri` names. `selection` is a condition such as `size > ?`, with
/// `arguments` for its marks. All but `uri` may be null, for all columns of all rows in any order.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_app_query(
    app: Option<&bindery_connection>,
    uri: Text,
    columns: TextList,
    selection: Text,
    arguments: TextList,
    sort_order: Text,
    cursor: Out<Option<Handle<bindery_cursor>>>,
) -> Outcome {
    cursor.create(|| {
        let query = Query {
            projection: Some(owned(&columns, "columns")?).filter(|names| !names.is_empty()),
            selection: select(selection, &arguments)?,
            sort_order: sort_order.optional("sort_order")?.map(str::to_owned),
            ..Query::default()
        };
        Ok(bindery_cursor { rows: inherited(app)?.query(&parse(uri)?, &query)?, row: Vec::new() })
    })
}

/// The names of the columns, in order.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_cursor_get_columns(cursor: Option<&bindery_cursor>) -> NewTextList {
    or_zero(|| Some(NewTextList::new(cursor?.rows.columns())))
}

/// Moves to the next row, and says whether there is one.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_cursor_next(
    cursor: Option<&mut bindery_cursor>,
    has_row: Out<bool>,
) -> Outcome {
    has_row.fill(|| {
        let cursor = need(cursor, "cursor")?;
        cursor.row.clear();
        cursor.row = cursor.rows.next_row()?.unwrap_or_default();
        Ok(!cursor.row.is_empty())
    })
}

/// A cell of the current row, which lives until the cursor moves; or null if there is no such cell. It
/// holds null, an `int64_t`, a `double`, a string or bytes.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_cursor_get(
    cursor: Option<&bindery_cursor>,
    column: usize,
) -> Option<&bindery_value> {
    cursor?.row.get(column)
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_cursor_free(cursor: Option<Handle<bindery_cursor>>) {
    free(cursor);
}

/// Adds a row. Unless `new_uri` is null, it gets the row's URI, or null if the provider gives none.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_app_insert(
    app: Option<&bindery_connection>,
    uri: Text,
    values: Option<&bindery_bundle>,
    new_uri: Out<NewText>,
) -> Outcome {
    let mut added = None;
    let outcome = attempt(|| {
        added = host(app)?.insert(&parse(uri)?, &to_content_values(need(values, "values")?)?)?;
        Ok(())
    });
    new_uri.offer_text(added.as_ref().map(Uri::as_str));
    outcome
}

/// Changes the rows that `selection` picks, as in `bindery_app_query`. `count` may be null.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_app_update(
    app: Option<&bindery_connection>,
    uri: Text,
    values: Option<&bindery_bundle>,
    selection: Text,
    arguments: TextList,
    count: Out<i64>,
) -> Outcome {
    count.offer(0);
    attempt(|| {
        let values = to_content_values(need(values, "values")?)?;
        count.offer(host(app)?.update(&parse(uri)?, &values, &select(selection, &arguments)?)?);
        Ok(())
    })
}

/// Removes the rows that `selection` picks, as in `bindery_app_query`. `count` may be null.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_app_delete(
    app: Option<&bindery_connection>,
    uri: Text,
    selection: Text,
    arguments: TextList,
    count: Out<i64>,
) -> Outcome {
    count.offer(0);
    attempt(|| {
        count.offer(host(app)?.delete(&parse(uri)?, &select(selection, &arguments)?)?);
        Ok(())
    })
}

/// Runs a method of the provider's own. `argument` and `extras` may be null, and so may its answer.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_app_call_provider(
    app: Option<&bindery_connection>,
    uri: Text,
    method: Text,
    argument: Text,
    extras: Option<&bindery_bundle>,
    answer: Out<Option<Handle<bindery_bundle>>>,
) -> Outcome {
    answer.fill(|| {
        let (method, argument) = (method.get("method")?, argument.optional("argument")?);
        Ok(host(app)?.call(&parse(uri)?, method, argument, extras)?.map(Handle::new))
    })
}
