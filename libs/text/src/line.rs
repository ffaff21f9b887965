//! One line's glyphs, in the order in which they are seen.

use std::ops::Range;

use crate::Face;

/// Places count from its left end, and offsets from the start of its paragraph.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Line {
    pub(crate) range: Range<usize>,
    pub(crate) runs: Vec<GlyphRun>,
    /// From left to right. Spaces at which the line was broken hang beyond its ends.
    pub(crate) cells: Vec<Cell>,
    pub(crate) width: f32,
    pub(crate) is_rtl: bool,
    /// Whether it was broken at a space.
    pub(crate) hangs: bool,
    pub(crate) is_elided: bool,
}

/// Glyphs of one font, from left to right.
#[derive(Debug, PartialEq)]
pub(crate) struct GlyphRun {
    pub(crate) face: Face,
    pub(crate) glyphs: Vec<Glyph>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Glyph {
    pub(crate) id: u32,
    pub(crate) x: f32,
    /// Down from the baseline.
    pub(crate) y: f32,
}

/// The place of one grapheme. Those of a ligature share its width.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cell {
    pub(crate) range: Range<usize>,
    pub(crate) left: f32,
    pub(crate) right: f32,
    pub(crate) is_rtl: bool,
}

impl Line {
    pub(crate) fn shift(&mut self, by: f32) {
        for glyph in self.runs.iter_mut().flat_map(|run| &mut run.glyphs) {
            glyph.x += by;
        }
        for cell in &mut self.cells {
            (cell.left, cell.right) = (cell.left + by, cell.right + by);
        }
    }
}
