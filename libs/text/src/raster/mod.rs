//! Paints layouts. Pixels are premultiplied `0xAARRGGBB`.

mod bitmap;
mod layers;
mod outline;

use std::collections::HashMap;
use std::ops::Range;

use harfrust::GlyphId;

use crate::{Face, Layout};

/// A glyph has a picture for each of this many places within a pixel, which keeps spacing even.
const PHASES: f32 = 4.0;
/// Of all pictures together. At this many bytes, all are forgotten.
const MAX_BYTES: usize = 4 << 20;
/// In pixels. A glyph that is any larger is left out.
const MAX_SIDE: f32 = 2048.0;

/// Paints layouts, and keeps the pictures of their glyphs.
#[derive(Debug, Default)]
pub struct Rasterizer {
    /// By font, glyph, size and phase.
    pictures: HashMap<(u64, u32, u32, i32), Option<Picture>>,
    bytes: usize,
}

/// Where a layout's top left corner goes, and the colour of its letters.
#[derive(Clone, Copy, Debug)]
pub struct Brush {
    x: f32,
    y: f32,
    color: u32,
}

/// Rows of pixels with no gaps between them.
#[derive(Debug)]
pub struct Surface<'a> {
    pixels: &'a mut [u32],
    width: usize,
    columns: Range<i32>,
    rows: Range<i32>,
}

#[derive(Debug)]
struct Picture {
    frame: Frame,
    ink: Ink,
}

/// Whole pixels, counted from a glyph's origin on the baseline.
#[derive(Clone, Copy, Debug)]
struct Frame {
    left: i32,
    top: i32,
    width: u32,
    height: u32,
}

#[derive(Debug)]
enum Ink {
    Coverage(Vec<u8>),
    Colors(Vec<u32>),
}

impl Brush {
    /// Emoji keep their own colours, and take only the alpha of `color`.
    pub fn new(x: f32, y: f32, color: u32) -> Self {
        Self { x, y, color }
    }
}

impl<'a> Surface<'a> {
    /// Each row has `width` pixels.
    pub fn new(pixels: &'a mut [u32], width: usize) -> Self {
        let (columns, rows) = (0..signed(width), 0..signed(pixels.len() / width.max(1)));
        Self { pixels, width, columns, rows }
    }

    /// Leaves all other pixels as they are.
    #[must_use]
    pub fn clipped(self, columns: Range<usize>, rows: Range<usize>) -> Self {
        let columns = overlap(&self.columns, signed(columns.start)..signed(columns.end));
        let rows = overlap(&self.rows, signed(rows.start)..signed(rows.end));
        Self { columns, rows, ..self }
    }
}

impl Rasterizer {
    /// Blends the layout over what the surface holds.
    pub fn paint(&mut self, layout: &Layout, brush: Brush, surface: &mut Surface<'_>) {
        let reach = layout.overhang();
        let around = |start: f32, length: f32| whole(start - reach)..whole(start + length + reach);
        let columns = overlap(&surface.columns, around(brush.x, layout.width()));
        let rows = overlap(&surface.rows, around(brush.y, layout.height()));
        let mut surface = Surface { pixels: surface.pixels, width: surface.width, columns, rows };
        for placed in &layout.lines {
            let own_rows = around(brush.y + placed.top, placed.bottom - placed.top);
            let rows = overlap(&surface.rows, own_rows);
            if rows.is_empty() {
                continue;
            }
            let baseline = (brush.y + placed.baseline).round();
            for run in &placed.line.runs {
                for glyph in &run.glyphs {
                    let x = ((brush.x + placed.left + glyph.x) * PHASES).round() / PHASES;
                    let phase = if run.face.is_color() { 0.0 } else { x - x.floor() };
                    if let Some(picture) = self.picture(&run.face, glyph.id, layout.size, phase) {
                        let origin = (whole(x), whole(baseline + glyph.y.round()));
                        picture.blend(origin, brush.color, &rows, &mut surface);
                    }
                }
            }
        }
    }

