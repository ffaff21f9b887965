//! Whatever devices send, in whatever order, apps get well-formed gestures and paired keys.

use std::collections::BTreeMap;

use bindery_proto::view::{InputEvent, KeyAction, MotionAction, MotionEvent, Rotation, ToolType};
use fastrand::Rng;

use super::devices::*;
use super::rig::*;
use crate::input::codes::*;
use crate::input::evdev::Capabilities;
use crate::input::seat::Effect;

const DEVICES: [fn() -> Capabilities; 8] =
    [capacitive, protocol_a, resistive, pen, mouse, qemu_tablet, touchpad, keyboard];

/// What an app knows.
#[derive(Default)]
struct App {
    ids: Vec<i32>,
    tool: Option<ToolType>,
    /// How many devices hold each key.
    keys: BTreeMap<i32, usize>,
    has_cursor: bool,
    most_fingers: usize,
}

impl App {
    fn take(&mut self, rig: &mut Rig, screen: (i32, i32)) {
        for effect in rig.seat.take_effects() {
            match effect {
                Effect::Inject(InputEvent::Motion(motion)) => self.on_motion(&motion, screen),
                Effect::Inject(InputEvent::Key(key)) => {
                    let holders = self.keys.entry(key.code.0).or_default();
                    match (key.action, key.repeat_count) {
                        (KeyAction::DOWN, 0) => *holders += 1,
                        (KeyAction::DOWN, _) => assert!(*holders > 0, "{key:?}"),
                        _ => *holders = holders.checked_sub(1).expect("a key that is down"),
                    }
                }
                Effect::Inject(InputEvent::Text(text)) => assert_eq!(text.len(), 1),
                Effect::Cursor(place) => self.has_cursor = place.is_some(),
                _ => {}
            }
        }
    }

    fn on_motion(&mut self, motion: &MotionEvent, (width, height): (i32, i32)) {
        for pointer in motion.pointers().filter(|_| !is_about_the_past(motion.action)) {
            assert!((0.0..width as f32).contains(&pointer.x), "{motion:?}");
            assert!((0.0..height as f32).contains(&pointer.y), "{motion:?}");
        }
        let is_idle = self.ids.is_empty();
        if !motion.action.is_touch() {
            return assert!(is_idle, "{motion:?} within a gesture");
        }
        assert_eq!(is_idle, motion.action == MotionAction::DOWN, "{motion:?}");
        assert_eq!(*self.tool.get_or_insert(motion.tool_type), motion.tool_type);
        let named = motion.action_pointer().id;
        if [MotionAction::DOWN, MotionAction::POINTER_DOWN].contains(&motion.action) {
            assert_eq!(Some(named), (0..10).find(|id| !self.ids.contains(id)), "{motion:?}");
            self.ids.push(named);
            self.ids.sort_unstable();
        }
        assert_eq!(motion.pointers().map(|it| it.id).collect::<Vec<_>>(), self.ids);
        self.most_fingers = self.most_fingers.max(self.ids.len());
        match motion.action {
            MotionAction::UP | MotionAction::POINTER_UP => {
                assert_eq!(self.ids.len() == 1, motion.action == MotionAction::UP);
                self.ids.retain(|id| *id != named);
            }
            MotionAction::CANCEL => self.ids.clear(),
            _ => {}
        }
        self.tool.take_if(|_| self.ids.is_empty());
    }
}

/// Its place may be one of the screen as it was turned before.
fn is_about_the_past(action: MotionAction) -> bool {
    [MotionAction::CANCEL, MotionAction::HOVER_EXIT].contains(&action)
}

fn any_number(rng: &mut Rng) -> i32 {
    match rng.u8(..20) {
        0 => rng.i32(..),
        1 => rng.choice([i32::MIN, -1, i32::MAX]).unwrap(),
        _ => rng.i32(-20..900),
    }
}

fn any_events(rng: &mut Rng) -> Vec<Event> {
    let buttons = [BTN_TOUCH, BTN_LEFT, BTN_RIGHT, BTN_TOOL_PEN, BTN_TOOL_DOUBLETAP];
    let mut events = Vec::new();
    for _ in 0..rng.usize(..8) {
        let (x, y) = (any_number(rng), any_number(rng));
        events.extend(match rng.u8(..12) {
            0..=3 => land(rng.i32(0..16), rng.i32(0..2), x, y),
            4 => lift(rng.i32(0..16)),
            5 => vec![abs(ABS_X, x), abs(ABS_Y, y)],
            6 => vec![(EV_REL, rng.u16(..10), x)],
            7 => vec![key(rng.choice(buttons).unwrap(), rng.i32(0..2))],
            8 => vec![key(rng.u16(..130), rng.i32(0..3))],
            9 | 10 => vec![(EV_SYN, SYN_MT_REPORT, 0)],
            _ => vec![(rng.u16(1..5), rng.u16(0x2f..0x40), x)],
        });
    }
    events
}

/// Gives the most fingers that were down at a time.
fn run(seed: u64) -> usize {
    let mut rng = Rng::with_seed(seed);
    let (mut rig, mut app) = (Rig::new(), App::default());
    let mut rotation = Rotation::DEGREES_0;
    let any_device = |rng: &mut Rng| rng.choice(DEVICES).unwrap()();
    let mut devices: Vec<_> =
        (0..=rng.usize(..3)).map(|_| rig.plug(&any_device(&mut rng))).collect();
    for _ in 0..300 {
        let index = rng.usize(..devices.len());
        let (id, events) = (devices[index], any_events(&mut rng));
        match rng.u8(..60) {
            0 => {
                rig.seat.remove(id, rig.now);
                devices[index] = rig.plug_in_use(&any_device(&mut rng), &events);
            }
            1 => {
                rotation = *rng.choice(Rotation::enum_values()).unwrap();
                rig.seat.set_geometry(geometry(rotation), rig.now);
            }
            2 => rig.seat.resynchronise(id, &snapshot(&events), rig.now),
            3..=6 => {
                rig.now = rig.now.max(rig.seat.deadline().unwrap_or(0));
                rig.seat.tick(rig.now);
                assert!(rig.seat.deadline().is_none_or(|next| next > rig.now), "it would spin");
            }
            _ => rig.send(id, &events),
        }
        app.take(&mut rig, geometry(rotation).screen);
    }
    devices.iter().for_each(|id| rig.seat.remove(*id, rig.now));
    app.take(&mut rig, geometry(rotation).screen);
    assert!(app.ids.is_empty() && !app.has_cursor && app.keys.values().all(|count| *count == 0));
    assert_eq!(rig.seat.deadline(), None);
    app.most_fingers
}

#[test]
fn any_events_of_any_devices_reach_an_app_well_formed() {
    let run_or_name = |seed| {
        std::panic::catch_unwind(|| run(seed)).unwrap_or_else(|_| panic!("with the seed {seed}"))
    };
    assert_eq!((0..200).map(run_or_name).max(), Some(10));
}
