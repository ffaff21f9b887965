//! The keys of one device: their codes, the text that they type, and their repeat.
//!
//! Each device has modifiers and locks of its own, so a keyboard's Caps Lock does not change what a
//! scanner types.

pub(super) mod keycodes;
pub(super) mod layout;
mod us;
mod xkb;

use std::collections::{BTreeMap, BTreeSet};

use bindery_proto::view::{InputEvent, KeyAction, KeyCode, KeyEvent};

use self::layout::{Layout, Locks, Typist};
use super::codes::KEY_NUMLOCK;
use super::evdev::{MILLISECOND, Nanos};

pub(super) const REPEAT_DELAY: Nanos = 400 * MILLISECOND;
pub(super) const REPEAT_PERIOD: Nanos = 50 * MILLISECOND;

pub(super) struct Keyboard {
    typist: Box<dyn Typist>,
    /// By Linux's code, with the code that its DOWN had, if it had one.
    held: BTreeMap<u16, Option<KeyCode>>,
    repeat: Option<Repeat>,
}

#[derive(Clone, Copy, Debug)]
struct Repeat {
    key: u16,
    code: KeyCode,
    count: i32,
    due: Nanos,
}

impl Keyboard {
    /// Num Lock is on, since some scanners type their digits on the number pad.
    pub(super) fn new(layout: &Layout) -> Self {
        let mut typist = layout.new_typist();
        typist.update(KEY_NUMLOCK, true);
        typist.update(KEY_NUMLOCK, false);
        Self { typist, held: BTreeMap::new(), repeat: None }
    }

    pub(super) fn meta_state(&self) -> i32 {
        self.typist.meta_state()
    }

    pub(super) fn locks(&self) -> Locks {
        self.typist.locks()
    }

    /// Takes an `EV_KEY` event. The kernel's repeats, with the value 2, are passed over: not every
    /// device has them, and their rate differs.
    pub(super) fn feed(&mut self, key: u16, value: i32, time: Nanos) -> Vec<InputEvent> {
        match value {
            0 => self.release(key, time).into_iter().collect(),
            1 if !self.held.contains_key(&key) => self.press(key, time),
            _ => Vec::new(),
        }
    }

    /// Catches up with the keys that are `down`. Of those that were pressed unseen only the
    /// modifiers count, so the Enter that has started the system types nothing.
    pub(super) fn restore(&mut self, down: &BTreeSet<u16>, time: Nanos) -> Vec<InputEvent> {
        let released: Vec<u16> =
            self.held.keys().copied().filter(|it| !down.contains(it)).collect();
        let mut events: Vec<_> = released.iter().filter_map(|&it| self.release(it, time)).collect();
        for &modifier in down.iter().filter(|&&key| keycodes::is_modifier(key)) {
            events.extend(self.feed(modifier, 1, time));
        }
        events
    }

    pub(super) fn repeats_at(&self) -> Option<Nanos> {
        self.repeat.map(|repeat| repeat.due)
    }

    /// One repeat at most, however late it is.
    pub(super) fn tick(&mut self, now: Nanos) -> Vec<InputEvent> {
        let Some(repeat) = self.repeat.as_mut().filter(|repeat| repeat.due <= now) else {
            return Vec::new();
        };
        repeat.count = repeat.count.saturating_add(1);
        repeat.due = now.saturating_add(REPEAT_PERIOD);
        let Repeat { key, code, count, .. } = *repeat;
        let text = self.type_key(key);
        self.down_and_text(code, count, text, now)
    }

    fn press(&mut self, key: u16, time: Nanos) -> Vec<InputEvent> {
        let text = self.type_key(key);
        self.typist.update(key, true);
        let code = self.code_of(key, &text);
        self.held.insert(key, code);
        let Some(code) = code else { return Vec::new() };
        let repeat = Repeat { key, code, count: 0, due: time.saturating_add(REPEAT_DELAY) };
        self.repeat = keycodes::repeats(key, code).then_some(repeat);
        self.down_and_text(code, 0, text, time)
    }

    fn release(&mut self, key: u16, time: Nanos) -> Option<InputEvent> {
        let code = self.held.remove(&key)?;
        self.typist.update(key, false);
        self.repeat.take_if(|repeat| repeat.key == key);
        Some(InputEvent::Key(self.event(KeyAction::UP, code?, time)))
    }

    fn type_key(&mut self, key: u16) -> String {
        keycodes::of_phone_pad(key).map_or_else(|| self.typist.type_key(key), String::from)
    }

    /// A letter has the code of what is printed on it, so Ctrl+Z is the same in all layouts.
    fn code_of(&self, key: u16, text: &str) -> Option<KeyCode> {
        let printed =
            self.typist.plain_character(key).filter(|_| keycodes::follows_the_layout(key));
        let moves = keycodes::without_num_lock(key).filter(|_| text.is_empty());
        let known = printed.and_then(keycodes::of_character).or(moves).or(keycodes::of_key(key));
        known.or((!text.is_empty()).then_some(KeyCode::UNKNOWN))
    }

    fn down_and_text(
        &self,
        code: KeyCode,
        count: i32,
        text: String,
        time: Nanos,
    ) -> Vec<InputEvent> {
        let down = KeyEvent { repeat_count: count, ..self.event(KeyAction::DOWN, code, time) };
        let is_shortcut = down.meta_state & !KeyEvent::META_SHIFT_ON != 0;
        let mut events = vec![InputEvent::Key(down)];
        if !is_shortcut && !text.is_empty() && !text.contains(char::is_control) {
            events.push(InputEvent::Text(text));
        }
        events
    }

    fn event(&self, action: KeyAction, code: KeyCode, time: Nanos) -> KeyEvent {
        let meta_state = self.meta_state();
        KeyEvent { action, code, meta_state, event_time_nanos: time, ..KeyEvent::default() }
    }
}
