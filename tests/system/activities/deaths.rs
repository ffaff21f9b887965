//! Processes that die or hang.

use super::{CODED, Device, MAIN, OTHER, component, of, restore};
use crate::harness::{Signal, signal};

#[test]
fn a_stopped_activity_comes_back_with_its_state_and_its_result() {
    let device = Device::with("A");
    device.start("A", "X", &["--request", "8"]);
    assert_eq!(device.kill(MAIN), "");
    assert_eq!((&*device.stack(), &*device.states()), ("A X", "stopped resumed"));

    let created = of("A", "Create Start RestoreInstanceState PostCreate ActivityResult Resume");
    assert_eq!(device.finish("X"), format!("X.Pause {created} X.Stop X.Destroy"));
    device.assert_logged("org.main.A onCreate generation=1");
}

#[test]
fn an_activity_without_saved_state_dies_with_its_process() {
    let device = Device::with("A B Glass");
    assert_eq!(device.kill(MAIN), restore("A"));
    assert_eq!(device.stack(), "A");
    assert_eq!(device.kill(MAIN), "");
    assert_eq!((device.stack(), device.pid_of(MAIN)), (String::new(), None));
}

#[test]
fn a_start_into_a_process_that_turns_out_dead_gets_a_new_one() {
    let device = Device::with("X");
    device.finish("X");
    let pid = device.pid_of(OTHER).unwrap();
    signal(pid, Signal::SIGSTOP);
    device.ok(&["am", "start", "-n", &component("X")]);
    assert!(device.kill(OTHER).ends_with("X.Resume"));
    assert_ne!(device.pid_of(OTHER), Some(pid));
}

#[test]
fn force_stop_removes_activities_without_callbacks() {
    let device = Device::with("X A B");
    let callbacks = device.during(|| device.ok(&["am", "force-stop", MAIN]));
    assert_eq!((&*callbacks, &*device.stack()), ("X.Restart X.Start X.Resume", "X"));
}

#[test]
fn megabytes_of_state_outlive_the_process_up_to_the_limit() {
    let device = Device::boot_with(&["limit.saved-state-bytes=9000000"]).with_coded_app();
    for (bytes, is_kept) in [("1000000", true), ("8000000", true), ("10000000", false)] {
        device.am_start("Coded", &["--ei", "state-bytes", bytes]);
        device.am_start("A", &[]);
        device.kill(CODED);
        assert_eq!(device.finish("A").contains("Coded.RestoreInstanceState"), is_kept);
        match is_kept {
            true => device.assert_logged(&format!("restored {bytes} bytes")),
            false => device.assert_logged("the limit is 9000000; its largest key is \"bulk\""),
        }
        device.ok(&["am", "force-stop", CODED]);
    }
}

#[test]
fn a_frozen_app_delays_the_next_activity_only_until_the_deadline() {
    let device =
        Device::boot_with(&["deadline.activity-pause=50ms", "deadline.activity-stop=50ms"]);
    device.open("A");
    let pid = device.pid_of(MAIN).unwrap();
    signal(pid, Signal::SIGSTOP);
    device.ok(&["am", "start", "-W", "-n", &component("X")]);
    device.assert_logged("Activity pause timeout for org.main/.A");
    device.wait_for_log("Activity stop timeout for org.main/.A");

    // The state that comes late still counts.
    let late = device.during(|| signal(pid, Signal::SIGCONT));
    assert_eq!(late, of("A", "UserLeaveHint Pause Stop SaveInstanceState"));
    device.kill(MAIN);
    assert!(device.finish("X").contains(&restore("A")));
}

#[test]
fn a_frozen_app_is_waited_for_neither_to_be_idle_nor_to_be_destroyed() {
    let deadlines = ["pause", "idle", "destroy"].map(|it| format!("deadline.activity-{it}=50ms"));
    let device = Device::boot_with(&deadlines.each_ref().map(String::as_str));
    device.open("X");
    let task = device.dump()[0]["id"].to_string();
    device.open("A");
    signal(device.pid_of(OTHER).unwrap(), Signal::SIGSTOP);
    device.clear_logs();

    device.ok(&["stand-in", &component("A"), "finish"]);
    device.wait_for_log("Activity idle timeout for org.other/.X");
    device.wait_for_callback("A.onDestroy");

    device.ok(&["am", "task", "remove", &task]);
    device.wait_for_log("Activity destroy timeout for org.other/.X");
    assert!(!device.stack().contains('X'));
}
