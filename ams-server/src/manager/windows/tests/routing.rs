//! Which window gets a touch, and as how many fingers.

use bindery_proto::view::{
    Gravity, InputEvent, LayoutParams, MotionAction, MotionEvent, Pointer, WindowType,
};

use super::{add_window, inject, received, rig, start};
use crate::manager::testing::Rig;
use crate::manager::{AppCall, Pointers};

fn fingers(action: MotionAction, action_index: i32, pointers: &[(i32, f32, f32)]) -> InputEvent {
    let pointers = pointers.iter().map(|&(id, x, y)| Pointer::new(id, x, y));
    InputEvent::Motion(
        MotionEvent { action, action_index, ..Default::default() }.with_pointers(pointers),
    )
}

fn with_activity() -> Rig {
    let mut rig = rig();
    start(&mut rig, "org.one", "Wall");
    rig.run();
    rig
}

fn bar() -> LayoutParams {
    let (kind, gravity) = (WindowType::STATUS_BAR, Gravity::TOP);
    LayoutParams { kind, gravity, height: 10.0, ..LayoutParams::default() }
}

#[test]
fn an_app_of_the_first_release_gets_the_first_finger_alone() {
    let mut rig = with_activity();
    let app = rig.process("org.one").unwrap();
    rig.manager.windows.multi_touch.clear();
    let (first, moved, second) = ((0, 1.0, 1.0), (0, 2.0, 2.0), (1, 9.0, 9.0));
    let mut got = Vec::new();
    for event in [
        fingers(MotionAction::DOWN, 0, &[first]),
        fingers(MotionAction::POINTER_DOWN, 1, &[first, second]),
        fingers(MotionAction::MOVE, 0, &[second, moved]),
        fingers(MotionAction::POINTER_UP, 0, &[moved, second]),
        fingers(MotionAction::POINTER_DOWN, 0, &[first, second]),
        fingers(MotionAction::MOVE, 0, &[first, second]),
        fingers(MotionAction::POINTER_UP, 1, &[first, second]),
        fingers(MotionAction::UP, 0, &[first]),
    ] {
        rig.sent.clear();
        let ticket = inject(&mut rig, event, true);
        if let Some((_, AppCall::Input { event, serial, .. })) = rig.sent.pop() {
            got.push(event);
            rig.event(|it, env| it.windows.on_event_handled(env, app, serial, Pointers::One));
        }
        assert!(rig.answers[&ticket].is_ok());
    }
    let expected =
        [(MotionAction::DOWN, first), (MotionAction::MOVE, moved), (MotionAction::UP, moved)];
    assert_eq!(got, expected.map(|(action, finger)| fingers(action, 0, &[finger])));
}

#[test]
fn an_event_that_no_device_makes_is_refused() {
    let mut rig = with_activity();
    let too_many = MotionEvent { pointer_count: 11, ..MotionEvent::default() };
    for (event, fault) in [
        (InputEvent::Motion(too_many), "11 pointers, and the limit is 10"),
        (fingers(MotionAction::MOVE, 0, &[(0, 1.0, 1.0), (0, 2.0, 2.0)]), "id is 0"),
        (fingers(MotionAction::MOVE, 0, &[(32, 1.0, 1.0)]), "id is 32"),
        (fingers(MotionAction::MOVE, 0, &[(0, 1.0, 1.0), (1, f32::NAN, 2.0)]), "NaN"),
        (fingers(MotionAction::POINTER_UP, 2, &[(0, 1.0, 1.0), (1, 2.0, 2.0)]), "pointer 2 of 2"),
    ] {
        let ticket = inject(&mut rig, event, false);
        let why = rig.answers[&ticket].as_ref().unwrap_err();
        assert!(why.message().contains(fault), "{fault}: {why}");
    }
}

#[test]
fn a_gesture_stays_with_its_window_and_is_cancelled_if_its_end_is_lost() {
    let mut rig = with_activity();
    let activity = rig.manager.windows.stack[0].token.clone();
    let bar = add_window(&mut rig, "org.two", bar()).unwrap();
    for (action, y) in
        [(MotionAction::DOWN, 5.0), (MotionAction::MOVE, 30.0), (MotionAction::DOWN, 40.0)]
    {
        inject(&mut rig, fingers(action, 0, &[(0, 1.0, y)]), false);
    }
    let mut got = received(&mut rig);
    got.sort_by_key(|(token, _)| *token == activity);
    let expected = [
        (&bar, MotionAction::DOWN, 5.0),
        (&bar, MotionAction::MOVE, 30.0),
        (&bar, MotionAction::CANCEL, 30.0),
        (&activity, MotionAction::DOWN, 30.0),
    ];
    assert_eq!(
        got,
        expected.map(|(to, action, y)| (to.clone(), fingers(action, 0, &[(0, 1.0, y)])))
    );
}

#[test]
fn a_second_finger_on_the_keyboard_tells_the_first_ones_window_nothing() {
    let mut rig = with_activity();
    let (kind, height) = (WindowType::KEYBOARD, 20.0);
    let keyboard = LayoutParams { kind, height, ..LayoutParams::default() };
    let keyboard = add_window(&mut rig, "org.two", keyboard).unwrap();
    rig.run();
    let (resting, typing) = ((0, 1.0, 1.0), (1, 33.0, 55.0));
    let windows = &mut rig.manager.windows;
    let env = &mut rig.shared.env(rig.now, &rig.packages);
    windows.show_keyboard(Some(keyboard));
    windows.lay_out(env);
    let delivered = [
        fingers(MotionAction::DOWN, 0, &[resting]),
        fingers(MotionAction::POINTER_DOWN, 1, &[resting, typing]),
        fingers(MotionAction::MOVE, 0, &[resting, typing]),
    ]
    .map(|event| windows.route(env, event, None).unwrap());
    assert_eq!(delivered, [true, true, false]);
    rig.event(|_, _| ());
    let got: Vec<_> = received(&mut rig).into_iter().map(|(_, event)| event).collect();
    assert_eq!(got[1..], [fingers(MotionAction::CANCEL, 0, &[(0, 0.0, 0.0)])]);
}

#[test]
fn a_bad_window_is_refused_with_its_fault() {
    let mut rig = rig();
    rig.shared.settings.limits.windows = 1;
    let mut refusal =
        |params| add_window(&mut rig, "org.one", params).err().map(|why| why.to_string());
    for (params, fault) in [
        (LayoutParams { gravity: Gravity::CENTER, ..bar() }, "a bar's gravity"),
        (LayoutParams { gravity: Gravity(7), ..bar() }, "no gravity 7"),
        (LayoutParams { height: 0.0, ..bar() }, "its height is 0"),
        (LayoutParams { x: f32::INFINITY, ..bar() }, "inf where a distance"),
        (LayoutParams { display: 1, ..bar() }, "no display 1"),
    ] {
        assert!(refusal(params).is_some_and(|why| why.contains(fault)), "{fault}");
    }
    assert_eq!(refusal(bar()), None);
    assert!(refusal(bar()).is_some_and(|why| why.contains("2 windows, and the limit is 1")));
}
