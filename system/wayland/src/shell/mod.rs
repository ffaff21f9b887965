//! `xdg_shell`: windows, which are toplevels and popups. Each is known by its surface.

mod decoration;
mod popup;
mod positioner;
mod toplevel;

use std::collections::{HashMap, VecDeque};
use std::sync::Mutex;

use bindery_proto::view::Rect;
use wayland_protocols::xdg::shell::server::xdg_surface::{Error, Request, XdgSurface};
use wayland_protocols::xdg::shell::server::xdg_wm_base::{self, XdgWmBase};
use wayland_server::Resource;

use self::popup::Popup;
use self::positioner::Rules;
use self::toplevel::Toplevel;
use crate::geometry::{Point, rect};
use crate::limits;
use crate::objects::{Global, Init, Object, Outcome, Violation};
use crate::state::State;
use crate::surface::{Role, SurfaceId};

#[derive(Debug, Default)]
pub(crate) struct Shell {
    pub(crate) windows: HashMap<SurfaceId, Window>,
    toplevels: HashMap<SurfaceId, Toplevel>,
    /// The toplevels that are mapped, bottom first.
    stack: Vec<SurfaceId>,
    /// The one that the user has touched since the last was mapped.
    chosen: Option<SurfaceId>,
    /// Oldest first, so each comes after its parent.
    popups: Vec<Popup>,
    /// The ping that has no answer yet.
    ping: Option<(XdgWmBase, u32)>,
}

#[derive(Debug)]
pub(crate) struct Window {
    object: XdgSurface,
    base: XdgWmBase,
    phase: Phase,
    /// The serials of configure events, each with the place that it gave a popup.
    unacknowledged: VecDeque<(u32, Option<Rect>)>,
    pending_geometry: Option<Rect>,
    geometry: Option<Rect>,
    frame: Frame,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    AwaitsFirstCommit,
    Configured,
    Mapped,
}

/// Where a window is in the picture.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    /// That of its geometry, in pixels.
    pub(crate) corner: Point,
    /// The pixels in one of its units.
    pub(crate) scale: f64,
}

/// A window that shows.
#[derive(Debug)]
pub(crate) struct Shown {
    pub(crate) id: SurfaceId,
    pub(crate) frame: Frame,
    /// Its surface's part that counts as the window.
    pub(crate) geometry: Rect,
    pub(crate) is_dialog: bool,
}

impl Window {
    /// Ends a series of events that configure it.
    fn configure(&mut self, serial: u32, place: Option<Rect>) {
        if self.unacknowledged.len() >= limits::UNACKNOWLEDGED_CONFIGURES {
            self.unacknowledged.pop_front();
        }
        self.unacknowledged.push_back((serial, place));
        self.object.configure(serial);
    }
}

