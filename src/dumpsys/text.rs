//! Lays any JSON out for people: a table for a list of plain records, an outline for the rest.

use serde_json::{Map, Value};

use crate::output::printable;

/// A table that would be wider becomes an outline.
const MAX_TABLE_WIDTH: usize = 140;

pub(super) fn render(value: &Value) -> String {
    lines(value).into_iter().map(|line| line + "\n").collect()
}

fn lines(value: &Value) -> Vec<String> {
    if let Some(word) = inline(value) {
        return vec![word];
    }
    match value {
        Value::Array(items) => {
            table(items).unwrap_or_else(|| items.iter().flat_map(item).collect())
        }
        Value::Object(fields) => fields.iter().flat_map(field).collect(),
        _ => Vec::new(),
    }
}

/// The value in a few words, unless it needs lines of its own.
fn inline(value: &Value) -> Option<String> {
    match value {
        Value::Null => Some("-".to_owned()),
        Value::Bool(_) | Value::Number(_) => Some(value.to_string()),
        Value::String(text) => Some(printable(text)),
        Value::Array(items) if items.is_empty() => Some("(none)".to_owned()),
        Value::Array(items) => {
            let words: Option<Vec<_>> = items.iter().map(inline).collect();
            words.map(|words| words.join(", ")).filter(|list| list.len() <= MAX_TABLE_WIDTH / 2)
        }
        Value::Object(fields) => fields.is_empty().then(|| "(none)".to_owned()),
    }
}

fn item(value: &Value) -> Vec<String> {
    let marks = std::iter::once("- ").chain(std::iter::repeat("  "));
    marks.zip(lines(value)).map(|(mark, line)| format!("{mark}{line}")).collect()
}

fn field((key, value): (&String, &Value)) -> Vec<String> {
    let key = printable(key);
    if let Some(word) = inline(value) {
        return vec![format!("{key}: {word}")];
    }
    let below = lines(value).into_iter().map(|line| format!("  {line}"));
    std::iter::once(format!("{key}:")).chain(below).collect()
}

fn table(items: &[Value]) -> Option<Vec<String>> {
    let records: Vec<&Map<_, _>> = items.iter().map(Value::as_object).collect::<Option<_>>()?;
    let first = records.first()?;
    let mut rows: Vec<Vec<_>> =
        vec![first.keys().map(|key| printable(key).to_uppercase()).collect()];
    for record in &records {
        if !record.keys().eq(first.keys()) {
            return None;
        }
        rows.push(record.values().map(inline).collect::<Option<_>>()?);
    }

    let width_of = |column: usize| rows.iter().map(|row| row[column].chars().count() + 2).max();
    let widths: Vec<usize> = (0..first.len()).filter_map(width_of).collect();
    if widths.iter().sum::<usize>() > MAX_TABLE_WIDTH {
        return None;
    }
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}"));
        cells.collect::<String>().trim_end().to_owned()
    };
    Some(rows.iter().map(line).collect())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn records_become_a_table_inside_an_outline() {
        let tasks = json!([
            {"id": 1, "activities": [{"name": "a/A", "state": "stopped"}, {"name": "a/Bee", "state": null}]},
            {"id": 2, "activities": []},
        ]);
        let expected = [
            "- id: 1",
            "  activities:",
            "    NAME   STATE",
            "    a/A    stopped",
            "    a/Bee  -",
            "- id: 2",
            "  activities: (none)",
        ];
        assert_eq!(lines(&tasks), expected);
    }

    #[test]
    fn control_characters_are_escaped() {
        assert_eq!(render(&json!({"a\n": "\u{1b}[2J"})), "a\\n: \\u{1b}[2J\n");
    }
}
