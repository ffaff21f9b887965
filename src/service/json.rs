//! Takes plain values out of JSON, with errors that say what was expected, and puts them in.

use anyhow::{Error, Result, anyhow, bail};
use serde_json::{Map, Value as Json, json};

pub(super) fn mismatch(expected: &str, found: &Json) -> Error {
    let mut found = found.to_string();
    if found.len() > 60 {
        found.replace_range(found.floor_char_boundary(57).., "...");
    }
    anyhow!("expected {expected}, found {found}")
}

pub(super) fn boolean(json: &Json) -> Result<bool> {
    json.as_bool().ok_or_else(|| mismatch("true or false", json))
}

pub(super) fn integer<T: TryFrom<i64>>(json: &Json, expected: &str) -> Result<T> {
    json.as_i64().and_then(|number| number.try_into().ok()).ok_or_else(|| mismatch(expected, json))
}

pub(super) fn int(json: &Json) -> Result<i32> {
    integer(json, "an int (-2147483648 to 2147483647)")
}

pub(super) fn long(json: &Json) -> Result<i64> {
    integer(json, "a long")
}

/// A byte, with or without a sign.
pub(super) fn byte(json: &Json) -> Result<u8> {
    let expected = "a byte (-128 to 255)";
    integer(json, expected).or_else(|_| integer(json, expected).map(i8::cast_unsigned))
}

/// An array of bytes, or a string for its UTF-8.
pub(super) fn bytes(json: &Json) -> Result<Vec<u8>> {
    match json {
        Json::String(text) => Ok(text.clone().into_bytes()),
        _ => list(json, byte),
    }
}

pub(super) fn character(json: &Json) -> Result<u16> {
    match json.as_str().map(|text| text.encode_utf16().collect::<Vec<_>>()).as_deref() {
        Some(&[unit]) => Ok(unit),
        _ => integer(json, "one character, or its UTF-16 unit"),
    }
}

/// A number, or one of the strings that [`from_double`] gives.
pub(super) fn double(json: &Json) -> Result<f64> {
    let named = || json.as_str()?.parse().ok().filter(|value: &f64| !value.is_finite());
    json.as_f64().or_else(named).ok_or_else(|| mismatch("a number", json))
}

pub(super) fn float(json: &Json) -> Result<f32> {
    let wide = double(json)?;
    #[expect(clippy::cast_possible_truncation, reason = "a float holds the nearest value")]
    let narrow = wide as f32;
    if wide.is_finite() && !narrow.is_finite() {
        return Err(mismatch("a number that fits in a float", json));
    }
    Ok(narrow)
}

pub(super) fn text(json: &Json) -> Result<&str> {
    json.as_str().ok_or_else(|| mismatch("a string", json))
}

pub(super) fn array(json: &Json) -> Result<&[Json]> {
    json.as_array().map(Vec::as_slice).ok_or_else(|| mismatch("an array", json))
}

pub(super) fn list<'a, T>(
    json: &'a Json,
    element: impl Fn(&'a Json) -> Result<T>,
) -> Result<Vec<T>> {
    array(json)?.iter().map(element).collect()
}

pub(super) fn object(json: &Json) -> Result<&Map<String, Json>> {
    json.as_object().ok_or_else(|| mismatch("an object", json))
}

/// The one key of an object, and its value.
pub(super) fn single_entry(json: &Json) -> Option<(&str, &Json)> {
    let object = json.as_object().filter(|object| object.len() == 1)?;
    object.iter().next().map(|(key, value)| (key.as_str(), value))
}

pub(super) fn check_keys(object: &Map<String, Json>, known: &[&str]) -> Result<()> {
    match object.keys().find(|key| !known.contains(&key.as_str())) {
        Some(key) if known.is_empty() => bail!("unknown key {key:?}; there are none"),
        Some(key) => bail!("unknown key {key:?}; the keys are {}", known.join(", ")),
        None => Ok(()),
    }
}

/// JSON has no numbers that are not finite, so those become strings.
pub(super) fn from_double(value: f64) -> Json {
    match value {
        f64::INFINITY => "Infinity".into(),
        f64::NEG_INFINITY => "-Infinity".into(),
        _ if value.is_nan() => "NaN".into(),
        _ => value.into(),
    }
}

/// Goes through text so that 0.1 stays 0.1.
pub(super) fn from_float(value: f32) -> Json {
    from_double(value.to_string().parse().unwrap_or(value.into()))
}

pub(super) fn from_character(unit: u16) -> Json {
    char::from_u32(unit.into()).map_or(unit.into(), |character| character.to_string().into())
}

/// Stands for something that JSON cannot hold.
pub(super) fn placeholder(what: &str) -> Json {
    json!({ "$object": what })
}
