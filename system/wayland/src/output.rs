//! The one output, which is the picture: `wl_output`, `xdg_output` and `wp_fractional_scale`.

use bindery_proto::view::Rect;
use wayland_protocols::wp::fractional_scale::v1::server::wp_fractional_scale_manager_v1::{
    self as scale_manager, WpFractionalScaleManagerV1,
};
use wayland_protocols::wp::fractional_scale::v1::server::wp_fractional_scale_v1::WpFractionalScaleV1;
use wayland_protocols::xdg::xdg_output::zv1::server::zxdg_output_manager_v1::{
    self as output_manager, ZxdgOutputManagerV1,
};
use wayland_protocols::xdg::xdg_output::zv1::server::zxdg_output_v1::ZxdgOutputV1;
use wayland_server::Resource;
use wayland_server::protocol::wl_output::{Mode, Subpixel, Transform, WlOutput};
use wayland_server::protocol::wl_surface::WlSurface;

use crate::geometry::whole;
use crate::limits::{Charge, Costly, charge};
use crate::objects::{Global, Init, Object, Outcome, Violation, is_beside};
use crate::state::State;
use crate::surface::SurfaceId;

const NAME: &str = "Bindery-1";
const DESCRIPTION: &str = "The app's window";
/// `wp_fractional_scale` counts in these parts of 1.
const SCALE_STEPS: f64 = 120.0;
/// What toolkits take for the scale 1, so that they add no scaling of their own.
const PIXELS_IN_A_MILLIMETRE: f64 = 96.0 / 25.4;

/// The picture that the clients' windows make.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Screen {
    /// In pixels.
    pub width: i32,
    /// In pixels.
    pub height: i32,
    /// The pixels in one of the units that clients lay their windows out in, from 1 to 8.
    pub scale: f32,
    /// The frames in 1,000 seconds.
    pub refresh_millihertz: i32,
}

impl Screen {
    pub(crate) fn bounds(&self) -> Rect {
        Rect::of_size(self.width.max(1), self.height.max(1))
    }

    /// The nearest to `scale` that clients can be told.
    pub(crate) fn exact_scale(&self) -> f64 {
        (f64::from(self.scale).clamp(1.0, 8.0) * SCALE_STEPS).round() / SCALE_STEPS
    }

    /// In the clients' units. A window of that size leaves no pixel uncovered.
    pub(crate) fn logical_bounds(&self) -> Rect {
        let logical = |pixels: i32| whole((f64::from(pixels) / self.exact_scale()).ceil());
        Rect::of_size(logical(self.bounds().width()), logical(self.bounds().height()))
    }

    fn describe(&self, output: &WlOutput) {
        let millimetres = |units: i32| whole(f64::from(units) / PIXELS_IN_A_MILLIMETRE);
        let (logical, pixels) = (self.logical_bounds(), self.bounds());
        let (width, height) = (millimetres(logical.width()), millimetres(logical.height()));
        let (make, model) = ("Bindery".to_owned(), NAME.to_owned());
        output.geometry(0, 0, width, height, Subpixel::Unknown, make, model, Transform::Normal);
        let flags = Mode::Current | Mode::Preferred;
        output.mode(flags, pixels.width(), pixels.height(), self.refresh_millihertz);
        if output.version() >= 2 {
            output.scale(whole(self.exact_scale().ceil()));
        }
    }

    fn describe_logically(&self, output: &ZxdgOutputV1) {
        output.logical_position(0, 0);
        output.logical_size(self.logical_bounds().width(), self.logical_bounds().height());
        if output.version() < 3 {
            output.done();
        }
    }

    fn describe_scale(&self, object: &WpFractionalScaleV1) {
        object.preferred_scale(whole(self.exact_scale() * SCALE_STEPS).unsigned_abs());
    }
}

#[derive(Debug, Default)]
pub(crate) struct Outputs {
    plain: Vec<(WlOutput, Charge)>,
    logical: Vec<ZxdgOutputV1>,
    scales: Vec<WpFractionalScaleV1>,
}

impl Outputs {
    pub(crate) fn announce(&self, screen: &Screen, former: &Screen) {
        self.plain.iter().for_each(|(output, _)| screen.describe(output));
        self.logical.iter().for_each(|output| screen.describe_logically(output));
        self.plain.iter().for_each(|(output, _)| finish(output));
        if screen.exact_scale() != former.exact_scale() {
            self.scales.iter().for_each(|object| screen.describe_scale(object));
        }
    }

    /// Tells a surface whether it shows.
    pub(crate) fn tell(&self, surface: &WlSurface, is_shown: bool) {
        for (output, _) in self.plain.iter().filter(|(output, _)| is_beside(output, surface)) {
            if is_shown { surface.enter(output) } else { surface.leave(output) }
        }
    }
}

fn finish(output: &WlOutput) {
    if output.version() >= 2 {
        output.done();
    }
}

impl Global for WlOutput {
    const VERSION: u32 = 4;

    fn on_bound(&self, state: &mut State) -> Outcome {
        state.outputs.plain.push((self.clone(), charge(self, Costly::Listener)?));
        state.screen.describe(self);
        if self.version() >= 4 {
            self.name(NAME.into());
            self.description(DESCRIPTION.into());
        }
        finish(self);
        let shown = state.surfaces.values().filter(|surface| surface.has_entered_output);
        shown.filter(|it| is_beside(&it.object, self)).for_each(|it| it.object.enter(self));
        Ok(())
    }
}

impl Object for WlOutput {
    type Data = ();

    fn on_destroyed(&self, state: &mut State, (): &()) {
        state.outputs.plain.retain(|(output, _)| output != self);
    }
}

impl Global for ZxdgOutputManagerV1 {
    const VERSION: u32 = 3;
}

impl Object for ZxdgOutputManagerV1 {
    type Data = ();

    fn on_request(
        &self,
        state: &mut State,
        (): &(),
        request: output_manager::Request,
        new: &mut Init<'_>,
    ) -> Outcome {
        let output_manager::Request::GetXdgOutput { id, output } = request else { return Ok(()) };
        let logical = new.init(id, charge(self, Costly::Listener)?);
        if logical.version() >= 2 {
            logical.name(NAME.into());
            logical.description(DESCRIPTION.into());
        }
        state.screen.describe_logically(&logical);
        finish(&output);
        state.outputs.logical.push(logical);
        Ok(())
    }
}

impl Object for ZxdgOutputV1 {
    type Data = Charge;

    fn on_destroyed(&self, state: &mut State, _: &Charge) {
        state.outputs.logical.retain(|output| output != self);
    }
}

impl Global for WpFractionalScaleManagerV1 {
    const VERSION: u32 = 1;
}

impl Object for WpFractionalScaleManagerV1 {
    type Data = ();

    fn on_request(
        &self,
        state: &mut State,
        (): &(),
        request: scale_manager::Request,
        new: &mut Init<'_>,
    ) -> Outcome {
        let scale_manager::Request::GetFractionalScale { id, surface } = request else {
            return Ok(());
        };
        if state.outputs.scales.iter().any(|it| it.data() == Some(&surface.id())) {
            let code = scale_manager::Error::FractionalScaleExists;
            return Err(Violation::new(self, code, "the surface has such an object"));
        }
        let object = new.init(id, surface.id());
        state.screen.describe_scale(&object);
        state.outputs.scales.push(object);
        Ok(())
    }
}

impl Object for WpFractionalScaleV1 {
    type Data = SurfaceId;

    fn on_destroyed(&self, state: &mut State, _: &SurfaceId) {
        state.outputs.scales.retain(|object| object != self);
    }
}
