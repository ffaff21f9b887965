//! What the compositor is given to paint. Colours are premultiplied `0xAARRGGBB`.

use std::sync::Arc;

use bindery_binder::SharedBuffer;
use bindery_proto::view::Rect;

/// A rectangle of pixels on the screen.
#[derive(Clone, Debug)]
pub struct Surface {
    /// Its pixels.
    pub source: Source,
    /// Where they go. It may reach beyond the screen.
    pub place: Rect,
    /// Nothing shows outside this.
    pub clip: Rect,
    /// Nor outside this, whose corners are smooth.
    pub outline: Option<RoundRect>,
    /// How much of it shows.
    pub alpha: u8,
}

/// Where a surface's pixels come from.
#[derive(Clone, Debug)]
pub enum Source {
    /// All are the same.
    Color(u32),
    /// A buffer that another process may be writing.
    Pixels(Pixels),
    /// The rows from the top, with no gaps, as text is.
    Image(Arc<[u32]>),
    /// One colour in a shape, as shadows are.
    Mask {
        /// How much of each pixel the shape covers: the rows from the top, with no gaps.
        coverage: Arc<[u8]>,
        /// The colour.
        tint: u32,
    },
}

/// Rows of pixels in shared memory. A row that lies outside the buffer is not painted.
#[derive(Clone, Debug)]
pub struct Pixels {
    /// Holds the rows from the top.
    pub buffer: SharedBuffer,
    /// The byte at which they begin.
    pub offset: usize,
    /// The bytes from one row to the next.
    pub stride: usize,
    /// What a pixel is.
    pub format: Format,
}

/// The meaning of a pixel's 32 bits, which are in the machine's byte order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Premultiplied `0xAARRGGBB`.
    Argb,
    /// Opaque, whatever the top byte is.
    Xrgb,
}

/// A rectangle with round corners.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RoundRect {
    pub(crate) bounds: Rect,
    /// At most half the shorter side.
    pub(crate) radius: i32,
}

impl Surface {
    /// All of `source` shows.
    pub fn new(source: Source, place: Rect) -> Self {
        Self { source, place, clip: place, outline: None, alpha: u8::MAX }
    }
}

impl RoundRect {
    pub(crate) fn new(bounds: Rect, radius: i32) -> Self {
        Self { bounds, radius: radius.clamp(0, bounds.width().min(bounds.height()) / 2) }
    }

    pub(crate) fn offset(self, dx: i32, dy: i32) -> Self {
        Self::new(self.bounds.offset(dx, dy), self.radius)
    }

    /// The rectangle between the centres of its corners.
    pub(crate) fn core(self) -> Rect {
        let (Rect { left, top, right, bottom }, radius) = (self.bounds, self.radius);
        Rect::new(left + radius, top + radius, right - radius, bottom - radius)
    }

    /// How far a point is outside. It is `-radius` well inside.
    pub(crate) fn distance(self, x: f32, y: f32) -> f32 {
        let beyond = |value: f32, low: i32, high: i32| {
            (low as f32 - value).max(value - high as f32).max(0.0)
        };
        let core = self.core();
        let (across, down) = (beyond(x, core.left, core.right), beyond(y, core.top, core.bottom));
        (across * across + down * down).sqrt() - self.radius as f32
    }
}
