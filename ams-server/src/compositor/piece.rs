//! A rectangular part of a surface, and the pixels that it gives for each row.

use bindery_proto::view::Rect;

use super::pixel::{BLACK, amount, scale};
use super::sys::Run;
use super::{Format, Pixels, RoundRect, Source, Surface, index};

#[derive(Clone, Copy, Debug)]
pub(super) struct Piece<'a> {
    pub(super) surface: &'a Surface,
    pub(super) area: Rect,
    /// The surface's outline, if this is one of its corners.
    pub(super) corner: Option<RoundRect>,
}

impl<'a> Piece<'a> {
    /// Adds what shows of a surface within `damage`. Round corners are pieces of their own, since
    /// they are slow and hide nothing.
    pub(super) fn cut(surface: &'a Surface, damage: Rect, pieces: &mut Vec<Self>) {
        let showing = surface.place.intersect(surface.clip).intersect(damage);
        let mut add = |area: Rect, corner| {
            let area = area.intersect(showing);
            if !area.is_empty() && surface.alpha != 0 {
                pieces.push(Self { surface, area, corner });
            }
        };
        let Some(outline) = surface.outline else { return add(showing, None) };
        let (bounds, core) = (outline.bounds, outline.core());
        add(Rect { top: core.top, bottom: core.bottom, ..bounds }, None);
        for (top, bottom) in [(bounds.top, core.top), (core.bottom, bounds.bottom)] {
            add(Rect::new(bounds.left, top, core.left, bottom), Some(outline));
            add(Rect::new(core.left, top, core.right, bottom), None);
            add(Rect::new(core.right, top, bounds.right, bottom), Some(outline));
        }
    }

    pub(super) fn is_opaque(&self) -> bool {
        self.opaque_run(self.area.top).is_some()
    }

    /// Its row at `y`, if that hides all below. The pixels' top bytes mean nothing.
    pub(super) fn opaque_run(&self, y: i32) -> Option<Run<'a>> {
        match &self.surface.source {
            _ if self.is_faded() => None,
            Source::Color(color) if *color >= BLACK => Some(Run::Color(*color)),
            Source::Pixels(pixels) if pixels.format == Format::Xrgb => Some(self.shared(pixels, y)),
            _ => None,
        }
    }

    /// Its row at `y`, to be blended. Pixels that have to be worked out go into `scratch`.
    pub(super) fn run<'b>(&'b self, y: i32, scratch: &'b mut Vec<u32>) -> Run<'b> {
        let alpha = u32::from(self.surface.alpha);
        match &self.surface.source {
            Source::Color(color) if self.corner.is_none() => Run::Color(scale(*color, alpha)),
            Source::Pixels(pixels) if pixels.format == Format::Argb && !self.is_faded() => {
                self.shared(pixels, y)
            }
            _ => {
                self.read(y, scratch);
                if self.is_faded() {
                    self.fade(y, scratch);
                }
                Run::Own(scratch)
            }
        }
    }

    fn is_faded(&self) -> bool {
        self.surface.alpha != u8::MAX || self.corner.is_some()
    }

    fn read(&self, y: i32, row: &mut Vec<u32>) {
        let width = index(self.area.width());
        let (column, line) = self.position(y);
        let first = || line * index(self.surface.place.width()) + column;
        row.clear();
        match &self.surface.source {
            Source::Color(color) => row.resize(width, *color),
            Source::Pixels(pixels) => {
                row.resize(width, 0);
                self.shared(pixels, y).read(row);
                if pixels.format == Format::Xrgb {
                    row.iter_mut().for_each(|pixel| *pixel |= BLACK);
                }
            }
            Source::Image(pixels) => row.extend_from_slice(&pixels[first()..][..width]),
            Source::Mask { coverage, tint } => {
                let coverage = &coverage[first()..][..width];
                row.extend(coverage.iter().map(|covered| scale(*tint, u32::from(*covered))));
            }
        }
    }

    fn fade(&self, y: i32, row: &mut [u32]) {
        let alpha = u32::from(self.surface.alpha);
        for (x, pixel) in (self.area.left..).zip(row) {
            *pixel = scale(*pixel, alpha);
            if let Some(outline) = self.corner {
                let inside = 0.5 - outline.distance(x as f32 + 0.5, y as f32 + 0.5);
                *pixel = scale(*pixel, amount(inside).into());
            }
        }
    }

    fn shared(&self, pixels: &'a Pixels, y: i32) -> Run<'a> {
        let (column, line) = self.position(y);
        let start = line.saturating_mul(pixels.stride).saturating_add(pixels.offset);
        let offset = start.saturating_add(column.saturating_mul(size_of::<u32>()));
        Run::Shared { buffer: &pixels.buffer, offset }
    }

    /// The column and the line of the source at which its row at `y` begins.
    fn position(&self, y: i32) -> (usize, usize) {
        let place = self.surface.place;
        (index(self.area.left.saturating_sub(place.left)), index(y.saturating_sub(place.top)))
    }
}
