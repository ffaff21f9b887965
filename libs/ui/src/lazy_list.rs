//! Rows of one height, of which only those in sight are laid out.

use egui::{Rect, Ui, UiBuilder, vec2};

use crate::look::FINGER;

pub(crate) fn show(ui: &mut Ui, count: usize, mut row: impl FnMut(&mut Ui, usize)) {
    let id = ui.auto_id_with("lazy list");
    let height: f32 = ui.data(|data| data.get_temp(id)).unwrap_or(FINGER);
    let (_, all) = ui.allocate_space(vec2(ui.available_width(), height * count as f32));

    #[expect(clippy::cast_possible_truncation, reason = "it is rounded down, and bounded below")]
    let index_at = |y: f32| ((y - all.top()) / height) as usize;
    // One more at each end, to which keys can move the focus. That brings it into sight.
    let sight = ui.clip_rect();
    let first = index_at(sight.top()).saturating_sub(1).min(count.saturating_sub(1));
    let end = index_at(sight.bottom()).saturating_add(2).min(count);

    let mut tallest = 0.0_f32;
    for index in first..end {
        let corner = all.left_top() + vec2(0.0, height * index as f32);
        let place = Rect::from_min_size(corner, vec2(all.width(), height));
        // With an id that does not depend on which rows come before it.
        let mut cell = ui.new_child(UiBuilder::new().id(id.with(index)).max_rect(place));
        row(&mut cell, index);
        tallest = tallest.max(cell.min_rect().height().round());
    }
    // It only grows while the text stays as it is, or rows of several heights would never settle.
    let text_height = ui.text_style_height(&egui::TextStyle::Body);
    let measured_with = ui.data(|data| data.get_temp::<f32>(id.with("text")));
    if tallest > height || (tallest >= 1.0 && measured_with != Some(text_height)) {
        ui.data_mut(|data| {
            data.insert_temp(id, tallest);
            data.insert_temp(id.with("text"), text_height);
        });
        ui.ctx().request_repaint();
    }
}
