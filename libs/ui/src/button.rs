//! A round button around a text.

use egui::{Color32, Response, Sense, TextStyle, Ui, Vec2, WidgetInfo, WidgetType};

use crate::Text;
use crate::look::FINGER;

pub(crate) fn pill(ui: &mut Ui, label: &str, fill: Color32, ink: Color32) -> Response {
    let padding = 2.0 * ui.spacing().button_padding;
    let text = Text::new(label).style(TextStyle::Button).color(ink);
    let (text, layout, size) = text.fit(ui, padding.x, true);
    let least = (size + padding).max(Vec2::splat(FINGER));
    let (rect, response) = ui.allocate_at_least(least, Sense::click());
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Button, ui.is_enabled(), label));

    let is_active = response.is_pointer_button_down_on() || response.has_focus();
    let fill = if is_active { fill.lerp_to_gamma(ink, 0.2) } else { fill };
    ui.painter().rect_filled(rect, FINGER / 2.0, fill);
    text.paint_layout(ui, layout, rect.center() - size / 2.0);
    response
}
