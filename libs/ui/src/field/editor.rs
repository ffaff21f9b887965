//! A field's selection and composing text, and the changes to its text. Offsets are in bytes.

use std::ops::Range;

use egui::text::{CCursor, CCursorRange};
use egui::text_edit::TextEditState;
use egui::text_selection::text_cursor_state::byte_index_from_char_index;
use egui::util::undoer::Undoer;
use egui::{Context, Id};

#[derive(Clone, Default)]
pub(super) struct Editor {
    /// The end of the selection that stays when Shift moves the cursor.
    pub(super) anchor: usize,
    pub(super) cursor: usize,
    /// Where an input method's text that may yet be replaced begins, and that text.
    composing: Option<(usize, String)>,
    /// How often composing text has become plain, of which the input method must hear.
    pub(super) restarts: u32,
    /// Whether a cursor between two lines shows at the end of the first.
    pub(super) is_trailing: bool,
    /// Until the field has had the focus, its cursor follows the end of the text.
    pub(super) has_cursor: bool,
    /// In pixels: the x that the cursor keeps to as it moves up and down.
    pub(super) column: Option<f32>,
    /// In pixels: how much of a single line is hidden at the side where it starts.
    pub(super) scroll: f32,
    /// Whether the handles and the toolbar show.
    pub(super) has_tools: bool,
    history: Undoer<(String, usize)>,
}

impl Editor {
    /// The selection is kept as egui's own fields keep it, so that an app can set it in the same way.
    pub(super) fn load(egui: &Context, id: Id, text: &str) -> Self {
        let mut editor: Self = egui.data_mut(|data| data.remove_temp(id)).unwrap_or_default();
        let range = TextEditState::load(egui, id).and_then(|state| state.cursor.char_range());
        let offset = |cursor: CCursor| byte_index_from_char_index(text, cursor.index);
        editor.anchor = range.map_or(text.len(), |range| offset(range.secondary));
        editor.cursor = range.map_or(text.len(), |range| offset(range.primary));
        editor.has_cursor = range.is_some();
        // The app may have changed the text.
        let composed = editor.composing().and_then(|range| text.get(range));
        if composed != editor.composing.as_ref().map(|(_, text)| text.as_str()) {
            editor.finish_composing();
        }
        editor
    }

    pub(super) fn store(self, egui: &Context, id: Id, text: &str) {
        let cursor = |offset: usize| CCursor::new(text[..offset].chars().count());
        let range = CCursorRange::two(cursor(self.anchor), cursor(self.cursor));
        let mut state = TextEditState::default();
        state.cursor.set_char_range(self.has_cursor.then_some(range));
        state.store(egui, id);
        egui.data_mut(|data| data.insert_temp(id, self));
    }

    pub(super) fn selection(&self) -> Range<usize> {
        self.anchor.min(self.cursor)..self.anchor.max(self.cursor)
    }

    pub(super) fn composing(&self) -> Option<Range<usize>> {
        self.composing.as_ref().map(|(start, text)| *start..start + text.len())
    }

    pub(super) fn select(&mut self, anchor: usize, cursor: usize) {
        self.finish_composing();
        (self.anchor, self.cursor, self.column) = (anchor, cursor, None);
        self.is_trailing = false;
    }

    pub(super) fn move_to(&mut self, offset: usize, is_extending: bool) {
        self.select(if is_extending { self.anchor } else { offset }, offset);
        self.has_tools = false;
    }

    /// What was composed stays, as plain text.
    pub(super) fn finish_composing(&mut self) {
        self.restarts = self.restarts.wrapping_add(self.composing.take().is_some().into());
    }

    /// Puts `new` in place of the composing text, or else of the selection.
    pub(super) fn insert(&mut self, text: &mut String, new: &str) {
        let range = self.composing().unwrap_or(self.selection());
        self.composing = None;
        text.replace_range(range.clone(), new);
        self.move_to(range.start + new.len(), false);
    }

    pub(super) fn compose(&mut self, text: &mut String, new: &str) {
        if !new.is_empty() || self.composing.is_some() {
            self.insert(text, new);
            self.composing = (!new.is_empty()).then(|| (self.cursor - new.len(), new.to_owned()));
        }
    }

    /// Removes the selection, or else `otherwise`.
    pub(super) fn delete(&mut self, text: &mut String, otherwise: Range<usize>) {
        let range = Some(self.selection()).filter(|it| !it.is_empty()).unwrap_or(otherwise);
        self.select(range.start, range.end);
        self.insert(text, "");
    }

    /// Changes that follow each other closely are undone as one.
    pub(super) fn remember(&mut self, text: &str, time: f64) {
        self.history.feed_state(time, &(text.to_owned(), self.cursor));
    }

    pub(super) fn undo(&mut self, text: &mut String, is_redo: bool) {
        let now = (text.clone(), self.cursor);
        let then = if is_redo { self.history.redo(&now) } else { self.history.undo(&now) };
        if let Some((earlier, cursor)) = then.cloned() {
            *text = earlier;
            self.move_to(cursor, false);
        }
    }
}
