//! Apps and viewers that die, freeze or ask for too much.

use bindery_binder::Interface;
use bindery_proto::app::i_activity_manager::StartRequest;
use bindery_proto::view::InputEvent;
use bindery_proto::{ComponentName, Intent, IntentFlags};

use super::picture::Picture;
use super::{BLUE, Device, GREEN, MARK, ONE, RED, TWO, WHITE};
use crate::harness::{Signal, signal};

#[test]
fn the_window_of_a_killed_app_goes() {
    let device = Device::red();
    device.open(TWO, "Paint", GREEN);
    let mut viewer = device.viewer();
    viewer.wait_for(GREEN);
    signal(device.pid_of(TWO).unwrap(), Signal::SIGKILL);
    viewer.wait_for(RED);
    assert_eq!(device.dump()["windows"].as_array().unwrap().len(), 1);
}

#[test]
fn a_frozen_app_stalls_neither_the_screen_nor_the_input_of_others() {
    let device = Device::boot_with(&["deadline.activity-pause=50ms", "deadline.first-frame=50ms"]);
    device.open(ONE, "Paint", RED);
    let pid = device.pid_of(ONE).unwrap();
    signal(pid, Signal::SIGSTOP);
    let mut viewer = device.viewer();
    assert_eq!(viewer.next().centre(), RED);
    let typed = InputEvent::Text("for the frozen one".into());
    for _ in 0..2 {
        assert!(device.display.inject_input(&typed, false).unwrap());
    }

    device.start(TWO, "Glass", 0x8000_0080);
    viewer.wait_for(0xff7f_0080);
    device.ok(&["input", "tap", "240", "160"]);
    viewer.wait_for(MARK);
    device.start(TWO, "Paint", BLUE);
    viewer.wait_for(BLUE);
    assert!(!device.said().iter().any(|line| line.starts_with("text")));
    signal(pid, Signal::SIGCONT);
}

#[test]
fn input_that_is_not_handled_in_time_is_an_anr() {
    let device = Device::boot_with(&["deadline.input=100ms"]);
    device.open(ONE, "Paint", RED);
    let pid = device.pid_of(ONE).unwrap();
    signal(pid, Signal::SIGSTOP);
    let output = device.run(&["input", "tap", "100", "100"]);
    assert!(output.status == 1 && output.stderr.contains("is not responding"), "{output:?}");
    let report = device.wait_for_log("ANR in org.one").message;
    assert!(report.contains("Reason: Input dispatching timed out"), "{report}");

    // An app in front is left to recover.
    signal(pid, Signal::SIGCONT);
    device.wait_for_log("DOWN 100 44");
    assert_eq!(device.pid_of(ONE), Some(pid));
}

#[test]
fn a_viewer_that_stops_asking_keeps_its_frame_and_holds_up_nobody() {
    let device = Device::red();
    let source = device.watch();
    let frame = source.next_frame(0).unwrap();
    device.open(TWO, "Paint", GREEN);
    assert_eq!(device.screen().centre(), GREEN);
    assert_eq!(Picture::of(&frame).centre(), RED);
    assert_eq!(Picture::of(&source.next_frame(frame.number).unwrap()).centre(), GREEN);
}

#[test]
fn an_app_reaches_neither_the_display_nor_a_window_that_is_not_its_own() {
    let device = Device::red();
    let source = device.watch();
    let intent = Intent::new().class(ComponentName::new(TWO, "test.windows.Nosy"));
    let intent = intent.flags(IntentFlags::ACTIVITY_NEW_TASK);
    let intent = intent.extra("source", source.as_binder().clone());
    let request = StartRequest { intent, ..StartRequest::default() };
    device.activity_manager().start_activity(&request).unwrap();
    device.wait_idle();

    let mut answers = device.said();
    answers.retain(|line| !line.starts_with("focus"));
    assert_eq!(answers.len(), 6, "{answers:?}");
    assert!(answers.iter().all(|answer| answer.contains("Permission Denial")), "{answers:#?}");
    let screen = device.screen();
    assert_eq!((screen.size, screen.at(60, 60)), ((480, 320), RED));
}

#[test]
fn an_app_over_its_limit_of_buffers_is_told_so_and_shows_its_theme() {
    let device = Device::boot_with(&["limit.window-bytes=1000000"]);
    device.open(ONE, "Paint", RED);
    device.wait_for_log("its app's buffers would take 1013760 bytes, and the limit is 1000000");
    assert_eq!(device.screen().centre(), WHITE);
}
