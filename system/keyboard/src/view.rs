//! The keyboard's window. egui only paints it, since its widgets know one finger.

use std::io::Write;

use bindery_app::prelude::*;
use bindery_app::view::{Rect, ServiceView};
use bindery_ui::EguiServiceView;
use bindery_ui::egui::emath::Numeric;
use bindery_ui::egui::vec2;

use crate::board::Placed;
use crate::paint;
use crate::service::Keyboard;

/// In pixels: the least, since `Text` keeps no letters in egui's atlas.
const ATLAS_SIDE: usize = 1024;

pub(crate) struct Keys {
    painter: EguiServiceView<Keyboard>,
    density: f32,
    /// Each key's place on the screen and its label, as last drawn.
    shown: Vec<(Rect, String)>,
}

impl Keys {
    pub(crate) fn new() -> Self {
        let painter = EguiServiceView::new(|keyboard: &mut Keyboard, _, ui| {
            paint::keyboard(&keyboard.typing, ui);
            Ok(())
        });
        Self { painter: painter.max_texture_side(ATLAS_SIDE), density: 1.0, shown: Vec::new() }
    }

    fn describe(&self, placed: &Placed, window: Rect) -> (Rect, String) {
        let edge = |dp: f32| i32::from_f64((dp * self.density).round().into());
        let (min, max) = (placed.rect.min, placed.rect.max);
        let rect = Rect::new(edge(min.x), edge(min.y), edge(max.x), edge(max.y));
        (rect.offset(window.left, window.top), placed.key.label.clone())
    }
}

impl ServiceView<Keyboard> for Keys {
    fn draw(
        &mut self,
        keyboard: &mut Keyboard,
        cx: &mut ServiceContext<Keyboard>,
        canvas: &mut Canvas<'_>,
    ) -> Result<()> {
        self.density = canvas.density();
        let typing = &mut keyboard.typing;
        typing.resize(vec2(canvas.width() as f32, canvas.height() as f32) / self.density);

        let popup = typing.press.as_ref().and_then(|press| press.popup.as_ref());
        let all = typing.board.keys.iter().chain(popup.into_iter().flat_map(|it| &it.cells));
        self.shown = all.map(|placed| self.describe(placed, canvas.screen_bounds())).collect();
        self.painter.draw(keyboard, cx, canvas)
    }

    fn on_input(
        &mut self,
        keyboard: &mut Keyboard,
        cx: &mut ServiceContext<Keyboard>,
        event: &InputEvent,
    ) -> Result<bool> {
        let InputEvent::Motion(motion) = event else { return Ok(false) };
        if motion.action.is_touch() {
            let effects = keyboard.typing.on_motion(motion, self.density);
            keyboard.carry_out(cx, effects);
        }
        Ok(true)
    }

    /// A line for each key: its left, top, right and bottom on the screen, and its label.
    fn dump(&self, out: &mut dyn Write) -> Result<()> {
        for (Rect { left, top, right, bottom }, label) in &self.shown {
            writeln!(out, "{left} {top} {right} {bottom} {label}")?;
        }
        Ok(())
    }
}
