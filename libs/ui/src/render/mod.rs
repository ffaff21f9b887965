//! Turns egui's shapes into pixels, and only those that differ from the frame before.
//!
//! Pixels are premultiplied `0xAARRGGBB`, blended in gamma space as egui expects. A pixel's value
//! never depends on which area is being repainted, or a partial repaint would leave seams.

mod area;
mod damage;
mod mesh;
mod names;
mod outline;
mod pixel;
#[cfg(test)]
mod tests;
mod texture;
mod triangle;
mod words;

use bindery_text::Rasterizer;
use egui::epaint::{ClippedShape, Primitive, RectShape};
use egui::{Color32, Context, CornerRadius, Shape, TexturesDelta};

pub(crate) use self::area::{Area, Target};
pub(crate) use self::names::Names;
pub(crate) use self::outline::{Entry, Outline};
use self::texture::Textures;
pub(crate) use self::words::Words;

/// What one pass of egui wants to see.
#[derive(Debug, Default)]
pub(crate) struct Scene {
    pub(crate) shapes: Vec<ClippedShape>,
    pub(crate) outline: Outline,
    pub(crate) background: Color32,
    pub(crate) pixels_per_point: f32,
}

#[derive(Debug, Default)]
pub(crate) struct Renderer {
    textures: Textures,
    glyphs: Rasterizer,
    /// What the target shows, if that is known, and its size.
    shown: Option<(Scene, Area)>,
}

impl Renderer {
    /// Must follow every pass, also one that is not painted.
    pub(crate) fn update_textures(&mut self, delta: TexturesDelta) {
        if self.textures.update(delta) {
            self.forget();
        }
    }

    /// For when the target no longer holds the last frame.
    pub(crate) fn forget(&mut self) {
        self.shown = None;
    }

    /// The scene that was painted last.
    pub(crate) fn shown(&self) -> Option<&Scene> {
        self.shown.as_ref().map(|(scene, _)| scene)
    }

    /// Brings `target` from the last scene to this one, and gives the area that has changed.
    pub(crate) fn paint(&mut self, egui: &Context, scene: Scene, target: &mut Target<'_>) -> Area {
        let whole = target.area();
        let damage = match &self.shown {
            Some((shown, area)) if *area == whole => damage::between(shown, &scene, whole),
            _ => whole,
        };
        if !damage.is_empty() {
            target.rows(damage).for_each(|(_, row)| row.fill(pixel::pack(scene.background)));
            for shape in &scene.shapes {
                if !damage::reach(shape, scene.pixels_per_point).intersect(damage).is_empty() {
                    self.paint_shape(egui, shape, scene.pixels_per_point, damage, target);
                }
            }
        }
        self.textures.drop_freed();
        self.shown = Some((scene, whole));
        damage
    }

    fn paint_shape(
        &mut self,
        egui: &Context,
        shape: &ClippedShape,
        scale: f32,
        damage: Area,
        target: &mut Target<'_>,
    ) {
        if let Shape::Rect(rect) = &shape.shape
            && is_plain(rect)
        {
            let area = Area::nearest(rect.rect.intersect(shape.clip_rect) * scale);
            let color = pixel::pack(rect.fill);
            target.rows(area.intersect(damage)).for_each(|(_, row)| pixel::cover(row, color));
            return;
        }
        if let Shape::Vec(parts) = &shape.shape {
            for part in parts {
                let part = ClippedShape { clip_rect: shape.clip_rect, shape: part.clone() };
                self.paint_shape(egui, &part, scale, damage, target);
            }
            return;
        }
        if let Some((words, rect)) = Words::of(&shape.shape) {
            let clip = Area::nearest(shape.clip_rect * scale).intersect(damage);
            return words.draw(rect.min * scale, clip, &mut self.glyphs, target);
        }
        for part in egui.tessellate(vec![shape.clone()], scale) {
            // The other kind of primitive is a callback for a GPU.
            let Primitive::Mesh(mesh) = &part.primitive else { continue };
            let Some(texture) = self.textures.get(mesh.texture_id) else { continue };
            let clip = Area::nearest(part.clip_rect * scale).intersect(damage);
            mesh::paint(mesh, texture, scale, clip, target);
        }
    }
}

/// Whether it is whole pixels of one colour. One that is thinner than a point may be less.
fn is_plain(rect: &RectShape) -> bool {
    rect.corner_radius == CornerRadius::ZERO
        && rect.stroke.is_empty()
        && rect.brush.is_none()
        && rect.blur_width == 0.0
        && rect.round_to_pixels != Some(false)
        && rect.rect.size().min_elem() >= 1.0
}
