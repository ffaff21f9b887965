//! Reads a value that has no items.

use super::text::unescape;
use crate::value::{FRAMEWORK_PREFIX, Reference, Unit, Value, is_name};

/// What a value must be, unless it is a reference.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Text,
    Bool,
    Integer,
    Color,
    Dimension,
    /// Whatever it looks like.
    Any,
}

pub(super) fn parse(written: &str, format: Format) -> Result<Value, String> {
    let text = written.trim_ascii();
    if let Some(value) = reference(text) {
        return Ok(value);
    }
    let (value, expected) = match format {
        Format::Bool => (boolean(text), "true or false"),
        Format::Integer => (integer(text), "a whole number of 32 bits"),
        Format::Color => (color(text), "a colour: #RGB, #ARGB, #RRGGBB or #AARRGGBB"),
        Format::Dimension => {
            (dimension(text).or_else(|| float(text)), "a number with dp, sp, px, pt, in or mm")
        }
        Format::Text => return unescape(written).map(Value::Text),
        Format::Any => {
            let readers = [boolean, integer, color, dimension, float];
            let value = readers.into_iter().find_map(|read| read(text));
            return value.map_or_else(|| parse(written, Format::Text), Ok);
        }
    };
    value.ok_or_else(|| format!("{text:?} is not {expected}"))
}

fn reference(text: &str) -> Option<Value> {
    match text {
        "@null" | "@empty" => Some(Value::Null),
        _ if text.starts_with('?') => attribute_name(&text[1..]).map(Value::Attribute),
        _ => Reference::parse(text).map(|reference| Value::Reference(reference.key())),
    }
}

/// `colorAccent` or `android:colorAccent`, from any way of writing those.
pub(super) fn attribute_name(text: &str) -> Option<String> {
    let text = text.trim_start_matches('*');
    let text = text.strip_prefix("attr/").unwrap_or(text);
    let (prefix, name) = match text.strip_prefix(FRAMEWORK_PREFIX) {
        Some(name) => (FRAMEWORK_PREFIX, name.strip_prefix("attr/").unwrap_or(name)),
        None => ("", text),
    };
    is_name(name).then(|| format!("{prefix}{name}"))
}

fn boolean(text: &str) -> Option<Value> {
    text.to_ascii_lowercase().parse().ok().map(Value::Bool)
}

/// Decimal, or hexadecimal for any pattern of 32 bits.
fn integer(text: &str) -> Option<Value> {
    let number = match text.strip_prefix("0x") {
        Some(digits) => hexadecimal(digits)?.cast_signed(),
        None => text.parse().ok()?,
    };
    Some(Value::Integer(number))
}

fn color(text: &str) -> Option<Value> {
    let digits = text.strip_prefix('#')?;
    let doubled = || digits.chars().flat_map(|digit| [digit, digit]).collect::<String>();
    let argb = match digits.len() {
        3 => format!("ff{}", doubled()),
        4 => doubled(),
        6 => format!("ff{digits}"),
        8 => digits.to_owned(),
        _ => return None,
    };
    hexadecimal(&argb).map(Value::Color)
}

fn hexadecimal(digits: &str) -> Option<u32> {
    u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))
}

fn dimension(text: &str) -> Option<Value> {
    let mut units = Unit::ALL.into_iter().chain([(Unit::Dp, "dip")]);
    units.find_map(|(unit, name)| Some(Value::Dimension(finite(text.strip_suffix(name)?)?, unit)))
}

fn float(text: &str) -> Option<Value> {
    finite(text).map(Value::Float)
}

fn finite(text: &str) -> Option<f32> {
    text.parse().ok().filter(|number: &f32| number.is_finite())
}
