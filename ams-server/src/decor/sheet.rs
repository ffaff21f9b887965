//! Collects one picture's surfaces. It is given places in the picture, and moves them to the screen.

use bindery_proto::view::Rect;

use super::shapes::shadow_areas;
use super::stencil::{Figure, Stencil, Stencils};
use super::text::{Form, Phrase, Press, Words};
use crate::compositor::{RoundRect, Source, Surface};
use crate::manager::Picture;

const SHADOW: u32 = 0x3c00_0000;

pub(super) struct Sheet<'a> {
    /// Where the picture is on the screen.
    place: Rect,
    /// Nothing that is added shows outside this.
    pub(super) clip: Rect,
    /// Nor outside this.
    pub(super) outline: Option<RoundRect>,
    pub(super) press: &'a mut Press,
    stencils: &'a mut Stencils,
    surfaces: &'a mut Vec<Surface>,
}

impl<'a> Sheet<'a> {
    pub(super) fn new(
        picture: &Picture,
        stencils: &'a mut Stencils,
        press: &'a mut Press,
        surfaces: &'a mut Vec<Surface>,
    ) -> Self {
        let place = picture.place;
        Self {
            place,
            clip: seen_from(place, picture.clip),
            outline: None,
            press,
            stencils,
            surfaces,
        }
    }

    pub(super) fn add(&mut self, source: Source, place: Rect) {
        if !self.shows(place) {
            return;
        }
        let Rect { left, top, .. } = self.place;
        self.surfaces.push(Surface {
            clip: self.clip.offset(left, top),
            outline: self.outline.map(|outline| outline.offset(left, top)),
            ..Surface::new(source, place.offset(left, top))
        });
    }

    pub(super) fn fill(&mut self, area: Rect, color: u32) {
        if color != 0 {
            self.add(Source::Color(color), area);
        }
    }

    /// Draws the figure that `figure` gives for a room of the size of `bounds`.
    pub(super) fn draw(&mut self, bounds: Rect, tint: u32, figure: impl FnOnce(Rect) -> Figure) {
        if self.shows(bounds) {
            let stencil = self.stencils.get(figure(seen_from(bounds, bounds)));
            self.stamp(stencil, bounds, tint);
        }
    }

    /// Writes one line, half way down `bounds`.
    pub(super) fn write(
        &mut self,
        bounds: Rect,
        text: &str,
        size: f32,
        color: u32,
        is_at_right: bool,
    ) {
        if self.shows(bounds) {
            let (room, form) = (seen_from(bounds, bounds), Form::Line { is_at_right });
            let words =
                self.press.get(Phrase { text: text.into(), size: size.into(), color, room, form });
            self.print(words, bounds);
        }
    }

    /// The words' area counts from the corner of `bounds`.
    pub(super) fn print(&mut self, words: Words, bounds: Rect) {
        self.add(Source::Image(words.pixels), words.area.offset(bounds.left, bounds.top));
    }

    /// The stencil's area counts from the corner of `bounds`.
    fn stamp(&mut self, stencil: Stencil, bounds: Rect, tint: u32) {
        let Stencil { area, coverage } = stencil;
        self.add(Source::Mask { coverage, tint }, area.offset(bounds.left, bounds.top));
    }

    /// Casts the shadow of something that floats, and keeps what is added next within its outline.
    pub(super) fn float(&mut self, outline: RoundRect, unit: f32) {
        let bounds = outline.bounds;
        let at_origin = RoundRect::new(seen_from(bounds, bounds), outline.radius);
        for area in shadow_areas(at_origin, unit) {
            let area = area.intersect(seen_from(bounds, self.clip));
            let figure = Figure::Shadow { outline: at_origin, unit: unit.into(), area };
            let stencil = self.stencils.get(figure);
            self.stamp(stencil, bounds, SHADOW);
        }
        self.outline = Some(outline);
    }

    fn shows(&self, area: Rect) -> bool {
        !area.intersect(self.clip).is_empty()
    }
}

/// An area, counted from the corner of `origin`.
fn seen_from(origin: Rect, area: Rect) -> Rect {
    area.offset(origin.left.saturating_neg(), origin.top.saturating_neg())
}
