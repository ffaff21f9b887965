//! Paints a mesh. Nearly all of a screen's triangles are halves of glyphs, which are copied
//! from the atlas texel for pixel.

use egui::epaint::Vertex;
use egui::{Mesh, Rect, pos2};

use super::texture::Texture;
use super::{Area, Target, pixel, triangle};

/// How far from a whole pixel or texel still counts as on it.
const TOLERANCE: f32 = 0.02;

pub(super) fn paint(mesh: &Mesh, texture: &Texture, scale: f32, clip: Area, to: &mut Target<'_>) {
    let vertex = |index: u32| {
        let vertex = mesh.vertices.get(index as usize)?;
        Some(Vertex { pos: vertex.pos * scale, ..*vertex })
    };
    let mut indices = mesh.indices.as_slice();
    while let &[a, b, c, ref rest @ ..] = indices {
        indices = rest;
        let (Some(first), Some(second), Some(third)) = (vertex(a), vertex(b), vertex(c)) else {
            continue;
        };
        if let &[d, e, f, ref rest @ ..] = rest
            && [d, e] == [c, b]
            && let Some(fourth) = vertex(f)
            && let Some(glyph) = Glyph::of([first, second, third, fourth], texture)
        {
            glyph.paint(texture, clip, to);
            indices = rest;
        } else {
            triangle::paint([first, second, third], texture, clip, to);
        }
    }
}

/// An upright rectangle in one colour, with a texel for each pixel.
struct Glyph {
    pixels: Rect,
    texels: Rect,
    color: u32,
}

impl Glyph {
    /// The corners come in the order of reading.
    fn of(corners: [Vertex; 4], texture: &Texture) -> Option<Self> {
        let [first, top_right, bottom_left, last] = corners;
        let is_upright = top_right.pos == pos2(last.pos.x, first.pos.y)
            && bottom_left.pos == pos2(first.pos.x, last.pos.y)
            && top_right.uv == pos2(last.uv.x, first.uv.y)
            && bottom_left.uv == pos2(first.uv.x, last.uv.y);
        if !is_upright || corners.iter().any(|corner| corner.color != first.color) {
            return None;
        }
        let in_texels = |corner: Vertex| (corner.uv.to_vec2() * texture.size()).to_pos2();
        let pixels = on_grid(Rect::from_min_max(first.pos, last.pos))?;
        let texels = on_grid(Rect::from_min_max(in_texels(first), in_texels(last)))?;
        let fits = pixels.is_positive()
            && pixels.size() == texels.size()
            && Rect::from_min_size(pos2(0.0, 0.0), texture.size()).contains_rect(texels);
        fits.then(|| Self { pixels, texels, color: pixel::pack(first.color) })
    }

    fn paint(&self, texture: &Texture, clip: Area, target: &mut Target<'_>) {
        let area = Area::nearest(self.pixels).intersect(clip);
        if area.is_empty() {
            return;
        }
        let hidden = pos2(area.left as f32, area.top as f32) - self.pixels.min;
        let source = Area::nearest(self.texels.translate(hidden));
        for (y, row) in target.rows(area) {
            let texels = texture.row(source.left, source.top + y - area.top);
            for (below, &texel) in row.iter_mut().zip(texels) {
                if texel != 0 {
                    *below = pixel::over(pixel::tint(texel, self.color), *below);
                }
            }
        }
    }
}

fn on_grid(rect: Rect) -> Option<Rect> {
    let rounded = Rect::from_min_max(rect.min.round(), rect.max.round());
    let error = (rounded.min - rect.min).abs().max((rounded.max - rect.max).abs());
    (error.max_elem() < TOLERANCE).then_some(rounded)
}
