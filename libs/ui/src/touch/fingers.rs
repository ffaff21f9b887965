//! Every finger is a touch to egui, which learns from those of a pinch.

use bindery_app::view::{MotionAction, MotionEvent};
use egui::{Event, Pos2, TouchDeviceId, TouchId, TouchPhase, pos2};

#[derive(Debug, Default)]
pub(crate) struct Fingers {
    down: Vec<Finger>,
}

#[derive(Clone, Copy, Debug)]
struct Finger {
    id: i32,
    origin: Pos2,
    pos: Pos2,
    /// Whether it began the gesture.
    is_first: bool,
}

impl Fingers {
    pub(crate) fn is_empty(&self) -> bool {
        self.down.is_empty()
    }

    /// Where the finger that began the gesture is, until it lifts.
    pub(super) fn first(&self) -> Option<Pos2> {
        self.down.iter().find(|it| it.is_first).map(|it| it.pos)
    }

    /// Whether there are several, and one has moved further than this.
    pub(super) fn are_pinching(&self, slop: f32) -> bool {
        self.down.len() > 1 && self.down.iter().any(|it| it.origin.distance(it.pos) > slop)
    }

    /// Takes the places that any event of a gesture has. `scale` is the pixels in a point.
    pub(super) fn follow_moves(&mut self, motion: &MotionEvent, scale: f32) -> Vec<Event> {
        let mut events = Vec::new();
        for pointer in motion.pointers() {
            let pos = pos2(pointer.x, pointer.y) / scale;
            let finger = self.down.iter_mut().find(|it| it.id == pointer.id && it.pos != pos);
            if let Some(finger) = finger {
                finger.pos = pos;
                events.push(finger.event(TouchPhase::Move));
            }
        }
        events
    }

    /// Takes the finger that comes or goes.
    pub(super) fn follow_action(&mut self, motion: &MotionEvent, scale: f32) -> Vec<Event> {
        let acting = motion.action_pointer();
        let known = self.down.iter().position(|it| it.id == acting.id);
        match (motion.action, known) {
            (MotionAction::DOWN | MotionAction::POINTER_DOWN, None) => {
                let pos = pos2(acting.x, acting.y) / scale;
                let is_first = motion.action == MotionAction::DOWN;
                let finger = Finger { id: acting.id, origin: pos, pos, is_first };
                self.down.push(finger);
                vec![finger.event(TouchPhase::Start)]
            }
            (MotionAction::POINTER_UP, Some(index)) => {
                vec![self.down.remove(index).event(TouchPhase::End)]
            }
            (MotionAction::UP, _) => self.lift_all(TouchPhase::End),
            _ => Vec::new(),
        }
    }

    pub(super) fn lift_all(&mut self, phase: TouchPhase) -> Vec<Event> {
        self.down.drain(..).map(|finger| finger.event(phase)).collect()
    }
}

impl Finger {
    fn event(self, phase: TouchPhase) -> Event {
        let (id, pos) = (TouchId(self.id.cast_unsigned().into()), self.pos);
        Event::Touch { device_id: TouchDeviceId(0), id, phase, pos, force: None }
    }
}
