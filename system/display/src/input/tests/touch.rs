use bindery_proto::view::{InputEvent, KeyEvent, Rotation};

use super::devices::{capacitive, keyboard, pen, protocol_a, resistive};
use super::rig::*;
use crate::input::codes::*;
use crate::input::keyboard::layout::Layout;
use crate::input::seat::{Effect, Seat};

#[test]
fn a_finger_keeps_its_id_and_a_new_one_gets_the_lowest_free() {
    let mut rig = Rig::new();
    let panel = rig.plug(&capacitive());
    let first = [land(3, 70, 10, 20), vec![key(BTN_TOUCH, 1), abs(ABS_X, 10), abs(ABS_Y, 20)]];
    assert_eq!(rig.report(panel, &first.concat()), ["DOWN 0:10,20"]);
    assert_eq!(rig.report(panel, &land(0, 71, 30, 40)), ["POINTER_DOWN(1) 0:10,20 1:30,40"]);
    assert_eq!(rig.report(panel, &[abs(ABS_MT_POSITION_X, 35)]), ["MOVE 0:10,20 1:35,40"]);
    assert_eq!(rig.report(panel, &[abs(ABS_MT_PRESSURE, 9)]), NOTHING);
    assert_eq!(rig.report(panel, &lift(3)), ["POINTER_UP(0) 0:10,20 1:35,40"]);
    assert_eq!(rig.report(panel, &land(5, 72, 50, 60)), ["POINTER_DOWN(0) 0:50,60 1:35,40"]);
    let both = rig.report(panel, &[lift(0), lift(5)].concat());
    assert_eq!(both, ["POINTER_UP(0) 0:50,60 1:35,40", "UP 1:35,40"]);
    assert_eq!(rig.seat.deadline(), None);
}

#[test]
fn a_report_with_several_changes_gives_one_event_for_each() {
    let mut rig = Rig::new();
    let panel = rig.plug(&capacitive());
    let landed = rig.report(panel, &[land(0, 1, 1, 1), land(1, 2, 2, 2)].concat());
    assert_eq!(landed, ["DOWN 0:1,1", "POINTER_DOWN(1) 0:1,1 1:2,2"]);
    // The first slot has another finger, with no -1 between the two.
    let changed = rig.report(panel, &[land(0, 3, 7, 7), land(1, 2, 4, 4)].concat());
    assert_eq!(changed, ["POINTER_UP(0) 0:1,1 1:2,2", "MOVE 1:4,4", "POINTER_DOWN(0) 0:7,7 1:4,4"]);
}

#[test]
fn a_tap_where_the_last_one_was_comes_with_no_place() {
    let mut rig = Rig::new();
    let panel = rig.plug_in_use(&capacitive(), &land(2, -1, 300, 200));
    assert_eq!(rig.report(panel, &[abs(ABS_MT_TRACKING_ID, 8)]), ["DOWN 0:300,200"]);
}

#[test]
fn an_eleventh_finger_never_counts() {
    let mut rig = Rig::new();
    let panel = rig.plug(&capacitive());
    let eleven: Vec<_> = (0..11).flat_map(|slot| land(slot, slot, slot, 0)).collect();
    assert_eq!(rig.report(panel, &eleven).len(), 10);
    assert_eq!(rig.report(panel, &lift(0)).len(), 1);
    assert_eq!(rig.report(panel, &land(10, 10, 99, 99)), NOTHING);
    assert_eq!(rig.report(panel, &lift(10)), NOTHING);
}

#[test]
fn a_palm_cancels_and_a_hovering_finger_does_not_touch() {
    let mut rig = Rig::new();
    let panel = rig.plug(&capacitive());
    assert_eq!(
        rig.report(panel, &[land(0, 1, 5, 5), vec![abs(ABS_MT_DISTANCE, 1)]].concat()),
        NOTHING
    );
    assert_eq!(rig.report(panel, &[abs(ABS_MT_DISTANCE, 0)]), ["DOWN 0:5,5"]);
    assert_eq!(rig.report(panel, &[abs(ABS_MT_TOOL_TYPE, MT_TOOL_PALM)]), ["CANCEL 0:5,5"]);
    assert_eq!(rig.report(panel, &land(1, 2, 9, 9)), ["DOWN 0:9,9"]);
}

