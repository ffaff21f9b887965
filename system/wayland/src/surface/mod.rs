//! `wl_surface`. Requests change its pending state, and a commit makes an [`Update`] of that, which
//! is applied at once or with the parent's.

mod region;
mod subsurface;
mod viewport;

use std::mem;
use std::sync::Arc;

use bindery_proto::view::Rect;
use wayland_protocols::wp::viewporter::server::wp_viewport::WpViewport;
use wayland_server::backend::ObjectId;
use wayland_server::protocol::wl_buffer::WlBuffer;
use wayland_server::protocol::wl_callback::WlCallback;
use wayland_server::protocol::wl_compositor::{self, WlCompositor};
use wayland_server::protocol::wl_surface::{Error, Request, WlSurface};
use wayland_server::{Resource, WEnum};

use self::region::Region;
use self::subsurface::Link;
use self::viewport::Viewport;
use crate::geometry::{Affine, Point, rect};
use crate::limits::{Charge, Costly, charge};
use crate::objects::{Global, Init, Object, Outcome, Violation};
use crate::shm::Buffer;
use crate::state::State;

/// That of a `wl_surface`.
pub(crate) type SurfaceId = ObjectId;

/// What a surface is for. It keeps its first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Toplevel,
    Popup,
    Subsurface,
    /// A cursor, or the icon of a drag. Neither is shown.
    Decoration,
}

#[derive(Debug)]
pub(crate) struct Surface {
    pub(crate) object: WlSurface,
    role: Option<Role>,
    link: Option<Link>,
    viewport_object: Option<WpViewport>,
    /// `Some(None)` is a null buffer.
    attached: Option<Option<WlBuffer>>,
    pending: Update,
    /// What is committed, and waits for the parent.
    cached: Option<Update>,
    current: Attributes,
    pub(crate) buffer: Option<Arc<Buffer>>,
    /// What has changed in the buffer since the scene has last looked.
    pub(crate) damage: Rect,
    pub(crate) has_entered_output: bool,
    _charge: Charge,
}

/// The state that stays from one commit to the next.
#[derive(Clone, Debug, Default)]
struct Attributes {
    viewport: Viewport,
    /// `None` is all of it.
    input: Option<Arc<Region>>,
    opaque: Rect,
    /// Itself and its subsurfaces, bottom first.
    stack: Vec<Member>,
}

#[derive(Clone, Debug)]
struct Member {
    id: SurfaceId,
    x: i32,
    y: i32,
}

#[derive(Debug, Default)]
struct Update {
    attributes: Attributes,
    buffer: Option<Option<Arc<Buffer>>>,
    damage: Rect,
    buffer_damage: Rect,
    callbacks: Vec<WlCallback>,
}

impl Surface {
    /// False if it has another.
    pub(crate) fn take_role(&mut self, role: Role) -> bool {
        *self.role.get_or_insert(role) == role
    }

    pub(crate) fn can_be_a_window(&self) -> bool {
        matches!(self.role, None | Some(Role::Toplevel | Role::Popup))
    }

    pub(crate) fn has_or_awaits_buffer(&self) -> bool {
        self.buffer.is_some() || matches!(self.attached, Some(Some(_)))
    }

    /// Empty without a buffer.
    pub(crate) fn size(&self) -> Rect {
        let of = |buffer: &Arc<Buffer>| self.current.viewport.surface_size(buffer.layout.size);
        self.buffer.as_ref().map(of).unwrap_or_default()
    }

    pub(crate) fn to_buffer(&self) -> Option<Affine> {
        Some(self.current.viewport.surface_to_buffer(self.buffer.as_ref()?.layout.size))
    }

    /// A part of it that hides what is below.
    pub(crate) fn opaque(&self) -> Rect {
        let has_alpha = self.buffer.as_ref().is_some_and(|buffer| buffer.layout.has_alpha);
        if has_alpha { self.current.opaque.intersect(self.size()) } else { self.size() }
    }

    pub(crate) fn takes_input_at(&self, point: Point) -> bool {
        self.current.input.as_ref().is_none_or(|region| region.contains(point))
    }

