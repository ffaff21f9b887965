//! The mouse's arrow. It is painted into the card's buffers alone, so no screenshot has it.

use bindery_proto::view::{Rect, Rotation};

use crate::geometry::Geometry;
use crate::picture::{Target, around};

/// `#` is black and `o` is white. The tip is the first pixel.
const ARROW: [&str; 18] = [
    "o",
    "oo",
    "o#o",
    "o##o",
    "o###o",
    "o####o",
    "o#####o",
    "o######o",
    "o#######o",
    "o########o",
    "o#########o",
    "o######ooooo",
    "o###o##o",
    "o##oo##o",
    "o#o  o##o",
    "oo   o##o",
    "o     o##o",
    "       oo",
];

/// On a panel whose shorter side has this many pixels, the arrow is twice as large.
const DOUBLING_SIDE: i32 = 1000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cursor {
    /// In the panel's pixels.
    tip: (i32, i32),
    geometry: Geometry,
}

impl Cursor {
    /// With its tip on this place of the screen.
    pub(crate) fn at((x, y): (f32, f32), geometry: Geometry) -> Self {
        let tip = geometry.to_panel(x.floor() + 0.5, y.floor() + 0.5);
        let Rect { left, top, .. } = around(tip, tip);
        let (width, height) = geometry.panel;
        Self { tip: (left.clamp(0, width - 1), top.clamp(0, height - 1)), geometry }
    }

    pub(crate) fn bounds(&self) -> Rect {
        self.dots().fold(Rect::default(), |bounds, (dot, _)| bounds.union(dot))
    }

    pub(crate) fn paint(&self, target: &mut Target<'_>) {
        for (dot, level) in self.dots() {
            for y in dot.top..dot.bottom {
                target.run(y, dot.left, dot.right).fill([level; 4]);
            }
        }
    }

    /// The squares that are on the panel, each with its level of grey.
    fn dots(&self) -> impl Iterator<Item = (Rect, u8)> {
        let rows = (0..).zip(ARROW);
        let marks = rows.flat_map(|(y, row)| (0..).zip(row.bytes()).map(move |(x, it)| (x, y, it)));
        let marks = marks.filter(|(_, _, mark)| *mark != b' ');
        let dots = marks.map(|(x, y, mark)| (self.dot(x, y), if mark == b'o' { 0xff } else { 0 }));
        dots.filter(|(dot, _)| !dot.is_empty())
    }

    fn dot(&self, x: i32, y: i32) -> Rect {
        let (width, height) = self.geometry.panel;
        let side = 1 + width.min(height) / DOUBLING_SIDE;
        let (x, y) = match self.geometry.rotation {
            Rotation::DEGREES_90 => (-y, x),
            Rotation::DEGREES_180 => (-x, -y),
            Rotation::DEGREES_270 => (y, -x),
            _ => (x, y),
        };
        let dot = Rect::of_size(side, side).offset(self.tip.0 + x * side, self.tip.1 + y * side);
        dot.intersect(Rect::of_size(width, height))
    }
}
