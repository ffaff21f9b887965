//! Decor: turns what the window manager shows into the compositor's surfaces.
//!
//! An app's pixels pass through. Backgrounds, title bars, menus, shadows and toasts are made here.
//! What is costly to make is kept from one frame to the next, and only while it is on the screen.

mod outage;
mod recent;
mod shapes;
mod sheet;
mod stencil;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
mod text;
mod toast;
mod window;

use bindery_proto::content::Configuration;
use bindery_proto::content::configuration::UiMode;
use bindery_proto::content::pm::{ActivityInfo, ApplicationInfo};
use bindery_proto::view::{Layer, Rect};

use self::recent::Recent;
use self::sheet::Sheet;
use self::stencil::Stencils;
use self::text::Press;
use crate::compositor::{Source, Surface};
use crate::fonts::MachineFonts;
use crate::manager::{Content, Picture};

// What shows where no window does.
const BACKDROP_BY_DAY: u32 = 0xffc9_d3e3;
const BACKDROP_BY_NIGHT: u32 = 0xff0b_0d11;
const BACKDROP_ASLEEP: u32 = 0xff00_0000;

/// Reads an activity's theme and label, and lays its window out for a room whose corner is at 0, 0.
pub(crate) type ReadManifest<'a> = &'a dyn Fn(&ApplicationInfo, &ActivityInfo, Rect) -> Layer;

#[derive(Debug)]
pub(crate) struct Decor {
    stencils: Stencils,
    press: Press,
    /// What the manifests gave in `configuration`, by epoch and room.
    from_manifests: Recent<(i64, Rect), Layer>,
    configuration: Configuration,
}

#[cfg(test)]
impl Default for Decor {
    fn default() -> Self {
        Self::new(&MachineFonts::default())
    }
}

impl Decor {
    pub(crate) fn new(fonts: &MachineFonts) -> Self {
        let (stencils, from_manifests, configuration) = Default::default();
        let mut press = Press::new(fonts.typesetter());
        press.configure(&configuration);
        Self { stencils, press, from_manifests, configuration }
    }

    /// Pictures and surfaces are bottom first. Layers must be such as the window manager accepts.
    pub(crate) fn surfaces(
        &mut self,
        pictures: &[Picture],
        configuration: &Configuration,
        is_asleep: bool,
        read_manifest: ReadManifest<'_>,
    ) -> Vec<Surface> {
        if *configuration != self.configuration {
            self.from_manifests = Recent::default();
            self.press.configure(configuration);
            self.configuration = configuration.clone();
        }
        let backdrop = match configuration.ui_mode {
            _ if is_asleep => BACKDROP_ASLEEP,
            UiMode::NIGHT => BACKDROP_BY_NIGHT,
            _ => BACKDROP_BY_DAY,
        };
        let mut surfaces =
            vec![Surface::new(Source::Color(backdrop), configuration.screen_bounds())];
        for picture in pictures {
            let room = Rect::of_size(picture.place.width(), picture.place.height());
            let sheet =
                &mut Sheet::new(picture, &mut self.stencils, &mut self.press, &mut surfaces);
            match &picture.content {
                Content::Layers(layers) => window::add_all(sheet, layers),
                Content::Manifest { epoch, info, application } => {
                    let read = |_: &_| read_manifest(application, info, room);
                    window::add_all(sheet, &[self.from_manifests.get((*epoch, room), read)]);
                }
                Content::Outage { title, detail } => {
                    outage::add(sheet, room, (title, detail), configuration);
                }
                Content::Toast(text) => toast::add(sheet, room, text, configuration),
            }
        }
        self.stencils.end_frame();
        self.press.end_frame();
        self.from_manifests.end_frame();
        surfaces
    }
}

#[expect(clippy::cast_possible_truncation, reason = "the cast saturates")]
fn nearest(value: f32) -> i32 {
    value.round() as i32
}
