//! How two screenshots differ.

use std::fmt;

use bindery_proto::view::Rect;

use crate::Screenshot;

/// In pixels: differences that are nearer to each other make one spot.
const SPOT_GAP: i32 = 16;
/// The last one takes all further differences.
const MAX_SPOTS: usize = 8;
const RED: [u8; 3] = [0xff, 0, 0];
const PALE_BLUE: [u8; 3] = [0xc0, 0xd8, 0xff];

/// What may differ between two screenshots. At first, nothing.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Comparison {
    tolerance: u8,
    allowed_pixels: usize,
    ignored: Vec<Rect>,
}

/// It displays as a report of how much differs, and where.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Difference {
    /// How many pixels differ. If the sizes do, all.
    pub pixels: usize,
    /// The screen, faded, with those pixels in red and what was ignored in blue.
    pub picture: Screenshot,
    report: String,
}

struct Spot {
    area: Rect,
    pixels: usize,
    /// The first pixel's, actual and expected.
    colors: [u32; 2],
}

impl Comparison {
    /// An exact one.
    pub fn new() -> Self {
        Self::default()
    }

    /// A pixel is the same if its red, green and blue are each off by no more than this, of 255.
    pub fn tolerance(self, tolerance: u8) -> Self {
        Self { tolerance, ..self }
    }

    /// So many pixels may differ by more.
    pub fn allow_pixels(self, allowed_pixels: usize) -> Self {
        Self { allowed_pixels, ..self }
    }

    /// Leaves out a part of the screen, such as a clock. Call it for each.
    pub fn ignore(mut self, area: Rect) -> Self {
        self.ignored.push(area);
        self
    }

    /// `None` if they are alike enough.
    pub fn difference(&self, expected: &Screenshot, actual: &Screenshot) -> Option<Difference> {
        let total = actual.pixels.len();
        if expected.bounds() != actual.bounds() {
            let size = |it: &Screenshot| format!("{}x{}", it.width, it.height);
            return Some(Difference {
                pixels: total,
                picture: Screenshot { pixels: vec![RED; total], ..*actual },
                report: format!(
                    "The screen is {}, and should be {}.",
                    size(actual),
                    size(expected)
                ),
            });
        }
        let (mut spots, mut marked, mut largest) = (Vec::new(), Vec::with_capacity(total), 0);
        let (width, height) = (i32::from(actual.width), i32::from(actual.height));
        let places = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
        for ((x, y), (is, should)) in places.zip(actual.pixels.iter().zip(&expected.pixels)) {
            let distance = (0..3).map(|it| is[it].abs_diff(should[it])).max().unwrap_or(0);
            if self.ignored.iter().any(|area| area.contains(x as f32, y as f32)) {
                marked.push(PALE_BLUE);
            } else if distance <= self.tolerance {
                marked.push([0xc0 + is[1] / 4; 3]);
            } else {
                marked.push(RED);
                largest = largest.max(distance);
                add_to_spot(&mut spots, (x, y), [actual.pixel(x, y), expected.pixel(x, y)]);
            }
        }
        let pixels = spots.iter().map(|spot| spot.pixels).sum();
        (pixels > self.allowed_pixels).then(|| {
            let Self { tolerance, allowed_pixels, .. } = self;
            let summary = format!(
                "{pixels} of {total} pixels differ, by up to {largest} of 255 \
                 ({allowed_pixels} may, by more than {tolerance}):"
            );
            let report = spots.iter().fold(summary, |report, spot| format!("{report}\n  {spot}"));
            Difference { pixels, picture: Screenshot { pixels: marked, ..*actual }, report }
        })
    }
}

fn add_to_spot(spots: &mut Vec<Spot>, (x, y): (i32, i32), colors: [u32; 2]) {
    let area = Rect::new(x, y, x + 1, y + 1);
    let around = Rect::new(x - SPOT_GAP, y - SPOT_GAP, x + SPOT_GAP, y + SPOT_GAP);
    let near = spots.iter().position(|spot| !spot.area.intersect(around).is_empty());
    match spots.get_mut(near.unwrap_or(MAX_SPOTS - 1)) {
        Some(spot) => (spot.area, spot.pixels) = (spot.area.union(area), spot.pixels + 1),
        None => spots.push(Spot { area, pixels: 1, colors }),
    }
}

impl fmt::Display for Spot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { area, pixels, colors: [is, should] } = self;
        write!(f, "{pixels} in {}x{} at {},{}", area.width(), area.height(), area.left, area.top)?;
        write!(f, "; the first is #{is:06x} and should be #{should:06x}")
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.report)
    }
}