#[test]
fn an_event_has_the_kernels_time_and_the_keyboards_modifiers() {
    let mut rig = Rig::new();
    let (panel, keys) = (rig.plug(&capacitive()), rig.plug(&keyboard()));
    rig.report(keys, &[key(KEY_LEFTCTRL, 1)]);
    rig.send(panel, &land(0, 1, 5, 5));
    let effects = rig.seat.take_effects();
    let [Effect::Inject(InputEvent::Motion(down))] = &effects[..] else { panic!("{effects:?}") };
    assert_eq!((down.event_time_nanos, down.meta_state), (rig.now, KeyEvent::META_CTRL_ON));
}

fn listed(places: &[(i32, i32)]) -> Vec<Event> {
    let end = (EV_SYN, SYN_MT_REPORT, 0);
    let contact = |&(x, y)| [abs(ABS_MT_POSITION_X, x), abs(ABS_MT_POSITION_Y, y), end];
    places.iter().flat_map(contact).collect()
}

#[test]
fn anonymous_contacts_are_followed_by_their_nearness() {
    let mut rig = Rig::new();
    let panel = rig.plug(&protocol_a());
    assert_eq!(rig.report(panel, &listed(&[(10, 10)])), ["DOWN 0:10,10"]);
    let second = rig.report(panel, &listed(&[(400, 400), (10, 10)]));
    assert_eq!(second, ["POINTER_DOWN(1) 0:10,10 1:400,400"]);
    assert_eq!(rig.report(panel, &listed(&[(12, 10), (390, 400)])), ["MOVE 0:12,10 1:390,400"]);
    assert_eq!(rig.report(panel, &listed(&[(390, 400)])), ["POINTER_UP(0) 0:12,10 1:390,400"]);
    assert_eq!(rig.report(panel, &[(EV_SYN, SYN_MT_REPORT, 0)]), ["UP 1:390,400"]);
}

#[test]
fn a_listed_contact_with_an_id_is_followed_by_that() {
    let mut rig = Rig::new();
    let panel = rig.plug(&protocol_a());
    let contact = |id, x| [vec![abs(ABS_MT_TRACKING_ID, id)], listed(&[(x, 0)])].concat();
    rig.report(panel, &[contact(4, 10), contact(5, 20)].concat());
    let crossed = rig.report(panel, &[contact(4, 20), contact(5, 10)].concat());
    assert_eq!(crossed, ["MOVE 0:20,0 1:10,0"]);
}

fn press(x: i32, y: i32) -> [Event; 3] {
    [key(BTN_TOUCH, 1), abs(ABS_X, x), abs(ABS_Y, y)]
}

#[test]
fn a_resistive_panel_is_lifted_where_it_was_last_pressed() {
    let mut rig = Rig::new();
    let panel = rig.plug(&resistive());
    assert_eq!(rig.report(panel, &press(2048, 1024)), ["DOWN 0:400,120"]);
    assert_eq!(rig.report(panel, &[abs(ABS_Y, 2048)]), ["MOVE 0:400,240"]);
    assert_eq!(rig.report(panel, &[abs(ABS_X, 0), key(BTN_TOUCH, 0)]), ["UP 0:400,240"]);
}

#[test]
fn a_touch_is_calibrated_and_then_kept_on_the_screen() {
    let first_event = |calibration, x, y| {
        let mut rig = Rig::with(calibration, Layout::default());
        let panel = rig.plug(&resistive());
        rig.report(panel, &press(x, y)).concat()
    };
    assert_eq!(first_event([0.0, 1.0, 0.0, 1.0, 0.0, 0.0], 1024, 2048), "DOWN 0:400,120");
    assert_eq!(first_event([-1.0, 0.0, 1.0, 0.0, 1.0, 0.0], 1024, 2048), "DOWN 0:600,240");
    let stretch = [2.0, 0.0, -0.5, 0.0, 2.0, -0.5];
    assert_eq!(first_event(stretch, 1536, 2048), "DOWN 0:200,240");
    assert_eq!(first_event(stretch, 0, 4095), "DOWN 0:0,479");
    assert_eq!(first_event(IDENTITY, i32::MAX, i32::MIN), "DOWN 0:799,0");
    assert_eq!(first_event([f32::NAN; 6], 1, 1), "DOWN 0:799,479");
}

