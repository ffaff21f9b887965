//! What the keys look like.

use bindery_ui::egui::{Align2, Color32, Painter, Rect, Stroke, StrokeKind, Vec2, vec2};
use bindery_ui::{Palette, Text, Ui, Widgets};
use unicode_segmentation::UnicodeSegmentation;

use crate::board::Placed;
use crate::icons::Pen;
use crate::key::{Action, Key, Shift};
use crate::popup::Popup;
use crate::typing::Typing;

/// In dp, on each side of a key.
const HALF_GAP: Vec2 = vec2(2.5, 3.0);
const RADIUS: f32 = 8.0;
/// In dp: the least and the most that a letter's font has.
const LETTER_SIZES: (f32, f32) = (8.0, 28.0);
const DOTTED_CIRCLE: char = '◌';
/// It keeps "(" and "?123" from being turned round in a locale that runs from right to left.
const LEFT_TO_RIGHT_MARK: char = '\u{200e}';

pub(crate) fn keyboard(typing: &Typing, ui: &Ui) {
    let board = &typing.board;
    let narrowest = board.keys.iter().map(|it| it.rect.width()).fold(f32::INFINITY, f32::min);
    let letter_size = (0.46 * board.row_height).min(0.62 * narrowest).round();
    let brush = Brush {
        typing,
        ui,
        painter: ui.painter(),
        palette: ui.palette(),
        letter_size: letter_size.clamp(LETTER_SIZES.0, LETTER_SIZES.1),
    };
    let press = typing.press.as_ref();
    for placed in &board.keys {
        let is_pressed = press.and_then(|it| it.on.as_ref()).is_some_and(|it| it == placed);
        brush.key(placed, is_pressed && !brush.would_reveal(&placed.key));
    }
    if let Some(popup) = press.and_then(|it| it.popup.as_ref()) {
        brush.popup(popup);
    }
}

struct Brush<'a> {
    typing: &'a Typing,
    ui: &'a Ui,
    painter: &'a Painter,
    palette: Palette,
    letter_size: f32,
}

impl Brush<'_> {
    /// Whether lighting the key up would show an onlooker a part of a password.
    fn would_reveal(&self, key: &Key) -> bool {
        self.typing.mode.is_secret() && matches!(key.action, Action::Type(_))
    }

    fn key(&self, placed: &Placed, is_pressed: bool) {
        let (mut fill, ink) = self.colors(&placed.key);
        if is_pressed {
            let is_accented = fill == self.palette.accent;
            fill = fill.lerp_to_gamma(if is_accented { ink } else { self.palette.accent }, 0.35);
        }
        let rect = placed.rect.shrink2(HALF_GAP);
        self.painter.rect_filled(rect, RADIUS, fill);

        let pen = Pen::new(self.painter, rect.center(), self.letter_size, ink);
        match &placed.key.action {
            Action::Shift => pen.shift(self.typing.mode.shift),
            Action::Backspace => pen.backspace(),
            Action::Enter if self.typing.is_multiline => pen.new_line(),
            Action::Enter => pen.done(),
            Action::Hide => pen.hide(),
            Action::SwitchTo(_) => pen.globe(),
            Action::MoreCandidates => pen.more(),
            Action::Pick(_) => self.fitted_text(&placed.key.label, self.letter_size, rect, ink),
            Action::Type(text) if text == " " => {
                let name = &self.typing.layouts.letters[self.typing.mode.layout].name;
                self.text(name, rect, self.palette.secondary_text);
            }
            Action::Type(_) | Action::TurnTo(_) => self.text(&placed.key.label, rect, ink),
        }
    }

    /// Of the key, and of what is on it.
    fn colors(&self, key: &Key) -> (Color32, Color32) {
        let Palette { background, text, accent, on_accent, .. } = self.palette;
        let control = background.lerp_to_gamma(text.lerp_to_gamma(accent, 0.6), 0.11);
        match key.action {
            Action::Type(_) => (self.raised(), text),
            Action::Pick(_) | Action::MoreCandidates => (background, text),
            Action::Enter => (accent, on_accent),
            Action::Shift if self.typing.mode.shift != Shift::Off => (self.raised(), accent),
            _ => (control, text),
        }
    }

    fn raised(&self) -> Color32 {
        let Palette { is_dark, surface, text, .. } = self.palette;
        if is_dark { surface.lerp_to_gamma(text, 0.08) } else { surface }
    }

    fn popup(&self, popup: &Popup) {
        let Palette { background, text, accent, on_accent, .. } = self.palette;
        // The other keys step back, or the choices would be lost among them.
        let all = self.painter.clip_rect();
        self.painter.rect_filled(all, 0, background.gamma_multiply(0.6));
        let (radius, edge) = (RADIUS + HALF_GAP.y, Stroke::new(1.0, accent));
        self.painter.rect(popup.bounds(), radius, self.raised(), edge, StrokeKind::Inside);
        for (index, cell) in popup.cells.iter().enumerate() {
            let is_lit = index == popup.chosen && !self.would_reveal(&cell.key);
            let rect = cell.rect.shrink(HALF_GAP.y);
            if is_lit {
                self.painter.rect_filled(rect, RADIUS, accent);
            }
            self.text(&cell.key.label, rect, if is_lit { on_accent } else { text });
        }
    }

    /// A word is set smaller than a letter.
    fn text(&self, text: &str, key: Rect, color: Color32) {
        let text = keycap(text);
        let is_word = text.graphemes(true).count() > 1;
        let size = if is_word { (0.68 * self.letter_size).round() } else { self.letter_size };
        self.fitted_text(&text, size, key, color);
    }

    /// Smaller than `size` if it would be too wide.
    fn fitted_text(&self, text: &str, size: f32, key: Rect, color: Color32) {
        // Near enough: a Chinese character is square, and a Latin letter is narrower.
        let ems: f32 = text.graphemes(true).map(|it| if it.is_ascii() { 0.6 } else { 1.0 }).sum();
        let size = size.min((key.width() / ems).floor()).max(LETTER_SIZES.0);
        let text = format!("{LEFT_TO_RIGHT_MARK}{text}");
        let text = Text::new(&text).size(size).color(color).max_lines(1);
        text.paint(self.ui, key.center(), Align2::CENTER_CENTER, key.width() + 2.0 * HALF_GAP.x);
    }
}

/// A mark that joins the letter before it is shown on a dotted circle.
pub(crate) fn keycap(label: &str) -> String {
    let on_circle = format!("{DOTTED_CIRCLE}{label}");
    let is_mark = on_circle.graphemes(true).count() == label.graphemes(true).count();
    if is_mark { on_circle } else { label.to_owned() }
}
