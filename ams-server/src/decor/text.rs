//! Text, in fonts that are part of the executable.
//!
//! There is no shaping: each character is one glyph, from left to right.

use ab_glyph::{Font, FontRef, GlyphId, OutlinedGlyph, ScaleFont, point};
use bindery_proto::view::Rect;

use super::nearest;
use super::stencil::Stencil;
use crate::compositor::pixel::amount;

const ELLIPSIS: char = '…';

#[derive(Debug)]
pub(super) struct Fonts {
    text: FontRef<'static>,
    symbols: FontRef<'static>,
}

struct Placed<'a> {
    font: &'a FontRef<'static>,
    glyph: GlyphId,
    left: f32,
    right: f32,
}

impl Default for Fonts {
    fn default() -> Self {
        let load = |bytes| FontRef::try_from_slice(bytes).expect("an embedded font is valid");
        Self {
            text: load(epaint_default_fonts::UBUNTU_LIGHT),
            symbols: load(epaint_default_fonts::NOTO_EMOJI_REGULAR),
        }
    }
}

impl Fonts {
    /// At the left of `room`, half way down. What does not fit ends in an ellipsis.
    pub(super) fn line(&self, text: &str, size: f32, room: Rect) -> Stencil {
        // A glyph is rasterized whole, so the work would otherwise outgrow the window.
        let size = size.min(room.height() as f32);
        let line = self.lay_out(text, size, room.width() as f32);
        let glyphs = self.outline(&line, size, room);
        let ink = glyphs.iter().map(bounds).fold(Rect::default(), Rect::union);
        rasterize(&glyphs, ink.intersect(room))
    }

    /// As many centred lines as `room` takes, of which the last may end in an ellipsis.
    pub(super) fn paragraph(&self, text: &str, size: f32, line_height: i32, room: Rect) -> Stencil {
        let (size, longest) = (size.min(line_height as f32), room.width() as f32);
        let texts = self.wrap(text, size, longest, room.height() / line_height.max(1));
        let lines: Vec<_> = texts.iter().map(|text| self.lay_out(text, size, longest)).collect();
        // With a pixel to spare, for ink that reaches beyond the last advance.
        let width_of = |line: &Vec<Placed<'_>>| line.last().map_or(0, |it| nearest(it.right) + 1);
        let width = lines.iter().map(width_of).max().unwrap_or(0).min(room.width());
        let (mut glyphs, mut top) = (Vec::new(), 0);
        for line in &lines {
            let left = (width - width_of(line)).max(0) / 2;
            glyphs.extend(self.outline(line, size, Rect::new(left, top, width, top + line_height)));
            top += line_height;
        }
        rasterize(&glyphs, Rect::of_size(width, top))
    }

    /// Breaks at newlines and spaces, and within a word that is longer than a line. The last of
    /// `most_lines` gets all that is left.
    pub(super) fn wrap<'a>(
        &self,
        text: &'a str,
        size: f32,
        room: f32,
        most_lines: i32,
    ) -> Vec<&'a str> {
        let (mut lines, mut rest) = (Vec::new(), text.trim());
        for _ in 1..most_lines {
            let Some(end) = self.end_of_line(rest, size, room) else { break };
            lines.push(rest[..end].trim_end());
            rest = rest[end..].trim_start();
        }
        lines.push(rest);
        lines
    }

    /// The byte at which the first line ends. None if there is only one.
    fn end_of_line(&self, text: &str, size: f32, room: f32) -> Option<usize> {
        let (mut last, mut last_space) = (None, None);
        for (index, character) in text.char_indices() {
            match character {
                '\n' => return Some(index),
                ' ' | '\t' => last_space = Some(index),
                _ => {}
            }
            let placed = self.place(character, size, last.as_ref());
            if placed.right > room && index > 0 {
                return Some(last_space.unwrap_or(index));
            }
            last = Some(placed);
        }
        None
    }

    fn lay_out(&self, text: &str, size: f32, room: f32) -> Vec<Placed<'_>> {
        let mut line: Vec<Placed<'_>> = Vec::new();
        for character in text.chars() {
            line.push(self.place(character, size, line.last()));
        }
        if line.last().is_some_and(|last| last.right > room) {
            let room = room - self.place(ELLIPSIS, size, None).right;
            line.retain(|placed| placed.right <= room);
            line.push(self.place(ELLIPSIS, size, line.last()));
        }
        line
    }

    fn place(&self, character: char, size: f32, after: Option<&Placed<'_>>) -> Placed<'_> {
        let character = if character.is_control() { ' ' } else { character };
        let has_it = |font: &&FontRef<'_>| font.glyph_id(character) != GlyphId(0);
        let font = [&self.text, &self.symbols].into_iter().find(has_it).unwrap_or(&self.text);
        let glyph = font.glyph_id(character);
        let left = after.map_or(0.0, |former| former.right);
        Placed { font, glyph, left, right: left + font.as_scaled(size).h_advance(glyph) }
    }

    /// The shapes of a line at the left of `room`, half way down.
    fn outline(&self, line: &[Placed<'_>], size: f32, room: Rect) -> Vec<OutlinedGlyph> {
        let scaled = self.text.as_scaled(size);
        let middle = (room.top + room.bottom) as f32 / 2.0;
        let baseline = (middle + (scaled.ascent() + scaled.descent()) / 2.0).round();
        let outline = |placed: &Placed<'_>| {
            let origin = point(room.left as f32 + placed.left, baseline);
            placed.font.outline_glyph(placed.glyph.with_scale_and_position(size, origin))
        };
        line.iter().filter_map(outline).collect()
    }
}

fn bounds(glyph: &OutlinedGlyph) -> Rect {
    let ab_glyph::Rect { min, max } = glyph.px_bounds();
    Rect::new(nearest(min.x), nearest(min.y), nearest(max.x), nearest(max.y))
}

fn rasterize(glyphs: &[OutlinedGlyph], area: Rect) -> Stencil {
    let mut coverage = vec![0; area.area()];
    let (columns, rows) = (0..area.width(), 0..area.height());
    for glyph in glyphs {
        let Rect { left, top, .. } = bounds(glyph).offset(-area.left, -area.top);
        glyph.draw(|x, y, covered| {
            let (x, y) = (left + x.cast_signed(), top + y.cast_signed());
            if columns.contains(&x) && rows.contains(&y) {
                let sum: &mut u8 = &mut coverage[(y * columns.end + x).cast_unsigned() as usize];
                *sum = sum.saturating_add(amount(embolden(covered)));
            }
        });
    }
    Stencil { area, coverage: coverage.into() }
}

/// The font's strokes are thinner than a pixel at these sizes, and would come out grey.
fn embolden(coverage: f32) -> f32 {
    let coverage = coverage.min(1.0);
    coverage * (2.0 - coverage)
}
