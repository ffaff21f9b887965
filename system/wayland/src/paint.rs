//! Paints the scene, straight from the clients' memory. The picture is opaque, whatever the top
//! bytes of its pixels are, and is black where no window lies.

use std::ops::Range;
use std::sync::Arc;

use bindery_proto::view::Rect;

use crate::geometry::{Affine, grown, whole};
use crate::objects::Outcome;
use crate::scene::Placed;
use crate::shm::{Buffer, Layout, Reader, index};
use crate::state::State;

const BLACK: u32 = 0xff00_0000;
/// Of 256, how much light a dialog leaves to what is below it.
const DIMMED: u32 = 160;
/// Places in a buffer are counted in these parts of a pixel.
const STEPS: f64 = 65_536.0;
/// Every other channel, so that one multiplication does for two.
const CHANNELS: u32 = 0x00ff_00ff;

struct Target<'a> {
    pixels: &'a mut [u32],
    width: usize,
}

impl Target<'_> {
    fn rows(&self, area: Rect) -> impl Iterator<Item = (i32, Range<usize>)> + use<> {
        let (width, left, right) = (self.width, index(area.left), index(area.right));
        let rows = if area.is_empty() { 0..0 } else { area.top..area.bottom };
        rows.map(move |y| (y, index(y) * width + left..index(y) * width + right))
    }

    fn clear(&mut self, area: Rect) {
        self.rows(area).for_each(|(_, row)| self.pixels[row].fill(BLACK));
    }

    fn dim(&mut self, area: Rect) {
        for (_, row) in self.rows(area) {
            self.pixels[row].iter_mut().for_each(|pixel| *pixel = scale(*pixel, DIMMED));
        }
    }
}

impl State {
    /// Sets every pixel of `area`, which is within the picture.
    pub(crate) fn paint(&self, pixels: &mut [u32], area: Rect) {
        let mut target = Target { pixels, width: index(self.screen.bounds().width()) };
        let placed = &self.scene.placed;
        let hiding = placed.iter().rposition(|placed| self.opaque_part(placed).covers(area));
        let mut budget = crate::limits::OVERDRAW * self.screen.bounds().area();
        let too_deep = placed.iter().rposition(|placed| {
            let cost = if placed.dims_what_is_below { area } else { placed.area.intersect(area) };
            budget = budget.saturating_sub(cost.area());
            budget == 0
        });
        let Some((bottom, above)) = placed[hiding.max(too_deep).unwrap_or(0)..].split_first()
        else {
            return target.clear(area);
        };
        area.without(bottom.area).into_iter().for_each(|margin| target.clear(margin));
        // A premultiplied pixel on black is itself.
        self.paint_surface(&mut target, bottom, area, bottom.area);
        for placed in above {
            let opaque = self.opaque_part(placed);
            if placed.dims_what_is_below {
                area.without(opaque).into_iter().for_each(|part| target.dim(part));
            }
            self.paint_surface(&mut target, placed, area, opaque);
        }
    }

    /// The buffer that is the picture pixel for pixel, if there is one.
    pub(crate) fn whole_picture(&self) -> Option<&Arc<Buffer>> {
        let (top, below) = self.scene.placed.split_last()?;
        let (surface, bounds) = (self.surfaces.get(&top.id)?, self.screen.bounds());
        let is_alone = below.is_empty() || self.opaque_part(top).covers(bounds);
        let offset = top.to_pixels().inverse().then(surface.to_buffer()?).as_offset();
        let is_all = is_alone && top.area.covers(bounds) && offset == Some((0, 0));
        surface.buffer.as_ref().filter(|it| is_all && it.layout.size.width() == bounds.width())
    }

    fn opaque_part(&self, placed: &Placed) -> Rect {
        let Some(surface) = self.surfaces.get(&placed.id) else { return Rect::default() };
        let to_pixels = placed.to_pixels();
        let part = to_pixels.map(surface.opaque());
        let is_exact = part == placed.area || to_pixels.as_offset().is_some();
        if is_exact { part } else { grown(part, -1) }
    }

    fn paint_surface(&self, target: &mut Target<'_>, placed: &Placed, area: Rect, opaque: Rect) {
        if let Err(violation) =
            self.try_to_paint(target, placed, area.intersect(placed.area), opaque)
        {
            violation.post(&self.display);
        }
    }

