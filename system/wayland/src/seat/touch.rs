//! `wl_touch`. Each finger stays with the surface that it has come down on.

use bindery_proto::view::{MotionAction, MotionEvent};
use wayland_server::Resource;
use wayland_server::protocol::wl_touch::WlTouch;

use crate::geometry::Point;
use crate::limits::Charge;
use crate::objects::Object;
use crate::state::{State, millis};
use crate::surface::SurfaceId;

#[derive(Debug, Default)]
pub(super) struct Touch {
    objects: Vec<WlTouch>,
    fingers: Vec<Finger>,
}

#[derive(Debug)]
struct Finger {
    id: i32,
    surface: SurfaceId,
    /// In pixels.
    place: Point,
}

impl Touch {
    pub(super) fn add(&mut self, object: WlTouch) {
        self.objects.push(object);
    }

    pub(super) fn is_bound_beside(&self, surface: &SurfaceId) -> bool {
        self.beside(surface).next().is_some()
    }

    fn beside(&self, surface: &SurfaceId) -> impl Iterator<Item = &WlTouch> {
        self.objects.iter().filter(|object| object.id().same_client_as(surface))
    }

    fn lift(&mut self, id: i32, serial: u32, time: u32) {
        let Some(index) = self.fingers.iter().position(|finger| finger.id == id) else { return };
        let finger = self.fingers.remove(index);
        for object in self.beside(&finger.surface) {
            object.up(serial, time, id);
            object.frame();
        }
    }
}

impl State {
    pub(super) fn touch(&mut self, event: &MotionEvent) {
        let (finger, time) = (event.action_pointer(), millis(event.event_time_nanos));
        match event.action {
            MotionAction::DOWN | MotionAction::POINTER_DOWN => {
                self.seat.touch.lift(finger.id, self.serials.next(), time);
                self.put_finger_down(finger.id, (finger.x.into(), finger.y.into()), time);
            }
            MotionAction::CANCEL => self.cancel_touches(),
            MotionAction::MOVE => self.move_fingers(event, time),
            _ => {
                self.move_fingers(event, time);
                self.seat.touch.lift(finger.id, self.serials.next(), time);
            }
        }
    }

    pub(super) fn cancel_touches(&mut self) {
        let Touch { objects, fingers } = &mut self.seat.touch;
        let is_touched =
            |it: &&WlTouch| fingers.iter().any(|on| on.surface.same_client_as(&it.id()));
        objects.iter().filter(is_touched).for_each(WlTouch::cancel);
        fingers.clear();
    }

    /// A client must not be left with a finger on a surface that is gone.
    pub(super) fn lift_stranded_fingers(&mut self) {
        let fingers = self.seat.touch.fingers.iter();
        let stranded = fingers.filter(|finger| !self.surfaces.contains_key(&finger.surface));
        for id in stranded.map(|finger| finger.id).collect::<Vec<_>>() {
            self.seat.touch.lift(id, self.serials.next(), millis(0));
        }
    }

    fn put_finger_down(&mut self, id: i32, place: Point, time: u32) {
        let serial = self.serials.next();
        let has_room = self.seat.touch.fingers.len() < MotionEvent::MAX_POINTERS as usize;
        let Some(placed) = self.hit(place).filter(|_| has_room) else { return };
        let Some(surface) = self.surfaces.get(&placed.id) else { return };
        let (x, y) = placed.local(place);
        for object in self.seat.touch.beside(&placed.id) {
            object.down(serial, time, &surface.object, id, x, y);
            object.frame();
        }
        let surface = placed.id.clone();
        self.seat.touch.fingers.push(Finger { id, surface, place });
    }

    fn move_fingers(&mut self, event: &MotionEvent, time: u32) {
        let Touch { objects, fingers } = &mut self.seat.touch;
        let mut moved = Vec::new();
        for pointer in event.pointers() {
            let place = (pointer.x.into(), pointer.y.into());
            let finger = fingers.iter_mut().find(|it| it.id == pointer.id && it.place != place);
            let Some(finger) = finger else { continue };
            finger.place = place;
            moved.extend(self.scene.find(&finger.surface).map(|placed| (placed, finger.id, place)));
        }
        for object in objects {
            let own: Vec<_> =
                moved.iter().filter(|it| it.0.id.same_client_as(&object.id())).collect();
            for (placed, id, place) in &own {
                let (x, y) = placed.local(*place);
                object.motion(time, *id, x, y);
            }
            if !own.is_empty() {
                object.frame();
            }
        }
    }
}

impl Object for WlTouch {
    type Data = Charge;

    fn on_destroyed(&self, state: &mut State, _: &Charge) {
        state.seat.touch.objects.retain(|object| object != self);
    }
}
