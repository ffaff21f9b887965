//! `wl_seat`, and the way from Bindery's input events to its devices.

mod keyboard;
mod keymap;
mod pointer;
mod touch;

use bindery_proto::view::{InputEvent, MotionAction, MotionEvent, ToolType};
use wayland_server::Resource;
use wayland_server::protocol::wl_seat::{Capability, Request, WlSeat};
use wayland_server::protocol::wl_surface::WlSurface;

use self::keyboard::Keyboard;
use self::pointer::Pointer;
use self::touch::Touch;
use crate::geometry::Point;
use crate::limits::{Costly, charge};
use crate::objects::{Global, Init, Object, Outcome};
use crate::state::State;
use crate::surface::SurfaceId;

#[derive(Debug, Default)]
pub(crate) struct Seat {
    keyboard: Keyboard,
    pointer: Pointer,
    touch: Touch,
    gesture: Option<Gesture>,
}

/// What lasts from the first finger's or the button's press to its release.
#[derive(Debug)]
struct Gesture {
    window: SurfaceId,
    /// The finger that acts as the pointer, or the mouse's id. `None` if it goes as touches.
    pointing: Option<i32>,
    start: Point,
}

impl Seat {
    /// The surface that keys go to.
    pub(crate) fn focus(&self) -> Option<&WlSurface> {
        self.keyboard.focus.as_ref()
    }
}

impl State {
    /// Gives the window that has got it.
    pub(crate) fn input(&mut self, event: &InputEvent) -> Option<SurfaceId> {
        let focus = self.seat.focus().map(Resource::id);
        match event {
            InputEvent::Motion(motion) => return self.on_motion(motion),
            InputEvent::Key(key) => self.seat.keyboard.on_key(key, &mut self.serials),
            InputEvent::Text(text) => {
                let keyboard = &mut self.seat.keyboard;
                if !keyboard.take_as_text_of_key(text, &mut self.serials)
                    && !self.text_inputs.commit(text)
                {
                    keyboard.type_text(text, &mut self.serials);
                }
            }
            InputEvent::Composing(text) => self.text_inputs.compose(text),
            _ => return None,
        }
        focus
    }

    pub(crate) fn update_focus(&mut self) {
        let window = self.shell.focus().filter(|_| self.has_focus);
        let focus = window.and_then(|id| self.surfaces.get(id)).map(|it| it.object.clone());
        if focus != self.seat.keyboard.focus {
            self.clipboard.set_focus(focus.as_ref(), &self.display);
            self.seat.keyboard.set_focus(focus.clone(), &mut self.serials);
            self.text_inputs.set_focus(focus, &mut self.serials);
        }
        self.lift_stranded_fingers();
        self.update_pointer(0);
    }

    fn on_motion(&mut self, event: &MotionEvent) -> Option<SurfaceId> {
        let point = (event.x.into(), event.y.into());
        match event.action {
            MotionAction::DOWN => self.begin_gesture(event, point),
            MotionAction::HOVER_MOVE => self.move_pointer(Some(point), event.event_time_nanos),
            MotionAction::HOVER_EXIT => self.move_pointer(None, event.event_time_nanos),
            MotionAction::SCROLL => {
                self.seat.keyboard.set_meta_state(event.meta_state, &mut self.serials);
                self.move_pointer(Some(point), event.event_time_nanos);
                self.seat.pointer.scroll(event);
                return self.hit(point).map(|placed| placed.window.clone());
            }
            _ => {}
        }
        let gesture = self.seat.gesture.as_ref().filter(|_| event.action.is_touch())?;
        let (window, start) = (gesture.window.clone(), gesture.start);
        match gesture.pointing {
            Some(finger) => self.point_with(finger, event),
            None => self.touch(event),
        }
        if [MotionAction::UP, MotionAction::CANCEL].contains(&event.action) {
            self.seat.gesture = None;
        }
        if event.action == MotionAction::UP {
            self.note_gesture(start, point);
        }
        Some(window)
    }

    fn begin_gesture(&mut self, event: &MotionEvent, start: Point) {
        self.cancel_touches();
        self.set_button(false, event.event_time_nanos);
        self.seat.gesture = None;
        let window = self.hit(start).map(|placed| placed.window.clone());
        let has_closed_a_menu = self.shell.dismiss_grabs_unless_beside(window.as_ref());
        let Some(window) = window.filter(|_| !has_closed_a_menu) else { return };
        self.shell.choose(&window);
        self.settle();
        self.seat.keyboard.set_meta_state(event.meta_state, &mut self.serials);
        let points =
            event.tool_type == ToolType::MOUSE || !self.seat.touch.is_bound_beside(&window);
        if !points {
            self.move_pointer(None, event.event_time_nanos);
        }
        let pointing = points.then(|| event.action_pointer().id);
        self.seat.gesture = Some(Gesture { window, pointing, start });
    }
}

impl Global for WlSeat {
    const VERSION: u32 = 7;

    fn on_bound(&self, _: &mut State) -> Outcome {
        if self.version() >= 2 {
            self.name("seat0".into());
        }
        self.capabilities(Capability::Pointer | Capability::Keyboard | Capability::Touch);
        Ok(())
    }
}

impl Object for WlSeat {
    type Data = ();

    fn on_request(
        &self,
        state: &mut State,
        (): &(),
        request: Request,
        new: &mut Init<'_>,
    ) -> Outcome {
        let charge = || charge(self, Costly::Listener);
        let Seat { keyboard, pointer, touch, .. } = &mut state.seat;
        match request {
            Request::GetPointer { id } => pointer.add(new.init(id, charge()?), &mut state.serials),
            Request::GetKeyboard { id } => {
                keyboard.add(new.init(id, charge()?), &mut state.serials)
            }
            Request::GetTouch { id } => touch.add(new.init(id, charge()?)),
            _ => {}
        }
        Ok(())
    }
}