    fn commit(&mut self) {
        let Update { attributes, damage, buffer_damage, callbacks, .. } = &mut self.pending;
        let update = self.cached.get_or_insert_default();
        update.attributes.clone_from(attributes);
        if let Some(attached) = self.attached.take() {
            update.buffer = Some(attached.as_ref().and_then(Buffer::commit));
        }
        update.damage = update.damage.union(mem::take(damage));
        update.buffer_damage = update.buffer_damage.union(mem::take(buffer_damage));
        update.callbacks.append(callbacks);
    }

    fn apply(&mut self, update: Update) -> Outcome {
        let look = |it: &Self| {
            let buffer = it.buffer.as_ref().map(|it| (it.layout.size, it.layout.has_alpha));
            (buffer, it.current.viewport, it.current.opaque)
        };
        let former = look(self);
        self.current = update.attributes;
        // A buffer that is lent comes back only through a frame, even if nothing has changed.
        let recalls_loan = matches!((&self.buffer, &update.buffer),
            (Some(old), Some(Some(new))) if !Arc::ptr_eq(old, new) && Arc::strong_count(old) > 1);
        if let Some(buffer) = update.buffer {
            self.buffer = buffer;
        }
        let (viewport, size) =
            (self.current.viewport, self.buffer.as_ref().map(|it| it.layout.size));
        if let Some(object) = &self.viewport_object {
            viewport.check(object, size)?;
        }
        let Some(size) = size else { return Ok(()) };
        // Cursor themes have odd sizes, and other servers put up with that.
        let is_shown = self.role.is_some_and(|role| role != Role::Decoration);
        let scale = viewport.scale;
        if is_shown && (size.width() % scale != 0 || size.height() % scale != 0) {
            let (width, height) = (size.width(), size.height());
            let message = format!("a buffer of {width}x{height} with the scale {scale}");
            return Err(Violation::new(&self.object, Error::InvalidSize, message));
        }
        let damage = viewport.surface_to_buffer(size).map(update.damage.intersect(self.size()));
        let damage = if look(self) == former { damage.union(update.buffer_damage) } else { size };
        self.damage = self.damage.union(damage.intersect(size));
        if recalls_loan && self.damage.is_empty() {
            self.damage = size;
        }
        Ok(())
    }
}

impl State {
    /// Those of a surface and its subsurfaces that show if it does, bottom first. Each comes with
    /// its area in that surface's coordinates.
    pub(crate) fn tree(&self, root: &SurfaceId) -> Vec<(SurfaceId, Rect)> {
        let mut members = Vec::new();
        self.collect_tree(root, (0, 0), &mut members);
        members
    }

    fn collect_tree(&self, id: &SurfaceId, (x, y): (i32, i32), into: &mut Vec<(SurfaceId, Rect)>) {
        let Some(surface) = self.surfaces.get(id).filter(|it| it.buffer.is_some()) else { return };
        for member in &surface.current.stack {
            if member.id == *id {
                into.push((id.clone(), surface.size().offset(x, y)));
            } else {
                let corner = (x.saturating_add(member.x), y.saturating_add(member.y));
                self.collect_tree(&member.id, corner, into);
            }
        }
    }

    fn commit(&mut self, id: &SurfaceId) -> Outcome {
        if let Some(surface) = self.surfaces.get_mut(id) {
            surface.commit();
        }
        if self.is_synchronized(id) {
            return Ok(());
        }
        self.apply_cached(id)?;
        self.commit_window(id)?;
        self.settle();
        Ok(())
    }

    fn apply_cached(&mut self, id: &SurfaceId) -> Outcome {
        let Some(surface) = self.surfaces.get_mut(id) else { return Ok(()) };
        let Some(mut update) = surface.cached.take() else { return Ok(()) };
        // An animated cursor would keep the system awake for nothing.
        if surface.role == Some(Role::Decoration) {
            for callback in update.callbacks.drain(..) {
                // Its id is free again, unless the client has gone.
                let _ = self.display.backend_handle().destroy_object::<Self>(&callback.id());
            }
        }
        self.frame_callbacks.append(&mut update.callbacks);
        // A program that draws by a timer would use up its ids while it is covered.
        let excess = self.frame_callbacks.len().saturating_sub(crate::limits::FRAME_CALLBACKS);
        self.frame_callbacks
            .drain(..excess)
            .for_each(|callback| callback.done(crate::state::millis(0)));
        surface.apply(update)?;
        let stack = surface.current.stack.iter().map(|member| member.id.clone());
        let children: Vec<_> = stack.filter(|member| member != id).collect();
        children.iter().try_for_each(|child| self.apply_cached(child))
    }
}

