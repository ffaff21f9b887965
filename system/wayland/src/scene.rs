//! The surfaces that show, each with its place in the picture, and what has changed in that.

use std::collections::HashSet;
use std::mem;

use bindery_proto::view::Rect;

use crate::geometry::{Affine, Point, grown, rect, whole};
use crate::shell::Shown;
use crate::state::State;
use crate::surface::SurfaceId;

#[derive(Debug, Default)]
pub(crate) struct Scene {
    /// Bottom first.
    pub(crate) placed: Vec<Placed>,
    /// What has changed since the last paint.
    pub(crate) damage: Rect,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Placed {
    pub(crate) id: SurfaceId,
    /// The window that it is or is a part of.
    pub(crate) window: SurfaceId,
    /// In pixels.
    pub(crate) area: Rect,
    /// In its own units.
    size: Rect,
    /// Whether it is the bottom of a dialog.
    pub(crate) dims_what_is_below: bool,
}

impl Placed {
    /// From the surface's coordinates.
    pub(crate) fn to_pixels(&self) -> Affine {
        let ratio = |pixels: i32, units: i32| f64::from(pixels) / f64::from(units);
        let across = ratio(self.area.width(), self.size.width());
        let down = ratio(self.area.height(), self.size.height());
        Affine::new((across, down), (self.area.left.into(), self.area.top.into()))
    }

    pub(crate) fn local(&self, pixel: Point) -> Point {
        self.to_pixels().inverse().apply(pixel)
    }
}

impl Scene {
    pub(crate) fn find(&self, id: &SurfaceId) -> Option<&Placed> {
        self.placed.iter().find(|placed| placed.id == *id)
    }
}

impl State {
    /// The surface that takes input at a place in the picture.
    pub(crate) fn hit(&self, point: Point) -> Option<&Placed> {
        let pixel = rect(whole(point.0.floor()), whole(point.1.floor()), 1, 1);
        self.scene.placed.iter().rev().filter(|placed| placed.area.covers(pixel)).find(|placed| {
            self.surfaces.get(&placed.id).is_some_and(|it| it.takes_input_at(placed.local(point)))
        })
    }

    pub(crate) fn update_scene(&mut self) {
        let windows = self.arrange_windows();
        let placed: Vec<Placed> = windows.iter().flat_map(|it| self.place_surfaces(it)).collect();
        let mut damage = self.scene.damage;
        if placed != self.scene.placed {
            damage = damage.union(self.difference(&placed));
            self.tell_which_surfaces_show(&placed);
        }
        for placed in &placed {
            let Some(surface) = self.surfaces.get_mut(&placed.id) else { continue };
            let changed = mem::take(&mut surface.damage);
            let Some(to_buffer) = surface.to_buffer() else { continue };
            let to_pixels = to_buffer.inverse().then(placed.to_pixels());
            // A scaled pixel has a share of its neighbours.
            let margin = i32::from(to_pixels.as_offset().is_none());
            let changed = grown(to_pixels.map(grown(changed, margin)), margin);
            damage = damage.union(changed.intersect(placed.area));
        }
        self.scene = Scene { placed, damage: damage.intersect(self.screen.bounds()) };
    }

    fn place_surfaces(&self, window: &Shown) -> Vec<Placed> {
        let Shown { frame, geometry, .. } = window;
        let pixels = |units: f64| units * frame.scale;
        let mut surfaces = Vec::new();
        for (id, area) in self.tree(&window.id) {
            let left = frame.corner.0 + pixels(f64::from(area.left) - f64::from(geometry.left));
            let top = frame.corner.1 + pixels(f64::from(area.top) - f64::from(geometry.top));
            // The size is rounded by itself, as a client does to choose the size of its buffer.
            let (width, height) = (pixels(area.width().into()), pixels(area.height().into()));
            let placed = Placed {
                id,
                window: window.id.clone(),
                area: rect(whole(left), whole(top), whole(width), whole(height)),
                size: Rect::of_size(area.width(), area.height()),
                dims_what_is_below: window.is_dialog && surfaces.is_empty(),
            };
            if !placed.area.is_empty() {
                surfaces.push(placed);
            }
        }
        surfaces
    }

    /// What must be painted again for the scene to become `new`.
    fn difference(&self, new: &[Placed]) -> Rect {
        let old = &self.scene.placed;
        if old.is_empty() || new.is_empty() {
            return self.screen.bounds();
        }
        let same = old.iter().zip(new).take_while(|(old, new)| old == new).count();
        let (old, new) = (&old[same..], &new[same..]);
        let same =
            old.iter().rev().zip(new.iter().rev()).take_while(|(old, new)| old == new).count();
        let changed = old[..old.len() - same].iter().chain(&new[..new.len() - same]);
        let reach =
            |it: &Placed| if it.dims_what_is_below { self.screen.bounds() } else { it.area };
        changed.map(reach).fold(Rect::default(), Rect::union)
    }

    fn tell_which_surfaces_show(&mut self, placed: &[Placed]) {
        let bounds = self.screen.bounds();
        let shown = placed.iter().filter(|placed| !placed.area.intersect(bounds).is_empty());
        let shown: HashSet<_> = shown.map(|placed| &placed.id).collect();
        for (id, surface) in &mut self.surfaces {
            let is_shown = shown.contains(id);
            if mem::replace(&mut surface.has_entered_output, is_shown) != is_shown {
                self.outputs.tell(&surface.object, is_shown);
            }
        }
    }
}
