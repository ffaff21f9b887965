//! A seat with a clock, whose effects are read as lines of text.

use bindery_proto::view::{InputEvent, MotionAction, MotionEvent, Rotation, ToolType};

use crate::geometry::Geometry;
use crate::input::classify::Class;
use crate::input::codes::*;
use crate::input::evdev::{Capabilities, DeviceId, MILLISECOND, Nanos, Raw, Snapshot};
use crate::input::keyboard::layout::Layout;
use crate::input::seat::{Effect, Seat};

pub(super) const IDENTITY: [f32; 6] = [1.0, 0.0, 0.0, 0.0, 1.0, 0.0];
pub(super) const NOTHING: [&str; 0] = [];

/// A type, a code and a value.
pub(super) type Event = (u16, u16, i32);

pub(super) fn geometry(rotation: Rotation) -> Geometry {
    let is_sideways = [Rotation::DEGREES_90, Rotation::DEGREES_270].contains(&rotation);
    let screen = if is_sideways { (480, 800) } else { (800, 480) };
    Geometry { panel: (800, 480), screen, rotation }
}

pub(super) fn key(code: u16, value: i32) -> Event {
    (EV_KEY, code, value)
}

pub(super) fn abs(code: u16, value: i32) -> Event {
    (EV_ABS, code, value)
}

pub(super) fn land(slot: i32, tracking_id: i32, x: i32, y: i32) -> Vec<Event> {
    let place = [abs(ABS_MT_POSITION_X, x), abs(ABS_MT_POSITION_Y, y)];
    [[abs(ABS_MT_SLOT, slot), abs(ABS_MT_TRACKING_ID, tracking_id)], place].concat()
}

pub(super) fn lift(slot: i32) -> Vec<Event> {
    vec![abs(ABS_MT_SLOT, slot), abs(ABS_MT_TRACKING_ID, -1)]
}

pub(super) fn snapshot(events: &[Event]) -> Snapshot {
    let of = |wanted| events.iter().filter(move |(kind, ..)| *kind == wanted);
    Snapshot {
        keys: of(EV_KEY).map(|&(_, code, _)| code).collect(),
        axes: of(EV_ABS).map(|&(_, code, value)| (code, value)).collect(),
    }
}

pub(super) struct Rig {
    pub(super) seat: Seat,
    pub(super) now: Nanos,
    last_id: u64,
}

impl Rig {
    pub(super) fn new() -> Self {
        Self::with(IDENTITY, Layout::default())
    }

    pub(super) fn with(calibration: [f32; 6], layout: Layout) -> Self {
        let mut seat = Seat::new(calibration, layout);
        seat.set_geometry(geometry(Rotation::DEGREES_0), 0);
        Self { seat, now: 0, last_id: 0 }
    }

    pub(super) fn plug(&mut self, device: &Capabilities) -> DeviceId {
        let id = self.plug_in_use(device, &[]);
        self.seat.take_effects();
        id
    }

    pub(super) fn plug_in_use(&mut self, device: &Capabilities, state: &[Event]) -> DeviceId {
        self.last_id += 1;
        let id = DeviceId(self.last_id);
        self.seat.add(id, Class::of(device).unwrap(), &snapshot(state), self.now);
        id
    }

    pub(super) fn unplug(&mut self, id: DeviceId) -> Vec<String> {
        self.seat.remove(id, self.now);
        self.lines()
    }

    /// Sends the events and a `SYN_REPORT`, a millisecond later.
    pub(super) fn send(&mut self, id: DeviceId, events: &[Event]) {
        self.now += MILLISECOND;
        for &(kind, code, value) in events.iter().chain(&[(EV_SYN, SYN_REPORT, 0)]) {
            self.seat.feed(id, Raw { time: self.now, kind, code, value });
        }
    }

    pub(super) fn report(&mut self, id: DeviceId, events: &[Event]) -> Vec<String> {
        self.send(id, events);
        self.lines()
    }

    pub(super) fn resynchronise(&mut self, id: DeviceId, state: &[Event]) -> Vec<String> {
        self.seat.resynchronise(id, &snapshot(state), self.now);
        self.lines()
    }

    pub(super) fn turn(&mut self, rotation: Rotation) -> Vec<String> {
        self.seat.set_geometry(geometry(rotation), self.now);
        self.lines()
    }

    pub(super) fn wait_for_the_deadline(&mut self) -> Vec<String> {
        self.now = self.seat.deadline().expect("a deadline");
        self.seat.tick(self.now);
        self.lines()
    }

    pub(super) fn lines(&mut self) -> Vec<String> {
        self.seat.take_effects().iter().map(describe).collect()
    }
}

fn describe(effect: &Effect) -> String {
    match effect {
        Effect::Inject(InputEvent::Motion(motion)) => describe_motion(motion),
        Effect::Inject(InputEvent::Key(key)) => {
            let name = key.code.name().map_or(key.code.0.to_string(), str::to_owned);
            let mut line = format!("{} {name}", key.action.name().unwrap());
            if key.meta_state != 0 {
                line += &format!(" meta {:#x}", key.meta_state);
            }
            if key.repeat_count != 0 {
                line += &format!(" repeat {}", key.repeat_count);
            }
            line
        }
        Effect::Inject(InputEvent::Text(text)) => format!("text {text}"),
        Effect::Inject(other) => format!("{other:?}"),
        Effect::Cursor(Some((x, y))) => format!("cursor {x},{y}"),
        Effect::Cursor(None) => "no cursor".to_owned(),
        Effect::Lamps(_, locks) => format!("caps {} num {}", locks.caps, locks.num),
    }
}

/// Such as `POINTER_UP(1) 0:10,20 1:30,40`: the action's index, and each pointer's id and place.
fn describe_motion(motion: &MotionEvent) -> String {
    let mut line = motion.action.name().unwrap().to_owned();
    match motion.action {
        MotionAction::POINTER_DOWN | MotionAction::POINTER_UP => {
            line += &format!("({})", motion.action_index);
        }
        MotionAction::SCROLL => line += &format!("({},{})", motion.scroll_x + 0.0, motion.scroll_y),
        _ => {}
    }
    for pointer in motion.pointers() {
        line += &format!(" {}:{},{}", pointer.id, pointer.x, pointer.y);
    }
    if motion.tool_type != ToolType::FINGER {
        line += &format!(" {}", motion.tool_type.name().unwrap());
    }
    line
}
