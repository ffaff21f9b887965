//! Reads the JSON that the daemon stores: an object whose field `format` gives its version.

use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::text_file;

/// Why it is not read.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Unreadable {
    #[error("it is damaged: {0}")]
    Damaged(String),
    #[error("it {0}")]
    Newer(Newer),
}

/// A later release wrote it. This reads well after the file's name.
#[derive(Debug, thiserror::Error)]
#[error("has format {found} and this release reads up to {newest}; use a newer one")]
pub(crate) struct Newer {
    pub(crate) found: u64,
    pub(crate) newest: u32,
}

/// The version is looked at first, since a later release's fields would only look like damage.
pub(crate) fn parse<T: DeserializeOwned>(bytes: &[u8], newest: u32) -> Result<T, Unreadable> {
    let damaged = |error: serde_json::Error| Unreadable::Damaged(error.to_string());
    let text = text_file::decode(bytes);
    let json: Value = serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(damaged)?;
    match json["format"].as_u64() {
        None | Some(0) => Err(Unreadable::Damaged("it names no format".to_owned())),
        Some(found) if found > u64::from(newest) => Err(Unreadable::Newer(Newer { found, newest })),
        Some(_) => serde_json::from_value(json).map_err(damaged),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_version_is_needed_and_a_newer_one_is_no_damage() {
        let parse = |text: &str| parse::<Value>(text.as_bytes(), 2);
        assert!(parse("\u{feff}{\"format\": 1}\r\n").is_ok() && parse(r#"{"format": 2}"#).is_ok());
        assert!(matches!(parse(r#"{"format": 3}"#), Err(Unreadable::Newer(_))));
        for text in ["", "[]", "{}", r#"{"format": 0}"#, r#"{"format": "1"}"#] {
            assert!(matches!(parse(text), Err(Unreadable::Damaged(_))), "{text}");
        }
    }
}
