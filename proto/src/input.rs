//! Makes input events, and reads the names of keys.

use crate::view::{InputEvent, KeyAction, KeyCode, KeyEvent, MotionAction, MotionEvent, Pointer};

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

impl MotionEvent {
    /// With these pointers, of which the first [`MAX_POINTERS`](Self::MAX_POINTERS) count.
    #[must_use]
    pub fn with_pointers(mut self, pointers: impl IntoIterator<Item = Pointer>) -> Self {
        (self.pointer_slots, self.pointer_count) = Default::default();
        for (slot, pointer) in self.pointer_slots.iter_mut().zip(pointers) {
            *slot = pointer;
            self.pointer_count += 1;
        }
        if self.pointer_count > 0 {
            (self.x, self.y) = (self.pointer_slots[0].x, self.pointer_slots[0].y);
        }
        self
    }

    /// The fingers that are down, or the mouse. There is always one. A finger keeps its id from
    /// event to event, but not its index.
    pub fn pointers(&self) -> impl Iterator<Item = Pointer> + use<> {
        let count = usize::try_from(self.pointer_count).unwrap_or(0);
        let first = Pointer { x: self.x, y: self.y, ..self.pointer_slots[0] };
        std::iter::once(first).chain(self.pointer_slots.into_iter().take(count).skip(1))
    }

    /// The pointer that has come or gone, or else the first.
    pub fn action_pointer(&self) -> Pointer {
        let named = usize::try_from(self.action_index).ok().and_then(|it| self.pointers().nth(it));
        named.unwrap_or(Pointer::new(self.pointer_slots[0].id, self.x, self.y))
    }

    /// With every pointer moved right by `dx` and down by `dy`.
    #[must_use]
    pub fn offset(self, dx: f32, dy: f32) -> Self {
        self.with_pointers(self.pointers().map(|it| Pointer::new(it.id, it.x + dx, it.y + dy)))
    }
}

impl Pointer {
    /// The finger with this id, at a place.
    pub fn new(id: i32, x: f32, y: f32) -> Self {
        Self { id, x, y, ..Self::default() }
    }
}

impl MotionAction {
    /// Whether it is a part of a gesture, from `DOWN` to `UP` or `CANCEL`.
    pub fn is_touch(self) -> bool {
        [Self::DOWN, Self::POINTER_DOWN, Self::MOVE, Self::POINTER_UP, Self::UP, Self::CANCEL]
            .contains(&self)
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
