//! What keys, typed text and the clipboard do to a field.

use bindery_text::Style;
use bindery_text::boundaries::{end_of_word, grapheme_at, grapheme_before, last_typed};
use bindery_text::boundaries::{start_of_word, word_at};
use egui::{Event, ImeEvent, Key, Modifiers, Vec2, vec2};

use super::editor::Editor;
use super::shown::Shown;
use crate::text::Setter;

/// A field during one pass.
pub(super) struct Session<'a> {
    pub(super) text: &'a mut String,
    pub(super) editor: Editor,
    pub(super) setter: Setter,
    pub(super) style: Style,
    pub(super) is_secret: bool,
    pub(super) is_multiline: bool,
}

impl Session<'_> {
    pub(super) fn shown(&self) -> Shown {
        let mut shown = Shown::new(&self.setter, &self.style, self.text, self.is_secret);
        shown.trailing = self.editor.is_trailing.then_some(self.editor.cursor);
        shown
    }

    /// Puts the cursor at a place of the layout.
    pub(super) fn move_near(&mut self, shown: &Shown, place: Vec2, is_extending: bool) {
        let offset = shown.offset_at(place);
        self.editor.move_to(offset, is_extending);
        self.editor.is_trailing = shown.ends_line_at(offset, place.y);
    }

    pub(super) fn on_event(&mut self, event: &Event) {
        match event {
            Event::Text(new) | Event::Ime(ImeEvent::Commit(new)) => self.insert(new),
            Event::Paste(new) => {
                self.editor.finish_composing();
                self.insert(new);
            }
            Event::Ime(ImeEvent::Preedit(new)) => self.editor.compose(self.text, new),
            Event::Copy | Event::Cut if self.can_copy() => {
                self.setter.device.copy(&self.text[self.editor.selection()]);
                if *event == Event::Cut {
                    self.editor.delete(self.text, 0..0);
                }
            }
            Event::Key { key, pressed: true, modifiers, .. } => self.on_key(*key, *modifiers),
            _ => {}
        }
    }

    /// For undoing. No copy of a password is kept.
    pub(super) fn remember(&mut self, time: f64) {
        if !self.is_secret {
            self.editor.remember(self.text, time);
        }
    }

    pub(super) fn can_copy(&self) -> bool {
        !self.is_secret && !self.editor.selection().is_empty()
    }

    /// A password is one word, so that nothing tells where its spaces are.
    pub(super) fn select_word(&mut self, offset: usize) {
        let word = if self.is_secret { 0..self.text.len() } else { word_at(self.text, offset) };
        self.editor.select(word.start, word.end);
    }

    fn insert(&mut self, new: &str) {
        let new = if self.is_multiline { new.to_owned() } else { new.replace('\n', " ") };
        if !new.is_empty() || self.editor.composing().is_some() {
            self.editor.insert(self.text, &new);
        }
    }

    fn on_key(&mut self, key: Key, Modifiers { alt, ctrl, shift, .. }: Modifiers) {
        let cursor = self.editor.cursor;
        match key {
            Key::Backspace | Key::W if ctrl || (alt && key == Key::Backspace) => {
                self.editor.delete(self.text, self.step(false, true)..cursor)
            }
            Key::Backspace => self.editor.delete(self.text, last_typed(self.text, cursor)),
            Key::Delete => self.editor.delete(self.text, cursor..self.step(true, ctrl || alt)),
            Key::H if ctrl => self.on_key(Key::Backspace, Modifiers::NONE),
            Key::K if ctrl => {
                let end = self.text[cursor..].find('\n').map_or(self.text.len(), |it| cursor + it);
                self.editor.delete(self.text, cursor..end);
            }
            Key::U if ctrl => {
                let start = self.text[..cursor].rfind('\n').map_or(0, |feed| feed + 1);
                self.editor.delete(self.text, start..cursor);
            }
            Key::Enter if self.is_multiline => {
                self.editor.finish_composing();
                self.insert("\n");
            }
            Key::A if ctrl => self.editor.select(0, self.text.len()),
            Key::Z | Key::Y if ctrl => self.editor.undo(self.text, shift || key == Key::Y),
            Key::ArrowLeft | Key::ArrowRight => {
                self.move_sideways(key == Key::ArrowRight, ctrl, shift)
            }
            Key::ArrowUp | Key::ArrowDown if self.is_multiline => {
                self.move_by_line(key == Key::ArrowDown, shift);
            }
            Key::Home | Key::End => {
                let (first, last) =
                    if ctrl { (0, self.text.len()) } else { self.shown().line_ends(cursor) };
                self.editor.move_to(if key == Key::Home { first } else { last }, shift);
                self.editor.is_trailing = key == Key::End;
            }
            _ => {}
        }
    }

    /// The offset next to the cursor's, in the order of reading.
    fn step(&self, is_forward: bool, is_by_word: bool) -> usize {
        let (text, cursor) = (self.text.as_str(), self.editor.cursor);
        match (is_forward, is_by_word) {
            (true, true) if self.is_secret => text.len(),
            (false, true) if self.is_secret => 0,
            (true, true) => end_of_word(text, cursor),
            (false, true) => start_of_word(text, cursor),
            (true, false) => grapheme_at(text, cursor).end,
            (false, false) => grapheme_before(text, cursor).start,
        }
    }

    /// The arrow that points along the paragraph goes forward, also within a word of the other direction.
    fn move_sideways(&mut self, is_to_right: bool, is_by_word: bool, is_extending: bool) {
        let is_forward = is_to_right != self.shown().line_of(self.editor.cursor).is_right_to_left();
        let selection = self.editor.selection();
        let offset = match selection.is_empty() || is_extending {
            true => self.step(is_forward, is_by_word),
            false if is_forward => selection.end,
            false => selection.start,
        };
        self.editor.move_to(offset, is_extending);
    }

    fn move_by_line(&mut self, is_down: bool, is_extending: bool) {
        let shown = self.shown();
        let cursor = shown.cursor(self.editor.cursor);
        let column = self.editor.column.unwrap_or(cursor.left());
        match if is_down { cursor.bottom() + 0.5 } else { cursor.top() - 0.5 } {
            ..0.0 => self.editor.move_to(0, is_extending),
            y if y > shown.layout.height() => self.editor.move_to(self.text.len(), is_extending),
            y => self.move_near(&shown, vec2(column, y), is_extending),
        }
        self.editor.column = Some(column);
    }
}
