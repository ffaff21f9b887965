//! A field's text as it shows. A password shows a dot for each grapheme, so its offsets differ.

use std::ops::Range;

use bindery_text::boundaries::graphemes;
use bindery_text::{Layout, PlacedLine, Style};
use egui::{Rect, Vec2, pos2};

use crate::text::Setter;

const DOT: &str = "•";

/// Places are in pixels from the layout's corner, and offsets are those of the real text.
pub(super) struct Shown {
    pub(super) text: String,
    pub(super) layout: Layout,
    /// Of a password: where each grapheme begins, and the last one ends.
    boundaries: Option<Vec<usize>>,
    /// An offset between two lines that shows at the end of the first.
    pub(super) trailing: Option<usize>,
}

impl Shown {
    pub(super) fn new(setter: &Setter, style: &Style, text: &str, is_secret: bool) -> Self {
        let boundaries: Option<Vec<_>> =
            is_secret.then(|| graphemes(text).map(|it| it.start).chain([text.len()]).collect());
        let text =
            boundaries.as_ref().map_or_else(|| text.to_owned(), |it| DOT.repeat(it.len() - 1));
        Self { layout: setter.lay_out(&text, style), text, boundaries, trailing: None }
    }

    pub(super) fn line_of(&self, offset: usize) -> &PlacedLine {
        let (lines, shown) = (self.layout.lines(), self.to_shown(offset));
        let index = self.layout.line_of(shown);
        let before = index.checked_sub(1).map(|index| &lines[index]);
        let is_meant =
            |line: &&PlacedLine| self.trailing == Some(offset) && line.range().end == shown;
        before.filter(is_meant).unwrap_or(&lines[index])
    }

    /// It has no width.
    pub(super) fn cursor(&self, offset: usize) -> Rect {
        let line = self.line_of(offset);
        let x = line.cursor_x(self.to_shown(offset)).clamp(0.0, self.layout.width().max(0.0));
        Rect::from_min_max(pos2(x, line.top), pos2(x, line.bottom))
    }

    pub(super) fn offset_at(&self, place: Vec2) -> usize {
        self.to_real(self.layout.offset_at(place.x, place.y))
    }

    /// Whether the line at `y` ends where the next begins, at `offset`.
    pub(super) fn ends_line_at(&self, offset: usize, y: f32) -> bool {
        self.layout.lines()[self.layout.line_of(self.to_shown(offset))].top > y
    }

    /// The first and the last offset on the line of `offset`.
    pub(super) fn line_ends(&self, offset: usize) -> (usize, usize) {
        let line = self.line_of(offset);
        (self.to_real(line.range().start), self.to_real(line.last_offset()))
    }

    pub(super) fn boxes(&self, part: Range<usize>) -> Vec<Rect> {
        let part = self.to_shown(part.start)..self.to_shown(part.end);
        let lines = self.layout.line_of(part.start)..=self.layout.line_of(part.end);
        let of_line = |line: &PlacedLine| {
            let rows = line.top..=line.bottom;
            let spans = line.spans(&part).into_iter();
            spans.map(move |span| Rect::from_x_y_ranges(span.start..=span.end, rows.clone()))
        };
        self.layout.lines()[lines].iter().flat_map(of_line).collect()
    }

    fn to_shown(&self, offset: usize) -> usize {
        let count = |all: &Vec<usize>| all.partition_point(|&it| it < offset) * DOT.len();
        self.boundaries.as_ref().map_or(offset, count)
    }

    fn to_real(&self, offset: usize) -> usize {
        self.boundaries.as_ref().map_or(offset, |all| all[offset / DOT.len()])
    }
}