impl Global for WlCompositor {
    const VERSION: u32 = 5;
}

impl Object for WlCompositor {
    type Data = ();

    fn on_request(
        &self,
        state: &mut State,
        (): &(),
        request: wl_compositor::Request,
        new: &mut Init<'_>,
    ) -> Outcome {
        match request {
            wl_compositor::Request::CreateSurface { id } => {
                let _charge = charge(self, Costly::Surface)?;
                let object = new.init(id, ());
                let stack = vec![Member { id: object.id(), x: 0, y: 0 }];
                let attributes = Attributes { stack, ..Attributes::default() };
                let surface = Surface {
                    object,
                    role: None,
                    link: None,
                    viewport_object: None,
                    attached: None,
                    current: attributes.clone(),
                    pending: Update { attributes, ..Update::default() },
                    cached: None,
                    buffer: None,
                    damage: Rect::default(),
                    has_entered_output: false,
                    _charge,
                };
                state.surfaces.insert(surface.object.id(), surface);
            }
            wl_compositor::Request::CreateRegion { id } => {
                new.init(id, std::sync::Mutex::<Arc<Region>>::default());
            }
            _ => {}
        }
        Ok(())
    }
}

impl Object for WlSurface {
    type Data = ();

    fn on_request(
        &self,
        state: &mut State,
        (): &(),
        request: Request,
        new: &mut Init<'_>,
    ) -> Outcome {
        let Some(surface) = state.surfaces.get_mut(&self.id()) else { return Ok(()) };
        let pending = &mut surface.pending;
        match request {
            Request::Attach { x, y, .. } if self.version() >= 5 && (x, y) != (0, 0) => {
                let message = format!("attach with the offset {x},{y}");
                return Err(Violation::new(self, Error::InvalidOffset, message));
            }
            Request::Attach { buffer, .. } => {
                let has_buffer = buffer.is_some();
                surface.attached = Some(buffer);
                if has_buffer {
                    state.shell.check_may_attach(&self.id())?;
                }
            }
            Request::Damage { x, y, width, height } => {
                pending.damage = pending.damage.union(rect(x, y, width, height));
            }
            Request::DamageBuffer { x, y, width, height } => {
                pending.buffer_damage = pending.buffer_damage.union(rect(x, y, width, height));
            }
            Request::Frame { callback } => pending.callbacks.push(new.init(callback, ())),
            Request::SetOpaqueRegion { region } => {
                pending.attributes.opaque =
                    region.map(|it| Region::of(&it).core()).unwrap_or_default();
            }
            Request::SetInputRegion { region } => {
                pending.attributes.input = region.as_ref().map(Region::of);
            }
            Request::SetBufferTransform { transform: WEnum::Value(transform) } => {
                pending.attributes.viewport.transform = transform;
            }
            Request::SetBufferTransform { transform: WEnum::Unknown(number) } => {
                let message = format!("there is no transform {number}");
                return Err(Violation::new(self, Error::InvalidTransform, message));
            }
            Request::SetBufferScale { scale } if scale < 1 => {
                return Err(Violation::new(
                    self,
                    Error::InvalidScale,
                    format!("a scale of {scale}"),
                ));
            }
            Request::SetBufferScale { scale } => pending.attributes.viewport.scale = scale,
            Request::Commit => return state.commit(&self.id()),
            // That leaves `offset`, which has no effect: the server places all windows.
            _ => {}
        }
        Ok(())
    }

    fn on_destroyed(&self, state: &mut State, (): &()) {
        state.detach(&self.id());
        state.shell.unmap(&self.id());
        if let Some(surface) = state.surfaces.remove(&self.id()) {
            state.orphan(&surface.pending.attributes.stack);
            // Only their event frees their ids.
            let unapplied = surface.cached.into_iter().chain([surface.pending]);
            state.frame_callbacks.extend(unapplied.flat_map(|update| update.callbacks));
        }
    }
}

impl Object for WlCallback {
    type Data = ();

    fn on_destroyed(&self, state: &mut State, (): &()) {
        state.frame_callbacks.retain(|callback| callback != self);
    }
}
