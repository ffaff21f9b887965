//! Stacks the lines of a text's paragraphs, and keeps those that are in use.

use std::collections::HashMap;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::face::BUILT_IN;
use crate::fallback::Fallback;
use crate::line::Line;
use crate::style::Order;
use crate::{FontFile, FontQuery, Style, paragraph};

/// In pixels. Larger glyphs would each take megabytes.
const SIZES: (f32, f32) = (1.0, 1024.0);
/// In ems: the most room that a fallback font gets above the baseline, and below. Many ask for
/// enough to hold their tallest stack of marks.
const MOST_ROOM: (f32, f32) = (1.1, 0.4);

/// Lays texts out. It remembers each paragraph, so a text that changes little costs little.
pub struct Typesetter {
    fallback: Fallback,
    /// The lines of each paragraph, and whether they were asked for since the last sweep.
    recent: HashMap<Order, (Vec<Arc<Line>>, bool)>,
}

/// A text's glyphs in their places, which count from its top left corner.
///
/// Its height comes from the style's first font, so one line is as high in any script. Marks, and
/// letters of other fonts, can reach up to [`Self::overhang`] beyond its edges.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    pub(crate) lines: Vec<PlacedLine>,
    pub(crate) size: f32,
    width: f32,
    height: f32,
}

/// A line of a [`Layout`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PlacedLine {
    /// Its left end.
    pub left: f32,
    /// Its top, which is the bottom of the line before.
    pub top: f32,
    /// What its letters stand on.
    pub baseline: f32,
    /// Its bottom.
    pub bottom: f32,
    /// Where its paragraph starts in the text.
    pub(crate) start: usize,
    pub(crate) line: Arc<Line>,
}

impl Typesetter {
    /// `find` is asked for a font when none of a style's has a character, mostly once for a script.
    pub fn new(find: impl Fn(&FontQuery) -> Option<FontFile> + Send + Sync + 'static) -> Self {
        Self { fallback: Fallback::new(Box::new(find)), recent: HashMap::new() }
    }

    /// The result has at least one line.
    pub fn lay_out(&mut self, text: &str, style: &Style) -> Layout {
        let size = if style.size.is_nan() { SIZES.0 } else { style.size.clamp(SIZES.0, SIZES.1) };
        let primary = style.faces.first().unwrap_or(&BUILT_IN[0]);
        let (most, mut start) = (style.max_lines.max(1), 0);
        let mut lines: Vec<PlacedLine> = Vec::new();
        for text_of_one in text.splitn(if most == 1 { 1 } else { usize::MAX }, '\n') {
            let is_limited = most != usize::MAX;
            let max_lines = if is_limited { most - lines.len() } else { most };
            let has_more = is_limited && start + text_of_one.len() < text.len();
            let style = Style { size, max_lines, ..style.clone() };
            let set = |Order { text, style, has_more }: &Order| {
                let lines = paragraph::lines(text, style, *has_more, primary, &mut self.fallback);
                (lines.into_iter().map(Arc::new).collect(), true)
            };
            let order = Order { text: text_of_one.to_owned(), style, has_more };
            let (of_one, is_used) = self.recent.entry(order).or_insert_with_key(set);
            *is_used = true;
            lines.extend(of_one.iter().map(|line| PlacedLine::new(start, line.clone())));
            start += text_of_one.len() + 1;
            if lines.len() >= most {
                break;
            }
        }
        let height = stack(&mut lines, size, primary.extents(size), style.line_gap);
        let width = align(&mut lines, style);
        Layout { lines, size, width, height }
    }

    /// Forgets the paragraphs that were not laid out since the last call. Call it after each frame.
    pub fn sweep(&mut self) {
        self.recent.retain(|_, (_, is_used)| std::mem::take(is_used));
    }

    /// The bytes and the index of each of the machine's fonts in one colour that it has used.
    #[doc(hidden)]
    pub fn machine_fonts(&self) -> &[(&'static [u8], u32)] {
        &self.fallback.mapped
    }
}

/// Gives the height. Only between lines do fallback fonts get more room than the first font has.
fn stack(lines: &mut [PlacedLine], size: f32, (ascent, descent): (f32, f32), gap: f32) -> f32 {
    let (count, mut bottom) = (lines.len(), 0.0);
    for (index, placed) in lines.iter_mut().enumerate() {
        let (mut above, mut below) = (ascent + if index > 0 { gap } else { 0.0 }, descent);
        for (wants_above, wants_below) in placed.line.runs.iter().map(|it| it.face.extents(size)) {
            if index > 0 {
                above = above.max(wants_above.min(MOST_ROOM.0 * size));
            }
            if index + 1 < count {
                below = below.max(wants_below.min(MOST_ROOM.1 * size));
            }
        }
        (placed.top, placed.baseline) = (bottom, bottom + above.round());
        bottom += (above + below).round();
        placed.bottom = bottom;
    }
    bottom
}

/// Gives the width.
fn align(lines: &mut [PlacedLine], style: &Style) -> f32 {
    let longest = lines.iter().map(|placed| placed.line.width).fold(0.0, f32::max);
    let width = if style.fills_width && style.width.is_finite() { style.width } else { longest };
    for placed in lines {
        let spare = width - placed.line.width;
        placed.left = match (style.is_centered, placed.line.is_rtl) {
            (true, _) => spare / 2.0,
            (false, true) => spare,
            (false, false) => 0.0,
        };
    }
    width
}

impl Layout {
    /// Its width.
    pub fn width(&self) -> f32 {
        self.width
    }

    /// Its height.
    pub fn height(&self) -> f32 {
        self.height
    }

    /// How far beyond each edge it may paint.
    pub fn overhang(&self) -> f32 {
        (0.6 * self.size).ceil()
    }

    /// From the top.
    pub fn lines(&self) -> &[PlacedLine] {
        &self.lines
    }

    /// Whether an ellipsis stands for a part of the text.
    pub fn is_elided(&self) -> bool {
        self.lines.last().is_some_and(|placed| placed.line.is_elided)
    }
}

impl PlacedLine {
    fn new(start: usize, line: Arc<Line>) -> Self {
        Self { left: 0.0, top: 0.0, baseline: 0.0, bottom: 0.0, start, line }
    }

    /// Its part of the text, without a line feed.
    pub fn range(&self) -> Range<usize> {
        self.start + self.line.range.start..self.start + self.line.range.end
    }

    /// Its length, without the spaces at which it was broken.
    pub fn width(&self) -> f32 {
        self.line.width
    }

    /// Whether its paragraph runs from right to left.
    pub fn is_right_to_left(&self) -> bool {
        self.line.is_rtl
    }
}

impl fmt::Debug for Typesetter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Typesetter").field("paragraphs", &self.recent.len()).finish_non_exhaustive()
    }
}
