//! The surfaces of a window's layers: the dim, the shadow, the title bar, and a menu or app's pixels.

use bindery_proto::view::layer::Row;
use bindery_proto::view::{Layer, Rect};

use super::nearest;
use super::sheet::Sheet;
use super::stencil::Figure;
use crate::compositor::pixel::{BLACK, scale};
use crate::compositor::{Format, Pixels, RoundRect, Source};

// In dp.
const CORNER_RADIUS: f32 = 12.0;
const TEXT_INSET: f32 = 20.0;
const TICK_ROOM: f32 = 44.0;

const TITLE_SCALE: f32 = 1.25;

pub(super) fn add_all(sheet: &mut Sheet<'_>, layers: &[Layer]) {
    for (index, layer) in layers.iter().enumerate() {
        sheet.outline = None;
        sheet.fill(sheet.clip, layer.dim.cast_unsigned() << 24);
        if layer.floating {
            let radius = nearest(CORNER_RADIUS * layer.unit);
            sheet.float(RoundRect::new(layer.frame, radius), layer.unit);
        } else if index == 0 && layer.is_opaque() && !layer.frame.covers(sheet.clip) {
            // The app has yet to catch up with a larger room.
            sheet.fill(sheet.clip, layer.background.cast_unsigned());
        }
        add_title_bar(sheet, layer);
        add_content(sheet, layer);
    }
}

fn add_title_bar(sheet: &mut Sheet<'_>, layer: &Layer) {
    let Some(bar) = &layer.title_bar else { return };
    let (bounds, button) = (layer.title_bounds(), layer.menu_button_bounds());
    let opacity = if layer.is_opaque() { BLACK } else { 0 };
    sheet.fill(bounds, bar.background.cast_unsigned() | opacity);

    let (inset, color) = (nearest(TEXT_INSET * layer.unit), bar.foreground.cast_unsigned());
    let line = narrowed(layer, bounds, inset, inset.max(button.width()));
    sheet.write(line, &bar.text, layer.text_size * TITLE_SCALE, color, layer.right_to_left);
    sheet.draw(button, color, |room| Figure::MenuButton { unit: layer.unit.into(), room });
}

fn add_content(sheet: &mut Sheet<'_>, layer: &Layer) {
    let bounds = layer.content_bounds();
    if let Some(surface) = &layer.surface {
        let pixels = Pixels {
            buffer: surface.buffer.clone(),
            offset: usize::try_from(surface.offset).unwrap_or(0),
            stride: usize::try_from(bounds.width()).unwrap_or(0) * size_of::<u32>(),
            format: if layer.is_opaque() { Format::Xrgb } else { Format::Argb },
        };
        return sheet.add(Source::Pixels(pixels), bounds);
    }
    sheet.fill(bounds, layer.background.cast_unsigned());
    for (row, bounds) in layer.rows.iter().zip(layer.row_bounds()) {
        add_row(sheet, layer, row, bounds);
    }
}

fn add_row(sheet: &mut Sheet<'_>, layer: &Layer, row: &Row, bounds: Rect) {
    let color = scale(layer.foreground.cast_unsigned(), if row.enabled { 255 } else { 100 });
    if row.selected {
        sheet.fill(bounds, scale(color, 26));
    }
    let inset = nearest(TEXT_INSET * layer.unit);
    let end = if row.checked { nearest(TICK_ROOM * layer.unit) } else { inset };
    let line = narrowed(layer, bounds, inset, end);
    sheet.write(line, &row.text, layer.text_size, color, layer.right_to_left);
    if row.checked {
        let bounds = narrowed(layer, bounds, (bounds.width() - end).max(0), 0);
        sheet.draw(bounds, color, |room| Figure::Tick { unit: layer.unit.into(), room });
    }
}

/// Without these widths at the side where reading starts, and at the other.
fn narrowed(layer: &Layer, bounds: Rect, start: i32, end: i32) -> Rect {
    let (left, right) = if layer.right_to_left { (end, start) } else { (start, end) };
    Rect { left: bounds.left + left, right: bounds.right - right, ..bounds }
}
