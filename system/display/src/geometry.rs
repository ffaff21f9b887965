//! Where the screen lies on the panel.
//!
//! The *screen* is the upright picture that the system composes, and the *panel* is the hardware's
//! grid of pixels. The screen is turned, and if it then has another size than the panel, it is
//! scaled to fit and centred. Places are continuous: the pixel (0, 0) reaches from 0.0 to 1.0.

use bindery_proto::view::Rotation;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Geometry {
    /// In pixels, unturned.
    pub(crate) panel: (i32, i32),
    /// The frame's size.
    pub(crate) screen: (i32, i32),
    pub(crate) rotation: Rotation,
}

/// The part of the panel that shows the screen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Area {
    pub(crate) left: i32,
    pub(crate) top: i32,
    pub(crate) width: i32,
    pub(crate) height: i32,
}

impl Geometry {
    /// The screen's size along the panel's axes.
    pub(crate) fn turned_screen(&self) -> (i32, i32) {
        let (width, height) = self.screen;
        match self.rotation {
            Rotation::DEGREES_90 | Rotation::DEGREES_270 => (height, width),
            _ => (width, height),
        }
    }

    pub(crate) fn area(&self) -> Area {
        let (turned_width, turned_height) = self.turned_screen();
        let (panel_width, panel_height) = self.panel;
        let (width, height) = if turned_width * panel_height >= turned_height * panel_width {
            (panel_width, turned_height * panel_width / turned_width.max(1))
        } else {
            (turned_width * panel_height / turned_height.max(1), panel_height)
        };
        let (width, height) = (width.max(1), height.max(1));
        Area { left: (panel_width - width) / 2, top: (panel_height - height) / 2, width, height }
    }

    /// From the panel's pixels to the screen's. A place on a border lies outside the screen.
    #[expect(clippy::wrong_self_convention, reason = "it converts the place, not the geometry")]
    pub(crate) fn to_screen(&self, x: f32, y: f32) -> (f32, f32) {
        let area = self.area();
        let (scale_x, scale_y) = self.scale(area);
        let (x, y) = ((x - area.left as f32) / scale_x, (y - area.top as f32) / scale_y);
        let (width, height) = (self.screen.0 as f32, self.screen.1 as f32);
        match self.rotation {
            Rotation::DEGREES_90 => (y, height - x),
            Rotation::DEGREES_180 => (width - x, height - y),
            Rotation::DEGREES_270 => (width - y, x),
            _ => (x, y),
        }
    }

    /// From the screen's pixels to the panel's.
    #[expect(clippy::wrong_self_convention, reason = "it converts the place, not the geometry")]
    pub(crate) fn to_panel(&self, x: f32, y: f32) -> (f32, f32) {
        let (width, height) = (self.screen.0 as f32, self.screen.1 as f32);
        let (x, y) = match self.rotation {
            Rotation::DEGREES_90 => (height - y, x),
            Rotation::DEGREES_180 => (width - x, height - y),
            Rotation::DEGREES_270 => (y, width - x),
            _ => (x, y),
        };
        let area = self.area();
        let (scale_x, scale_y) = self.scale(area);
        (area.left as f32 + x * scale_x, area.top as f32 + y * scale_y)
    }

    /// The panel's pixels for each of the screen's, along the panel's axes.
    fn scale(&self, area: Area) -> (f32, f32) {
        let (width, height) = self.turned_screen();
        (area.width as f32 / width.max(1) as f32, area.height as f32 / height.max(1) as f32)
    }
}
