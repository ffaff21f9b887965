//! Turning and resizing the screen.

use bindery_proto::view::Rect;

use super::{Device, MARK, ONE, RED, TITLE_HEIGHT};

#[test]
fn a_tap_arrives_with_the_right_coordinates_after_rotation() {
    for (class, is_relaunched) in [("Paint", true), ("Turns", false)] {
        let device = Device::boot();
        device.open(ONE, class, RED);
        let mut viewer = device.viewer();
        assert_eq!(viewer.next().size, (480, 320));
        device.act("am config orientation=portrait");
        assert_eq!(device.has_called(&format!("{class}.onDestroy")), is_relaunched);

        device.said();
        device.act("input tap 300 450");
        assert_eq!(device.said(), ["DOWN 300 394", "UP 300 394"]);
        let picture = viewer.next();
        assert_eq!((picture.size, viewer.damage), ((320, 480), Rect::of_size(320, 480)));
        assert_eq!(picture.bounds_of(RED), Rect::new(0, TITLE_HEIGHT, 320, 480));
        assert_eq!(picture.bounds_of(MARK), Rect::new(300, 450, 302, 452));
    }
}

#[test]
fn wm_size_is_a_change_of_the_configuration() {
    let device = Device::boot();
    device.open(ONE, "Paint", RED);
    device.open(ONE, "Turns", RED);
    device.act("wm size 200x400");
    assert_eq!(device.ok(&["wm", "size"]), "Physical size: 1280x720\nOverride size: 200x400\n");
    assert!(device.ok(&["am", "config"]).contains("portrait"));
    assert!(device.has_called("Turns.onConfigurationChanged"));
    assert_eq!(device.screen().bounds_of(RED), Rect::new(0, TITLE_HEIGHT, 200, 400));

    assert!(!device.has_called("Paint.onDestroy"));
    device.act("input keyevent BACK");
    assert!(device.has_called("Paint.onDestroy"));
    assert_eq!(device.screen().bounds_of(RED), Rect::new(0, TITLE_HEIGHT, 200, 400));

    device.act("wm size reset");
    assert_eq!(device.ok(&["wm", "size"]), "Physical size: 1280x720\n");
    assert_eq!(device.screen().at(1279, 719), RED);
}

#[test]
fn windows_menus_and_dialogs_fit_the_smallest_screen_with_the_largest_text() {
    let device = Device::red();
    device.act("wm size 64x64");
    device.act("am config density=640 fontScale=2");
    for key in ["MENU", "D"] {
        device.act(&format!("input keyevent {key}"));
        assert_eq!((device.layers().len(), device.screen().size), (2, (64, 64)), "{key}");
        device.act("input keyevent BACK");
    }
}
