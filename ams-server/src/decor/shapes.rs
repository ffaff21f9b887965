//! The shapes that are not text. `unit` is the pixels in a dp.

use bindery_proto::view::Rect;

use super::nearest;
use super::stencil::Stencil;
use crate::compositor::RoundRect;

// In dp.
const SHADOW_WIDTH: f32 = 18.0;
const SHADOW_DROP: f32 = 4.0;
/// How far an icon reaches from its centre.
const ICON_REACH: f32 = 12.0;

/// The four parts of the rim around an outline, to which its shadow keeps.
pub(super) fn shadow_areas(outline: RoundRect, unit: f32) -> [Rect; 4] {
    let (bounds, core) = (outline.bounds, outline.core());
    let reach = nearest(shadow_width(unit) + SHADOW_DROP * unit);
    let (left, right) = (bounds.left - reach, bounds.right + reach);
    [
        Rect::new(left, bounds.top - reach, right, core.top),
        Rect::new(left, core.top, bounds.left, core.bottom),
        Rect::new(bounds.right, core.top, right, core.bottom),
        Rect::new(left, core.bottom, right, bounds.bottom + reach),
    ]
}

pub(super) fn shadow(outline: RoundRect, unit: f32, area: Rect) -> Stencil {
    let (width, drop) = (shadow_width(unit), SHADOW_DROP * unit);
    Stencil::from_fn(area, &|x, y| {
        let outside = (outline.distance(x, y) + 1.0).clamp(0.0, 1.0);
        let fade = (1.0 - outline.distance(x, y - drop) / width).clamp(0.0, 1.0);
        outside * fade * fade * fade
    })
}

fn shadow_width(unit: f32) -> f32 {
    (SHADOW_WIDTH * unit).max(1.0)
}

/// Three dots, one above the other.
pub(super) fn menu_button(unit: f32, room: Rect) -> Stencil {
    icon(unit, room, &|x, y| {
        let to_nearest_dot = y.abs().min((y.abs() - 7.0 * unit).abs());
        2.0 * unit + 0.5 - x.hypot(to_nearest_dot)
    })
}

pub(super) fn tick(unit: f32, room: Rect) -> Stencil {
    icon(unit, room, &|x, y| {
        // Turned by 45 degrees, a tick is two strokes along the axes, which meet at its lowest point.
        let (x, y) = (x + 4.0 * unit, 5.0 * unit - y);
        let (long, short) = ((y + x) / 2f32.sqrt(), (y - x) / 2f32.sqrt());
        let to_stroke = |along: f32, length: f32, across: f32| {
            (along - along.clamp(0.0, length * unit)).hypot(across)
        };
        unit + 0.5 - to_stroke(long, 14.0, short).min(to_stroke(short, 6.5, long))
    })
}

/// `coverage` gets places that count from the middle of the room.
fn icon(unit: f32, room: Rect, coverage: &dyn Fn(f32, f32) -> f32) -> Stencil {
    let reach = nearest(ICON_REACH * unit) + 2;
    let around = Rect::new(-reach, -reach, reach, reach).offset(room.right / 2, room.bottom / 2);
    let (middle_x, middle_y) = (room.right as f32 / 2.0, room.bottom as f32 / 2.0);
    Stencil::from_fn(around.intersect(room), &|x, y| coverage(x - middle_x, y - middle_y))
}