    fn picture(&mut self, face: &Face, glyph: u32, size: f32, phase: f32) -> Option<&Picture> {
        if self.bytes > MAX_BYTES {
            *self = Self::default();
        }
        let draw = || {
            let (glyph, unit) = (GlyphId::new(glyph), face.unit(size));
            let in_color =
                || layers::draw(face, glyph, unit).or_else(|| bitmap::draw(face, glyph, unit));
            let picture = face.is_color().then(in_color).flatten();
            let picture = picture.or_else(|| outline::draw(face, glyph, unit, phase));
            self.bytes += size_of::<Picture>() + picture.as_ref().map_or(0, Picture::bytes);
            picture
        };
        let key = (face.id(), glyph, size.to_bits(), whole(phase * PHASES));
        self.pictures.entry(key).or_insert_with(draw).as_ref()
    }
}

impl Picture {
    fn bytes(&self) -> usize {
        match &self.ink {
            Ink::Coverage(amounts) => amounts.len(),
            Ink::Colors(colors) => size_of_val(colors.as_slice()),
        }
    }

    fn blend(&self, (x, y): (i32, i32), color: u32, rows: &Range<i32>, surface: &mut Surface<'_>) {
        let Frame { left, top, width, height } = self.frame;
        let (left, top) = (x.saturating_add(left), y.saturating_add(top));
        let columns = overlap(&surface.columns, left..left.saturating_add_unsigned(width));
        if columns.is_empty() {
            return;
        }
        for y in overlap(rows, top..top.saturating_add_unsigned(height)) {
            let from = index(y - top) * width as usize + index(columns.start - left);
            let row = &mut surface.pixels[index(y) * surface.width + index(columns.start)..];
            let row = row[..columns.len()].iter_mut();
            match &self.ink {
                Ink::Coverage(amounts) => {
                    for (below, &amount) in row.zip(&amounts[from..]).filter(|it| *it.1 != 0) {
                        *below = over(scale(color, amount.into()), *below);
                    }
                }
                Ink::Colors(colors) => {
                    for (below, &own) in row.zip(&colors[from..]) {
                        *below = over(scale(own, color >> 24), *below);
                    }
                }
            }
        }
    }
}

impl Frame {
    /// The pixels that touch this rectangle. None if they are too many, or there are none.
    fn around(left: f32, top: f32, right: f32, bottom: f32) -> Option<Self> {
        let (width, height) = (right.ceil() - left.floor(), bottom.ceil() - top.floor());
        let side = |it: f32| (1.0..=MAX_SIDE).contains(&it).then(|| whole(it).cast_unsigned());
        Some(Self {
            left: whole(left),
            top: whole(top),
            width: side(width)?,
            height: side(height)?,
        })
    }
}

/// Each channel times `factor` / 255. Two channels share each multiplication.
fn scale(color: u32, factor: u32) -> u32 {
    let pair = |channels: u32| {
        let product = (channels & 0x00ff_00ff) * factor + 0x0080_0080;
        ((product + ((product >> 8) & 0x00ff_00ff)) >> 8) & 0x00ff_00ff
    };
    pair(color) | (pair(color >> 8) << 8)
}

fn over(source: u32, below: u32) -> u32 {
    source.wrapping_add(scale(below, 255 - (source >> 24)))
}

fn overlap(one: &Range<i32>, other: Range<i32>) -> Range<i32> {
    one.start.max(other.start)..one.end.min(other.end)
}

/// Rounds down.
#[expect(clippy::cast_possible_truncation, reason = "the cast saturates")]
fn whole(value: f32) -> i32 {
    value.floor() as i32
}

fn signed(value: usize) -> i32 {
    value.try_into().unwrap_or(i32::MAX)
}

fn index(value: i32) -> usize {
    value.try_into().unwrap_or(0)
}
