//! One line of text, in fonts that are part of the executable.
//!
//! There is no shaping: each character is one glyph, from left to right.

use ab_glyph::{Font, FontRef, GlyphId, ScaleFont, point};
use bindery_proto::view::Rect;

use super::raster::{Raster, nearest};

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
    /// Draws at the left of `bounds`, half way down, and ends in an ellipsis what does not fit.
    pub(super) fn draw(
        &self,
        raster: &mut Raster<'_>,
        bounds: Rect,
        text: &str,
        size: f32,
        color: u32,
    ) {
        if bounds.intersect(raster.clip()).is_empty() {
            return;
        }
        // A glyph is rasterized whole, so the work would otherwise outgrow the window.
        let size = size.min(bounds.height() as f32);
        let scaled = self.text.as_scaled(size);
        let middle = (bounds.top + bounds.bottom) as f32 / 2.0;
        let baseline = (middle + (scaled.ascent() + scaled.descent()) / 2.0).round();
        for placed in self.lay_out(text, size, bounds.width() as f32) {
            let origin = point(bounds.left as f32 + placed.left, baseline);
            let glyph = placed.glyph.with_scale_and_position(size, origin);
            let Some(outline) = placed.font.outline_glyph(glyph) else { continue };
            let ab_glyph::Rect { min, max } = outline.px_bounds();
            let area = Rect::new(nearest(min.x), nearest(min.y), nearest(max.x), nearest(max.y));
            let width = area.width().cast_unsigned();
            let mut coverage = vec![0.0; area.area()];
            outline.draw(|x, y, covered| coverage[(y * width + x) as usize] = covered);
            raster.shade(area.intersect(bounds), color, |x, y| {
                let place = nearest(y - 0.5 - min.y) * area.width() + nearest(x - 0.5 - min.x);
                embolden(coverage[place.cast_unsigned() as usize])
            });
        }
    }

    fn lay_out(&self, text: &str, size: f32, room: f32) -> Vec<Placed<'_>> {
        let mut line: Vec<Placed<'_>> = Vec::new();
        for character in text.chars() {
            let character = if character.is_control() { ' ' } else { character };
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
        let has_it = |font: &&FontRef<'_>| font.glyph_id(character) != GlyphId(0);
        let font = [&self.text, &self.symbols].into_iter().find(has_it).unwrap_or(&self.text);
        let glyph = font.glyph_id(character);
        let left = after.map_or(0.0, |former| former.right);
        Placed { font, glyph, left, right: left + font.as_scaled(size).h_advance(glyph) }
    }
}

/// The font's strokes are thinner than a pixel at these sizes, and would come out grey.
fn embolden(coverage: f32) -> f32 {
    let coverage = coverage.min(1.0);
    coverage * (2.0 - coverage)
}
