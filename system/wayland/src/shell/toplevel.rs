//! `xdg_toplevel`. A main window fills the picture. One with a parent or a fixed size keeps its own
//! size, in the middle. A window that is too large for the picture is scaled down to fit.

use bindery_proto::view::Rect;
use wayland_protocols::xdg::decoration::zv1::server::zxdg_toplevel_decoration_v1::ZxdgToplevelDecorationV1;
use wayland_protocols::xdg::shell::server::xdg_toplevel::{
    self, Error, Request, WmCapabilities, XdgToplevel,
};
use wayland_server::{Resource, WEnum};

use super::{Frame, Phase, Shell, Shown};
use crate::geometry::Point;
use crate::objects::{Init, Object, Outcome, Violation};
use crate::state::State;
use crate::surface::SurfaceId;

#[derive(Debug)]
pub(super) struct Toplevel {
    object: XdgToplevel,
    pub(super) decoration: Option<ZxdgToplevelDecorationV1>,
    wishes: Wishes,
    /// What it was last told. `None` when a configure event is due anyway.
    offer: Option<Offer>,
    /// Whether it has committed since it took the last offer.
    has_followed: bool,
    /// Where a test suite has put it.
    pinned: Option<Point>,
}

/// What the client has said, and loses when the window is unmapped.
#[derive(Debug, Default)]
struct Wishes {
    title: String,
    parent: Option<SurfaceId>,
    pending_range: SizeRange,
    range: SizeRange,
    is_maximized: bool,
    is_fullscreen: bool,
}

/// 0 sets no bound.
#[derive(Clone, Copy, Debug, Default)]
struct SizeRange {
    least: (i32, i32),
    most: (i32, i32),
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Offer {
    room: Rect,
    fills: bool,
    is_fullscreen: bool,
    is_active: bool,
}

impl Toplevel {
    pub(super) fn new(object: XdgToplevel) -> Self {
        if object.version() >= 5 {
            object.wm_capabilities(u32::from(WmCapabilities::Fullscreen).to_ne_bytes().to_vec());
        }
        let wishes = Wishes::default();
        Self { object, decoration: None, wishes, offer: None, has_followed: false, pinned: None }
    }

    fn fills(&self) -> bool {
        let Wishes { parent, range: SizeRange { least, most }, .. } = &self.wishes;
        let is_fixed = least == most && most.0 > 0 && most.1 > 0;
        self.wishes.is_maximized || self.wishes.is_fullscreen || (parent.is_none() && !is_fixed)
    }

    fn tell(&self, offer: Offer) {
        use xdg_toplevel::State::{Activated, Fullscreen, Maximized};

        let states = [
            (Maximized, offer.fills && !offer.is_fullscreen),
            (Fullscreen, offer.is_fullscreen),
            (Activated, offer.is_active),
        ];
        let states = states.into_iter().filter(|(_, holds)| *holds);
        let states = states.flat_map(|(state, _)| u32::from(state).to_ne_bytes()).collect();
        if self.object.version() >= 4 {
            self.object.configure_bounds(offer.room.width(), offer.room.height());
        }
        let size = if offer.fills { offer.room } else { Rect::default() };
        self.object.configure(size.width(), size.height(), states);
    }
}

impl Shell {
    pub(crate) fn window_count(&self) -> usize {
        self.stack.len()
    }

    /// That of the main window.
    pub(crate) fn title(&self) -> &str {
        let main = self.stack.first().and_then(|id| self.toplevels.get(id));
        main.map_or("", |toplevel| &toplevel.wishes.title)
    }

    /// Asks the top window to close, unless it is the only one.
    pub(crate) fn close_dialog(&self) -> bool {
        let top = self.stack.last().filter(|_| self.stack.len() > 1);
        top.and_then(|id| self.toplevels.get(id)).inspect(|it| it.object.close()).is_some()
    }

    pub(crate) fn close_all(&self) {
        let toplevels = self.stack.iter().rev().filter_map(|id| self.toplevels.get(id));
        toplevels.for_each(|toplevel| toplevel.object.close());
    }

