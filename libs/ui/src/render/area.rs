//! Rectangles of whole pixels, and the buffer that they lie in.

use bindery_text::Surface;
use egui::Rect;

/// The right and bottom edges are outside.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Area {
    pub(crate) left: usize,
    pub(crate) top: usize,
    pub(crate) right: usize,
    pub(crate) bottom: usize,
}

impl Area {
    /// The pixels whose centres are inside `rect`.
    pub(crate) fn nearest(rect: Rect) -> Self {
        Self {
            left: first_centre_from(rect.left()),
            top: first_centre_from(rect.top()),
            right: first_centre_from(rect.right()),
            bottom: first_centre_from(rect.bottom()),
        }
    }

    pub(crate) fn is_empty(self) -> bool {
        self.left >= self.right || self.top >= self.bottom
    }

    pub(crate) fn intersect(self, other: Self) -> Self {
        Self {
            left: self.left.max(other.left),
            top: self.top.max(other.top),
            right: self.right.min(other.right),
            bottom: self.bottom.min(other.bottom),
        }
    }

    pub(crate) fn union(self, other: Self) -> Self {
        if other.is_empty() {
            return self;
        }
        if self.is_empty() {
            return other;
        }
        Self {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }
}

/// The first pixel whose centre is at `position` or beyond.
pub(super) fn first_centre_from(position: f32) -> usize {
    whole((position - 0.5).ceil())
}

/// Rounds down. What is negative or not a number gives 0.
#[expect(clippy::cast_possible_truncation, reason = "the cast saturates")]
pub(super) fn whole(value: f32) -> usize {
    value as usize
}

/// Rows of pixels with no gap between them.
#[derive(Debug)]
pub(crate) struct Target<'a> {
    pixels: &'a mut [u32],
    width: usize,
}

impl<'a> Target<'a> {
    pub(crate) fn new(pixels: &'a mut [u32], width: usize) -> Self {
        Self { pixels, width: width.max(1) }
    }

    pub(super) fn area(&self) -> Area {
        Area { left: 0, top: 0, right: self.width, bottom: self.pixels.len() / self.width }
    }

    pub(super) fn surface(&mut self, clip: Area) -> Surface<'_> {
        Surface::new(self.pixels, self.width).clipped(clip.left..clip.right, clip.top..clip.bottom)
    }

    /// The part of each row that is in `area`, with the row's number.
    pub(super) fn rows(&mut self, area: Area) -> impl Iterator<Item = (usize, &mut [u32])> {
        let area = Some(area.intersect(self.area())).filter(|it| !it.is_empty());
        let Area { left, top, right, bottom } = area.unwrap_or_default();
        let rows = self.pixels[top * self.width..bottom * self.width].chunks_exact_mut(self.width);
        (top..).zip(rows.map(move |row| &mut row[left..right]))
    }
}
