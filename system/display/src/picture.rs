//! The driver's own copy of the screen, turned as the panel is.
//!
//! A frame's pixels change while the next one is asked for, and the cursor must be able to move
//! meanwhile. With the copy, each change is also turned only once for both of the card's buffers.

use anyhow::{Result, ensure};
use bindery_proto::view::{DisplayProxy, Frame, Rect, Rotation};

use crate::geometry::Geometry;

pub(crate) type Pixel = [u8; 4];

/// The rows that are turned together. A column of them fills whole lines of the cache.
const BAND: usize = 32;

/// A buffer of the panel's size.
pub(crate) struct Target<'a> {
    pub(crate) pixels: &'a mut [Pixel],
    /// In pixels.
    pub(crate) stride: usize,
}

impl Target<'_> {
    pub(crate) fn run(&mut self, y: i32, left: i32, right: i32) -> &mut [Pixel] {
        &mut self.pixels[index(y) * self.stride..][index(left)..index(right)]
    }
}

#[derive(Debug)]
pub(crate) struct Picture {
    geometry: Geometry,
    width: usize,
    height: usize,
    pixels: Vec<Pixel>,
}

impl Picture {
    pub(crate) fn geometry_of(frame: &Frame, panel: (i32, i32)) -> Geometry {
        Geometry { panel, screen: (frame.width, frame.height), rotation: frame.rotation }
    }

    pub(crate) fn new(frame: &Frame, geometry: Geometry) -> Result<Self> {
        let (width, height) = geometry.turned_screen();
        let sides = 1..=DisplayProxy::MAX_SIDE;
        ensure!(sides.contains(&width) && sides.contains(&height), "a frame is {width}x{height}");
        let (width, height) = (index(width), index(height));
        let mut picture = Self { geometry, width, height, pixels: vec![[0; 4]; width * height] };
        picture.copy(frame, Rect::of_size(frame.width, frame.height))?;
        Ok(picture)
    }

    pub(crate) fn geometry(&self) -> Geometry {
        self.geometry
    }

    pub(crate) fn panel_bounds(&self) -> Rect {
        Rect::of_size(self.geometry.panel.0, self.geometry.panel.1)
    }

    /// Takes in a frame of the same geometry, and says what that changes on the panel.
    pub(crate) fn update(&mut self, frame: &Frame) -> Result<Rect> {
        let damage = frame.damage.intersect(Rect::of_size(frame.width, frame.height));
        if damage.is_empty() {
            return Ok(Rect::default());
        }
        self.copy(frame, damage)?;
        // A scaled pixel is mixed into its neighbours.
        let margin = i32::from(self.is_scaled());
        let corner = |x: i32, y: i32| self.geometry.to_panel(x as f32, y as f32);
        let one = corner(damage.left - margin, damage.top - margin);
        let other = corner(damage.right + margin, damage.bottom + margin);
        Ok(around(one, other).intersect(self.panel_bounds()))
    }

    /// Writes this part of the panel.
    pub(crate) fn paint(&self, part: Rect, target: &mut Target<'_>) {
        let part = part.intersect(self.panel_bounds());
        if part.is_empty() {
            return;
        }
        if self.is_scaled() {
            return self.paint_scaled(part, target);
        }
        for y in part.top..part.bottom {
            let run = &self.row(index(y))[index(part.left)..index(part.right)];
            target.run(y, part.left, part.right).copy_from_slice(run);
        }
    }

    fn is_scaled(&self) -> bool {
        self.geometry.turned_screen() != self.geometry.panel
    }

    fn row(&self, y: usize) -> &[Pixel] {
        &self.pixels[y * self.width..][..self.width]
    }

