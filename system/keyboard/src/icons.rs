//! The pictures on keys, drawn as lines so that they need no font.

use bindery_ui::egui::{Color32, Painter, Pos2, Shape, Stroke, Vec2, vec2};

use crate::key::Shift;

/// An icon's points count from its middle, in a square with sides of this length.
const GRID: f32 = 24.0;
const LINE_WIDTH: f32 = 1.7;

pub(crate) struct Pen<'a> {
    painter: &'a Painter,
    middle: Pos2,
    scale: f32,
    stroke: Stroke,
}

impl<'a> Pen<'a> {
    pub(crate) fn new(painter: &'a Painter, middle: Pos2, size: f32, color: Color32) -> Self {
        let scale = size / GRID;
        Self { painter, middle, scale, stroke: Stroke::new(LINE_WIDTH * scale, color) }
    }

    pub(crate) fn shift(&self, shift: Shift) {
        let head = [(-9.0, 1.0), (0.0, -9.0), (9.0, 1.0)];
        let foot = if shift == Shift::Locked { 5.5 } else { 8.0 };
        let stem = [(4.0, 1.0), (4.0, foot), (-4.0, foot), (-4.0, 1.0)];
        if shift != Shift::Off {
            self.fill(&head);
            self.fill(&stem);
            self.line(&[stem[0], stem[3]]);
        }
        self.outline(&[&head[..], &stem[..]].concat());
        if shift == Shift::Locked {
            self.line(&[(-4.8, 9.5), (4.8, 9.5)]);
        }
    }

    pub(crate) fn backspace(&self) {
        self.outline(&[(-11.0, 0.0), (-5.0, -7.5), (10.0, -7.5), (10.0, 7.5), (-5.0, 7.5)]);
        self.line(&[(-1.5, -3.3), (5.1, 3.3)]);
        self.line(&[(-1.5, 3.3), (5.1, -3.3)]);
    }

    pub(crate) fn new_line(&self) {
        self.line(&[(9.0, -6.0), (9.0, 2.0), (-8.5, 2.0)]);
        self.line(&[(-3.5, -3.0), (-8.5, 2.0), (-3.5, 7.0)]);
    }

    pub(crate) fn done(&self) {
        self.line(&[(-8.0, 0.5), (-2.5, 6.0), (8.5, -6.0)]);
    }

    pub(crate) fn more(&self) {
        self.line(&[(-3.0, -7.0), (4.0, 0.0), (-3.0, 7.0)]);
    }

    pub(crate) fn hide(&self) {
        self.outline(&[(-10.0, -9.0), (10.0, -9.0), (10.0, 4.0), (-10.0, 4.0)]);
        for x in [-6.0, -2.0, 2.0, 6.0] {
            self.line(&[(x - 0.9, -4.8), (x + 0.9, -4.8)]);
        }
        self.line(&[(-4.5, -0.3), (4.5, -0.3)]);
        self.line(&[(-3.5, 7.3), (0.0, 10.3), (3.5, 7.3)]);
    }

    pub(crate) fn globe(&self) {
        let stroke = Stroke { width: 0.85 * self.stroke.width, ..self.stroke };
        for radius in [vec2(8.8, 8.8), vec2(3.4, 8.8)] {
            self.painter.add(Shape::ellipse_stroke(self.middle, radius * self.scale, stroke));
        }
        for y in [-3.2, 3.2] {
            self.painter.add(Shape::line(self.points(&[(-8.8, y), (8.8, y)]), stroke));
        }
    }

    fn line(&self, points: &[(f32, f32)]) {
        self.painter.add(Shape::line(self.points(points), self.stroke));
    }

    fn outline(&self, points: &[(f32, f32)]) {
        self.painter.add(Shape::closed_line(self.points(points), self.stroke));
    }

    fn fill(&self, points: &[(f32, f32)]) {
        let points = self.points(points);
        self.painter.add(Shape::convex_polygon(points, self.stroke.color, Stroke::NONE));
    }

    fn points(&self, points: &[(f32, f32)]) -> Vec<Pos2> {
        points.iter().map(|&point| self.middle + Vec2::from(point) * self.scale).collect()
    }
}
