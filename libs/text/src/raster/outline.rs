//! Glyphs in one colour. They are not hinted, so they keep their shapes at any size.

use ab_glyph_rasterizer::{Point, Rasterizer, point};
use harfrust::GlyphId;
use harfrust::font::glyph::outline::{DrawMemory, DrawOptions, PathElement};

use super::{Frame, Ink, Picture, whole};
use crate::Face;

/// What coverage is raised to. The built-in font is a light one, and gets the weight of a regular one.
const GAMMA_OF_BUILT_IN: f32 = 0.62;
const GAMMA: f32 = 0.9;

/// The outline in the font's own units, with y upwards.
pub(super) fn path(face: &Face, glyph: GlyphId) -> Option<Vec<PathElement>> {
    let mut path = Vec::new();
    let outline = face.font().outline_glyphs().get(glyph)?;
    outline.draw(&DrawOptions::new(), DrawMemory::Scratch, &mut path).ok()?;
    Some(path)
}

/// `phase` is how far right of a pixel's edge the origin lies.
pub(super) fn draw(face: &Face, glyph: GlyphId, unit: f32, phase: f32) -> Option<Picture> {
    let ink = face.font().outline_glyphs().get(glyph)?.extents().ok()?;
    let (left, top) = (ink.x_bearing * unit + phase, -ink.y_bearing * unit);
    // With a column to spare: the rasterizer carries what passes the right edge into the next row.
    let (right, bottom) = (left + ink.width * unit + 1.0, top + ink.height * unit);
    let frame = Frame::around(left, top, right, bottom)?;
    let at = |x: f32, y: f32| {
        let (x, y) = (x * unit + phase - frame.left as f32, -y * unit - frame.top as f32);
        point(x.clamp(0.0, frame.width as f32 - 1.0), y.clamp(0.0, frame.height as f32))
    };

    let mut rasterizer = Rasterizer::new(frame.width as usize, frame.height as usize);
    let (mut start, mut last) = (Point::default(), Point::default());
    for element in path(face, glyph)? {
        let from = last;
        match element {
            PathElement::MoveTo { x, y } => (start, last) = (at(x, y), at(x, y)),
            PathElement::LineTo { x, y } => {
                last = at(x, y);
                rasterizer.draw_line(from, last);
            }
            PathElement::QuadTo { cx0, cy0, x, y } => {
                last = at(x, y);
                rasterizer.draw_quad(from, at(cx0, cy0), last);
            }
            PathElement::CurveTo { cx0, cy0, cx1, cy1, x, y } => {
                last = at(x, y);
                rasterizer.draw_cubic(from, at(cx0, cy0), at(cx1, cy1), last);
            }
            PathElement::Close => {
                last = start;
                rasterizer.draw_line(from, last);
            }
        }
    }

    let gamma = if face.is_built_in_text() { GAMMA_OF_BUILT_IN } else { GAMMA };
    let mut amounts = Vec::with_capacity((frame.width * frame.height) as usize);
    rasterizer.for_each_pixel(|_, covered| {
        amounts.push(whole(covered.powf(gamma) * 255.0 + 0.5).try_into().unwrap_or(u8::MAX));
    });
    Some(Picture { frame, ink: Ink::Coverage(amounts) })
}