    /// The user has touched a window. It is not raised, since that could hide a dialog for good.
    pub(crate) fn choose(&mut self, id: &SurfaceId) {
        if self.stack.contains(id) {
            self.chosen = Some(id.clone());
        }
    }

    pub(crate) fn pin(&mut self, id: &SurfaceId, corner: Point) {
        if let Some(toplevel) = self.toplevels.get_mut(id) {
            toplevel.pinned = Some(corner);
        }
    }

    /// The picture has another size, which no window has followed yet.
    pub(crate) fn expect_new_sizes(&mut self) {
        self.toplevels.values_mut().for_each(|toplevel| toplevel.has_followed = false);
    }

    pub(super) fn active(&self) -> Option<&SurfaceId> {
        self.chosen.as_ref().or(self.stack.last())
    }

    pub(super) fn commit_toplevel(&mut self, id: &SurfaceId, is_newly_mapped: bool) -> Outcome {
        let Some(toplevel) = self.toplevels.get_mut(id) else { return Ok(()) };
        let range @ SizeRange { least, most } = toplevel.wishes.pending_range;
        if (most.0 > 0 && least.0 > most.0) || (most.1 > 0 && least.1 > most.1) {
            let message = format!("the least size is {least:?}, and the most {most:?}");
            return Err(Violation::new(&toplevel.object, Error::InvalidSize, message));
        }
        toplevel.wishes.range = range;
        let has_taken_all = self.windows.get(id).is_some_and(|it| it.unacknowledged.is_empty());
        toplevel.has_followed = has_taken_all || is_newly_mapped;
        if is_newly_mapped {
            self.dismiss_grabs();
            self.stack.push(id.clone());
            self.chosen = None;
        }
        Ok(())
    }

    pub(super) fn unmap_toplevel(&mut self, id: &SurfaceId) {
        let Some(toplevel) = self.toplevels.get_mut(id) else { return };
        toplevel.offer = None;
        let parent = std::mem::take(&mut toplevel.wishes).parent;
        for child in self.toplevels.values_mut().filter(|it| it.wishes.parent.as_ref() == Some(id))
        {
            child.wishes.parent.clone_from(&parent);
        }
        self.stack.retain(|other| other != id);
        self.chosen.take_if(|chosen| chosen == id);
    }

    fn is_within(&self, id: &SurfaceId, ancestor: &SurfaceId) -> bool {
        let parent_of = |id: &&SurfaceId| self.toplevels.get(*id)?.wishes.parent.as_ref();
        std::iter::successors(Some(id), parent_of).any(|it| it == ancestor)
    }

    fn set_parent(
        &mut self,
        object: &XdgToplevel,
        id: &SurfaceId,
        parent: Option<SurfaceId>,
    ) -> Outcome {
        if parent.as_ref().is_some_and(|parent| self.is_within(parent, id)) {
            return Err(Violation::new(
                object,
                Error::InvalidParent,
                "the parent is its own child",
            ));
        }
        let level = |id: &SurfaceId| self.stack.iter().position(|other| other == id);
        let parent_level = parent.as_ref().and_then(level);
        if level(id).is_some_and(|own| Some(own) < parent_level) {
            let mut stack = self.stack.clone();
            stack.sort_by_key(|other| self.is_within(other, id));
            self.stack = stack;
        }
        if let Some(toplevel) = self.toplevels.get_mut(id) {
            toplevel.wishes.parent = parent.filter(|_| parent_level.is_some());
        }
        Ok(())
    }
}

impl State {
    pub(super) fn place_toplevel(&mut self, id: &SurfaceId) -> Option<Shown> {
        let mut geometry = self.geometry_of(id);
        let is_over_another = self.shell.stack.first() != Some(id);
        let (toplevel, window) = (self.shell.toplevels.get(id)?, self.shell.windows.get_mut(id)?);
        if let Some(corner) = toplevel.pinned {
            geometry = window.geometry.unwrap_or_default();
            window.frame.corner = corner;
        } else if toplevel.has_followed || !toplevel.fills() {
            // Otherwise it stays as it is, so that it does not jump before it has its new size.
            let (room, pixels) = (self.screen.logical_bounds(), self.screen.bounds());
            let ratio = |room: i32, own: i32| f64::from(room) / f64::from(own.max(room));
            let across = ratio(room.width(), geometry.width());
            let scale =
                self.screen.exact_scale() * across.min(ratio(room.height(), geometry.height()));
            let margin = |room: i32, own: i32| {
                ((f64::from(room) - f64::from(own) * scale) / 2.0).floor().max(0.0)
            };
            let left = margin(pixels.width(), geometry.width());
            window.frame =
                Frame { corner: (left, margin(pixels.height(), geometry.height())), scale };
        }
        Some(Shown { id: id.clone(), frame: window.frame, geometry, is_dialog: is_over_another })
    }

