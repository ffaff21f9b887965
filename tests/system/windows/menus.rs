//! The options menu.

use super::{BLUE, Device, RED, WHITE};

#[test]
fn the_menu_key_opens_the_menu_and_a_tap_chooses_an_enabled_item() {
    let device = Device::red();
    device.act("input keyevent MENU");
    assert_eq!(device.said(), ["key MENU", "focus false"]);
    let rows = device.layers()[1]["rows"].clone();
    assert_eq!([0, 1, 2].map(|row| rows[row]["text"].as_str().unwrap()), ["Red", "Grey", "Blue"]);
    let screen = device.screen();
    assert_eq!((screen.at(400, 140), screen.corner()), (WHITE, RED));

    device.tap_on(&rows[1]["bounds"]);
    assert_eq!((device.said().len(), device.layers().len()), (0, 2));
    device.tap_on(&rows[2]["bounds"]);
    assert_eq!(device.said(), ["chose Blue", "focus true"]);
    assert_eq!(device.screen().at(400, 140), BLUE);
    assert!(device.has_called("Paint.onPrepareOptionsMenu"));
    assert!(device.has_called("Paint.onOptionsMenuClosed"));
}

#[test]
fn the_title_bar_opens_the_menu_and_keys_choose_from_it() {
    let device = Device::red();
    device.tap_on(&device.layers()[0]["menu_button"]);
    device.act("input keyevent DPAD_DOWN DPAD_DOWN ENTER");
    assert_eq!(device.said(), ["focus false", "chose Blue", "focus true"]);
}

#[test]
fn back_menu_and_a_touch_outside_only_close_the_menu() {
    let device = Device::red();
    let before = device.screen();
    for close in ["input keyevent BACK", "input keyevent MENU", "input tap 10 300"] {
        device.act("input keyevent MENU");
        device.act(close);
        assert_eq!(device.said(), ["key MENU", "focus false", "focus true"], "{close}");
        assert!(device.screen() == before, "{close}");
    }
}
