//! Overlays, bars and their panels.

use bindery_proto::view::Rect;

use super::{BLUE, Device, GREEN, ONE, RED, TITLE_HEIGHT, TWO, WHITE};

const OVERLAY: &str = "SYSTEM_ALERT_WINDOW";
const BAR: &str = "STATUS_BAR";
const TOP_BAR: &str = "kind=2 gravity=49 height=30";

impl Device {
    /// A red activity, and a second package that holds the permission.
    fn red_with(permission: &str) -> Self {
        let device = Self::red();
        device.grant(TWO, &format!("android.permission.{permission}"));
        device
    }

    /// Gives the second package's service an order, of words such as `height=30`.
    pub(super) fn order(&self, words: &str, color: u32) {
        let mut line = format!("am startservice -n {TWO}/test.windows.Adder");
        line += &format!(" --ei color {}", color.cast_signed());
        for (name, value) in words.split(' ').filter_map(|word| word.split_once('=')) {
            line += &format!(" {} {name} {value}", if name == "do" { "--es" } else { "--ei" });
        }
        self.act(&line);
    }
}

#[test]
fn each_kind_of_window_needs_its_permission() {
    let device = Device::red();
    for (order, permission) in [
        ("kind=0", OVERLAY),
        ("kind=1", "bindery.permission.INPUT_METHOD"),
        (TOP_BAR, BAR),
        ("kind=3", BAR),
        ("do=press key=4", BAR),
    ] {
        device.order(order, GREEN);
        let said = device.said();
        assert!(said.len() == 1 && said[0].ends_with(permission), "{order}: {said:?}");
    }
    assert_eq!((device.types(), device.screen().centre()), (vec!["activity".into()], RED));
}

#[test]
fn an_overlay_takes_only_its_own_touches_and_pauses_nothing() {
    let device = Device::red_with(OVERLAY);
    device.order("gravity=85 width=100 height=50", GREEN);
    assert_eq!(device.screen().bounds_of(GREEN), Rect::new(380, 270, 480, 320));
    assert_eq!(device.types(), ["overlay", "activity"]);

    device.act("input tap 390 300");
    device.act("input tap 100 100");
    device.act("input text hi");
    let heard =
        ["window DOWN(0) 0:10,30", "window UP(0) 0:10,30", "DOWN 100 44", "UP 100 44", "text hi"];
    assert_eq!(device.said(), heard);
    assert!(!device.has_called("Paint.onPause"));

    device.order("do=change gravity=85 width=100 height=50 touchable=0", GREEN);
    device.act("input tap 390 300");
    assert_eq!(device.said(), ["DOWN 390 244", "UP 390 244"]);
    device.order("do=remove", 0);
    assert!(device.screen().bounds_of(GREEN).is_empty());
}

#[test]
fn a_translucent_overlay_is_blended_and_goes_with_its_service_or_its_permission() {
    let device = Device::red_with(OVERLAY);
    device.order("", 0x8000_0080);
    assert_eq!(device.screen().centre(), 0xff7f_0080);
    device.act(&format!("am stopservice -n {TWO}/test.windows.Adder"));
    assert_eq!(device.screen().centre(), RED);

    device.order("", BLUE);
    assert_eq!(device.screen().centre(), BLUE);
    device.act(&format!("pm revoke {TWO} android.permission.{OVERLAY}"));
    assert_eq!(device.screen().centre(), RED);
}

#[test]
fn the_keys_follow_the_touches_between_an_activity_and_a_focusable_overlay() {
    let device = Device::red_with(OVERLAY);
    device.order("gravity=85 width=100 height=50 focusable=1", GREEN);
    device.act("input text one");
    device.act("input tap 100 100");
    device.act("input text two");
    let heard =
        ["focus false", "window text one", "focus true", "DOWN 100 44", "UP 100 44", "text two"];
    assert_eq!(device.said(), heard);
}

#[test]
fn activities_make_room_for_a_bar_and_no_overlay_covers_it() {
    let device = Device::red_with(BAR);
    device.grant(TWO, &format!("android.permission.{OVERLAY}"));
    device.order(TOP_BAR, GREEN);
    device.order("kind=2 gravity=21 width=40", BLUE);
    let screen = device.screen();
    assert_eq!(screen.bounds_of(GREEN), Rect::new(0, 0, 480, 30));
    assert_eq!(screen.bounds_of(BLUE), Rect::new(440, 30, 480, 320));
    assert_eq!(screen.bounds_of(RED), Rect::new(0, 30 + TITLE_HEIGHT, 440, 320));
    device.act("input tap 100 100");
    assert_eq!(device.said(), ["DOWN 100 14", "UP 100 14"]);
    assert!(!device.has_called("Paint.onDestroy"));

    device.order("", WHITE);
    assert_eq!(device.screen().bounds_of(WHITE), Rect::new(0, 30, 440, 320));
    device.act(&format!("am force-stop {TWO}"));
    assert_eq!(device.screen().bounds_of(RED), Rect::new(0, TITLE_HEIGHT, 480, 320));
}

#[test]
fn a_bar_presses_back_but_no_other_key() {
    let device = Device::red_with(BAR);
    device.order("do=press key=29", 0);
    assert!(device.said()[0].contains("BACK, HOME or MENU"));
    device.order("do=press key=4", 0);
    assert!(device.has_called("Paint.onBackPressed"));
}

#[test]
fn a_panel_takes_the_focus_and_all_touches_but_the_bars() {
    let device = Device::red_with(BAR);
    device.order(TOP_BAR, GREEN);
    device.order("kind=3 gravity=49 height=100 focusable=1", BLUE);
    assert_eq!(device.screen().bounds_of(BLUE), Rect::new(0, 30, 480, 130));
    device.act("input tap 10 300");
    device.act("input tap 10 10");
    let taps = ["DOWN(0) 0:10,270", "UP(0) 0:10,270", "DOWN(0) 0:10,10", "UP(0) 0:10,10"];
    assert_eq!(device.said()[1..], taps.map(|tap| format!("window {tap}")));

    device.open(ONE, "Plain", 0);
    device.act("input text hi");
    assert_eq!(device.said(), ["window text hi"]);
}

#[test]
fn an_immersive_activity_hides_the_bars_until_a_swipe_from_their_edge() {
    let device = Device::red_with(BAR);
    device.order(TOP_BAR, GREEN);
    device.open(ONE, "Immersive", BLUE);
    assert_eq!(device.screen().bounds_of(BLUE), Rect::of_size(480, 320));
    device.act("input swipe 100 200 100 300 0");
    assert_eq!(device.types(), ["activity"]);

    let mut viewer = device.viewer();
    viewer.next();
    std::thread::scope(|scope| {
        scope.spawn(|| while viewer.next().at(0, 0) != GREEN {});
        device.ok(&["input", "swipe", "100", "5", "100", "100", "0"]);
    });
    while viewer.next().at(0, 0) != BLUE {}
    device.act("input keyevent BACK");
    assert_eq!(device.types(), ["status-bar", "activity"]);
}

#[test]
fn a_locked_task_keeps_a_strangers_overlay_off_the_screen_and_out_of_its_touches() {
    let device = Device::red_with(OVERLAY);
    device.order("", GREEN);
    let task = device.json(&["dumpsys", "activity", "activities", "--json"])[0]["id"].take();
    device.act(&format!("am task lock {task}"));
    device.act("input tap 100 100");
    assert_eq!(device.screen().centre(), RED);
    assert_eq!(device.said(), ["DOWN 100 44", "UP 100 44"]);
    device.act("am task lock stop");
    assert_eq!(device.screen().centre(), GREEN);
}
