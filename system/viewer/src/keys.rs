//! What the desktop's keys mean on the device.

use bindery_proto::view::{InputEvent, KeyAction, KeyCode, KeyEvent};
use winit::keyboard::{Key, ModifiersState, NamedKey};

/// The first five stand for the buttons that a device has and a keyboard lacks.
const NAMED: [(NamedKey, KeyCode); 25] = [
    (NamedKey::Escape, KeyCode::BACK),
    (NamedKey::F1, KeyCode::HOME),
    (NamedKey::F2, KeyCode::MENU),
    (NamedKey::ContextMenu, KeyCode::MENU),
    (NamedKey::F4, KeyCode::POWER),
    (NamedKey::BrowserBack, KeyCode::BACK),
    (NamedKey::ArrowUp, KeyCode::DPAD_UP),
    (NamedKey::ArrowDown, KeyCode::DPAD_DOWN),
    (NamedKey::ArrowLeft, KeyCode::DPAD_LEFT),
    (NamedKey::ArrowRight, KeyCode::DPAD_RIGHT),
    (NamedKey::Enter, KeyCode::ENTER),
    (NamedKey::Tab, KeyCode::TAB),
    (NamedKey::Space, KeyCode::SPACE),
    (NamedKey::Backspace, KeyCode::DEL),
    (NamedKey::Delete, KeyCode::FORWARD_DEL),
    (NamedKey::Insert, KeyCode::INSERT),
    (NamedKey::Home, KeyCode::MOVE_HOME),
    (NamedKey::End, KeyCode::MOVE_END),
    (NamedKey::PageUp, KeyCode::PAGE_UP),
    (NamedKey::PageDown, KeyCode::PAGE_DOWN),
    (NamedKey::Shift, KeyCode::SHIFT_LEFT),
    (NamedKey::Control, KeyCode::CTRL_LEFT),
    (NamedKey::Cut, KeyCode::CUT),
    (NamedKey::Copy, KeyCode::COPY),
    (NamedKey::Paste, KeyCode::PASTE),
];

const PUNCTUATION: [(&str, KeyCode); 14] = [
    (",", KeyCode::COMMA),
    (".", KeyCode::PERIOD),
    ("-", KeyCode::MINUS),
    ("+", KeyCode::PLUS),
    ("=", KeyCode::EQUALS),
    ("*", KeyCode::STAR),
    ("#", KeyCode::POUND),
    ("/", KeyCode::SLASH),
    ("\\", KeyCode::BACKSLASH),
    (";", KeyCode::SEMICOLON),
    ("'", KeyCode::APOSTROPHE),
    ("`", KeyCode::GRAVE),
    ("[", KeyCode::LEFT_BRACKET),
    ("]", KeyCode::RIGHT_BRACKET),
];

/// The viewer keeps this one for itself: it turns the screen.
pub(crate) const ROTATE: Key = Key::Named(NamedKey::F3);

#[derive(Debug, Default)]
pub(crate) struct Keyboard {
    pub(crate) modifiers: ModifiersState,
    repeat_count: i32,
}

impl Keyboard {
    /// The key's event, and then the text that it types.
    pub(crate) fn translate(&mut self, event: &winit::event::KeyEvent) -> Vec<InputEvent> {
        let is_down = event.state.is_pressed();
        self.repeat_count = if event.repeat { self.repeat_count.saturating_add(1) } else { 0 };
        let key = code_of(&event.logical_key).map(|code| KeyEvent {
            action: if is_down { KeyAction::DOWN } else { KeyAction::UP },
            code,
            meta_state: self.meta_state(),
            repeat_count: self.repeat_count,
            ..KeyEvent::default()
        });
        let is_shortcut = !(self.modifiers - ModifiersState::SHIFT).is_empty();
        let text = event.text.as_deref().filter(|_| is_down && !is_shortcut);
        let text = text.filter(|text| !text.contains(char::is_control)).map(str::to_owned);
        key.map(InputEvent::Key).into_iter().chain(text.map(InputEvent::Text)).collect()
    }

    pub(crate) fn meta_state(&self) -> i32 {
        let bits = [
            (ModifiersState::SHIFT, KeyEvent::META_SHIFT_ON),
            (ModifiersState::ALT, KeyEvent::META_ALT_ON),
            (ModifiersState::CONTROL, KeyEvent::META_CTRL_ON),
            (ModifiersState::SUPER, KeyEvent::META_META_ON),
        ];
        bits.into_iter().filter(|(key, _)| self.modifiers.contains(*key)).map(|(_, bit)| bit).sum()
    }
}

fn code_of(key: &Key) -> Option<KeyCode> {
    match key {
        Key::Named(named) => NAMED.iter().find(|(it, _)| it == named).map(|(_, code)| *code),
        Key::Character(text) => {
            let punctuation = PUNCTUATION.iter().find(|(it, _)| it == text).map(|(_, code)| *code);
            punctuation.or_else(|| KeyCode::parse(&format!("KEYCODE_{text}")))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_character_has_androids_code_if_there_is_one() {
        let code = |text: &str| code_of(&Key::Character(text.into()));
        assert_eq!([code("a"), code("A")], [Some(KeyCode::A); 2]);
        assert_eq!([code("4"), code("/")], [Some(KeyCode::DIGIT_4), Some(KeyCode::SLASH)]);
        assert_eq!(code("ü"), None);
    }
}