    fn copy(&mut self, frame: &Frame, part: Rect) -> Result<()> {
        let (left, length) = (index(part.left), index(part.width()));
        let read = |y: usize, run: &mut [Pixel]| {
            frame.pixels.read_at(4 * (y * index(frame.width) + left), run.as_flattened_mut())
        };
        let rows = index(part.top)..index(part.bottom);
        match self.geometry.rotation {
            Rotation::DEGREES_90 | Rotation::DEGREES_270 => {
                let mut band = vec![[0; 4]; BAND.min(rows.len()) * length];
                for top in rows.clone().step_by(BAND) {
                    let band = &mut band[..BAND.min(rows.end - top) * length];
                    for (y, run) in (top..).zip(band.chunks_exact_mut(length)) {
                        read(y, run)?;
                    }
                    self.turn_band(band, (left, top), length);
                }
            }
            Rotation::DEGREES_180 => {
                for y in rows {
                    let end = (self.height - y) * self.width - left;
                    let run = &mut self.pixels[end - length..end];
                    read(y, run)?;
                    run.reverse();
                }
            }
            _ => {
                for y in rows {
                    read(y, &mut self.pixels[y * self.width + left..][..length])?;
                }
            }
        }
        Ok(())
    }

    /// Each column of the band, whose rows have `length` pixels, becomes a run in one row.
    fn turn_band(&mut self, band: &[Pixel], (left, top): (usize, usize), length: usize) {
        let count = band.len() / length;
        for column in 0..length {
            let (x, source) = (left + column, band.chunks_exact(length).map(|row| row[column]));
            if self.geometry.rotation == Rotation::DEGREES_90 {
                let run = &mut self.pixels[(x + 1) * self.width - top - count..][..count];
                run.iter_mut().rev().zip(source).for_each(|(to, from)| *to = from);
            } else {
                let run = &mut self.pixels[(self.height - 1 - x) * self.width + top..][..count];
                run.iter_mut().zip(source).for_each(|(to, from)| *to = from);
            }
        }
    }

    fn paint_scaled(&self, part: Rect, target: &mut Target<'_>) {
        let area = self.geometry.area();
        let columns = part.left..part.right;
        let columns: Vec<_> =
            columns.map(|x| Sample::at(x - area.left, area.width, self.width)).collect();
        for y in part.top..part.bottom {
            let run = target.run(y, part.left, part.right);
            let Some(down) = Sample::at(y - area.top, area.height, self.height) else {
                run.fill([0; 4]);
                continue;
            };
            let (above, below) = (self.row(down.first), self.row(down.second));
            for (pixel, across) in run.iter_mut().zip(&columns) {
                *pixel = across.as_ref().map_or([0; 4], |across| {
                    let in_row = |row: &[Pixel]| across.mix(row[across.first], row[across.second]);
                    down.mix(in_row(above), in_row(below))
                });
            }
        }
    }
}

/// The two pixels of the picture that one of the panel's lies between.
struct Sample {
    first: usize,
    second: usize,
    /// The second's, in 256ths.
    weight: u32,
}

impl Sample {
    /// For one of the `shown` pixels that show `length`. None on the border.
    fn at(pixel: i32, shown: i32, length: usize) -> Option<Self> {
        if !(0..shown).contains(&pixel) {
            return None;
        }
        let centre = (2 * index(pixel) + 1) * length * 128 / index(shown);
        let position = centre.saturating_sub(128);
        let (first, weight) = (position / 256, position.to_le_bytes()[0].into());
        Some(Self { first, second: (first + 1).min(length - 1), weight })
    }

    fn mix(&self, first: Pixel, second: Pixel) -> Pixel {
        let (first, second) = (u32::from_ne_bytes(first), u32::from_ne_bytes(second));
        let channels = |mask: u32| {
            (((first & mask) * (256 - self.weight) + (second & mask) * self.weight) >> 8) & mask
        };
        (channels(0x00ff_00ff) | channels(0x0000_ff00)).to_ne_bytes()
    }
}

/// The whole pixels that hold two opposite corners.
#[expect(clippy::cast_possible_truncation, reason = "the values are whole, and the cast saturates")]
pub(crate) fn around(one: (f32, f32), other: (f32, f32)) -> Rect {
    let (left, top) = (one.0.min(other.0).floor(), one.1.min(other.1).floor());
    let (right, bottom) = (one.0.max(other.0).ceil(), one.1.max(other.1).ceil());
    Rect::new(left as i32, top as i32, right as i32, bottom as i32)
}

