//! Finds where two scenes can differ, by comparing their shapes.

use egui::Shape;
use egui::epaint::ClippedShape;

use super::{Area, Scene};

/// In pixels: smoothed edges and the rounding to whole pixels reach beyond a shape's bounds.
const FRINGE: f32 = 3.0;

pub(super) fn between(old: &Scene, new: &Scene, whole: Area) -> Area {
    if old.background != new.background || old.pixels_per_point != new.pixels_per_point {
        return whole;
    }
    let scale = new.pixels_per_point;
    // Shapes that come or go shift those after them, so the common end is matched from behind.
    let from_behind = old.shapes.iter().rev().zip(new.shapes.iter().rev());
    let common_end = from_behind.take_while(|(old, new)| old == new).count();
    let old = &old.shapes[..old.shapes.len() - common_end];
    let new = &new.shapes[..new.shapes.len() - common_end];

    let mut damage = Area::default();
    for index in 0..old.len().max(new.len()) {
        let (old, new) = (old.get(index), new.get(index));
        if old != new {
            for shape in old.into_iter().chain(new) {
                damage = damage.union(reach(shape, scale).intersect(whole));
            }
        }
    }
    damage
}

/// The pixels that a shape may touch.
pub(super) fn reach(clipped: &ClippedShape, scale: f32) -> Area {
    let bounds = (clipped.shape.visual_bounding_rect() * scale).expand(FRINGE);
    let bounds = bounds.expand(mitre(&clipped.shape) * scale);
    Area::nearest(bounds.intersect(clipped.clip_rect * scale))
}

/// The point of a stroke's corner lies beyond the bounds that egui gives.
fn mitre(shape: &Shape) -> f32 {
    match shape {
        Shape::Path(path) => path.stroke.width,
        Shape::Vec(shapes) => shapes.iter().map(mitre).fold(0.0, f32::max),
        _ => 0.0,
    }
}
