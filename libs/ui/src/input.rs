//! Gives a window's input to egui, and finds out whether a widget has used it.

use bindery_app::Result;
use bindery_app::view::{InputEvent, KeyAction, KeyCode, KeyEvent, MotionAction, MotionEvent};
use egui::{Event, ImeEvent, Key, Modifiers, MouseWheelUnit, Popup, pos2, vec2};

use crate::field::focused_text;
use crate::screen::{Content, Screen};

/// The keys whose names differ between Android and egui.
const RENAMED_KEYS: [(KeyCode, Key); 17] = [
    (KeyCode::BACK, Key::BrowserBack),
    (KeyCode::DPAD_UP, Key::ArrowUp),
    (KeyCode::DPAD_DOWN, Key::ArrowDown),
    (KeyCode::DPAD_LEFT, Key::ArrowLeft),
    (KeyCode::DPAD_RIGHT, Key::ArrowRight),
    (KeyCode::DPAD_CENTER, Key::Enter),
    (KeyCode::NUMPAD_ENTER, Key::Enter),
    (KeyCode::BUTTON_A, Key::Enter),
    (KeyCode::DEL, Key::Backspace),
    (KeyCode::FORWARD_DEL, Key::Delete),
    (KeyCode::MOVE_HOME, Key::Home),
    (KeyCode::MOVE_END, Key::End),
    (KeyCode::PAGE_UP, Key::PageUp),
    (KeyCode::PAGE_DOWN, Key::PageDown),
    (KeyCode::GRAVE, Key::Backtick),
    (KeyCode::LEFT_BRACKET, Key::OpenBracket),
    (KeyCode::RIGHT_BRACKET, Key::CloseBracket),
];
const ARROWS: [Key; 4] = [Key::ArrowUp, Key::ArrowDown, Key::ArrowLeft, Key::ArrowRight];
const MAX_BACKGROUNDS: usize = 4;

impl Screen {
    /// True if the event is egui's alone, and should not go on to the activity.
    pub(crate) fn on_input(
        &mut self,
        event: &InputEvent,
        content: &mut Content<'_>,
    ) -> Result<bool> {
        match event {
            InputEvent::Motion(motion) => self.on_motion(motion, content),
            InputEvent::Key(key) => self.on_key(key, content),
            InputEvent::Text(text) => {
                let is_wanted = self.is_editing();
                let is_ours = self.editing.field.is_some_and(|it| it.takes_composing());
                self.pass(vec![typed(text, is_ours)], content)?;
                Ok(is_wanted)
            }
            InputEvent::Composing(text)
                if self.editing.field.is_some_and(|it| it.takes_composing()) =>
            {
                self.pass(vec![Event::Ime(ImeEvent::Preedit(printable(text)))], content)?;
                Ok(true)
            }
            _ => Ok(false),
        }
    }

    fn on_motion(&mut self, motion: &MotionEvent, content: &mut Content<'_>) -> Result<bool> {
        let modifiers = modifiers(motion.meta_state);
        let pos = pos2(motion.x, motion.y) / self.scale();
        let delta = vec2(-motion.scroll_x, motion.scroll_y);
        let is_finite = motion.pointers().all(|it| it.x.is_finite() && it.y.is_finite());
        if !is_finite || !pos.is_finite() || !delta.is_finite() {
            return Ok(false);
        }
        self.modifiers = modifiers;
        let events = match motion.action {
            action if action.is_touch() || action == MotionAction::CANCEL => {
                return self.on_touch(motion, content).map(|()| true);
            }
            MotionAction::HOVER_MOVE => vec![Event::PointerMoved(pos)],
            MotionAction::HOVER_EXIT => vec![Event::PointerGone],
            MotionAction::SCROLL => {
                let unit = MouseWheelUnit::Line;
                vec![Event::PointerMoved(pos), Event::MouseWheel { unit, delta, modifiers }]
            }
            _ => return Ok(false),
        };
        self.pass(events, content)?;
        Ok(true)
    }

