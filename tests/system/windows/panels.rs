//! What a driver of real hardware uses: several fingers, the refresh, rotation and blanking.

use bindery_proto::view::i_display::Panel;
use bindery_proto::view::{InputEvent, MotionAction, MotionEvent, Pointer, Rotation};

use super::{BLACK, Device, ONE};

fn panel(width: i32, height: i32, refresh_nanos: i64) -> Panel {
    Panel { name: "test".into(), width, height, refresh_nanos, ..Panel::default() }
}

#[test]
fn two_fingers_arrive_as_two_with_their_ids_and_times() {
    let device = Device::boot();
    device.open(ONE, "Fingers", 0);
    let (first, second) = (Pointer::new(0, 10.0, 100.0), Pointer::new(1, 200.0, 156.0));
    for (event_time_nanos, action, action_index, pointers) in [
        (100, MotionAction::DOWN, 0, vec![first]),
        (110, MotionAction::POINTER_DOWN, 1, vec![first, second]),
        (120, MotionAction::POINTER_UP, 0, vec![first, second]),
        (130, MotionAction::UP, 0, vec![second]),
    ] {
        let event = MotionEvent { event_time_nanos, action, action_index, ..Default::default() };
        let event = InputEvent::Motion(event.with_pointers(pointers));
        assert!(device.display.inject_input(&event, true).unwrap());
    }
    let heard = [
        "DOWN(0) 0:10,44 after 0",
        "POINTER_DOWN(1) 0:10,44 1:200,100 after 10",
        "POINTER_UP(0) 0:10,44 1:200,100 after 20",
        "UP(1) 1:200,100 after 30",
    ];
    assert_eq!(device.said(), heard);
}

#[test]
fn frame_callbacks_keep_to_the_panels_refresh() {
    const INTERVAL: i64 = 40_000_000;
    let device = Device::boot();
    device.display.set_panel(&panel(480, 320, INTERVAL)).unwrap();
    device.open(ONE, "Ticks", 0);
    device.wait_for_log("ticked");
    let said = device.said();
    let ticks = said.iter().filter_map(|line| line.split_once(' '));
    let ticks: Vec<(i64, i64)> =
        ticks.map(|it| (it.0.parse().unwrap(), it.1.parse().unwrap())).collect();
    assert_eq!(ticks.iter().map(|tick| tick.1).collect::<Vec<_>>(), [INTERVAL; 5]);
    // A loaded machine misses refreshes, but no time lies between two.
    for pair in ticks.windows(2) {
        let gap = pair[1].0 - pair[0].0;
        assert!(gap >= INTERVAL && gap % INTERVAL == 0, "{ticks:?}");
    }
}

#[test]
fn a_panel_gives_the_size_as_it_is_turned_and_the_same_panel_changes_nothing() {
    let device = Device::boot_with(&["display.rotation=90"]);
    let shape = || {
        let frame = device.watch().next_frame(0).unwrap();
        (frame.width, frame.height, frame.rotation)
    };
    device.act("wm size reset");
    device.display.set_panel(&panel(300, 200, 0)).unwrap();
    assert_eq!(shape(), (200, 300, Rotation::DEGREES_90));
    device.act("wm user-rotation lock 2");
    assert_eq!(shape(), (300, 200, Rotation::DEGREES_180));
    device.act("am config orientation=portrait");
    assert_eq!(shape(), (200, 300, Rotation::DEGREES_270));

    device.act("wm size 100x150");
    device.display.set_panel(&panel(300, 200, 0)).unwrap();
    assert_eq!(device.ok(&["wm", "size"]), "Physical size: 300x200\nOverride size: 100x150\n");
    device.act("wm size reset");
    assert_eq!(shape(), (200, 300, Rotation::DEGREES_270));
}

#[test]
fn the_backlight_comes_with_the_frames() {
    let device = Device::boot_with(&["display.brightness=70"]);
    let source = device.watch();
    assert_eq!(source.next_frame(0).unwrap().brightness, 70);
    device.act("wm brightness 30");
    assert_eq!(source.next_frame(1).unwrap().brightness, 30);
}

#[test]
fn an_idle_screen_goes_blank_and_a_touch_wakes_it() {
    let device = Device::boot_with(&["display.blank-after=500ms"]);
    let mut viewer = device.viewer();
    viewer.wait_for(BLACK);
    device.act("am start -n org.one/test.windows.Paint");
    assert_eq!(device.dump()["awake"], false);

    device.clear_logs();
    device.ok(&["input", "tap", "100", "100"]);
    device.wait_for_callback("Paint.onResume");
    device.wait_idle();
    assert!(!device.said().iter().any(|line| line.contains("100")));
}