impl Shell {
    /// The protocol also has a buffer wait for the first configure event. Enough clients, and the
    /// conformance suite, do not.
    pub(crate) fn check_may_attach(&self, id: &SurfaceId) -> Outcome {
        match self.windows.get(id) {
            Some(window) if !self.has_role_object(id) => {
                let message = "a buffer before there is a role";
                Err(Violation::new(&window.object, Error::UnconfiguredBuffer, message))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn unmap(&mut self, id: &SurfaceId) {
        self.dismiss_popups_of(id);
        self.unmap_toplevel(id);
        if let Some(window) = self.windows.get_mut(id) {
            window.phase = Phase::AwaitsFirstCommit;
        }
    }

    /// The window that keys go to.
    pub(crate) fn focus(&self) -> Option<&SurfaceId> {
        let mut popups = self.popups.iter().rev().filter(|popup| popup.holds_grab());
        let grabbing = popups.find(|popup| self.is_mapped(&popup.id));
        grabbing.map(|popup| &popup.id).or_else(|| self.active())
    }

    /// Asks a window's client for a sign of life.
    pub(crate) fn ping(&mut self, id: &SurfaceId, serial: u32) {
        if let Some(window) = self.windows.get(id) {
            window.base.ping(serial);
            self.ping = Some((window.base.clone(), serial));
        }
    }

    pub(crate) fn awaits_pong(&self) -> bool {
        self.ping.is_some()
    }

    fn is_mapped(&self, id: &SurfaceId) -> bool {
        self.windows.get(id).is_some_and(|window| window.phase == Phase::Mapped)
    }

    fn has_role_object(&self, id: &SurfaceId) -> bool {
        self.toplevels.contains_key(id) || self.popups.iter().any(|popup| popup.id == *id)
    }
}

impl State {
    /// Follows a commit of a surface, if that is a window.
    pub(crate) fn commit_window(&mut self, id: &SurfaceId) -> Outcome {
        let has_buffer = self.surfaces.get(id).is_some_and(|surface| surface.buffer.is_some());
        let has_role = self.shell.has_role_object(id);
        let Some(window) = self.shell.windows.get_mut(id).filter(|_| has_role) else {
            return Ok(());
        };
        window.geometry = window.pending_geometry;
        let former = window.phase;
        match (former, has_buffer) {
            (Phase::Mapped, false) => {
                self.shell.unmap(id);
                return Ok(());
            }
            (_, false) => window.phase = Phase::Configured,
            (_, true) => window.phase = Phase::Mapped,
        }
        let is_newly_mapped = window.phase == Phase::Mapped && former != Phase::Mapped;
        self.shell.commit_toplevel(id, is_newly_mapped)?;
        if is_newly_mapped {
            self.insist_on_size(id);
        }
        self.shell.commit_popup(id)
    }

    /// Places the windows that show, and gives them bottom first.
    pub(crate) fn arrange_windows(&mut self) -> Vec<Shown> {
        let mut shown = Vec::new();
        for id in self.shell.stack.clone() {
            shown.extend(self.place_toplevel(&id));
        }
        self.place_popups(&mut shown);
        self.configure_toplevels();
        self.configure_popups();
        shown
    }

    fn geometry_of(&self, id: &SurfaceId) -> Rect {
        let bounds = self.tree(id).into_iter().fold(Rect::default(), |all, it| all.union(it.1));
        let named = self.shell.windows.get(id).and_then(|window| window.geometry);
        named.map(|it| it.intersect(bounds)).filter(|it| !it.is_empty()).unwrap_or(bounds)
    }

    fn give_role(&mut self, object: &XdgSurface, id: &SurfaceId, role: Role) -> Outcome {
        if self.shell.has_role_object(id) {
            return Err(Violation::new(object, Error::AlreadyConstructed, "it has a role object"));
        }
        let may_take = self.surfaces.get_mut(id).is_none_or(|surface| surface.take_role(role));
        match self.shell.windows.get(id) {
            Some(window) if !may_take => {
                let message = "the surface has had another role";
                Err(Violation::new(&window.base, xdg_wm_base::Error::Role, message))
            }
            _ => Ok(()),
        }
    }
}

impl Global for XdgWmBase {
    const VERSION: u32 = 5;
}

impl Object for XdgWmBase {
    type Data = ();

    fn on_request(
        &self,
        state: &mut State,
        (): &(),
        request: xdg_wm_base::Request,
        new: &mut Init<'_>,
    ) -> Outcome {
        use xdg_wm_base::{Error, Request};

        match request {
            Request::Destroy if state.shell.windows.values().any(|it| it.base == *self) => {
                return Err(Violation::new(self, Error::DefunctSurfaces, "it still has surfaces"));
            }
            Request::CreatePositioner { id } => drop(new.init(id, Mutex::<Rules>::default())),
            Request::GetXdgSurface { id, surface } => {
                let object = new.init(id, surface.id());
                let Some(known) = state.surfaces.get(&surface.id()) else { return Ok(()) };
                if !known.can_be_a_window() || state.shell.windows.contains_key(&surface.id()) {
                    return Err(Violation::new(self, Error::Role, "the surface has a role"));
                }
                if known.has_or_awaits_buffer() {
                    let message = "the surface has a buffer";
                    return Err(Violation::new(self, Error::InvalidSurfaceState, message));
                }
                let window = Window {
                    object,
                    base: self.clone(),
                    phase: Phase::AwaitsFirstCommit,
                    unacknowledged: VecDeque::new(),
                    pending_geometry: None,
                    geometry: None,
                    frame: Frame { corner: (0.0, 0.0), scale: state.screen.exact_scale() },
                };
                state.shell.windows.insert(surface.id(), window);
            }
            Request::Pong { serial } => {
                state.shell.ping.take_if(|(base, awaited)| base == self && *awaited == serial);
            }
            _ => {}
        }
        Ok(())
    }

    fn on_destroyed(&self, state: &mut State, (): &()) {
        state.shell.ping.take_if(|(base, _)| base == self);
    }
}

impl Object for XdgSurface {
    type Data = SurfaceId;

    fn on_request(
        &self,
        state: &mut State,
        id: &SurfaceId,
        request: Request,
        new: &mut Init<'_>,
    ) -> Outcome {
        let has_role = state.shell.has_role_object(id);
        match request {
            Request::Destroy if has_role => {
                return Err(Violation::new(
                    self,
                    Error::DefunctRoleObject,
                    "its role object lives",
                ));
            }
            Request::GetToplevel { id: object } => {
                state.give_role(self, id, Role::Toplevel)?;
                state
                    .shell
                    .toplevels
                    .insert(id.clone(), Toplevel::new(new.init(object, id.clone())));
            }
            Request::GetPopup { id: object, parent, positioner } => {
                state.give_role(self, id, Role::Popup)?;
                let parent = parent.and_then(|parent| parent.data::<SurfaceId>().cloned());
                state.shell.add_popup(new.init(object, id.clone()), id, parent, &positioner)?;
            }
            Request::SetWindowGeometry { .. } if !has_role => {
                return Err(Violation::new(self, Error::NotConstructed, "it has no role"));
            }
            Request::SetWindowGeometry { width, height, .. } if width < 1 || height < 1 => {
                let message = format!("a geometry of {width}x{height}");
                return Err(Violation::new(self, Error::InvalidSize, message));
            }
            Request::SetWindowGeometry { x, y, width, height } => {
                if let Some(window) = state.shell.windows.get_mut(id) {
                    window.pending_geometry = Some(rect(x, y, width, height));
                }
            }
            Request::AckConfigure { serial } => {
                let Some(window) = state.shell.windows.get_mut(id) else { return Ok(()) };
                let Some(index) = window.unacknowledged.iter().position(|it| it.0 == serial) else {
                    let message = format!("no configure event waits with the serial {serial}");
                    return Err(Violation::new(self, Error::InvalidSerial, message));
                };
                let place = window.unacknowledged.drain(..=index).filter_map(|it| it.1).next_back();
                state.shell.acknowledge_place(id, place);
            }
            _ => {}
        }
        Ok(())
    }

    fn on_destroyed(&self, state: &mut State, id: &SurfaceId) {
        if state.shell.windows.get(id).is_some_and(|window| window.object == *self) {
            state.shell.unmap(id);
            state.shell.windows.remove(id);
        }
    }
}
