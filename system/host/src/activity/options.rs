//! What a manifest says of a program's windows.

use bindery_app::prelude::*;
use bindery_proto::host::programs::{BACK_KEY, KEYBOARD_KEY};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Options {
    /// The key that the program gets for BACK. With none, BACK leaves the activity.
    pub(super) back_key: Option<KeyCode>,
    /// Whether the keyboard shows although the program names no text field.
    pub(super) always_wants_keyboard: bool,
}

impl Options {
    pub(super) fn of(meta_data: &Bundle) -> Result<Self> {
        let word = |key| {
            meta_data.value(key).map(|value| match value {
                bindery_proto::Value::String(word) => word.clone(),
                other => other.to_string(),
            })
        };
        let refuse = |key, word, choices| Error::other(format!("{key} is {word:?}, not {choices}"));
        let back_key = match word(BACK_KEY).as_deref() {
            None | Some("leave") => None,
            Some("browser") => Some(KeyCode::BACK),
            Some("escape") => Some(KeyCode::ESCAPE),
            Some(other) => {
                return Err(refuse(BACK_KEY, other.to_owned(), "leave, browser or escape"));
            }
        };
        let always_wants_keyboard = match word(KEYBOARD_KEY).as_deref() {
            None | Some("fields") => false,
            Some("always") => true,
            Some(other) => return Err(refuse(KEYBOARD_KEY, other.to_owned(), "fields or always")),
        };
        Ok(Self { back_key, always_wants_keyboard })
    }
}
