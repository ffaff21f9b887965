//! The status bar and its panel.

use bindery_proto::view::MotionAction;

use super::Device;
use super::launcher::TITLE;
use crate::harness::{Signal, signal, wait_for_exit};

const PACKAGE: &str = "bindery.statusbar";
const BAR: &str = "bindery.statusbar/.StatusBar";
const HOME_TASK: &str = "org.home.Main";

impl Device {
    fn with_bar() -> Self {
        let device = Self::with_system_apps(&["--status-bar"]);
        device.ok(&["wm", "size", "640x400"]);
        device.install_labelled("org.home", "Start", "MAIN", "HOME");
        device.press_key("HOME");
        device.see(BAR, "Back");
        device
    }

    fn open_panel(&self, text: &str) {
        self.tap_text(BAR, "Notifications");
        self.see(BAR, text);
    }

    #[track_caller]
    fn see_panel_closed(&self) {
        // The bar's handle has this name, and the panel this heading.
        self.see_times(BAR, "Notifications", 1);
    }
}

#[test]
fn back_and_home_are_pressed_on_the_bar() {
    let device = Device::with_bar();
    device.install_app("org.a", "First");
    device.start_activity("org.a/.Main");
    device.tap_text(BAR, "Home");
    assert_eq!(device.tasks(), [HOME_TASK, "org.a.Main"]);
    device.install_app("org.b", "Second");
    device.start_activity("org.b/.Main");
    device.tap_text(BAR, "Back");
    device.wait_for_callback("Main.onStop");
    assert_eq!(device.tasks()[0], HOME_TASK);
}

#[test]
fn the_panel_runs_an_action_of_a_notification_and_dismisses_one() {
    let device = Device::with_bar();
    let ring = device.install_doorbell();
    ring("the post");
    // The doorbell's badge.
    device.see(BAR, "D");
    device.open_panel("the post");
    device.tap_text(BAR, "Open");
    device.wait_for_callback("OpenReceiver.onReceive");
    device.see_panel_closed();
    device.see_times(BAR, "D", 0);

    device.open_panel("Nothing new");
    ring("a neighbour");
    device.tap_text(BAR, "Dismiss");
    assert!(!device.see(BAR, "Nothing new").contains(&TITLE.into()));
    ring("a friend");
    device.tap_text(BAR, "Clear all");
    device.see_panel_closed();
    assert!(!device.ok(&["dumpsys", "notification"]).contains("a friend"));

    ring("a courier");
    device.open_panel("a courier");
    device.tap_text(BAR, TITLE);
    device.see_panel_closed();
}

#[test]
fn the_panel_is_pulled_down_and_closes_in_each_way() {
    let device = Device::with_bar();
    device.install_app("org.a", "First");
    device.start_activity("org.a/.Main");
    device.wait_idle();
    device.clear_logs();
    device.touch(MotionAction::DOWN, (400, 20), true);
    device.touch(MotionAction::MOVE, (400, 90), true);
    device.touch(MotionAction::UP, (400, 90), true);
    device.see(BAR, "Nothing new");
    device.tap_text(BAR, "Back");
    device.see_panel_closed();

    device.open_panel("Nothing new");
    device.ok(&["input", "tap", "60", "380"]);
    device.see_panel_closed();
    assert!(!device.callbacks().contains(&"Main.onPause".into()));

    device.open_panel("Nothing new");
    device.press_key("HOME");
    device.see_panel_closed();
}

#[test]
fn the_bar_is_back_after_a_kill_and_a_reboot() {
    let mut device = Device::with_bar();
    let pid = device.pid_of(PACKAGE).unwrap();
    signal(pid, Signal::SIGKILL);
    wait_for_exit(pid);
    device.see(BAR, "Back");
    assert_ne!(device.pid_of(PACKAGE), Some(pid));
    device.open_panel("Nothing new");

    device.0.reboot();
    device.see(BAR, "Back");
    device.see_windows("status-bar", 1);
}