    fn try_to_paint(
        &self,
        target: &mut Target<'_>,
        placed: &Placed,
        area: Rect,
        opaque: Rect,
    ) -> Outcome {
        let Some(surface) = self.surfaces.get(&placed.id) else { return Ok(()) };
        let (Some(buffer), Some(to_buffer)) = (&surface.buffer, surface.to_buffer()) else {
            return Ok(());
        };
        let shown = to_buffer.map(surface.size()).intersect(buffer.layout.size);
        let to_buffer = placed.to_pixels().inverse().then(to_buffer);
        buffer.read(|reader| {
            let source = Source {
                reader,
                layout: &buffer.layout,
                to_buffer,
                offset: to_buffer.as_offset(),
                shown: if shown.is_empty() { buffer.layout.size } else { shown },
            };
            let solid = area.intersect(opaque);
            for (y, row) in target.rows(solid) {
                source.read_row(solid.left, y, &mut target.pixels[row]);
            }
            for part in area.without(opaque) {
                let mut above = vec![0; index(part.width())];
                for (y, row) in target.rows(part) {
                    source.read_row(part.left, y, &mut above);
                    blend(&mut target.pixels[row], &above);
                }
            }
        })
    }
}

/// A buffer, as the picture sees it.
struct Source<'a> {
    reader: &'a Reader<'a>,
    layout: &'a Layout,
    to_buffer: Affine,
    /// What `to_buffer` adds, if it does nothing else.
    offset: Option<(i32, i32)>,
    /// The part that the viewport leaves.
    shown: Rect,
}

impl Source<'_> {
    /// Gives the pixels of the picture from `x`, `y` on.
    fn read_row(&self, x: i32, y: i32, row: &mut [u32]) {
        if let Some((dx, dy)) = self.offset {
            let position = self.layout.position(x.saturating_add(dx), y.saturating_add(dy));
            return self.reader.copy(position, row);
        }
        // From the row's start, so that a pixel is the same with whatever damage it is painted.
        let fixed = |value: f64| {
            i64::from(whole(value.floor())) * 65_536
                + i64::from(whole((value - value.floor()) * STEPS))
        };
        let (u, v) = self.to_buffer.apply((0.5, f64::from(y) + 0.5));
        let (du, dv) = (fixed(self.to_buffer.0[0][0]), fixed(self.to_buffer.0[1][0]));
        let (u, v) = (fixed(u - 0.5), fixed(v - 0.5));
        for (x, pixel) in (i64::from(x)..).zip(row) {
            *pixel =
                self.sample(u.wrapping_add(du.wrapping_mul(x)), v.wrapping_add(dv.wrapping_mul(x)));
        }
    }

    /// Mixes the four pixels around a place.
    #[inline]
    fn sample(&self, u: i64, v: i64) -> u32 {
        let (left, right, across) = neighbours(u, self.shown.left, self.shown.right);
        let (top, bottom, down) = neighbours(v, self.shown.top, self.shown.bottom);
        let upper = mix(self.pixel(left, top), self.pixel(right, top), across);
        let lower = mix(self.pixel(left, bottom), self.pixel(right, bottom), across);
        mix(upper, lower, down)
    }

    #[inline]
    fn pixel(&self, x: i32, y: i32) -> u32 {
        let mut pixel = [0];
        self.reader.copy(self.layout.position(x, y), &mut pixel);
        pixel[0]
    }
}

/// The two pixels from `start` to before `end` that a place lies between, and the second's share
/// of 256.
#[inline]
#[expect(clippy::cast_possible_truncation, reason = "the place is clamped to a buffer's side")]
fn neighbours(place: i64, start: i32, end: i32) -> (i32, i32, u32) {
    let place = (place.saturating_add(128) >> 8)
        .clamp(i64::from(start) << 8, i64::from(end - 1) << 8) as i32;
    let first = place >> 8;
    (first, (first + 1).min(end - 1), (place & 0xff).cast_unsigned())
}

#[inline]
fn mix(first: u32, second: u32, share: u32) -> u32 {
    let half = |shift: u32| {
        ((first >> shift) & CHANNELS) * (256 - share) + ((second >> shift) & CHANNELS) * share
    };
    ((half(0) >> 8) & CHANNELS) | (half(8) & !CHANNELS)
}

/// `share` is of 256.
#[inline]
fn scale(pixel: u32, share: u32) -> u32 {
    mix(0, pixel, share)
}

fn blend(row: &mut [u32], above: &[u32]) {
    for (pixel, above) in row.iter_mut().zip(above) {
        let alpha = above >> 24;
        *pixel = above.wrapping_add(scale(*pixel, 256 - alpha - (alpha >> 7)));
    }
}
