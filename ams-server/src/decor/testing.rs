//! Decor and the compositor together, as tests use them.

use std::cell::RefCell;

use bindery_proto::content::Configuration;
use bindery_proto::view::{Layer, Rect};

use super::Decor;
use crate::compositor::{self, Source};
use crate::manager::Picture;

#[derive(Debug, Default)]
pub(crate) struct Painter(RefCell<Decor>);

impl Painter {
    /// An activity that has sent no layers is white.
    pub(crate) fn paint_pictures(
        &self,
        pixels: &mut [u32],
        configuration: &Configuration,
        damage: Rect,
        backdrop: u32,
        pictures: &[Picture],
    ) {
        let white = |_: &_, _: &_, frame| Layer { frame, background: -1, ..Layer::default() };
        let mut surfaces = self.0.borrow_mut().surfaces(pictures, configuration, false, &white);
        surfaces[0].source = Source::Color(backdrop);
        compositor::paint(pixels, configuration.screen_bounds(), damage, &surfaces);
    }
}