fn index(coordinate: i32) -> usize {
    usize::try_from(coordinate).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use bindery_binder::SharedBuffer;

    use super::*;

    const SCREEN: (i32, i32) = (70, 45);
    const ROTATIONS: [Rotation; 4] =
        [Rotation::DEGREES_0, Rotation::DEGREES_90, Rotation::DEGREES_180, Rotation::DEGREES_270];

    /// No two of its pixels are alike.
    fn frame(rotation: Rotation) -> Frame {
        let values: Vec<_> = (1..=SCREEN.0 * SCREEN.1).map(i32::to_ne_bytes).collect();
        let pixels = SharedBuffer::new(4 * values.len()).unwrap();
        pixels.write_at(0, values.as_flattened()).unwrap();
        Frame {
            number: 1,
            width: SCREEN.0,
            height: SCREEN.1,
            pixels,
            damage: Rect::default(),
            rotation,
            awake: true,
            brightness: 100,
            non_exhaustive: (),
        }
    }

    fn paint(picture: &Picture, part: Rect, pixels: &mut [Pixel]) {
        picture.paint(part, &mut Target { pixels, stride: index(picture.geometry.panel.0) });
    }

    fn whole(frame: &Frame, panel: (i32, i32)) -> (Picture, Vec<Pixel>) {
        let picture = Picture::new(frame, Picture::geometry_of(frame, panel)).unwrap();
        let mut pixels = vec![[9; 4]; index(panel.0 * panel.1)];
        paint(&picture, picture.panel_bounds(), &mut pixels);
        (picture, pixels)
    }

    #[test]
    fn each_pixel_is_shown_where_a_touch_finds_it() {
        for rotation in ROTATIONS {
            let frame = frame(rotation);
            let panel = Picture::geometry_of(&frame, (0, 0)).turned_screen();
            let (picture, pixels) = whole(&frame, panel);
            for (place, pixel) in (0..).zip(pixels) {
                let (x, y) = ((place % panel.0) as f32 + 0.5, (place / panel.0) as f32 + 0.5);
                let touch = picture.geometry.to_screen(x, y);
                assert_eq!(picture.geometry.to_panel(touch.0, touch.1), (x, y));
                let Rect { left, top, .. } = around(touch, touch);
                assert_eq!(i32::from_ne_bytes(pixel), top * SCREEN.0 + left + 1, "{rotation:?}");
            }
        }
    }

    #[test]
    fn painting_the_damage_alone_gives_the_whole_new_picture() {
        for rotation in ROTATIONS {
            for panel in [SCREEN, (SCREEN.1, SCREEN.0), (301, 200), (33, 64)] {
                let mut frame = frame(rotation);
                let (mut picture, mut pixels) = whole(&frame, panel);
                frame.damage = Rect::new(11, 3, 18, 40);
                for y in 3..40 {
                    frame.pixels.write_at(4 * index(y * SCREEN.0 + 11), &[0xee; 28]).unwrap();
                }
                let damage = picture.update(&frame).unwrap();
                paint(&picture, damage, &mut pixels);
                assert!(pixels == whole(&frame, panel).1, "{rotation:?} on {panel:?}");
                assert!(damage.area() < picture.panel_bounds().area() / 4);
            }
        }
    }

    #[test]
    fn a_screen_of_another_shape_lies_between_black_borders() {
        let frame = frame(Rotation::DEGREES_0);
        frame.pixels.write_at(0, &vec![0xff; frame.pixels.len()]).unwrap();
        let (_, pixels) = whole(&frame, (140, 100));
        let is_lit = |row: &[Pixel]| row.iter().all(|it| u32::from_ne_bytes(*it) == 0xff_ffff);
        assert!(pixels[5 * 140..95 * 140].chunks(140).all(is_lit));
        assert!(pixels[..5 * 140].iter().chain(&pixels[95 * 140..]).all(|it| *it == [0; 4]));
    }
}
