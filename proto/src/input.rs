//! Makes input events, and reads the names of keys.

use crate::view::{InputEvent, KeyAction, KeyCode, KeyEvent, MotionAction, MotionEvent};

impl InputEvent {
    /// The pointer does something at a place, with no modifier held.
    pub fn motion(action: MotionAction, x: f32, y: f32) -> Self {
        Self::Motion(MotionEvent { action, x, y, ..MotionEvent::default() })
    }

    /// A key goes down or up, with no modifier held.
    pub fn key(action: KeyAction, code: KeyCode) -> Self {
        Self::Key(KeyEvent { action, code, ..KeyEvent::default() })
    }
}

impl KeyCode {
    /// Reads `BACK`, `KEYCODE_BACK` or `4`, in any case. As on Android, a bare number is a key's
    /// code, and the key with the digit 4 is `KEYCODE_4`.
    pub fn parse(text: &str) -> Option<Self> {
        if let Ok(number) = text.parse::<u16>() {
            return Some(Self(number.into()));
        }
        let text = text.to_ascii_uppercase();
        let wanted = text.strip_prefix("KEYCODE_").unwrap_or(&text);
        let is_wanted = |name: &str| name == wanted || name.strip_prefix("DIGIT_") == Some(wanted);
        Self::enum_values().iter().copied().find(|code| code.name().is_some_and(is_wanted))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_is_read_by_name_or_number() {
        for text in ["BACK", "back", "KEYCODE_BACK", "4"] {
            assert_eq!(KeyCode::parse(text), Some(KeyCode::BACK), "{text}");
        }
        assert_eq!(KeyCode::parse("KEYCODE_4"), Some(KeyCode::DIGIT_4));
        assert_eq!(KeyCode::parse("300"), Some(KeyCode(300)));
        for text in ["", "KEYCODE_", "-4", "BAKC"] {
            assert_eq!(KeyCode::parse(text), None, "{text}");
        }
    }
}
