//! Pixels, ready for a canvas.

use std::fmt;

use bindery_app::view::{Canvas, Rect};
use tiny_skia::Pixmap;

/// A rendered [`Drawable`](crate::Drawable).
#[derive(Clone, PartialEq, Eq)]
pub struct Bitmap {
    width: usize,
    pixels: Vec<u32>,
}

impl Bitmap {
    pub(crate) fn new(pixmap: &Pixmap) -> Self {
        let pixels = pixmap.pixels().iter();
        let pixels =
            pixels.map(|it| u32::from_be_bytes([it.alpha(), it.red(), it.green(), it.blue()]));
        Self { width: pixmap.width() as usize, pixels: pixels.collect() }
    }

    /// In pixels.
    pub fn width(&self) -> usize {
        self.width
    }

    /// In pixels.
    pub fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    /// The rows from the top, as on a canvas: `0xAARRGGBB` with premultiplied alpha.
    pub fn pixels(&self) -> &[u32] {
        &self.pixels
    }

    /// Keeps only its shape, and gives that a colour of `0xAARRGGBB`.
    pub fn tint(&mut self, color: u32) {
        let premultiplied = scale(color | 0xff00_0000, color >> 24);
        self.pixels.iter_mut().for_each(|pixel| *pixel = scale(premultiplied, *pixel >> 24));
    }

    /// Lays it over what the canvas holds, with its corner at `left`, `top`, and adds the damage.
    pub fn draw(&self, canvas: &mut Canvas<'_>, left: i32, top: i32) {
        let side = |pixels: usize| i32::try_from(pixels).unwrap_or(i32::MAX);
        let place = Rect::of_size(side(self.width), side(self.height())).offset(left, top);
        let area = place.intersect(Rect::of_size(side(canvas.width()), side(canvas.height())));
        canvas.add_damage(area);
        let (stride, target) = (canvas.width(), canvas.pixels());
        let between = |one: i32, other: i32| one.abs_diff(other) as usize;
        for y in area.top..area.bottom {
            let source = &self.pixels[between(y, top) * self.width + between(area.left, left)..];
            let row = &mut target[between(y, 0) * stride + between(area.left, 0)..];
            for (below, pixel) in row.iter_mut().zip(source).take(between(area.left, area.right)) {
                *below = pixel + scale(*below, 255 - (pixel >> 24));
            }
        }
    }
}

/// Each channel times `factor` / 255.
fn scale(color: u32, factor: u32) -> u32 {
    let channel = |shift: u32| ((((color >> shift) & 0xff) * factor + 127) / 255) << shift;
    channel(24) | channel(16) | channel(8) | channel(0)
}

impl fmt::Debug for Bitmap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a bitmap of {}x{}", self.width, self.height())
    }
}
