//! Finds where two scenes can differ, by comparing their shapes.

use egui::Shape;
use egui::epaint::ClippedShape;

use super::{Area, Scene, Words};

/// In pixels: smoothed edges and the rounding to whole pixels reach beyond a shape's bounds.
const FRINGE: f32 = 3.0;

pub(super) fn between(old: &Scene, new: &Scene, whole: Area) -> Area {
    if old.background != new.background || old.pixels_per_point != new.pixels_per_point {
        return whole;
    }
    let scale = new.pixels_per_point;
    // Shapes that come or go shift those after them, so the common end is matched from behind.
    let from_behind = old.shapes.iter().rev().zip(new.shapes.iter().rev());
    let common_end = from_behind.take_while(|(old, new)| is_same(old, new)).count();
    let old = &old.shapes[..old.shapes.len() - common_end];
    let new = &new.shapes[..new.shapes.len() - common_end];

    let mut damage = Area::default();
    for index in 0..old.len().max(new.len()) {
        let (old, new) = (old.get(index), new.get(index));
        if !old.zip(new).is_some_and(|(old, new)| is_same(old, new)) {
            for shape in old.into_iter().chain(new) {
                damage = damage.union(reach(shape, scale).intersect(whole));
            }
        }
    }
    damage
}

fn is_same(old: &ClippedShape, new: &ClippedShape) -> bool {
    old.clip_rect == new.clip_rect && looks_same(&old.shape, &new.shape)
}

/// egui tells callbacks apart by their addresses.
fn looks_same(old: &Shape, new: &Shape) -> bool {
    match (old, new) {
        (Shape::Vec(old), Shape::Vec(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(old, new)| looks_same(old, new))
        }
        _ => old == new || Words::of(old).is_some_and(|words| Some(words) == Words::of(new)),
    }
}

/// The pixels that a shape may touch.
pub(super) fn reach(clipped: &ClippedShape, scale: f32) -> Area {
    let bounds = (clipped.shape.visual_bounding_rect() * scale).expand(FRINGE);
    let bounds = bounds.expand(overhang(&clipped.shape, scale));
    Area::nearest(bounds.intersect(clipped.clip_rect * scale))
}

/// In pixels: the point of a stroke's corner, or an accent, lies beyond the bounds that egui gives.
fn overhang(shape: &Shape, scale: f32) -> f32 {
    match shape {
        Shape::Path(path) => path.stroke.width * scale,
        Shape::Vec(shapes) => shapes.iter().map(|it| overhang(it, scale)).fold(0.0, f32::max),
        _ => Words::of(shape).map_or(0.0, |(words, _)| words.overhang()),
    }
}
