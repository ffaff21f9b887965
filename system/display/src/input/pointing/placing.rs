//! From a place on a device to one on the screen.

use crate::geometry::Geometry;

/// In pixels of the screen.
pub(in crate::input) type Place = (f32, f32);

#[derive(Clone, Copy, Debug)]
pub(in crate::input) struct Placing {
    pub(in crate::input) calibration: [f32; 6],
    pub(in crate::input) geometry: Geometry,
}

impl Placing {
    /// For a normalised place: calibrates it, turns it, and keeps it on the screen.
    pub(in crate::input) fn place(&self, (x, y): (f64, f64)) -> Place {
        let [a, b, c, d, e, f] = self.calibration.map(f64::from);
        let (width, height) = self.geometry.panel;
        let panel_x = (a * x + b * y + c) * f64::from(width);
        let panel_y = (d * x + e * y + f) * f64::from(height);
        self.clamp(self.geometry.to_screen(narrow(panel_x), narrow(panel_y)))
    }

    pub(in crate::input) fn centre(&self) -> Place {
        let (width, height) = self.geometry.screen;
        (width as f32 / 2.0, height as f32 / 2.0)
    }

    /// Unlike `f32::clamp`, this also makes a number of NaN.
    pub(in crate::input) fn clamp(&self, (x, y): Place) -> Place {
        let (width, height) = self.geometry.screen;
        (x.min(width as f32 - 1.0).max(0.0), y.min(height as f32 - 1.0).max(0.0))
    }
}

#[expect(clippy::cast_possible_truncation, reason = "events have no finer numbers")]
pub(in crate::input) fn narrow(number: f64) -> f32 {
    number as f32
}
