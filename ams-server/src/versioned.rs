//! Reads the JSON that the daemon stores: an object whose field `format` gives its version.

use serde::de::DeserializeOwned;
use serde_json::Value;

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
    let (text, encoding, is_malformed) = encoding_rs::UTF_8.decode(bytes);
    if is_malformed {
        return Err(Unreadable::Damaged(format!("it is not valid {}", encoding.name())));
    }
    let json: Value = serde_json::from_str(&text).map_err(damaged)?;
    match json["format"].as_u64() {
        None | Some(0) => Err(Unreadable::Damaged("it names no format".to_owned())),
        Some(found) if found > u64::from(newest) => Err(Unreadable::Newer(Newer { found, newest })),
        // From the text, since a `Value` keeps only the last of a field that is there twice.
        Some(_) => serde_json::from_str(&text).map_err(damaged),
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

    #[test]
    fn what_cannot_be_read_exactly_is_damage() {
        #[derive(Debug, serde::Deserialize)]
        struct Named {
            name: String,
        }

        let wide = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
        let sound = wide("\u{feff}{\"format\": 1, \"name\": \"é\"}");
        assert_eq!(parse::<Named>(&sound, 1).unwrap().name, "é");
        let half_a_pair = [&sound[..sound.len() - 6], &[0, 0xd8], &wide("\"}")].concat();
        for (bytes, cause) in [
            (&b"{\"format\": 1, \"name\": \"\xe9\"}"[..], "not valid UTF-8"),
            (&half_a_pair, "not valid UTF-16LE"),
            (br#"{"format": 1, "name": "a", "name": "b"}"#, "duplicate field `name`"),
        ] {
            let message = parse::<Named>(bytes, 1).unwrap_err().to_string();
            assert!(message.starts_with("it is damaged") && message.contains(cause), "{message}");
        }
    }
}
