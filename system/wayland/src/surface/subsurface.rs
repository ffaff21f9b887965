//! `wl_subsurface`: surfaces that are a part of another.

use wayland_server::Resource;
use wayland_server::protocol::wl_subcompositor::{self, WlSubcompositor};
use wayland_server::protocol::wl_subsurface::{self, Request, WlSubsurface};

use super::{Member, Role, SurfaceId};
use crate::limits;
use crate::objects::{Global, Init, Object, Outcome, Violation};
use crate::state::State;

/// What a surface has while its `wl_subsurface` lives.
#[derive(Debug)]
pub(super) struct Link {
    /// `None` once that is destroyed.
    parent: Option<SurfaceId>,
    is_synchronized: bool,
}

impl State {
    /// Whether its commits wait for one of its parent.
    pub(super) fn is_synchronized(&self, id: &SurfaceId) -> bool {
        self.ancestry(id).any(|id| {
            let link = self.surfaces.get(id).and_then(|surface| surface.link.as_ref());
            link.is_some_and(|link| link.is_synchronized && link.parent.is_some())
        })
    }

    /// Takes it out of its parent, at once.
    pub(super) fn detach(&mut self, id: &SurfaceId) {
        let link = self.surfaces.get_mut(id).and_then(|surface| surface.link.take());
        let Some(parent) = link.and_then(|link| self.surfaces.get_mut(&link.parent?)) else {
            return;
        };
        let cached = parent.cached.as_mut().map(|update| &mut update.attributes);
        for attributes in
            [&mut parent.pending.attributes, &mut parent.current].into_iter().chain(cached)
        {
            attributes.stack.retain(|member| member.id != *id);
        }
    }

    pub(super) fn orphan(&mut self, children: &[Member]) {
        for child in children {
            if let Some(link) = self.surfaces.get_mut(&child.id).and_then(|it| it.link.as_mut()) {
                link.parent = None;
            }
        }
    }

    fn parent_of(&self, id: &SurfaceId) -> Option<&SurfaceId> {
        self.surfaces.get(id)?.link.as_ref()?.parent.as_ref()
    }

    /// The surface, its parent and so on.
    fn ancestry<'a>(&'a self, id: &'a SurfaceId) -> impl Iterator<Item = &'a SurfaceId> {
        std::iter::successors(Some(id), |id| self.parent_of(id))
    }

    fn children(&self, id: &SurfaceId) -> Vec<SurfaceId> {
        let stack = self.surfaces.get(id).map(|surface| &surface.pending.attributes.stack);
        stack.into_iter().flatten().map(|it| it.id.clone()).filter(|it| it != id).collect()
    }

    fn height(&self, id: &SurfaceId) -> usize {
        1 + self.children(id).iter().map(|child| self.height(child)).max().unwrap_or(0)
    }

    fn apply_what_no_longer_waits(&mut self, id: &SurfaceId) -> Outcome {
        if self.is_synchronized(id) {
            return Ok(());
        }
        self.apply_cached(id)?;
        self.children(id).iter().try_for_each(|child| self.apply_what_no_longer_waits(child))
    }

    /// The pending order of its parent, and its own place in that.
    fn siblings(&mut self, id: &SurfaceId) -> Option<(&mut Vec<Member>, usize)> {
        let parent = self.parent_of(id)?.clone();
        let stack = &mut self.surfaces.get_mut(&parent)?.pending.attributes.stack;
        let index = stack.iter().position(|member| member.id == *id)?;
        Some((stack, index))
    }
}

impl Global for WlSubcompositor {
    const VERSION: u32 = 1;
}

impl Object for WlSubcompositor {
    type Data = ();

    fn on_request(
        &self,
        state: &mut State,
        (): &(),
        request: wl_subcompositor::Request,
        new: &mut Init<'_>,
    ) -> Outcome {
        use wl_subcompositor::Error;

        let wl_subcompositor::Request::GetSubsurface { id, surface, parent } = request else {
            return Ok(());
        };
        let (child, parent) = (surface.id(), parent.id());
        new.init(id, child.clone());
        if state.ancestry(&parent).any(|ancestor| *ancestor == child) {
            return Err(Violation::new(self, Error::BadParent, "the parent is within the surface"));
        }
        if state.ancestry(&parent).count() + state.height(&child) > limits::SUBSURFACE_DEPTH {
            return Err(Violation::over_limit(
                self,
                limits::SUBSURFACE_DEPTH,
                "levels of surfaces",
            ));
        }
        let is_window = state.shell.windows.contains_key(&child);
        let Some(surface) = state.surfaces.get_mut(&child) else { return Ok(()) };
        if is_window || surface.link.is_some() || !surface.take_role(Role::Subsurface) {
            return Err(Violation::new(self, Error::BadSurface, "the surface has a role"));
        }
        surface.link = Some(Link { parent: Some(parent.clone()), is_synchronized: true });
        if let Some(parent) = state.surfaces.get_mut(&parent) {
            parent.pending.attributes.stack.push(Member { id: child, x: 0, y: 0 });
        }
        Ok(())
    }
}

impl Object for WlSubsurface {
    type Data = SurfaceId;

    fn on_request(
        &self,
        state: &mut State,
        id: &SurfaceId,
        request: Request,
        _: &mut Init<'_>,
    ) -> Outcome {
        match &request {
            Request::SetPosition { x, y } => {
                if let Some((stack, index)) = state.siblings(id) {
                    (stack[index].x, stack[index].y) = (*x, *y);
                }
            }
            Request::PlaceAbove { sibling } | Request::PlaceBelow { sibling } => {
                let Some((stack, index)) = state.siblings(id) else { return Ok(()) };
                let other = stack.iter().position(|member| member.id == sibling.id());
                let Some(other) = other.filter(|other| *other != index) else {
                    let code = wl_subsurface::Error::BadSurface;
                    return Err(Violation::new(self, code, "it is no sibling and not the parent"));
                };
                let member = stack.remove(index);
                let is_above = matches!(request, Request::PlaceAbove { .. });
                stack.insert(other - usize::from(index < other) + usize::from(is_above), member);
            }
            Request::SetSync | Request::SetDesync => {
                if let Some(link) = state.surfaces.get_mut(id).and_then(|it| it.link.as_mut()) {
                    link.is_synchronized = matches!(request, Request::SetSync);
                }
                state.apply_what_no_longer_waits(id)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn on_destroyed(&self, state: &mut State, id: &SurfaceId) {
        state.detach(id);
        state.settle();
    }
}
