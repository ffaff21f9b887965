//! The font's atlas and the app's images, as egui sends them.

use std::collections::HashMap;

use egui::epaint::ImageDelta;
use egui::{ImageData, Pos2, TextureFilter, TextureId, TextureOptions, TextureWrapMode};
use egui::{TexturesDelta, Vec2, vec2};

use super::area::whole;
use super::pixel;

#[derive(Debug, Default)]
pub(super) struct Textures {
    by_id: HashMap<TextureId, Texture>,
    /// The pass that frees a texture may still paint with it.
    freed: Vec<TextureId>,
}

impl Textures {
    /// True if a shape that has not changed may now look different.
    pub(super) fn update(&mut self, delta: TexturesDelta) -> bool {
        self.drop_freed();
        self.freed = delta.free;
        let mut changed = false;
        for (id, delta) in delta.set {
            let is_new_glyph = id == TextureId::default() && !delta.is_whole();
            changed |= !is_new_glyph && self.by_id.contains_key(&id);
            match (delta.pos, self.by_id.get_mut(&id)) {
                (Some(position), Some(texture)) => texture.patch(position, &Texture::new(&delta)),
                (Some(_), None) => {}
                (None, _) => drop(self.by_id.insert(id, Texture::new(&delta))),
            }
        }
        changed
    }

    pub(super) fn drop_freed(&mut self) {
        for id in self.freed.drain(..) {
            self.by_id.remove(&id);
        }
    }

    pub(super) fn get(&self, id: TextureId) -> Option<&Texture> {
        self.by_id.get(&id).filter(|texture| !texture.texels.is_empty())
    }
}

#[derive(Debug)]
pub(super) struct Texture {
    width: usize,
    height: usize,
    texels: Vec<u32>,
    options: TextureOptions,
}

impl Texture {
    fn new(delta: &ImageDelta) -> Self {
        let ImageData::Color(image) = &delta.image;
        let [width, height] = image.size;
        let mut texels: Vec<_> = image.pixels.iter().copied().map(pixel::pack).collect();
        texels.resize(width * height, 0);
        Self { width, height, texels, options: delta.options }
    }

    fn patch(&mut self, [left, top]: [usize; 2], patch: &Self) {
        let width = patch.width.min(self.width.saturating_sub(left));
        if width == 0 {
            return;
        }
        let rows = self.texels.chunks_exact_mut(self.width).skip(top);
        for (row, new) in rows.zip(patch.texels.chunks_exact(patch.width)) {
            row[left..left + width].copy_from_slice(&new[..width]);
        }
    }

    pub(super) fn size(&self) -> Vec2 {
        vec2(self.width as f32, self.height as f32)
    }

    /// A row's texels from `left` on.
    pub(super) fn row(&self, left: usize, y: usize) -> &[u32] {
        self.texels.get(y * self.width + left..(y + 1) * self.width).unwrap_or_default()
    }

    /// The colour at `uv`, which runs from 0 to 1 across the texture.
    pub(super) fn sample(&self, uv: Pos2) -> u32 {
        let at = uv.to_vec2() * self.size();
        if self.options.magnification == TextureFilter::Nearest {
            return self.texel(at.x.floor(), at.y.floor());
        }
        let at = at - Vec2::splat(0.5);
        let corner = at.floor();
        let weight = |fraction: f32| u32::try_from(whole(fraction * 255.0 + 0.5)).unwrap_or(0);
        let across = |y| {
            let (left, right) = (self.texel(corner.x, y), self.texel(corner.x + 1.0, y));
            pixel::mix(left, right, weight(at.x - corner.x))
        };
        pixel::mix(across(corner.y), across(corner.y + 1.0), weight(at.y - corner.y))
    }

    fn texel(&self, x: f32, y: f32) -> u32 {
        self.texels[self.wrap(y, self.height) * self.width + self.wrap(x, self.width)]
    }

    fn wrap(&self, position: f32, length: usize) -> usize {
        let period = length as f32;
        let inside = match self.options.wrap_mode {
            TextureWrapMode::ClampToEdge => position,
            TextureWrapMode::Repeat => position.rem_euclid(period),
            TextureWrapMode::MirroredRepeat => {
                let position = position.rem_euclid(2.0 * period);
                position.min(2.0 * period - 1.0 - position)
            }
        };
        whole(inside).min(length - 1)
    }
}