#[test]
fn a_touch_turns_with_the_screen() {
    let mut rig = Rig::new();
    let panel = rig.plug(&capacitive());
    let rotations = [Rotation::DEGREES_90, Rotation::DEGREES_180, Rotation::DEGREES_270];
    for rotation in rotations {
        rig.turn(rotation);
        let (x, y) = geometry(rotation).to_screen(100.0, 30.0);
        assert_ne!((x, y), (100.0, 30.0));
        assert_eq!(rig.report(panel, &land(0, 1, 100, 30)), [format!("DOWN 0:{x},{y}")]);
        rig.report(panel, &lift(0));
    }
}

#[test]
fn a_new_geometry_or_an_unplugging_cancels() {
    let mut rig = Rig::new();
    let panel = rig.plug(&capacitive());
    rig.report(panel, &[land(0, 1, 1, 1), land(1, 2, 2, 2)].concat());
    assert_eq!(rig.turn(Rotation::DEGREES_0), NOTHING);
    assert_eq!(rig.turn(Rotation::DEGREES_180), ["CANCEL 0:1,1 1:2,2"]);
    assert_eq!(rig.report(panel, &[land(0, 1, 9, 9), lift(1)].concat()), NOTHING);
    assert_eq!(rig.report(panel, &land(1, 3, 100, 80)), ["DOWN 0:700,400"]);
    assert_eq!(rig.unplug(panel), ["CANCEL 0:700,400"]);
}

#[test]
fn a_finger_from_before_the_device_or_the_screen_counts_for_nothing() {
    let mut rig = Rig::new();
    rig.seat = Seat::new(IDENTITY, Layout::default());
    let panel = rig.plug_in_use(&capacitive(), &land(0, 1, 5, 5));
    assert_eq!(rig.report(panel, &land(1, 2, 6, 6)), NOTHING);
    rig.turn(Rotation::DEGREES_0);
    assert_eq!(rig.report(panel, &[land(0, 1, 7, 7), land(1, 2, 8, 8)].concat()), NOTHING);
    assert_eq!(rig.report(panel, &land(2, 3, 9, 9)), ["DOWN 0:9,9"]);
}

#[test]
fn a_second_device_takes_over_but_not_from_a_pen() {
    let mut rig = Rig::new();
    let (panel, pen) = (rig.plug(&capacitive()), rig.plug(&pen()));
    assert_eq!(
        rig.report(pen, &[key(BTN_TOOL_PEN, 1), abs(ABS_X, 3)]),
        ["HOVER_MOVE 0:3,0 STYLUS"]
    );
    assert_eq!(rig.report(panel, &land(0, 1, 5, 5)), ["HOVER_EXIT 0:3,0 STYLUS", "DOWN 0:5,5"]);
    assert_eq!(rig.report(pen, &press(7, 7)), ["CANCEL 0:5,5", "DOWN 0:7,7 STYLUS"]);
    assert_eq!(rig.report(panel, &[land(0, 1, 6, 6), land(1, 2, 9, 9)].concat()), NOTHING);
    let lifted = rig.report(pen, &[key(BTN_TOUCH, 0)]);
    assert_eq!(lifted, ["UP 0:7,7 STYLUS", "HOVER_MOVE 0:7,7 STYLUS"]);
    assert_eq!(rig.report(pen, &[key(BTN_TOOL_PEN, 0)]), ["HOVER_EXIT 0:7,7 STYLUS"]);
    assert_eq!(rig.report(panel, &[lift(0), lift(1)].concat()), NOTHING);
}

#[test]
fn after_dropped_events_a_gesture_goes_on_unless_a_finger_has_gone() {
    let mut rig = Rig::new();
    let panel = rig.plug(&capacitive());
    rig.report(panel, &land(0, 1, 5, 5));
    let state = [land(0, 1, 6, 6), land(1, 2, 9, 9), vec![abs(ABS_MT_SLOT, 0)]].concat();
    assert_eq!(rig.resynchronise(panel, &state), ["MOVE 0:6,6", "POINTER_DOWN(1) 0:6,6 1:9,9"]);
    assert_eq!(rig.report(panel, &[abs(ABS_MT_POSITION_X, 7)]), ["MOVE 0:7,6 1:9,9"]);
    let state = [land(0, 3, 50, 50), land(1, 2, 9, 9)].concat();
    assert_eq!(rig.resynchronise(panel, &state), ["CANCEL 0:7,6 1:9,9", "DOWN 0:50,50"]);
}
