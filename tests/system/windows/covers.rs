//! A test's tap is refused wherever something else would take it.

use std::time::Duration;

use bindery_testing::Target;

use super::{Device, GREEN, ONE, RED, TWO};

const PAINT: &str = "org.one/test.windows.Paint";

impl Device {
    #[track_caller]
    fn assert_refused(&self, why: &str) {
        let message = self.locate(PAINT, Target::text("Paint").within(Duration::ZERO)).unwrap_err();
        assert!(message.lines().next().unwrap().contains(why), "{message}");
    }
}

#[test]
fn whatever_covers_a_text_is_named() {
    let device = Device::red();
    for (key, cover) in [("D", "a dialog"), ("MENU", "the options menu")] {
        device.press_key(key);
        device.assert_refused(&format!("\"Paint\" at 400,300, covered by {cover}"));
        device.press_key("BACK");
    }
    device.press_key("MENU");
    device.tap_text(PAINT, "Blue");
    assert!(device.said().contains(&"chose Blue".into()));

    device.open(TWO, "Floating", GREEN);
    device.assert_refused("covered by the activity org.two/test.windows.Floating");
    device.open(TWO, "Plain", GREEN);
    let message = device.locate(PAINT, Target::text("Paint").within(Duration::ZERO)).unwrap_err();
    assert!(message.contains("is not on the screen"), "{message}");
    assert!(message.ends_with("The screen shows:\n  org.two/test.windows.Plain"), "{message}");
    device.press_key("BACK");
    device.press_key("BACK");

    device.grant(TWO, "android.permission.SYSTEM_ALERT_WINDOW");
    device.grant(TWO, "android.permission.STATUS_BAR");
    device.order("gravity=51 width=100 height=50", GREEN);
    device.said();
    device.tap_text(PAINT, "Paint");
    assert_eq!(device.said(), ["DOWN 400 244", "UP 400 244"]);
    device.order("gravity=85 width=100 height=50", GREEN);
    device.assert_refused("covered by an overlay of org.two/test.windows.Adder");
    device.order("kind=3 gravity=49 height=50 focusable=1", GREEN);
    device.assert_refused("covered by a bar or panel of org.two/test.windows.Adder");
}

#[test]
fn the_keyboard_covers_a_window_that_does_not_make_way() {
    let device = Device::boot();
    device.grant(TWO, "bindery.permission.INPUT_METHOD");
    device.open(ONE, "Covered", RED);
    let covered = "org.one/test.windows.Covered";
    device.tap_text(covered, "Field");
    let message = device.locate(covered, Target::text("Field")).unwrap_err();
    assert!(message.contains("covered by the keyboard"), "{message}");
}
