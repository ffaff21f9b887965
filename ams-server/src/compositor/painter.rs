//! Paints layers into a frame.
//!
//! A pixel's value never depends on the damage that it is painted with, so a frame that is painted
//! piece by piece equals one that is painted whole.

use bindery_proto::view::layer::Row;
use bindery_proto::view::{Layer, Rect};

use super::raster::{Raster, Source, amount, nearest, scale};
use super::text::Fonts;

// In dp.
const CORNER_RADIUS: f32 = 12.0;
const SHADOW_WIDTH: f32 = 18.0;
const SHADOW_DROP: f32 = 4.0;
const TEXT_INSET: f32 = 20.0;
const TICK_ROOM: f32 = 44.0;

const SHADOW: u32 = 0x3c00_0000;
const TITLE_SCALE: f32 = 1.25;

/// Composes frames. It is public for the benchmarks alone.
#[derive(Debug, Default)]
pub struct Painter {
    fonts: Fonts,
}

impl Painter {
    /// Repaints the `damage` of a frame of the size of `screen`. The layers are bottom first, and
    /// must be such as the window manager accepts.
    pub fn paint(
        &self,
        pixels: &mut [u32],
        screen: Rect,
        damage: Rect,
        backdrop: u32,
        layers: &[Layer],
    ) {
        let raster = &mut Raster::new(pixels, screen, damage);
        let cover = layers.iter().rposition(|layer| hidden_by(layer).covers(raster.clip()));
        match cover {
            Some(index) => self.paint_window(raster, &layers[index]),
            None => raster.fill(screen, backdrop),
        }
        for layer in &layers[cover.map_or(0, |index| index + 1)..] {
            raster.fill(screen, layer.dim.cast_unsigned() << 24);
            if layer.floating {
                self.paint_floating_window(raster, layer);
            } else {
                self.paint_window(raster, layer);
            }
        }
    }

    /// Paints a square window, and then puts back what its corners should not have covered.
    fn paint_floating_window(&self, raster: &mut Raster<'_>, layer: &Layer) {
        paint_shadow(raster, layer);
        let (frame, radius) = (layer.frame, corner_radius(layer));
        let first = Rect::of_size(radius, radius).offset(frame.left, frame.top);
        let (across, down) = (frame.width() - radius, frame.height() - radius);
        let corners =
            [(0, 0), (across, 0), (0, down), (across, down)].map(|(x, y)| first.offset(x, y));

        let mut below = Vec::new();
        for corner in corners {
            raster.update(corner, |_, _, pixel| {
                below.push(pixel);
                pixel
            });
        }
        self.paint_window(raster, layer);
        let mut below = below.into_iter();
        for corner in corners {
            raster.update(corner, |x, y, pixel| {
                let inside = amount(0.5 - distance(frame, radius, x, y));
                scale(pixel, inside).wrapping_add(scale(below.next().unwrap_or(0), 255 - inside))
            });
        }
    }

    fn paint_window(&self, raster: &mut Raster<'_>, layer: &Layer) {
        self.paint_title_bar(raster, layer);
        let bounds = layer.content_bounds();
        if let Some(surface) = &layer.surface {
            let offset = usize::try_from(surface.offset).unwrap_or(0);
            let source = Source { buffer: &surface.buffer, offset, bounds };
            return if layer.is_opaque() { raster.copy(&source) } else { raster.blend(&source) };
        }
        raster.fill(bounds, layer.background.cast_unsigned());
        for (row, bounds) in layer.rows.iter().zip(layer.row_bounds()) {
            self.paint_row(raster, layer, row, bounds);
        }
    }

    fn paint_title_bar(&self, raster: &mut Raster<'_>, layer: &Layer) {
        let Some(bar) = &layer.title_bar else { return };
        let (bounds, button) = (layer.title_bounds(), layer.menu_button_bounds());
        // Nothing has been painted below an opaque window.
        let opacity = if layer.is_opaque() { 0xff00_0000 } else { 0 };
        raster.fill(bounds, bar.background.cast_unsigned() | opacity);

        let (inset, color) = (nearest(TEXT_INSET * layer.unit), bar.foreground.cast_unsigned());
        let right = button.left.min(bounds.right - inset);
        let room = Rect { left: bounds.left + inset, right, ..bounds };
        self.fonts.draw(raster, room, &bar.text, layer.text_size * TITLE_SCALE, color);

        let (centre_x, centre_y) = centre(button);
        raster.shade(button, color, |x, y| {
            let (across, down) = (x - centre_x, (y - centre_y).abs());
            let to_nearest_dot = down.min((down - 7.0 * layer.unit).abs());
            2.0 * layer.unit + 0.5 - across.hypot(to_nearest_dot)
        });
    }

