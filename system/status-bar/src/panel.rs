//! The panel: a sheet of notifications that hangs from the bar, over a veil on all the rest.

use bindery_app::prelude::*;
use bindery_app::res::StringId;
use bindery_ui::egui::{Color32, CornerRadius, Frame, Key, Margin, Modifiers};
use bindery_ui::egui::{ScrollArea, Sense, TextStyle, UiBuilder, vec2};
use bindery_ui::{NotificationList, Text, Ui, Widgets};

/// In dp, as all lengths here.
const WIDTH: f32 = 460.0;
/// The veil keeps at least this much below the sheet, so that there is a place to tap.
const VEIL: f32 = 40.0;
const PADDING: i8 = 12;
const RADIUS: u8 = 28;
const HEADER_HEIGHT: f32 = 48.0;

/// True if the panel should close.
pub(crate) fn show(
    cx: &dyn Context,
    ui: &mut Ui,
    notifications: &NotificationList,
) -> Result<bool> {
    let all = ui.max_rect();
    ui.painter().rect_filled(all, 0, Color32::from_black_alpha(130));
    // Only a finger can work it, so it must not take the focus.
    let veil = ui.interact(all, ui.id().with("veil"), Sense::CLICK | Sense::DRAG);

    // Under the clock, unless that would leave only a sliver beside it.
    let fills_width = all.width() < 1.3 * WIDTH;
    let mut room = all.with_max_y(all.bottom() - VEIL);
    let mut corners = CornerRadius { sw: RADIUS, se: RADIUS, ..CornerRadius::ZERO };
    match (fills_width, ui.is_right_to_left()) {
        (true, _) => {}
        (false, true) => (room, corners.sw) = (room.with_max_x(all.left() + WIDTH), 0),
        (false, false) => (room, corners.se) = (room.with_min_x(all.right() - WIDTH), 0),
    }
    let frame = Frame::new().fill(ui.palette().background).corner_radius(corners);
    let frame = frame.inner_margin(Margin { top: 4, ..Margin::same(PADDING) });
    let builder = UiBuilder::new().max_rect(room).sense(Sense::CLICK | Sense::DRAG);
    let sheet = ui
        .scope_builder(builder, |ui| frame.show(ui, |ui| show_sheet(cx, ui, notifications)).inner);

    let is_dismissed = [Key::BrowserBack, Key::Escape]
        .into_iter()
        .any(|key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key)));
    Ok(sheet.inner? || is_dismissed || veil.clicked() || veil.drag_stopped())
}

fn show_sheet(cx: &dyn Context, ui: &mut Ui, notifications: &NotificationList) -> Result<bool> {
    ui.spacing_mut().item_spacing.y = 4.0;
    if show_header(cx, ui, notifications.can_dismiss_any())? {
        return notifications.dismiss_all(cx).map(|()| true);
    }
    ui.spacing_mut().item_spacing.y = 8.0;
    if !notifications.is_listening() {
        let lack = StringId::new("lacks_permission");
        let why = cx.resources().format_string(lack, &[&"ACCESS_NOTIFICATIONS"])?;
        ui.card(|ui| ui.add(Text::new(&why).weak()));
    } else if notifications.is_empty() {
        let why = cx.string(StringId::new("nothing_new"))?;
        ui.card(|ui| ui.add(Text::new(&why).weak()));
    } else {
        return ScrollArea::vertical().show(ui, |ui| notifications.show(cx, ui)).inner;
    }
    Ok(false)
}

/// True if the user has asked to clear them all.
fn show_header(cx: &dyn Context, ui: &mut Ui, can_clear: bool) -> Result<bool> {
    let title = cx.string(StringId::new("notifications"))?;
    let clear = cx.string(StringId::new("clear_all"))?;
    let size = vec2(ui.available_width().max(0.0), HEADER_HEIGHT);
    let header = ui.allocate_ui_with_layout(size, ui.row_from_end(), |ui| {
        let clears = can_clear && ui.text_button(&clear).clicked();
        ui.with_layout(ui.row_from_start(), |ui| {
            ui.add_space(16.0);
            let size = 0.72 * TextStyle::Heading.resolve(ui.style()).size;
            ui.add(Text::new(&title).size(size.round()).max_lines(1));
        });
        clears
    });
    Ok(header.inner)
}
