//! From offsets in a text to places in its layout, and back: what a text field needs.

use std::ops::Range;

use crate::line::Cell;
use crate::{Layout, PlacedLine};

impl Layout {
    /// The index of the line on which a cursor at `offset` shows.
    pub fn line_of(&self, offset: usize) -> usize {
        self.lines.partition_point(|line| line.range().start <= offset).saturating_sub(1)
    }

    /// The offset that is nearest to a place.
    pub fn offset_at(&self, x: f32, y: f32) -> usize {
        let index = self.lines.partition_point(|line| line.bottom <= y);
        self.lines[index.min(self.lines.len() - 1)].offset_at(x)
    }
}

impl PlacedLine {
    /// Where a cursor at `offset` shows. Where the direction changes, that is beside the grapheme
    /// before it, which was typed last.
    pub fn cursor_x(&self, offset: usize) -> f32 {
        let (offset, cells) = (offset.saturating_sub(self.start), &self.line.cells);
        let before = cells.iter().find(|cell| cell.range.end == offset).map(Cell::end_x);
        let at = || cells.iter().find(|cell| cell.range.contains(&offset)).map(Cell::start_x);
        let end = if self.line.is_rtl { 0.0 } else { self.line.width };
        self.left + before.or_else(at).unwrap_or(end)
    }

    /// The offset on this line that is nearest to `x`.
    pub fn offset_at(&self, x: f32) -> usize {
        let (x, cells) = (x - self.left, &self.line.cells);
        let is_past_end = if self.line.is_rtl { x < 0.0 } else { x > self.line.width };
        let cell = cells.iter().find(|cell| x < cell.right).or(cells.last());
        let Some(cell) = cell.filter(|_| !is_past_end) else { return self.last_offset() };
        let is_at_start = (x < (cell.left + cell.right) / 2.0) != cell.is_rtl;
        let offset = if is_at_start { cell.range.start } else { cell.range.end };
        (self.start + offset).min(self.last_offset())
    }

    /// Its end, but before a space at which it was broken. Without one, the next line starts there too.
    pub fn last_offset(&self) -> usize {
        let last_start = self.line.cells.iter().map(|cell| cell.range.start).max();
        self.start + last_start.filter(|_| self.line.hangs).unwrap_or(self.line.range.end)
    }

    /// The stretches of x that show a part of the text. With both directions there can be several.
    pub fn spans(&self, part: &Range<usize>) -> Vec<Range<f32>> {
        let is_in = |cell: &Cell| part.contains(&(self.start + cell.range.start));
        let stretches = self.line.cells.chunk_by(|one, next| is_in(one) == is_in(next));
        let span =
            |cells: &[Cell]| self.left + cells[0].left..self.left + cells[cells.len() - 1].right;
        stretches.filter(|cells| is_in(&cells[0])).map(span).collect()
    }
}

impl Cell {
    fn start_x(&self) -> f32 {
        if self.is_rtl { self.right } else { self.left }
    }

    fn end_x(&self) -> f32 {
        if self.is_rtl { self.left } else { self.right }
    }
}
