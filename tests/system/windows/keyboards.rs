//! The keyboard on the screen, with one that has a single key.

use bindery_proto::view::Rect;

use super::{Device, ONE, RED, TITLE_HEIGHT, TWO};

const PERMISSION: &str = "bindery.permission.INPUT_METHOD";
const KEYS: u32 = 0xff80_8080;
const FIELD: u32 = 0xff00_ffff;
const KEYBOARD: Rect = Rect::new(0, 220, 480, 320);

impl Device {
    /// The activity's field has been tapped, and the second package is the keyboard.
    fn typing_in(class: &str) -> Self {
        let device = Self::boot();
        device.grant(TWO, PERMISSION);
        device.open(ONE, class, 0);
        device.act("input tap 10 310");
        assert_eq!(device.said(), ["start EMAIL"]);
        device
    }
}

#[test]
fn the_keyboard_comes_with_a_fields_focus_types_into_it_and_goes_with_it() {
    let device = Device::typing_in("Field");
    let screen = device.screen();
    assert_eq!(screen.bounds_of(KEYS), KEYBOARD);
    assert_eq!(screen.bounds_of(FIELD), Rect::new(0, 200, 480, 220));
    assert_eq!(device.types(), ["keyboard", "activity"]);
    let state = device.json(&["dumpsys", "input_method", "--json"]);
    assert_eq!((&state["input_type"], &state["shown"]), (&"email".into(), &true.into()));

    device.act("input tap 10 310");
    assert_eq!(device.said(), ["field text org.two"]);
    device.act("input tap 10 100");
    assert_eq!(device.said(), ["finish"]);
    assert_eq!(device.screen().bounds_of(FIELD), Rect::new(0, 300, 480, 320));
}

#[test]
fn back_hides_the_keyboard_until_the_field_is_tapped_again() {
    let device = Device::typing_in("Field");
    device.act("input keyevent BACK");
    assert_eq!((device.said(), device.types()), (vec!["finish".into()], vec!["activity".into()]));
    device.act("input tap 10 310");
    assert_eq!(device.said(), ["start EMAIL"]);
}

#[test]
fn a_window_pans_or_is_covered_as_its_manifest_says() {
    let screen = Device::typing_in("Pans").screen();
    assert_eq!(screen.bounds_of(FIELD), Rect::new(0, 200, 480, 220));
    assert_eq!(screen.bounds_of(RED), Rect::new(0, 0, 480, 200));

    let screen = Device::typing_in("Covered").screen();
    assert_eq!(screen.bounds_of(RED), Rect::new(0, TITLE_HEIGHT, 480, 220));
}

#[test]
fn a_keyboard_types_only_while_its_field_has_the_focus_and_presses_no_key_of_the_system() {
    let device = Device::typing_in("Field");
    let replay = format!("am startservice -n {TWO}/test.windows.Keys --ei replay 1");
    device.act(&replay);
    let mut said = device.said();
    said.sort();
    assert_eq!(said, ["field text late", "replayed true false"]);

    device.open(ONE, "Paint", RED);
    device.said();
    device.act(&replay);
    assert_eq!(device.said(), ["replayed false false"]);
}

#[test]
fn only_a_service_that_the_owner_has_allowed_is_the_keyboard() {
    let device = Device::boot();
    device.open(ONE, "Field", 0);
    device.act("input tap 10 310");
    assert_eq!((device.types(), device.pid_of(TWO)), (vec!["activity".into()], None));

    device.grant(TWO, PERMISSION);
    device.act("input tap 10 310");
    assert_eq!(device.said(), ["start EMAIL"]);
}

#[test]
fn an_overlay_lies_below_the_keyboard_and_gets_none_of_its_touches() {
    let device = Device::typing_in("Field");
    device.grant(TWO, "android.permission.SYSTEM_ALERT_WINDOW");
    device.order("", super::GREEN);
    assert_eq!(device.screen().bounds_of(KEYS), KEYBOARD);
    device.act("input tap 10 310");
    assert_eq!(device.said(), ["field text org.two"]);
}

#[test]
fn a_keyboard_that_is_killed_comes_back_for_its_field() {
    let device = Device::typing_in("Field");
    let first = device.pid_of(TWO);
    device.clear_logs();
    device.kill_process(TWO);
    device.wait_for_log("start EMAIL");
    device.wait_idle();
    assert_ne!(device.pid_of(TWO), first);
    assert_eq!(device.screen().corner(), KEYS);
}

#[test]
fn composing_text_reaches_only_a_field_that_asks_and_stays_when_the_keyboard_goes() {
    let device = Device::typing_in("Field");
    let compose = |text: &str| {
        device.act(&format!("am startservice -n {TWO}/test.windows.Keys --es compose {text}"));
        device.said()
    };
    let refusal = |text: &str| device.run(&["input", "compose", text]).stderr;
    let sorted = || {
        let mut said = device.said();
        said.sort();
        said
    };
    assert_eq!(compose("ni"), ["not composed"]);
    assert!(refusal("ni").contains("no field that takes composing"));

    device.open(ONE, "Composes", 0);
    device.act("input tap 10 310");
    device.said();
    assert_eq!(compose("ni"), ["field composing ni"]);
    // The field itself keeps the text when its generation changes.
    device.act("input tap 10 210");
    assert_eq!(device.said(), ["finish", "start EMAIL"]);

    device.act("input compose hao");
    assert_eq!(device.said(), ["field composing hao"]);
    assert!(refusal(&"x".repeat(1025)).contains("limit is 1024"));
    device.act("input keyevent BACK");
    assert_eq!(sorted(), ["field text hao", "finish"]);

    device.act("input tap 10 310");
    device.said();
    compose("ma");
    device.kill_process(TWO);
    device.wait_for_log("field text ma");
}
