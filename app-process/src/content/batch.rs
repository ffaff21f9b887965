//! Runs a batch of operations against a provider, one after the other.

use bindery_binder::Exception;
use bindery_proto::content::content_provider_operation::Kind;
use bindery_proto::content::{
    ContentProviderOperation, ContentProviderProxy, ContentProviderResult, Query, Selection,
};
use bindery_proto::{ContentValue, ContentValues};

use super::{Cell, ContentProvider, Cursor, wire};
use crate::{Error, Result};

/// Applies operations in order and stops at the first that fails, undoing nothing.
///
/// A failed assertion, a wrong count, an insert without a URI and a bad back reference give the
/// service-specific exception `ContentProviderProxy::OPERATION_FAILED`.
pub fn apply_operations<P: ContentProvider + ?Sized>(
    provider: &P,
    operations: &[ContentProviderOperation],
) -> Result<Vec<ContentProviderResult>> {
    let mut batch = Batch { results: Vec::new() };
    for operation in operations {
        let result = batch.apply(provider, operation)?;
        batch.results.push(result);
    }
    Ok(batch.results)
}

struct Batch {
    results: Vec<ContentProviderResult>,
}

impl Batch {
    fn apply<P: ContentProvider + ?Sized>(
        &self,
        provider: &P,
        operation: &ContentProviderOperation,
    ) -> Result<ContentProviderResult> {
        let uri = &operation.uri;
        let values = self.values(operation)?;
        let selection = self.selection(operation)?;
        let count = match operation.kind {
            Kind::INSERT => {
                let row = provider.insert(uri, &values)?;
                let row =
                    row.ok_or_else(|| self.failed(format!("insert into {uri} gave no URI")))?;
                return Ok(ContentProviderResult {
                    uri: Some(row),
                    count: 1,
                    ..ContentProviderResult::default()
                });
            }
            Kind::UPDATE => provider.update(uri, &values, &selection)?,
            Kind::DELETE => provider.delete(uri, &selection)?,
            Kind::ASSERT => {
                let mut query = Query::new().selection(selection);
                if !values.is_empty() {
                    query = query.projection(values.iter().map(|(column, _)| column));
                }
                self.assert_rows(provider.query(uri, &query)?, &values)?
            }
            unknown => return Err(self.failed(format!("{unknown:?} is no kind of operation"))),
        };
        let (count, expected) = (wire::from_count(count), operation.expected_count);
        if expected >= 0 && count != expected {
            return Err(self.failed(format!("Expected {expected} rows but actual {count}")));
        }
        Ok(ContentProviderResult { count, ..ContentProviderResult::default() })
    }

    fn values(&self, operation: &ContentProviderOperation) -> Result<ContentValues> {
        let mut values = operation.values.clone();
        for reference in &operation.value_back_references {
            values.put(&reference.column, self.earlier_result(reference.operation)?);
        }
        Ok(values)
    }

    fn selection(&self, operation: &ContentProviderOperation) -> Result<Selection> {
        let mut selection = operation.selection.clone();
        for reference in &operation.selection_back_references {
            let index = reference.argument;
            let argument = usize::try_from(index).ok().and_then(|at| selection.args.get_mut(at));
            let argument = argument
                .ok_or_else(|| self.failed(format!("the selection has no argument {index}")))?;
            *argument = self.earlier_result(reference.operation)?.to_string();
        }
        Ok(selection)
    }

    /// The id of the row that an earlier operation inserted, or else its count.
    fn earlier_result(&self, index: i32) -> Result<i64> {
        let result = usize::try_from(index).ok().and_then(|index| self.results.get(index));
        let result = result.ok_or_else(|| self.failed(format!("no earlier operation {index}")))?;
        match &result.uri {
            Some(uri) => uri.id().ok_or_else(|| self.failed(format!("{uri} ends in no row id"))),
            None => Ok(result.count),
        }
    }

    fn assert_rows(&self, mut cursor: Cursor, values: &ContentValues) -> Result<usize> {
        while !values.is_empty() && cursor.move_to_next()? {
            for (column, value) in values.iter() {
                let found = cursor.get(cursor.column_index(column)?)?;
                if !is_same(&found, value) {
                    return Err(self.failed(format!(
                        "Found value {found} when expected {} for column {column}",
                        Cell::from(value)
                    )));
                }
            }
        }
        Ok(cursor.count())
    }

    fn failed(&self, reason: String) -> Error {
        let message = format!("operation {} of the batch failed: {reason}", self.results.len());
        Exception::service_specific(ContentProviderProxy::OPERATION_FAILED, message).into()
    }
}

/// Numbers and text are compared as text, so 1 is "1".
fn is_same(found: &Cell<'_>, expected: &ContentValue) -> bool {
    match (found, &Cell::from(expected)) {
        (one @ (Cell::Null | Cell::Blob(_)), other)
        | (other, one @ (Cell::Null | Cell::Blob(_))) => one == other,
        (one, other) => one.to_string() == other.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use bindery_proto::Uri;

    use super::*;
    use crate::content::MemoryProvider;

    type Operation = ContentProviderOperation;

    fn table(name: &str) -> Uri {
        Uri::parse(&format!("content://shop/{name}"))
    }

    fn count(provider: &MemoryProvider, name: &str) -> usize {
        provider.query(&table(name), &Query::new()).unwrap().count()
    }

    #[test]
    fn back_references_carry_row_ids_and_counts() {
        let provider = MemoryProvider::default();
        let of_order = || Selection::new("order = ?", ["later"]);
        let results = provider
            .apply_batch(&[
                Operation::insert(table("orders")),
                Operation::insert(table("orders")),
                Operation::insert(table("items")).value_back_reference("order", 1),
                Operation::update(table("items"))
                    .value("paid", true)
                    .selection(of_order())
                    .selection_back_reference(0, 1)
                    .expected_count(1),
                Operation::assert_query(table("items"))
                    .value("order", "2")
                    .value_back_reference("paid", 3),
            ])
            .unwrap();
        assert_eq!(results[2].uri, Some(table("items/3")));
        assert_eq!(results[4].count, 1);
    }

    #[test]
    fn a_failure_stops_the_batch_and_undoes_nothing() {
        let failures = [
            (Operation::delete(table("none")).expected_count(1), "Expected 1 rows but actual 0"),
            (Operation::assert_query(table("a")).value("n", 2), "value 1 when expected 2"),
            (Operation::insert(table("a")).value_back_reference("n", 1), "no earlier operation 1"),
            (Operation::delete(table("a")).selection_back_reference(0, 0), "no argument 0"),
        ];
        for (failing, expected) in failures {
            let provider = MemoryProvider::default();
            let first = Operation::insert(table("a")).value("n", 1);
            let error = provider.apply_batch(&[first, failing, Operation::insert(table("b"))]);
            let error = error.unwrap_err().to_string();
            assert!(error.contains("operation 1 ") && error.contains(expected), "{error}");
            assert_eq!((count(&provider, "a"), count(&provider, "b")), (1, 0));
        }
    }
}
