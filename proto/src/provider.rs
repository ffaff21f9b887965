//! Builders for the arguments of a provider's methods.

use crate::content::content_provider_operation::{
    Kind, SelectionBackReference, ValueBackReference,
};
use crate::content::{ContentProviderOperation, Query, Selection};
use crate::{ContentValue, ContentValues, Uri};

fn strings(texts: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    texts.into_iter().map(Into::into).collect()
}

impl Selection {
    /// Every row at the URI.
    pub const ALL: Self = Self { clause: None, args: Vec::new(), non_exhaustive: () };

    /// The rows that meet a condition, in which each `?` stands for the next of `args`.
    pub fn new(
        clause: impl Into<String>,
        args: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        Self { clause: Some(clause.into()), args: strings(args), ..Self::default() }
    }
}

impl Query {
    /// All columns of all rows, in the provider's own order.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks for these columns only.
    #[must_use]
    pub fn projection(self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { projection: Some(strings(columns)), ..self }
    }

    /// Asks for these rows only.
    #[must_use]
    pub fn selection(self, selection: Selection) -> Self {
        Self { selection, ..self }
    }

    /// Asks for an order, such as `name DESC`.
    #[must_use]
    pub fn sort_order(self, order: impl Into<String>) -> Self {
        Self { sort_order: Some(order.into()), ..self }
    }
}

impl ContentProviderOperation {
    /// Adds a row.
    pub fn insert(uri: Uri) -> Self {
        Self { kind: Kind::INSERT, uri, ..Self::default() }
    }

    /// Changes the selected rows.
    pub fn update(uri: Uri) -> Self {
        Self { kind: Kind::UPDATE, uri, ..Self::default() }
    }

    /// Removes the selected rows.
    pub fn delete(uri: Uri) -> Self {
        Self { kind: Kind::DELETE, uri, ..Self::default() }
    }

    /// Fails the batch unless each selected row has the values.
    pub fn assert_query(uri: Uri) -> Self {
        Self { kind: Kind::ASSERT, uri, ..Self::default() }
    }

    /// Sets one value.
    #[must_use]
    pub fn value(mut self, column: impl Into<String>, value: impl Into<ContentValue>) -> Self {
        self.values.put(column, value);
        self
    }

    /// Replaces all values.
    #[must_use]
    pub fn values(self, values: ContentValues) -> Self {
        Self { values, ..self }
    }

    /// Limits it to these rows.
    #[must_use]
    pub fn selection(self, selection: Selection) -> Self {
        Self { selection, ..self }
    }

    /// Fails the batch if it selects another number of rows.
    #[must_use]
    pub fn expected_count(self, count: u32) -> Self {
        Self { expected_count: count.into(), ..self }
    }

    /// Takes a value from an earlier operation: an insert's row id, or else its count.
    #[must_use]
    pub fn value_back_reference(mut self, column: impl Into<String>, operation: i32) -> Self {
        self.value_back_references.push(ValueBackReference {
            column: column.into(),
            operation,
            ..ValueBackReference::default()
        });
        self
    }

    /// Takes an argument of the selection from an earlier operation.
    #[must_use]
    pub fn selection_back_reference(mut self, argument: i32, operation: i32) -> Self {
        self.selection_back_references.push(SelectionBackReference {
            argument,
            operation,
            ..SelectionBackReference::default()
        });
        self
    }
}
