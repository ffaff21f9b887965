//! `zwp_idle_inhibit`: a surface that keeps the screen on while it shows.

use wayland_protocols::wp::idle_inhibit::zv1::server::zwp_idle_inhibit_manager_v1::{
    Request, ZwpIdleInhibitManagerV1,
};
use wayland_protocols::wp::idle_inhibit::zv1::server::zwp_idle_inhibitor_v1::ZwpIdleInhibitorV1;
use wayland_server::Resource;

use crate::objects::{Global, Init, Object, Outcome};
use crate::state::State;
use crate::surface::SurfaceId;

impl State {
    pub(crate) fn keeps_screen_on(&self) -> bool {
        let mut surfaces = self.inhibitors.values().filter_map(|id| self.surfaces.get(id));
        surfaces.any(|surface| surface.has_entered_output)
    }
}

impl Global for ZwpIdleInhibitManagerV1 {
    const VERSION: u32 = 1;
}

impl Object for ZwpIdleInhibitManagerV1 {
    type Data = ();

    fn on_request(
        &self,
        state: &mut State,
        (): &(),
        request: Request,
        new: &mut Init<'_>,
    ) -> Outcome {
        if let Request::CreateInhibitor { id, surface } = request {
            let surface: SurfaceId = surface.id();
            state.inhibitors.insert(new.init(id, ()).id(), surface);
        }
        Ok(())
    }
}

impl Object for ZwpIdleInhibitorV1 {
    type Data = ();

    fn on_destroyed(&self, state: &mut State, (): &()) {
        state.inhibitors.remove(&self.id());
    }
}
