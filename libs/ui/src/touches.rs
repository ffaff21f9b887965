//! Turns fingers into egui's events.
//!
//! egui's widgets work by one pointer, which the first finger of a gesture drives until it lifts.
//! Every finger is also a touch: from those egui learns of a pinch, and that a drag over a text
//! field should scroll.

use bindery_app::view::{MotionAction, MotionEvent};
use egui::{Event, Modifiers, PointerButton, Pos2, TouchDeviceId, TouchId, TouchPhase, pos2};

#[derive(Debug, Default)]
pub(crate) struct Touches {
    down: Vec<Finger>,
}

#[derive(Clone, Copy, Debug)]
struct Finger {
    id: i32,
    pos: Pos2,
    is_pointer: bool,
}

impl Touches {
    pub(crate) fn is_empty(&self) -> bool {
        self.down.is_empty()
    }

    /// For any event of a gesture but its cancelling. `scale` is the pixels in a point.
    pub(crate) fn follow(
        &mut self,
        motion: &MotionEvent,
        scale: f32,
        modifiers: Modifiers,
    ) -> Vec<Event> {
        let mut events = Vec::new();
        for pointer in motion.pointers() {
            let pos = pos2(pointer.x, pointer.y) / scale;
            let finger = self.down.iter_mut().find(|it| it.id == pointer.id && it.pos != pos);
            if let Some(finger) = finger {
                finger.pos = pos;
                finger.report(TouchPhase::Move, modifiers, &mut events);
            }
        }

        let acting = motion.action_pointer();
        let known = self.down.iter().position(|it| it.id == acting.id);
        match (motion.action, known) {
            (MotionAction::DOWN | MotionAction::POINTER_DOWN, None) => {
                let is_pointer = motion.action == MotionAction::DOWN;
                let pos = pos2(acting.x, acting.y) / scale;
                let finger = Finger { id: acting.id, pos, is_pointer };
                finger.report(TouchPhase::Start, modifiers, &mut events);
                self.down.push(finger);
            }
            (MotionAction::POINTER_UP, Some(index)) => {
                self.down.remove(index).report(TouchPhase::End, modifiers, &mut events);
            }
            (MotionAction::UP, _) => events.extend(self.lift_all(TouchPhase::End, modifiers)),
            _ => {}
        }
        events
    }

    pub(crate) fn lift_all(&mut self, phase: TouchPhase, modifiers: Modifiers) -> Vec<Event> {
        let mut events = Vec::new();
        for finger in self.down.drain(..) {
            finger.report(phase, modifiers, &mut events);
        }
        events
    }
}

impl Finger {
    fn report(self, phase: TouchPhase, modifiers: Modifiers, events: &mut Vec<Event>) {
        let (id, pos) = (TouchId(self.id.cast_unsigned().into()), self.pos);
        events.push(Event::Touch { device_id: TouchDeviceId(0), id, phase, pos, force: None });
        if !self.is_pointer {
            return;
        }
        let button = PointerButton::Primary;
        let press = |pressed| Event::PointerButton { pos, button, pressed, modifiers };
        events.push(Event::PointerMoved(pos));
        match phase {
            TouchPhase::Start => events.push(press(true)),
            TouchPhase::Move => {}
            TouchPhase::End | TouchPhase::Cancel => {
                events.extend([press(false), Event::PointerGone]);
            }
        }
    }
}
