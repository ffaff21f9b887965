//! `wl_pointer`: the mouse, and the first finger for a client that takes no touches.

use bindery_proto::view::{MotionAction, MotionEvent};
use wayland_server::Resource;
use wayland_server::protocol::wl_pointer::{
    Axis, AxisSource, ButtonState, Error, Request, WlPointer,
};
use wayland_server::protocol::wl_surface::WlSurface;

use crate::geometry::{Point, whole};
use crate::limits::Charge;
use crate::objects::{Init, Object, Outcome, Violation, is_beside};
use crate::state::{Serials, State, millis};
use crate::surface::Role;

const BTN_LEFT: u32 = 0x110;
/// What clients expect of one notch of a wheel.
const UNITS_IN_A_NOTCH: f64 = 10.0;

#[derive(Debug, Default)]
pub(super) struct Pointer {
    objects: Vec<WlPointer>,
    /// In pixels. `None` while it is not in the picture.
    place: Option<Point>,
    /// The surface that it has entered, and where it is on that.
    focus: Option<(WlSurface, Point)>,
    is_pressed: bool,
}

impl Pointer {
    pub(super) fn add(&mut self, object: WlPointer, serials: &mut Serials) {
        if let Some((surface, (x, y))) = self.focus.as_ref().filter(|it| is_beside(&it.0, &object))
        {
            object.enter(serials.next(), surface, *x, *y);
            end_frame(&object);
        }
        self.objects.push(object);
    }

    pub(super) fn scroll(&self, event: &MotionEvent) {
        let axes =
            [(Axis::HorizontalScroll, event.scroll_x), (Axis::VerticalScroll, -event.scroll_y)];
        let is_wheel = axes.iter().all(|(_, notches)| notches.fract() == 0.0);
        self.tell(|object, _| {
            if object.version() >= 5 {
                object.axis_source(if is_wheel {
                    AxisSource::Wheel
                } else {
                    AxisSource::Continuous
                });
            }
            for (axis, notches) in axes.into_iter().filter(|(_, notches)| *notches != 0.0) {
                if is_wheel && object.version() >= 5 {
                    object.axis_discrete(axis, whole(notches.into()));
                }
                object.axis(
                    millis(event.event_time_nanos),
                    axis,
                    f64::from(notches) * UNITS_IN_A_NOTCH,
                );
            }
        });
    }

    /// Sends one frame of events to the client that it is over.
    fn tell(&self, send: impl Fn(&WlPointer, &WlSurface)) {
        let Some((surface, _)) = &self.focus else { return };
        for object in self.objects.iter().filter(|object| is_beside(*object, surface)) {
            send(object, surface);
            end_frame(object);
        }
    }
}

fn end_frame(object: &WlPointer) {
    if object.version() >= 5 {
        object.frame();
    }
}

impl State {
    /// Lets one finger of a gesture, or the mouse, move the pointer and hold its button.
    pub(super) fn point_with(&mut self, finger: i32, event: &MotionEvent) {
        let time = event.event_time_nanos;
        let is_down = event.action == MotionAction::DOWN;
        if !is_down && !self.seat.pointer.is_pressed {
            return;
        }
        if event.action == MotionAction::CANCEL {
            // A release beside a button does not click it.
            self.seat.pointer.tell(|object, _| object.motion(millis(time), -1.0, -1.0));
            self.seat.pointer.place = None;
            return self.set_button(false, time);
        }
        if let Some(pointer) = event.pointers().find(|pointer| pointer.id == finger) {
            self.move_pointer(Some((pointer.x.into(), pointer.y.into())), time);
        }
        let is_lifted = event.action == MotionAction::UP
            || (event.action == MotionAction::POINTER_UP && event.action_pointer().id == finger);
        self.set_button(!is_lifted, time);
    }

    pub(super) fn move_pointer(&mut self, place: Option<Point>, time_nanos: i64) {
        self.seat.pointer.place = place;
        self.update_pointer(time_nanos);
    }

    pub(super) fn set_button(&mut self, is_pressed: bool, time_nanos: i64) {
        if std::mem::replace(&mut self.seat.pointer.is_pressed, is_pressed) == is_pressed {
            return;
        }
        let state = if is_pressed { ButtonState::Pressed } else { ButtonState::Released };
        let (serial, time) = (self.serials.next(), millis(time_nanos));
        self.seat.pointer.tell(|object, _| object.button(serial, time, BTN_LEFT, state));
        self.update_pointer(time_nanos);
    }

    /// Tells the clients where it is now. It stays with a surface while its button is held.
    pub(super) fn update_pointer(&mut self, time_nanos: i64) {
        let pointer = &self.seat.pointer;
        let held = pointer.focus.as_ref().filter(|_| pointer.is_pressed);
        let held = held.and_then(|(surface, _)| self.scene.find(&surface.id()));
        let focus = pointer.place.and_then(|place| {
            let placed = held.or_else(|| self.hit(place))?;
            Some((self.surfaces.get(&placed.id)?.object.clone(), placed.local(place)))
        });
        let pointer = &mut self.seat.pointer;
        if focus == pointer.focus {
            return;
        }
        let is_same_surface =
            focus.as_ref().map(|it| &it.0) == pointer.focus.as_ref().map(|it| &it.0);
        if !is_same_surface {
            let serial = self.serials.next();
            pointer.tell(|object, surface| object.leave(serial, surface));
        }
        pointer.focus = focus;
        let Some((_, (x, y))) = pointer.focus else { return };
        if !is_same_surface {
            let serial = self.serials.next();
            pointer.tell(|object, surface| object.enter(serial, surface, x, y));
        }
        // Also after `enter`, whose place some clients pass over.
        pointer.tell(|object, _| object.motion(millis(time_nanos), x, y));
    }
}

impl Object for WlPointer {
    type Data = Charge;

    fn on_request(
        &self,
        state: &mut State,
        _: &Charge,
        request: Request,
        _: &mut Init<'_>,
    ) -> Outcome {
        if let Request::SetCursor { surface: Some(surface), .. } = request
            && let Some(surface) = state.surfaces.get_mut(&surface.id())
            && !surface.take_role(Role::Decoration)
        {
            return Err(Violation::new(self, Error::Role, "the surface has another role"));
        }
        Ok(())
    }

    fn on_destroyed(&self, state: &mut State, _: &Charge) {
        state.seat.pointer.objects.retain(|object| object != self);
    }
}
