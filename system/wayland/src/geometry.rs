//! Maps between a surface's coordinates, its buffer's and the picture's.

use bindery_proto::view::Rect;

pub(crate) type Point = (f64, f64);

/// The nearest whole number that fits.
#[expect(clippy::cast_possible_truncation, reason = "the cast saturates")]
pub(crate) fn whole(value: f64) -> i32 {
    value.round() as i32
}

/// A rectangle as the protocols give one.
pub(crate) fn rect(x: i32, y: i32, width: i32, height: i32) -> Rect {
    Rect::of_size(width, height).offset(x, y)
}

/// Each row gives one new coordinate: the factors of x and y, and what is added.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Affine(pub(crate) [[f64; 3]; 2]);

impl Affine {
    /// Scales, and then moves.
    pub(crate) fn new(scale: Point, offset: Point) -> Self {
        Self([[scale.0, 0.0, offset.0], [0.0, scale.1, offset.1]])
    }

    pub(crate) fn apply(self, (x, y): Point) -> Point {
        let [new_x, new_y] = self.0.map(|row| row[0] * x + row[1] * y + row[2]);
        (new_x, new_y)
    }

    pub(crate) fn then(self, next: Self) -> Self {
        let [x, y] = self.0;
        Self(next.0.map(|[of_x, of_y, added]| {
            [
                of_x * x[0] + of_y * y[0],
                of_x * x[1] + of_y * y[1],
                of_x * x[2] + of_y * y[2] + added,
            ]
        }))
    }

    pub(crate) fn inverse(self) -> Self {
        let [[a, b, x], [c, d, y]] = self.0;
        let determinant = a * d - b * c;
        let rows = [[d, -b, b * y - d * x], [-c, a, c * x - a * y]];
        Self(rows.map(|row| row.map(|value| value / determinant)))
    }

    /// How far it moves, if it does nothing else and keeps to whole pixels.
    pub(crate) fn as_offset(self) -> Option<(i32, i32)> {
        let (x, y) = (whole(self.0[0][2]), whole(self.0[1][2]));
        let plain = Self::new((1.0, 1.0), (x.into(), y.into()));
        let mut pairs = self.0.as_flattened().iter().zip(plain.0.as_flattened());
        pairs.all(|(own, plain)| (own - plain).abs() < 1e-6).then_some((x, y))
    }

    /// Where `area` goes, to the nearest pixel.
    pub(crate) fn map(self, area: Rect) -> Rect {
        if area.is_empty() {
            return Rect::default();
        }
        let corners = [(area.left, area.top), (area.right, area.bottom)];
        let [(x1, y1), (x2, y2)] = corners.map(|(x, y)| self.apply((x.into(), y.into())));
        Rect::new(whole(x1.min(x2)), whole(y1.min(y2)), whole(x1.max(x2)), whole(y1.max(y2)))
    }
}

/// Larger by `margin` on each side, unless it is empty.
pub(crate) fn grown(area: Rect, margin: i32) -> Rect {
    if area.is_empty() {
        return area;
    }
    let (low, high) = (area.offset(-margin, -margin), area.offset(margin, margin));
    Rect::new(low.left, low.top, high.right, high.bottom)
}
