//! What shows, and over what.

use std::fs::File;
use std::io::BufReader;

use bindery_proto::view::Rect;

use super::{
    BACKDROP, BLACK, BLUE, DIALOG, Device, GREEN, MARK, ONE, RED, TITLE_HEIGHT, TWO, WHITE,
};
use crate::harness::manifest;

/// Red, under the dimming of a dialog.
const DIMMED_RED: u32 = 0xff8c_0000;

#[test]
fn the_top_activity_shows_and_back_uncovers_the_one_below() {
    let device = Device::boot();
    assert_eq!(device.screen().bounds_of(BACKDROP), Rect::of_size(480, 320));
    device.open(ONE, "Paint", RED);
    assert_eq!(device.screen().bounds_of(RED), Rect::new(0, TITLE_HEIGHT, 480, 320));
    device.open(TWO, "Paint", GREEN);
    let screen = device.screen();
    assert_eq!((screen.centre(), screen.bounds_of(RED)), (GREEN, Rect::default()));

    let dump = device.dump();
    let [window] = &dump["windows"].as_array().unwrap()[..] else { panic!("{dump}") };
    assert_eq!(window["component"], "org.two/test.windows.Paint");
    assert_eq!(window["pid"], device.pid_of(TWO).unwrap());
    assert_eq!(window["focused"], true);
    assert!(device.ok(&["dumpsys", "window"]).contains("org.two/test.windows.Paint"));

    device.act("input keyevent BACK");
    assert_eq!(device.screen().centre(), RED);
    device.act("input keyevent BACK");
    assert_eq!(device.screen().centre(), BACKDROP);
}

#[test]
fn screencap_saves_the_screen_as_a_png() {
    let device = Device::boot();
    device.open(ONE, "Paint", 0xff10_2030);
    let path = device.scratch().join("screen.png");
    device.ok(&["screencap", "-p", path.to_str().unwrap()]);

    let file = BufReader::new(File::open(path).unwrap());
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let mut rgb = vec![0; reader.output_buffer_size().unwrap()];
    let info = reader.next_frame(&mut rgb).unwrap();
    assert_eq!((info.width, info.height), (480, 320));
    let pixels = rgb.as_chunks().0.iter().map(|&[r, g, b]| u32::from_be_bytes([0xff, r, g, b]));
    assert!(pixels.eq(device.screen().pixels));
    assert!(rgb.ends_with(&[0x10, 0x20, 0x30]));

    let failed = device.run(&["screencap", device.scratch().to_str().unwrap()]);
    assert!(failed.status == 1 && failed.stderr.contains("cannot write"), "{failed:?}");
}

#[test]
fn an_activity_that_does_not_draw_shows_its_title_and_background_by_day_and_night() {
    let device = Device::boot();
    device.open(ONE, "Plain", 0);
    let day = device.screen();
    assert_eq!(day.bounds_of(WHITE), Rect::new(0, TITLE_HEIGHT, 480, 320));
    let bar = day.at(479, 0);
    assert!((20..60).any(|x| day.at(x, TITLE_HEIGHT / 2) != bar), "the title is missing");
    device.act("am config uiMode=night");
    assert_eq!(device.screen().centre(), 0xff12_1418);
}

#[test]
fn only_a_translucent_activity_blends_with_the_one_below() {
    let device = Device::red();
    device.open(TWO, "Glass", 0x8000_0080);
    assert_eq!(device.screen().centre(), 0xff7f_0080);
    device.open(TWO, "Paint", 0x8000_0080);
    assert_eq!(device.screen().centre(), 0xff00_0080);
}

#[test]
fn a_floating_activity_dims_the_rest_and_a_touch_outside_finishes_it() {
    let device = Device::red();
    device.open(TWO, "Floating", BLUE);
    let screen = device.screen();
    assert_eq!((screen.centre(), screen.corner()), (BLUE, DIMMED_RED));
    device.act("input tap 240 200");
    assert_eq!(device.screen().centre(), BLUE);
    device.act("input tap 2 2");
    assert_eq!(device.screen().centre(), RED);
}

#[test]
fn a_dialog_dims_its_activity_and_takes_its_input_until_it_is_cancelled() {
    let device = Device::red();
    let before = device.screen();
    for cancel in ["input keyevent BACK", "input tap 10 300"] {
        device.act("input keyevent D");
        let screen = device.screen();
        assert_eq!(screen.bounds_of(DIALOG), Rect::new(190, 130, 290, 190));
        assert_eq!(screen.corner(), DIMMED_RED);
        device.act("input tap 200 150");
        assert_eq!(device.said(), ["key D", "focus false", "dialog DOWN 10 20", "dialog UP 10 20"]);

        device.act(cancel);
        assert_eq!(device.said(), ["cancelled", "focus true"]);
        assert!(device.screen() == before);
    }
}

#[test]
fn home_shows_the_home_activity_and_no_app_gets_the_key() {
    let device = Device::red();
    device.act("input keyevent HOME");
    assert_eq!(device.screen().centre(), RED);

    let home = r#"<activity android:name="test.windows.Home" android:exported="true">
        <intent-filter>
          <action android:name="android.intent.action.MAIN"/>
          <category android:name="android.intent.category.HOME"/>
          <category android:name="android.intent.category.DEFAULT"/>
        </intent-filter>
      </activity>"#;
    device.install_test_app(&manifest("org.home", home));
    device.act("input keyevent HOME");
    assert_eq!(device.screen().centre(), MARK);
    assert!(device.has_called("Paint.onUserLeaveHint") && device.has_called("Paint.onStop"));
    assert!(!device.has_called("Paint.onKeyDown") && !device.has_called("Paint.onDestroy"));
}

#[test]
fn a_sleeping_screen_is_black_and_takes_no_input() {
    let device = Device::red();
    for (off, on) in [("SLEEP", "WAKEUP"), ("POWER", "POWER")] {
        device.act(&format!("input keyevent {off}"));
        assert_eq!(device.screen().bounds_of(BLACK), Rect::of_size(480, 320));
        assert!(device.has_called("Paint.onStop") && !device.display.get_info().unwrap().awake);
        device.act("input tap 100 100");
        device.act("input keyevent BACK SLEEP");
        assert_eq!(device.said(), ["focus false"]);

        device.act(&format!("input keyevent {on} WAKEUP"));
        assert_eq!(device.screen().centre(), RED);
        assert_eq!(device.said(), ["focus true"]);
    }
}

#[test]
fn no_frame_of_an_animation_is_torn() {
    let device = Device::red();
    device.ok(&["input", "keyevent", "A"]);
    let (mut viewer, mut former) = (device.viewer(), RED);
    for _ in 0..20 {
        let picture = viewer.next();
        let content = &picture.pixels[480 * TITLE_HEIGHT as usize..];
        assert!(content[0] != former && content.iter().all(|pixel| *pixel == content[0]));
        former = content[0];
    }
}