    /// Tells each toplevel what has changed for it.
    pub(super) fn configure_toplevels(&mut self) {
        let active = self.shell.active().cloned();
        for (id, toplevel) in &mut self.shell.toplevels {
            let window = self.shell.windows.get_mut(id);
            let Some(window) = window.filter(|it| it.phase != Phase::AwaitsFirstCommit) else {
                continue;
            };
            let offer = Offer {
                room: self.screen.logical_bounds(),
                fills: toplevel.fills(),
                is_fullscreen: toplevel.wishes.is_fullscreen,
                is_active: self.has_focus && active.as_ref() == Some(id),
            };
            if toplevel.offer.replace(offer) != Some(offer) {
                toplevel.tell(offer);
                window.configure(self.serials.next(), None);
            }
        }
    }

    /// mpv passes over its first configure event, and then over each that has the same size. So a
    /// window that comes up too small is offered another size, just before its own again.
    pub(super) fn insist_on_size(&mut self, id: &SurfaceId) {
        let width = self.geometry_of(id).width();
        if let Some(toplevel) = self.shell.toplevels.get_mut(id)
            && let Some(window) = self.shell.windows.get_mut(id)
            && let Some(offer) = toplevel.offer.take_if(|it| it.fills && width < it.room.width())
        {
            toplevel.tell(Offer { room: Rect { right: width, ..offer.room }, ..offer });
            window.configure(self.serials.next(), None);
        }
    }

    /// For a request that must be answered, whether or not it changes anything.
    pub(super) fn configure_again(&mut self, id: &SurfaceId) {
        if let Some(toplevel) = self.shell.toplevels.get_mut(id) {
            toplevel.offer = None;
        }
        self.configure_toplevels();
    }
}

impl Object for XdgToplevel {
    type Data = SurfaceId;

    fn on_request(
        &self,
        state: &mut State,
        id: &SurfaceId,
        request: Request,
        _: &mut Init<'_>,
    ) -> Outcome {
        let Some(Toplevel { wishes, .. }) = state.shell.toplevels.get_mut(id) else {
            return Ok(());
        };
        match request {
            Request::SetParent { parent } => {
                let parent = parent.and_then(|parent| parent.data::<SurfaceId>().cloned());
                return state.shell.set_parent(self, id, parent);
            }
            Request::SetTitle { title } => wishes.title = title,
            Request::Resize { edges: WEnum::Unknown(edges), .. } => {
                let message = format!("there is no edge {edges}");
                return Err(Violation::new(self, Error::InvalidResizeEdge, message));
            }
            Request::SetMinSize { width, height } | Request::SetMaxSize { width, height }
                if width < 0 || height < 0 =>
            {
                let message = format!("a size of {width}x{height}");
                return Err(Violation::new(self, Error::InvalidSize, message));
            }
            Request::SetMinSize { width, height } => wishes.pending_range.least = (width, height),
            Request::SetMaxSize { width, height } => wishes.pending_range.most = (width, height),
            Request::SetMaximized | Request::UnsetMaximized => {
                wishes.is_maximized = matches!(request, Request::SetMaximized);
                state.configure_again(id);
            }
            Request::SetFullscreen { .. } | Request::UnsetFullscreen => {
                wishes.is_fullscreen = matches!(request, Request::SetFullscreen { .. });
                state.configure_again(id);
            }
            // No window is moved, resized or minimized.
            _ => {}
        }
        Ok(())
    }

    fn on_destroyed(&self, state: &mut State, id: &SurfaceId) {
        state.shell.unmap(id);
        state.shell.toplevels.remove(id);
        state.settle();
    }
}
