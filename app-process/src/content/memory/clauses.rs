//! The little SQL that the memory provider reads. Anything else is refused, never ignored: a
//! condition that was skipped would delete rows that should stay.

use std::cmp::Ordering;

use bindery_proto::content::Selection;

use super::Row;
use crate::content::Cell;
use crate::{Error, Result};

/// The comparisons that a row must pass.
#[derive(Debug)]
pub(super) struct Conditions(Vec<(String, Test)>);

#[derive(Debug)]
enum Test {
    IsNull(bool),
    /// How the column must stand to a value.
    Compare(fn(Ordering) -> bool, String),
}

impl Conditions {
    pub(super) fn parse(selection: &Selection) -> Result<Self> {
        let clause = selection.clause.as_deref().unwrap_or_default();
        let mut args = selection.args.iter();
        let conditions = conditions(clause, &mut args).filter(|_| args.next().is_none());
        conditions.map(Conditions).ok_or_else(|| {
            Error::IllegalArgument(format!(
                "cannot read the selection \"{clause}\" with {} arguments: this provider takes \
                 comparisons joined by AND, such as name = 'x' AND size > ? AND note IS NULL",
                selection.args.len()
            ))
        })
    }

    pub(super) fn hold_for(&self, row: &Row) -> bool {
        self.0.iter().all(|(column, test)| {
            let cell = row.cell(column);
            match test {
                Test::IsNull(wanted) => (cell == Cell::Null) == *wanted,
                Test::Compare(accepts, value) => compare_to_text(&cell, value).is_some_and(accepts),
            }
        })
    }
}

fn conditions<'a>(
    clause: &str,
    args: &mut impl Iterator<Item = &'a String>,
) -> Option<Vec<(String, Test)>> {
    let tokens = tokens(clause)?;
    if tokens.is_empty() {
        return Some(Vec::new());
    }
    let parts = tokens.split(|token| token.eq_ignore_ascii_case("and"));
    parts.map(|part| condition(part, args)).collect()
}

fn condition<'a>(
    tokens: &[&str],
    args: &mut impl Iterator<Item = &'a String>,
) -> Option<(String, Test)> {
    let (column, rest) = tokens.split_first().filter(|(column, _)| is_name(column))?;
    let test = match (rest.join(" ").to_ascii_lowercase().as_str(), rest) {
        ("is null", _) => Test::IsNull(true),
        ("is not null", _) => Test::IsNull(false),
        (_, [operator, "?"]) => Test::Compare(comparison(operator)?, args.next()?.clone()),
        (_, [operator, value]) => Test::Compare(comparison(operator)?, literal(value)?),
        _ => return None,
    };
    Some((column.to_string(), test))
}

fn comparison(operator: &str) -> Option<fn(Ordering) -> bool> {
    match operator {
        "=" | "==" => Some(Ordering::is_eq),
        "!=" | "<>" => Some(Ordering::is_ne),
        "<" => Some(Ordering::is_lt),
        "<=" => Some(Ordering::is_le),
        ">" => Some(Ordering::is_gt),
        ">=" => Some(Ordering::is_ge),
        _ => None,
    }
}

fn literal(token: &str) -> Option<String> {
    match token.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')) {
        Some(text) => Some(text.replace("''", "'")),
        None => token.parse::<f64>().ok().map(|_| token.to_owned()),
    }
}

fn is_name(token: &str) -> bool {
    token.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && token.chars().all(|c| c.is_alphanumeric() || c == '_')
}

/// Splits into quoted texts, operators and words. `None` if a quote is left open.
fn tokens(clause: &str) -> Option<Vec<&str>> {
    let is_operator = |c: char| "=!<>".contains(c);
    let mut tokens = Vec::new();
    let mut rest = clause.trim();
    while let Some(first) = rest.chars().next() {
        let end = if first == '\'' {
            Some(quoted_length(rest)?)
        } else {
            rest.find(|c: char| {
                c.is_whitespace() || c == '\'' || is_operator(c) != is_operator(first)
            })
        };
        let (token, after) = rest.split_at(end.unwrap_or(rest.len()));
        tokens.push(token);
        rest = after.trim_start();
    }
    Some(tokens)
}

/// A doubled quote stands for one, and does not end the text.
fn quoted_length(text: &str) -> Option<usize> {
    let mut end = 0;
    while text[end..].starts_with('\'') {
        end += text[end + 1..].find('\'')? + 2;
    }
    Some(end)
}

/// As in SQLite, the column's type decides how the text is read.
fn compare_to_text(cell: &Cell<'_>, text: &str) -> Option<Ordering> {
    match (cell, text.parse::<i64>()) {
        (Cell::Integer(number), Ok(other)) => Some(number.cmp(&other)),
        (Cell::Integer(number), Err(_)) => (*number as f64).partial_cmp(&text.parse().ok()?),
        (Cell::Real(number), _) => number.partial_cmp(&text.parse().ok()?),
        (Cell::Text(own), _) => Some(own.as_ref().cmp(text)),
        (Cell::Null | Cell::Blob(_), _) => None,
    }
}

/// The columns to sort by, each with whether it is descending.
#[derive(Debug)]
pub(super) struct Order(Vec<(String, bool)>);

impl Order {
    pub(super) fn parse(order: &str) -> Result<Self> {
        let keys = order.split(',').filter(|_| !order.trim().is_empty()).map(sort_key);
        keys.collect::<Option<_>>().map(Order).ok_or_else(|| {
            Error::IllegalArgument(format!(
                "cannot read the sort order \"{order}\": this provider takes columns, such as \
                 name, size DESC"
            ))
        })
    }

    pub(super) fn compare(&self, one: &Row, other: &Row) -> Ordering {
        let mut orderings = self.0.iter().map(|(column, descending)| {
            let ordering = compare_cells(&one.cell(column), &other.cell(column));
            if *descending { ordering.reverse() } else { ordering }
        });
        orderings.find(|ordering| ordering.is_ne()).unwrap_or(Ordering::Equal)
    }
}

fn sort_key(text: &str) -> Option<(String, bool)> {
    let (column, descending) = match text.split_whitespace().collect::<Vec<_>>()[..] {
        [column] => (column, false),
        [column, word] if word.eq_ignore_ascii_case("asc") => (column, false),
        [column, word] if word.eq_ignore_ascii_case("desc") => (column, true),
        _ => return None,
    };
    is_name(column).then(|| (column.to_owned(), descending))
}

/// SQLite's order: NULL, numbers, text, blobs.
fn compare_cells(one: &Cell<'_>, other: &Cell<'_>) -> Ordering {
    /// The type's rank, the number, the exact number where that was rounded, and the bytes.
    fn key<'a>(cell: &'a Cell<'_>) -> (u8, f64, Option<i64>, &'a [u8]) {
        match cell {
            Cell::Null => (0, 0.0, None, &[]),
            Cell::Integer(number) => (1, *number as f64, Some(*number), &[]),
            Cell::Real(number) => (1, *number, None, &[]),
            Cell::Text(text) => (2, 0.0, None, text.as_bytes()),
            Cell::Blob(bytes) => (3, 0.0, None, bytes),
        }
    }
    let (one, other) = (key(one), key(other));
    let by_number = one.0.cmp(&other.0).then(one.1.total_cmp(&other.1));
    by_number.then((one.2, one.3).cmp(&(other.2, other.3)))
}
