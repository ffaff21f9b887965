//! What the caller of a start is told.

use super::{Device, component};

#[test]
fn the_command_says_when_no_activity_was_created() {
    let device = Device::with("Top");
    let start = |name| device.run(&["am", "start", "-W", "-n", &component(name)]);
    let says = |name, text| {
        let output = start(name);
        assert_eq!(output.status, 0);
        assert!(output.stdout.contains(text), "{output:?}");
    };
    says("Top", "Warning: Activity not started, intent has been delivered to currently running");
    says("X", "Status: ok\nActivity: org.other/.X\n");
    says("Top", "Warning: Activity not started, its current task has been brought to the front");
    assert_eq!(device.stack(), "Top | X");
}

#[test]
fn an_app_is_told_why_it_cannot_start_an_activity() {
    let device = Device::with("A");
    let pid = device.pid_of("org.main").unwrap();
    let from = format!("from org.main (pid={pid}, uid=10000)");
    let cases = [
        ("-n", "org.other/.Missing", "Unable to find explicit activity class {org.other/".into()),
        ("-a", "UNHEARD", "No Activity found to handle Intent { act=UNHEARD }".into()),
        ("-n", "org.other/.XHidden", format!("{from} not exported from uid 10001")),
        ("-n", "org.other/.XGuarded", format!("{from} requires org.other.KEY")),
    ];
    for (option, value, expected) in cases {
        let output = device.tell("A", &["start-activity", option, value]);
        assert!(output.status == 1 && output.stderr.contains(&expected), "{output:?}");
    }
    assert_eq!((&*device.stack(), &*device.states()), ("A", "resumed"));
    device.act("A", &["start-activity", "-a", "org.other.SHOW"]);
    assert_eq!(device.stack(), "A X");
}

#[test]
fn a_wait_ends_with_the_activity_that_is_shown_in_the_end() {
    let device = Device::boot().with_coded_app();
    let start = ["am", "start", "-W", "-n", &component("Coded")];
    let output = device.ok(&[&start[..], &["--ecn", "hand-on-to", &component("X")]].concat());
    assert!(output.contains("Activity: org.other/.X\n"), "{output}");
    assert!(device.callbacks().contains(&"X.onResume".to_owned()));
}

#[test]
fn a_wait_fails_if_the_launch_does() {
    let device = Device::boot().with_coded_app();
    let output = device.run(&["am", "start", "-W", "-n", &component("Coded"), "-a", "FAIL"]);
    assert_eq!(output.status, 1);
    assert!(output.stderr.contains("was not shown: its process crashed"), "{output:?}");
    assert_eq!(device.stack(), "");
}