    fn on_key(&mut self, event: &KeyEvent, content: &mut Content<'_>) -> Result<bool> {
        let Some(mut key) = key_of(event.code) else { return Ok(false) };
        let (modifiers, pressed) = (modifiers(event.meta_state), event.action == KeyAction::DOWN);
        self.modifiers = modifiers;
        let had_focus = self.has_focus();
        let is_editing = self.is_editing();
        let closes_popup = key == Key::BrowserBack && Popup::is_any_open(&self.egui);
        if closes_popup {
            key = Key::Escape;
        } else if ARROWS.contains(&key) && pressed && !had_focus {
            // Arrows only move the focus, and a remote control has no Tab to begin with.
            return Ok(self.send_key(key, true, content)? || self.focus_first(content)?);
        }
        if pressed && let Some(command) = self.clipboard_command(key) {
            self.pass(vec![command], content)?;
            return Ok(is_editing);
        }

        let was_consumed = self.send_key(key, pressed, content)?;
        if pressed && closes_popup {
            self.send_key(key, false, content)?;
        }
        let works_the_focus =
            ARROWS.contains(&key) || [Key::Tab, Key::Enter, Key::Space].contains(&key);
        Ok(was_consumed
            || closes_popup
            || (is_editing && key != Key::BrowserBack)
            || (works_the_focus && (had_focus || self.has_focus())))
    }

    /// True if the app's code has consumed it.
    fn send_key(&mut self, key: Key, pressed: bool, content: &mut Content<'_>) -> Result<bool> {
        let modifiers = self.modifiers;
        let event = Event::Key { key, physical_key: None, pressed, repeat: false, modifiers };
        Ok(self.pass(vec![event], content)?.unconsumed.is_empty())
    }

    /// egui's first choice is the background of a scroll area, which can only be dragged.
    fn focus_first(&mut self, content: &mut Content<'_>) -> Result<bool> {
        for _ in 0..MAX_BACKGROUNDS {
            self.send_key(Key::Tab, true, content)?;
            self.send_key(Key::Tab, false, content)?;
            let focused = self.egui.memory(|memory| memory.focused());
            let response = focused.and_then(|id| self.egui.read_response(id));
            if response.is_none_or(|response| response.sense.senses_click()) {
                break;
            }
        }
        Ok(self.has_focus())
    }

    fn clipboard_command(&self, key: Key) -> Option<Event> {
        match (key, self.modifiers.ctrl) {
            (Key::Cut, _) | (Key::X, true) => Some(Event::Cut),
            (Key::Copy, _) | (Key::C, true) => Some(Event::Copy),
            (Key::Paste, _) | (Key::V, true) => {
                Some(Event::Paste(printable(&self.setter.device.paste()?)))
            }
            _ => None,
        }
    }

    fn has_focus(&self) -> bool {
        self.egui.memory(|memory| memory.focused().is_some())
    }

    fn is_editing(&self) -> bool {
        focused_text(&self.egui).is_some()
    }
}

pub(crate) fn printable(text: &str) -> String {
    text.chars().filter(|it| !it.is_control() || ['\n', '\t'].contains(it)).collect()
}

fn typed(text: &str, takes_line_breaks: bool) -> Event {
    let text = printable(text);
    // In egui's own fields, only a paste may bring line breaks.
    if text.contains('\n') && !takes_line_breaks { Event::Paste(text) } else { Event::Text(text) }
}

fn modifiers(meta_state: i32) -> Modifiers {
    let is_held = |bit: i32| meta_state & bit != 0;
    let ctrl = is_held(KeyEvent::META_CTRL_ON);
    let (alt, shift) = (is_held(KeyEvent::META_ALT_ON), is_held(KeyEvent::META_SHIFT_ON));
    Modifiers { alt, ctrl, shift, mac_cmd: false, command: ctrl }
}

fn key_of(code: KeyCode) -> Option<Key> {
    if let Some((_, key)) = RENAMED_KEYS.iter().find(|(known, _)| *known == code) {
        return Some(*key);
    }
    let name = code.name()?.trim_start_matches("DIGIT_");
    // Android's HOME is not the keyboard's.
    Key::ALL.iter().copied().find(|key| *key != Key::Home && key.name().eq_ignore_ascii_case(name))
}
