//! Writes pixels, and never outside a clip. Colours are premultiplied `0xAARRGGBB`.

use std::ops::Range;

use bindery_binder::SharedBuffer;
use bindery_proto::view::Rect;

/// A frame, of which only the part within `clip` is written.
pub(super) struct Raster<'a> {
    pixels: &'a mut [u32],
    width: usize,
    clip: Rect,
}

/// An app's pixels, and where on the screen they go.
pub(super) struct Source<'a> {
    pub(super) buffer: &'a SharedBuffer,
    pub(super) offset: usize,
    pub(super) bounds: Rect,
}

impl Source<'_> {
    /// Reads onward from a place on the screen.
    fn read(&self, x: i32, y: i32, into: &mut [u32]) {
        let Rect { left, top, .. } = self.bounds;
        let first = index(y - top) * index(self.bounds.width()) + index(x - left);
        let offset = self.offset + first * size_of::<u32>();
        // The window manager has checked the size, which a shared buffer cannot change.
        let _ = self.buffer.read_at(offset, bytemuck::cast_slice_mut(into));
    }
}

impl<'a> Raster<'a> {
    pub(super) fn new(pixels: &'a mut [u32], screen: Rect, clip: Rect) -> Self {
        Self { pixels, width: index(screen.width()), clip: clip.intersect(screen) }
    }

    pub(super) fn clip(&self) -> Rect {
        self.clip
    }

    /// Lays a colour over an area.
    pub(super) fn fill(&mut self, area: Rect, color: u32) {
        for (_, span) in self.rows(area) {
            let row = &mut self.pixels[span];
            if color >> 24 == 0xff {
                row.fill(color);
            } else if color != 0 {
                row.iter_mut().for_each(|pixel| *pixel = over(color, *pixel));
            }
        }
    }

    /// Lays a colour over each pixel of an area, as far as `coverage` of its centre says.
    pub(super) fn shade(&mut self, area: Rect, color: u32, coverage: impl Fn(f32, f32) -> f32) {
        self.update(area, |x, y, pixel| over(scale(color, amount(coverage(x, y))), pixel));
    }

    /// Replaces each pixel of an area, row by row. `change` gets the pixel's centre and its value.
    pub(super) fn update(&mut self, area: Rect, mut change: impl FnMut(f32, f32, u32) -> u32) {
        let left = area.intersect(self.clip).left;
        for (y, span) in self.rows(area) {
            for (x, pixel) in (left..).zip(&mut self.pixels[span]) {
                *pixel = change(x as f32 + 0.5, y as f32 + 0.5, *pixel);
            }
        }
    }

    pub(super) fn copy(&mut self, source: &Source<'_>) {
        let area = source.bounds.intersect(self.clip);
        if index(area.width()) == self.width {
            let all = index(area.top) * self.width..index(area.bottom) * self.width;
            return source.read(area.left, area.top, &mut self.pixels[all]);
        }
        for (y, span) in self.rows(area) {
            source.read(area.left, y, &mut self.pixels[span]);
        }
    }

    pub(super) fn blend(&mut self, source: &Source<'_>) {
        let area = source.bounds.intersect(self.clip);
        let mut row = vec![0; index(area.width())];
        for (y, span) in self.rows(area) {
            source.read(area.left, y, &mut row);
            for (pixel, color) in self.pixels[span].iter_mut().zip(&row) {
                *pixel = over(*color, *pixel);
            }
        }
    }

    /// Each row of an area within the clip, with the indices of its pixels.
    fn rows(&self, area: Rect) -> impl Iterator<Item = (i32, Range<usize>)> + use<> {
        let (area, width) = (area.intersect(self.clip), self.width);
        (area.top..area.bottom).map(move |y| {
            let start = index(y) * width;
            (y, start + index(area.left)..start + index(area.right))
        })
    }
}

fn index(coordinate: i32) -> usize {
    usize::try_from(coordinate).unwrap_or(0)
}

/// From 0 to 1, as from 0 to 255.
pub(super) fn amount(fraction: f32) -> u32 {
    nearest(fraction.clamp(0.0, 1.0) * 255.0).cast_unsigned()
}

#[expect(clippy::cast_possible_truncation, reason = "the cast saturates")]
pub(super) fn nearest(value: f32) -> i32 {
    value.round() as i32
}

/// Multiplies each channel by `amount / 255`, rounded. Each gets 16 bits of one product, since a
/// build for size has no vector instructions.
#[inline]
#[expect(clippy::cast_possible_truncation, reason = "the channels are back in the low half")]
pub(super) fn scale(color: u32, amount: u32) -> u32 {
    const CHANNELS: u64 = 0x00ff_00ff_00ff_00ff;
    const HALVES: u64 = 0x0080_0080_0080_0080;
    let spread = (u64::from(color) | u64::from(color) << 24) & CHANNELS;
    let product = spread * u64::from(amount) + HALVES;
    let scaled = (product + (product >> 8 & CHANNELS)) >> 8 & CHANNELS;
    (scaled | scaled >> 24) as u32
}

/// A colour that is not premultiplied wraps around, which spoils only its own pixel.
#[inline]
pub(super) fn over(color: u32, below: u32) -> u32 {
    color.wrapping_add(scale(below, 255 - (color >> 24)))
}
