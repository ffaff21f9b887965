//! Reads a value that has no items.

use roxmltree::Node;

use super::names;
use super::text::Content;
use crate::value::{Unit, Value};

/// What a value must be, unless it is a reference.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Text,
    Bool,
    Integer,
    Color,
    /// Or a fraction, or a number with no unit.
    Dimension,
    /// Whatever it looks like.
    Any,
}

impl Format {
    /// What an element's `format` attribute asks for.
    pub(super) fn stated_by(element: Node<'_, '_>) -> Option<Self> {
        element.attribute("format").map(|name| match name.trim() {
            "string" => Self::Text,
            _ => Self::Any,
        })
    }
}

/// `element` is only for the namespaces that it declares.
pub(super) fn parse(
    content: &Content,
    element: Option<Node<'_, '_>>,
    format: Format,
) -> Result<Value, String> {
    if content.is_styled() {
        return content.unescape().map(Value::Text);
    }
    let written = content.written();
    let text = written.trim_ascii();
    if let Some(value) = names::reference(text, element) {
        return Ok(value);
    }
    let (value, expected) = match format {
        Format::Text => return content.unescape().map(Value::Text),
        Format::Any => {
            let readers = [boolean, integer, color, dimension, float];
            let value = readers.into_iter().find_map(|read| read(text));
            return value.map_or_else(|| content.unescape().map(Value::Text), Ok);
        }
        _ if text.is_empty() => return Ok(Value::Null),
        Format::Bool => (boolean(text), "true or false"),
        Format::Integer => (integer(text), "a whole number of 32 bits"),
        Format::Color => (color(text), "a colour: #RGB, #ARGB, #RRGGBB or #AARRGGBB"),
        Format::Dimension => {
            let readers = [dimension, fraction, float, integer];
            let value = readers.into_iter().find_map(|read| read(text));
            (value, "a number with dp, sp, px, pt, in, mm, % or %p")
        }
    };
    value.ok_or_else(|| format!("{text:?} is not {expected}"))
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

fn fraction(text: &str) -> Option<Value> {
    Some(Value::Text(text.to_owned())).filter(|value| value.to_fraction().is_some())
}

fn float(text: &str) -> Option<Value> {
    finite(text).map(Value::Float)
}

fn finite(text: &str) -> Option<f32> {
    text.parse().ok().filter(|number: &f32| number.is_finite())
}
