//! Android's way to write a typed value on a command line: `name:type:value`.

use std::str::FromStr;

use bindery_proto::{Bundle, ContentValue, ContentValues, Value};

/// One value, in the forms that a row and a bundle take.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Binding {
    name: String,
    in_row: ContentValue,
    in_bundle: Value,
}

impl FromStr for Binding {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, kind, value) = match text.splitn(3, ':').collect::<Vec<_>>()[..] {
            [name, "n"] => (name, "n", ""),
            [name, kind, value] if !name.is_empty() => (name, kind, value),
            _ => return Err("expected NAME:TYPE:VALUE, such as title:s:Milk".to_owned()),
        };
        let (in_row, in_bundle) = match kind.to_ascii_lowercase().as_str() {
            "s" => parse::<String>(value, "a string")?,
            "b" => parse::<bool>(&value.to_ascii_lowercase(), "true or false")?,
            "i" => parse::<i32>(value, "a 32-bit integer")?,
            "l" => parse::<i64>(value, "a 64-bit integer")?,
            // Widening the float would turn 0.1 into 0.10000000149011612.
            "f" => (parse::<f64>(value, "a number")?.0, parse::<f32>(value, "a number")?.1),
            "d" => parse::<f64>(value, "a number")?,
            "n" => (ContentValue::Null, Value::Null),
            _ => return Err(format!("the type {kind:?} is none of s, b, i, l, f, d and n")),
        };
        Ok(Binding { name: name.to_owned(), in_row, in_bundle })
    }
}

fn parse<T>(text: &str, what: &str) -> Result<(ContentValue, Value), String>
where
    T: FromStr + Clone + Into<ContentValue> + Into<Value>,
{
    let value: T = text.parse().map_err(|_| format!("{text:?} is not {what}"))?;
    Ok((value.clone().into(), value.into()))
}

pub(super) fn content_values(bindings: &[Binding]) -> ContentValues {
    bindings.iter().map(|binding| (binding.name.clone(), binding.in_row.clone())).collect()
}

pub(super) fn bundle(bindings: &[Binding]) -> Bundle {
    bindings.iter().map(|binding| (binding.name.clone(), binding.in_bundle.clone())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_every_type() {
        let cases = [
            ("a:s:http://x:80", ContentValue::Text("http://x:80".into())),
            ("a:s:", ContentValue::Text(String::new())),
            ("a:b:TRUE", ContentValue::Bool(true)),
            ("a:i:-3", ContentValue::Integer(-3)),
            ("a:L:3", ContentValue::Integer(3)),
            ("a:l:5000000000", ContentValue::Integer(5_000_000_000)),
            ("a:f:0.1", ContentValue::Real(0.1)),
            ("a:d:1e3", ContentValue::Real(1000.0)),
            ("a:n", ContentValue::Null),
        ];
        for (text, expected) in cases {
            assert_eq!(text.parse::<Binding>().unwrap().in_row, expected, "{text}");
        }
    }

    #[test]
    fn says_what_is_wrong() {
        let cases = [
            ("a", "NAME:TYPE:VALUE"),
            (":s:x", "NAME:TYPE:VALUE"),
            ("a:x:1", "none of s, b"),
            ("a:i:5000000000", "32-bit"),
            ("a:b:yes", "true or false"),
        ];
        for (text, expected) in cases {
            assert!(text.parse::<Binding>().unwrap_err().contains(expected), "{text}");
        }
    }
}
