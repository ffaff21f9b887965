//! Emoji that a font holds as PNG images, in its CBDT or sbix table.

use std::ops::Range;

use harfrust::GlyphId;
use harfrust::font::glyph::bitmap::Pixels;
use tiny_skia::Pixmap;

use super::{Frame, Ink, MAX_SIDE, Picture};
use crate::Face;

pub(super) fn draw(face: &Face, glyph: GlyphId, unit: f32) -> Option<Picture> {
    let font = face.font();
    let em = unit * f32::from(font.units_per_em());
    let bitmap = font.bitmap_strikes().select_bitmap(glyph, Some(em))?;
    let Pixels::Png(png) = bitmap.pixels() else { return None };
    if bitmap.width().max(bitmap.height()) as f32 > MAX_SIDE {
        return None;
    }
    let ink = bitmap.extents();
    let (left, top) = ((ink.x_bearing * unit).round(), (-ink.y_bearing * unit).round());
    let (width, height) = ((ink.width * unit).round(), (ink.height * unit).round());
    let frame = Frame::around(left, top, left + width, top + height)?;

    let image = Pixmap::decode_png(png).ok()?;
    let mut colors = Vec::with_capacity((frame.width * frame.height) as usize);
    for y in 0..frame.height {
        for x in 0..frame.width {
            let columns = share(x, frame.width, image.width());
            colors.push(average(&image, columns, share(y, frame.height, image.height())));
        }
    }
    Some(Picture { frame, ink: Ink::Colors(colors) })
}

/// The source's pixels that fall to one of `count` pixels.
fn share(index: u32, count: u32, of_source: u32) -> Range<u32> {
    let start = index * of_source / count;
    start..((index + 1) * of_source / count).max(start + 1)
}

/// An image is mostly several times too large, so to pick among its pixels would lose thin lines.
fn average(image: &Pixmap, columns: Range<u32>, rows: Range<u32>) -> u32 {
    let (mut sums, mut count) = ([0_u32; 4], 0);
    for y in rows {
        for pixel in columns.clone().filter_map(|x| image.pixel(x, y)) {
            let channels = [pixel.alpha(), pixel.red(), pixel.green(), pixel.blue()];
            sums.iter_mut().zip(channels).for_each(|(sum, channel)| *sum += u32::from(channel));
            count += 1;
        }
    }
    sums.into_iter().fold(0, |color, sum| color << 8 | (sum / count.max(1)))
}
