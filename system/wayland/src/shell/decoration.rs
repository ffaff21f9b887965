//! Tells clients to draw no frame or title bar, by `xdg_decoration` and by KDE's older protocol.

use wayland_protocols::xdg::decoration::zv1::server::zxdg_decoration_manager_v1::{
    self as manager, ZxdgDecorationManagerV1,
};
use wayland_protocols::xdg::decoration::zv1::server::zxdg_toplevel_decoration_v1::{
    Error, Mode, Request, ZxdgToplevelDecorationV1,
};
use wayland_protocols_plasma::server_decoration::server::org_kde_kwin_server_decoration::{
    self as kde, OrgKdeKwinServerDecoration,
};
use wayland_protocols_plasma::server_decoration::server::org_kde_kwin_server_decoration_manager::{
    self as kde_manager, OrgKdeKwinServerDecorationManager,
};
use wayland_server::{Resource, WEnum};

use crate::objects::{Global, Init, Object, Outcome, Violation};
use crate::state::State;
use crate::surface::SurfaceId;

impl Global for ZxdgDecorationManagerV1 {
    const VERSION: u32 = 1;
}

impl Object for ZxdgDecorationManagerV1 {
    type Data = ();

    fn on_request(
        &self,
        state: &mut State,
        (): &(),
        request: manager::Request,
        new: &mut Init<'_>,
    ) -> Outcome {
        let manager::Request::GetToplevelDecoration { id, toplevel } = request else {
            return Ok(());
        };
        let surface = toplevel.data::<SurfaceId>().cloned().unwrap_or_else(SurfaceId::null);
        let decoration = new.init(id, surface.clone());
        let Some(toplevel) = state.shell.toplevels.get_mut(&surface) else { return Ok(()) };
        if toplevel.decoration.replace(decoration.clone()).is_some() {
            let message = "the toplevel has a decoration";
            return Err(Violation::new(&decoration, Error::AlreadyConstructed, message));
        }
        decoration.configure(Mode::ServerSide);
        state.configure_again(&surface);
        Ok(())
    }
}

impl Object for ZxdgToplevelDecorationV1 {
    type Data = SurfaceId;

    fn on_request(
        &self,
        state: &mut State,
        id: &SurfaceId,
        request: Request,
        _: &mut Init<'_>,
    ) -> Outcome {
        if let Request::SetMode { mode: WEnum::Unknown(mode) } = request {
            return Err(Violation::new(
                self,
                Error::InvalidMode,
                format!("there is no mode {mode}"),
            ));
        }
        if !matches!(request, Request::Destroy) {
            self.configure(Mode::ServerSide);
            state.configure_again(id);
        }
        Ok(())
    }

    fn on_destroyed(&self, state: &mut State, id: &SurfaceId) {
        if let Some(toplevel) = state.shell.toplevels.get_mut(id) {
            toplevel.decoration.take_if(|decoration| decoration == self);
        }
    }
}

impl Global for OrgKdeKwinServerDecorationManager {
    const VERSION: u32 = 1;

    fn on_bound(&self, _: &mut State) -> Outcome {
        self.default_mode(kde_manager::Mode::Server.into());
        Ok(())
    }
}

impl Object for OrgKdeKwinServerDecorationManager {
    type Data = ();

    fn on_request(
        &self,
        _: &mut State,
        (): &(),
        request: kde_manager::Request,
        new: &mut Init<'_>,
    ) -> Outcome {
        if let kde_manager::Request::Create { id, .. } = request {
            new.init(id, ()).mode(kde::Mode::Server.into());
        }
        Ok(())
    }
}

impl Object for OrgKdeKwinServerDecoration {
    type Data = ();

    fn on_request(
        &self,
        _: &mut State,
        (): &(),
        request: kde::Request,
        _: &mut Init<'_>,
    ) -> Outcome {
        // GTK asks again for ever if it is refused.
        if let kde::Request::RequestMode { mode } = request {
            self.mode(mode);
        }
        Ok(())
    }
}
