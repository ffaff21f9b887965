//! Touches, keys and text, and the focus that they follow.

use bindery_proto::view::{InputEvent, MotionAction, Rect};

use super::{Device, GREEN, MARK, ONE, RED, TWO};

#[test]
fn a_tap_comes_through_the_callbacks_and_damages_only_what_it_changes() {
    let device = Device::red();
    let mut viewer = device.viewer();
    viewer.next();
    let before = device.lifecycle_with_windows().len();
    device.ok(&["input", "tap", "30", "100"]);
    let mark = Rect::new(30, 100, 32, 102);
    assert_eq!((viewer.next().bounds_of(MARK), viewer.damage), (mark, mark));
    assert_eq!(device.said(), ["DOWN 30 44", "UP 30 44"]);

    let callbacks = device.lifecycle_with_windows().split_off(before);
    let names: Vec<&str> = callbacks.iter().map(|it| it.callback.as_str()).collect();
    let expected =
        "dispatchTouchEvent onUserInteraction onTouchEvent dispatchTouchEvent onTouchEvent";
    assert_eq!(names.join(" "), expected);
    let on_main_thread = device.log().iter().all(|it| it.tag != "Paint" || it.tid == it.pid);
    assert!(on_main_thread);
}

#[test]
fn swipes_the_wheel_keys_and_text_reach_the_activity() {
    let device = Device::red();
    device.act("input swipe 10 60 200 300 0");
    assert_eq!(device.said(), ["DOWN 10 4", "MOVE 200 244", "UP 200 244"]);
    device.act("input scroll 10 60 -3");
    assert_eq!(device.said(), ["SCROLL 10 4 by -3"]);
    device.act("input keyevent KEYCODE_TAB 66 dpad_up");
    assert_eq!(device.said(), ["key TAB", "key ENTER", "key DPAD_UP"]);
    device.act("input text -Grüße%saus%s東京");
    assert_eq!(device.said(), ["text -Grüße aus 東京"]);
    device.act("input touchscreen draganddrop 10 60 200 300 0");
    assert_eq!(device.said(), ["DOWN 10 4", "MOVE 200 244", "UP 200 244"]);
    device.act("input mouse motionevent down 10 60");
    device.act("input motionevent CANCEL 10 60");
    assert_eq!(device.said(), ["DOWN 10 4", "CANCEL 10 4"]);
    device.act("input keyevent --longpress TAB");
    device.act("input keycombination CTRL_LEFT B");
    assert_eq!(device.said(), ["key TAB", "key TAB", "key CTRL_LEFT", "key B"]);
}

#[test]
fn an_activity_that_consumes_back_stays() {
    let device = Device::red();
    device.act("input keyevent K BACK");
    assert_eq!(device.screen().centre(), RED);
    assert!(!device.has_called("Paint.onBackPressed"));
}

#[test]
fn only_the_activity_in_front_has_the_focus_and_gets_input() {
    let device = Device::boot();
    let said_by = |package| {
        let lines =
            device.log().into_iter().filter(|it| it.tag == "Paint" && it.process == package);
        lines.map(|line| line.message).collect::<Vec<_>>()
    };
    device.open(ONE, "Paint", RED);
    device.open(TWO, "Glass", 0);
    device.act("input text secret");
    device.act("input keyevent BACK");
    assert_eq!(said_by(ONE), ["focus true", "focus false", "focus true"]);
    assert_eq!(said_by(TWO), ["focus true", "text secret", "key BACK", "focus false"]);
    assert!(device.has_called("Glass.onAttachedToWindow"));
    assert!(device.has_called("Glass.onDetachedFromWindow"));
}

#[test]
fn a_gesture_is_cancelled_when_another_activity_comes_and_that_gets_none_of_it() {
    let device = Device::red();
    let touch = |action| device.display.inject_input(&InputEvent::motion(action, 9.0, 60.0), true);
    assert!(touch(MotionAction::DOWN).unwrap());
    device.open(TWO, "Paint", GREEN);
    assert!(!touch(MotionAction::UP).unwrap());
    let mut touches = device.said();
    touches.retain(|line| !line.starts_with("focus"));
    assert_eq!(touches, ["DOWN 9 4", "CANCEL 9 4"]);
}

#[test]
fn input_waits_for_an_activity_that_is_starting() {
    let device = Device::boot();
    device.ok(&["am", "start", "-n", "org.one/test.windows.Paint"]);
    device.ok(&["input", "text", "early"]);
    assert_eq!(device.said(), ["focus true", "text early"]);
}

#[test]
fn bad_input_is_refused_with_its_value() {
    let device = Device::boot();
    for (line, status, message) in [
        ("input tap 480 10", 1, "480, 10 is not on the screen, which is 480x320"),
        ("input tap NaN 10", 1, "NaN, 10 is not on the screen"),
        ("input scroll 10 10 inf", 1, "inf where a finite number must be"),
        ("input keyevent BAKC", 2, "expected a key's name"),
        ("wm size 10x5000", 1, "10x5000: each side must be from 64 to 4096 pixels"),
        ("wm size large", 2, "expected WxH"),
    ] {
        let output = device.run(&line.split(' ').collect::<Vec<_>>());
        assert!(output.status == status && output.stderr.contains(message), "{line}: {output:?}");
    }
}
