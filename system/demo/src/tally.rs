//! The count as both apps draw it: a number, and a square for each one counted.

use bindery_ui::egui::{Color32, RichText, Sense, Vec2};
use bindery_ui::{Ui, Widgets};

/// The red, green and blue of a square. Nothing else has them, so the demo can count pixels.
pub const MARK_COLOR: [u8; 3] = [0x1f, 0xb6, 0x8a];
/// The side of a square, in dp.
pub const MARK_SIDE: u8 = 24;

const MAX_MARKS: i32 = 200;

pub(crate) fn show(ui: &mut Ui, count: i32, caption: &str) {
    let [red, green, blue] = MARK_COLOR;
    ui.card(|ui| {
        ui.weak(caption);
        ui.label(RichText::new(count.to_string()).size(72.0));
        ui.spacing_mut().item_spacing = Vec2::splat(8.0);
        ui.spacing_mut().interact_size.y = MARK_SIDE.into();
        ui.horizontal_wrapped(|ui| {
            for _ in 0..count.min(MAX_MARKS) {
                let (rect, _) =
                    ui.allocate_exact_size(Vec2::splat(MARK_SIDE.into()), Sense::hover());
                ui.painter().rect_filled(rect, 0, Color32::from_rgb(red, green, blue));
            }
        });
    });
}
