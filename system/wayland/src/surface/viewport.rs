//! How a buffer is turned, scaled and cropped to make a surface, and `wp_viewporter`.

use bindery_proto::view::Rect;
use wayland_protocols::wp::viewporter::server::wp_viewport::{self, Error, WpViewport};
use wayland_protocols::wp::viewporter::server::wp_viewporter::{self, WpViewporter};
use wayland_server::Resource;
use wayland_server::protocol::wl_output::Transform;

use super::SurfaceId;
use crate::geometry::{Affine, Point, whole};
use crate::objects::{Global, Init, Object, Outcome, Violation};
use crate::state::State;

/// The steps of the protocol's fixed-point numbers.
const PRECISION: f64 = 1.0 / 256.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Viewport {
    pub(super) transform: Transform,
    pub(super) scale: i32,
    /// A corner and a size, in the buffer as it is after those two.
    source: Option<(Point, Point)>,
    destination: Option<Rect>,
}

impl Default for Viewport {
    fn default() -> Self {
        Self { transform: Transform::Normal, scale: 1, source: None, destination: None }
    }
}

impl Viewport {
    /// The surface that it makes of a buffer.
    pub(super) fn surface_size(&self, buffer: Rect) -> Rect {
        let (_, (width, height)) = self.source_in(buffer);
        self.destination.unwrap_or(Rect::of_size(whole(width).max(1), whole(height).max(1)))
    }

    pub(super) fn surface_to_buffer(&self, buffer: Rect) -> Affine {
        let (corner, source) = self.source_in(buffer);
        let size = self.surface_size(buffer);
        let stretch = (source.0 / f64::from(size.width()), source.1 / f64::from(size.height()));
        let (width, height) = self.upright_size(buffer);
        let (x, y) = ([1.0, 0.0, 0.0], [0.0, 1.0, 0.0]);
        let (from_right, from_bottom) = ([-1.0, 0.0, width], [0.0, -1.0, height]);
        let turn = match self.transform {
            Transform::_90 => [y, from_right],
            Transform::_180 => [from_right, from_bottom],
            Transform::_270 => [from_bottom, x],
            Transform::Flipped => [from_right, y],
            Transform::Flipped90 => [y, x],
            Transform::Flipped180 => [x, from_bottom],
            Transform::Flipped270 => [from_bottom, from_right],
            _ => [x, y],
        };
        let scale = Affine::new((self.scale.into(), self.scale.into()), (0.0, 0.0));
        Affine::new(stretch, corner).then(Affine(turn)).then(scale)
    }

    pub(super) fn check(&self, object: &WpViewport, buffer: Option<Rect>) -> Outcome {
        let Some(((x, y), (width, height))) = self.source else { return Ok(()) };
        if self.destination.is_none() && (width.fract() != 0.0 || height.fract() != 0.0) {
            let message = format!("the source is {width}x{height}, and there is no destination");
            return Err(Violation::new(object, Error::BadSize, message));
        }
        match buffer.map(|buffer| self.upright_size(buffer)) {
            Some((right, bottom))
                if x + width > right + PRECISION || y + height > bottom + PRECISION =>
            {
                let message =
                    format!("the source is {width}x{height} at {x},{y} of {right}x{bottom}");
                Err(Violation::new(object, Error::OutOfBuffer, message))
            }
            _ => Ok(()),
        }
    }

    fn source_in(&self, buffer: Rect) -> (Point, Point) {
        self.source.unwrap_or(((0.0, 0.0), self.upright_size(buffer)))
    }

    fn upright_size(&self, buffer: Rect) -> Point {
        let scaled = |side: i32| f64::from(side) / f64::from(self.scale);
        let (width, height) = (scaled(buffer.width()), scaled(buffer.height()));
        let is_on_its_side = u32::from(self.transform) % 2 == 1;
        if is_on_its_side { (height, width) } else { (width, height) }
    }
}

impl Global for WpViewporter {
    const VERSION: u32 = 1;
}

impl Object for WpViewporter {
    type Data = ();

    fn on_request(
        &self,
        state: &mut State,
        (): &(),
        request: wp_viewporter::Request,
        new: &mut Init<'_>,
    ) -> Outcome {
        let wp_viewporter::Request::GetViewport { id, surface } = request else { return Ok(()) };
        let object = new.init(id, surface.id());
        let Some(surface) = state.surfaces.get_mut(&surface.id()) else { return Ok(()) };
        if surface.viewport_object.replace(object).is_some() {
            let code = wp_viewporter::Error::ViewportExists;
            return Err(Violation::new(self, code, "the surface has a viewport"));
        }
        Ok(())
    }
}

impl Object for WpViewport {
    type Data = SurfaceId;

    fn on_request(
        &self,
        state: &mut State,
        id: &SurfaceId,
        request: wp_viewport::Request,
        _: &mut Init<'_>,
    ) -> Outcome {
        if matches!(request, wp_viewport::Request::Destroy) {
            return Ok(());
        }
        let Some(surface) = state.surfaces.get_mut(id) else {
            return Err(Violation::new(self, Error::NoSurface, "the surface is gone"));
        };
        let viewport = &mut surface.pending.attributes.viewport;
        match request {
            wp_viewport::Request::SetSource { x, y, width, height } => {
                let is_valid = x >= 0.0 && y >= 0.0 && width > 0.0 && height > 0.0;
                if !is_valid && [x, y, width, height] != [-1.0; 4] {
                    let message = format!("a source of {width}x{height} at {x},{y}");
                    return Err(Violation::new(self, Error::BadValue, message));
                }
                viewport.source = is_valid.then_some(((x, y), (width, height)));
            }
            wp_viewport::Request::SetDestination { width, height } => {
                let is_valid = width > 0 && height > 0;
                if !is_valid && (width, height) != (-1, -1) {
                    let message = format!("a destination of {width}x{height}");
                    return Err(Violation::new(self, Error::BadValue, message));
                }
                viewport.destination = is_valid.then_some(Rect::of_size(width, height));
            }
            _ => {}
        }
        Ok(())
    }

    fn on_destroyed(&self, state: &mut State, id: &SurfaceId) {
        if let Some(surface) = state.surfaces.get_mut(id) {
            let viewport = &mut surface.pending.attributes.viewport;
            (viewport.source, viewport.destination, surface.viewport_object) = (None, None, None);
        }
    }
}
