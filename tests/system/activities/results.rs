//! Starts for a result.

use super::{Device, OTHER, component};

const FORWARD_RESULT: &str = "0x02000000";

#[test]
fn the_result_arrives_between_start_and_resume() {
    let device = Device::with("A");
    device.start("A", "X", &["--request", "7"]);
    assert_eq!(
        device.act("X", &["finish", "--result", "-1"]),
        "X.Pause A.Restart A.Start A.ActivityResult A.Resume X.Stop X.Destroy"
    );
    device.assert_logged("onActivityResult request=7 result=-1");

    device.start("A", "X", &[]);
    assert!(!device.act("X", &["finish", "--result", "-1"]).contains("ActivityResult"));
}

#[test]
fn an_activity_that_gives_no_result_cancels() {
    let device = Device::with("A");
    device.start("A", "X", &["--request", "1"]);
    device.finish("X");
    device.assert_logged("request=1 result=0");

    device.start("A", "X", &["--request", "2"]);
    device.tell("X", &["panic"]);
    device.wait_for_log("request=2 result=0");

    device.start("A", "X", &["--request", "3"]);
    device.during(|| device.ok(&["am", "force-stop", OTHER]));
    device.assert_logged("request=3 result=0");
}

#[test]
fn a_result_can_be_forwarded() {
    let device = Device::with("A");
    device.start("A", "B", &["--request", "4"]);
    let both = ["start-activity", "--request", "1", "-f", FORWARD_RESULT, "-n", &component("X")];
    let refused = device.tell("B", &both);
    assert!(refused.stderr.contains("FORWARD_RESULT_FLAG used while also requesting a result"));

    device.start("B", "X", &["-f", FORWARD_RESULT]);
    device.act("B", &["finish", "--result", "11"]);
    assert_eq!(device.act("X", &["finish", "--result", "22"]).matches("ActivityResult").count(), 1);
    device.assert_logged("org.main.A onActivityResult request=4 result=22");
}

#[test]
fn a_start_into_a_new_task_is_canceled_at_once() {
    let device = Device::with("A");
    let callbacks = device.start("A", "X", &["--request", "5", "--activity-new-task"]);
    assert!(callbacks.starts_with("A.Pause A.ActivityResult A.Resume"), "{callbacks}");
    device.assert_logged("request=5 result=0");
    assert_eq!(device.stack(), "X | A");
    assert!(!device.finish("X").contains("ActivityResult"));
}

#[test]
fn a_start_for_a_result_ignores_the_launch_mode() {
    let device = Device::with("Alone A");
    device.start("A", "Alone", &["--request", "6"]);
    assert_eq!(device.stack(), "A Alone", "the single instance's former task has ended");
    device.act("Alone", &["finish", "--result", "3"]);
    device.assert_logged("request=6 result=3");

    for name in ["Top", "Task", "PerTask"] {
        device.reset();
        device.open(name);
        device.start(name, name, &["--request", "1"]);
        assert_eq!(device.stack(), format!("{name} {name}"));
        assert!(device.finish(name).contains("ActivityResult"));
    }
}

#[test]
fn a_start_that_is_refused_is_canceled() {
    let device = Device::with("A");
    let start = ["start-activity", "--request", "9", "-n", &component("XHidden")];
    let callbacks = device.during(|| assert_eq!(device.tell("A", &start).status, 1));
    assert_eq!(callbacks, "A.Pause A.ActivityResult A.Resume");
    device.assert_logged("request=9 result=0");
}
