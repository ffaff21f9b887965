//! Paints a triangle, row by row.
//!
//! A pixel belongs to a triangle if its centre is inside, or on a top or left edge. Each edge is
//! followed from its upper end, so two triangles that share one agree on it to the last bit, and
//! neither leave a gap nor blend a pixel twice.

use egui::epaint::Vertex;
use egui::{Pos2, Rect, Vec2, pos2};

use super::area::{first_centre_from, whole};
use super::texture::Texture;
use super::{Area, Target, pixel};

pub(super) fn paint(mut corners: [Vertex; 3], texture: &Texture, clip: Area, to: &mut Target<'_>) {
    let points = corners.map(|corner| corner.pos);
    let area = Area::nearest(Rect::from_points(&points)).intersect(clip);
    if area.is_empty() || !points.iter().all(|point| point.is_finite()) {
        return;
    }
    corners.sort_by(|one, other| one.pos.y.total_cmp(&other.pos.y));
    let Some(shader) = Shader::new(corners, texture) else { return };
    let [top, middle, bottom] = corners.map(|corner| corner.pos);

    for (y, row) in to.rows(area) {
        let y = y as f32 + 0.5;
        let long = crossing(top, bottom, y);
        let short =
            if y < middle.y { crossing(top, middle, y) } else { crossing(middle, bottom, y) };
        let left = first_centre_from(long.min(short)).max(area.left);
        let right = first_centre_from(long.max(short)).min(area.right);
        if left < right {
            let run = &mut row[left - area.left..right - area.left];
            shader.paint(run, pos2(left as f32 + 0.5, y));
        }
    }
}

fn crossing(upper: Pos2, lower: Pos2, y: f32) -> f32 {
    upper.x + (lower.x - upper.x) * ((y - upper.y) / (lower.y - upper.y))
}

/// Gives each pixel of one triangle its colour.
struct Shader<'a> {
    corners: [Vertex; 3],
    texture: &'a Texture,
    /// The texel, if it is the same everywhere.
    texel: Option<u32>,
    /// The vertices' colour, if it is the same everywhere.
    color: Option<u32>,
    /// Twice the area, with a sign.
    determinant: f32,
}

impl<'a> Shader<'a> {
    fn new(corners: [Vertex; 3], texture: &'a Texture) -> Option<Self> {
        let [a, b, c] = corners;
        let determinant = cross(b.pos - a.pos, c.pos - a.pos);
        let texel = (a.uv == b.uv && a.uv == c.uv).then(|| texture.sample(a.uv));
        let color = (a.color == b.color && a.color == c.color).then(|| pixel::pack(a.color));
        (determinant != 0.0).then_some(Self { corners, texture, texel, color, determinant })
    }

    fn paint(&self, run: &mut [u32], mut centre: Pos2) {
        if let (Some(texel), Some(color)) = (self.texel, self.color) {
            return pixel::cover(run, pixel::tint(texel, color));
        }
        for below in run {
            *below = pixel::over(self.color_at(centre), *below);
            centre.x += 1.0;
        }
    }

    fn color_at(&self, point: Pos2) -> u32 {
        let [a, b, c] = &self.corners;
        let toward_b = cross(point - a.pos, c.pos - a.pos) / self.determinant;
        let toward_c = cross(b.pos - a.pos, point - a.pos) / self.determinant;
        let between = |a: f32, b: f32, c: f32| a + (b - a) * toward_b + (c - a) * toward_c;

        let color = self.color.unwrap_or_else(|| {
            let channel = |index: usize| {
                let [a, b, c] = [a.color[index], b.color[index], c.color[index]];
                let value = between(a.into(), b.into(), c.into());
                u8::try_from(whole(value + 0.5)).unwrap_or(u8::MAX)
            };
            u32::from_be_bytes([channel(3), channel(0), channel(1), channel(2)])
        });
        let texel = self.texel.unwrap_or_else(|| {
            let uv = pos2(between(a.uv.x, b.uv.x, c.uv.x), between(a.uv.y, b.uv.y, c.uv.y));
            self.texture.sample(uv)
        });
        if texel == pixel::WHITE { color } else { pixel::tint(texel, color) }
    }
}

fn cross(one: Vec2, other: Vec2) -> f32 {
    one.x * other.y - one.y * other.x
}
