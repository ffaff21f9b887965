//! Shaped text among egui's shapes. It travels as a paint callback, which egui passes on unread.

use std::sync::Arc;

use bindery_text::{Brush, Layout, Rasterizer};
use egui::{Color32, PaintCallback, Painter, Pos2, Rect, Shape, vec2};

use super::{Area, Target, pixel};

#[derive(Debug, PartialEq)]
pub(crate) struct Words {
    layout: Layout,
    color: Color32,
    /// What `dumpsys view` lists for it.
    text: Option<String>,
}

impl Words {
    pub(crate) fn paint(
        painter: &Painter,
        corner: Pos2,
        layout: Layout,
        color: Color32,
        text: &str,
    ) {
        let scale = painter.pixels_per_point();
        let rect = Rect::from_min_size(corner, vec2(layout.width(), layout.height()) / scale);
        if painter.clip_rect().intersects(rect.expand(layout.overhang() / scale)) {
            let color = color.gamma_multiply(painter.opacity());
            painter.add(Self::shape(corner, scale, layout, color, Some(text.to_owned())));
        }
    }

    pub(crate) fn shape(
        corner: Pos2,
        scale: f32,
        layout: Layout,
        color: Color32,
        text: Option<String>,
    ) -> Shape {
        let rect = Rect::from_min_size(corner, vec2(layout.width(), layout.height()) / scale);
        Shape::Callback(PaintCallback { rect, callback: Arc::new(Self { layout, color, text }) })
    }

    /// The words that a shape is, and their bounds in points.
    pub(super) fn of(shape: &Shape) -> Option<(&Self, Rect)> {
        let Shape::Callback(PaintCallback { rect, callback }) = shape else { return None };
        Some((callback.downcast_ref()?, *rect))
    }

    /// Its text, and the part of `rect` that its lines take.
    pub(super) fn listed(&self, rect: Rect, scale: f32) -> Option<(Rect, &str)> {
        let (mut left, mut right) = (f32::INFINITY, f32::NEG_INFINITY);
        for line in self.layout.lines().iter().filter(|line| line.width() > 0.0) {
            (left, right) = (left.min(line.left), right.max(line.left + line.width()));
        }
        let across = rect.left() + left / scale..=rect.left() + right / scale;
        Some((Rect::from_x_y_ranges(across, rect.y_range()), self.text.as_deref()?))
    }

    /// In pixels.
    pub(super) fn overhang(&self) -> f32 {
        self.layout.overhang()
    }

    /// `corner` is in pixels.
    pub(super) fn draw(
        &self,
        corner: Pos2,
        clip: Area,
        glyphs: &mut Rasterizer,
        to: &mut Target<'_>,
    ) {
        let brush = Brush::new(corner.x.round(), corner.y.round(), pixel::pack(self.color));
        glyphs.paint(&self.layout, brush, &mut to.surface(clip));
    }
}