    fn paint_row(&self, raster: &mut Raster<'_>, layer: &Layer, row: &Row, bounds: Rect) {
        let color = scale(layer.foreground.cast_unsigned(), if row.enabled { 255 } else { 100 });
        if row.selected {
            raster.fill(bounds, scale(color, 26));
        }
        let inset = nearest(TEXT_INSET * layer.unit);
        let tick_room = if row.checked { nearest(TICK_ROOM * layer.unit) } else { inset };
        let room = Rect { left: bounds.left + inset, right: bounds.right - tick_room, ..bounds };
        self.fonts.draw(raster, room, &row.text, layer.text_size, color);
        if row.checked {
            paint_tick(
                raster,
                Rect { left: room.right.max(bounds.left), ..bounds },
                layer.unit,
                color,
            );
        }
    }
}

/// Where nothing that is below a layer shows.
fn hidden_by(layer: &Layer) -> Rect {
    if !layer.is_opaque() {
        return Rect::default();
    }
    let radius = if layer.floating { corner_radius(layer) } else { 0 };
    Rect { top: layer.frame.top + radius, bottom: layer.frame.bottom - radius, ..layer.frame }
}

fn corner_radius(layer: &Layer) -> i32 {
    let shorter_side = layer.frame.width().min(layer.frame.height());
    nearest(CORNER_RADIUS * layer.unit).min(shorter_side / 2)
}

/// Only the rim around the window is looked at.
fn paint_shadow(raster: &mut Raster<'_>, layer: &Layer) {
    let (frame, radius) = (layer.frame, corner_radius(layer));
    let width = (SHADOW_WIDTH * layer.unit).max(1.0);
    let drop = SHADOW_DROP * layer.unit;
    let reach = nearest(width + drop);
    let (left, right) = (frame.left - reach, frame.right + reach);
    let (top, bottom) = (frame.top + radius, frame.bottom - radius);
    for side in [
        Rect::new(left, frame.top - reach, right, top),
        Rect::new(left, top, frame.left, bottom),
        Rect::new(frame.right, top, right, bottom),
        Rect::new(left, bottom, right, frame.bottom + reach),
    ] {
        raster.shade(side, SHADOW, |x, y| {
            let outside = (distance(frame, radius, x, y) + 1.0).clamp(0.0, 1.0);
            let fade = (1.0 - distance(frame, radius, x, y - drop) / width).clamp(0.0, 1.0);
            outside * fade * fade * fade
        });
    }
}

fn paint_tick(raster: &mut Raster<'_>, bounds: Rect, unit: f32, color: u32) {
    let (centre_x, centre_y) = centre(bounds);
    raster.shade(bounds, color, |x, y| {
        // Turned by 45 degrees, a tick is two strokes along the axes, which meet at its lowest point.
        let (x, y) = (x - (centre_x - 4.0 * unit), centre_y + 5.0 * unit - y);
        let (long, short) = ((y + x) / 2f32.sqrt(), (y - x) / 2f32.sqrt());
        let to_stroke = |along: f32, length: f32, across: f32| {
            (along - along.clamp(0.0, length * unit)).hypot(across)
        };
        unit + 0.5 - to_stroke(long, 14.0, short).min(to_stroke(short, 6.5, long))
    });
}

fn centre(bounds: Rect) -> (f32, f32) {
    ((bounds.left + bounds.right) as f32 / 2.0, (bounds.top + bounds.bottom) as f32 / 2.0)
}

/// How far a point is outside a rectangle with round corners. It is `-radius` well inside.
fn distance(frame: Rect, radius: i32, x: f32, y: f32) -> f32 {
    let beyond = |value: f32, low: i32, high: i32| {
        ((low + radius) as f32 - value).max(value - (high - radius) as f32).max(0.0)
    };
    beyond(x, frame.left, frame.right).hypot(beyond(y, frame.top, frame.bottom)) - radius as f32
}
