//! The ways in which an activity leaves more than itself, and the commands for whole tasks.

use super::{Device, component};

#[test]
fn an_activity_can_take_its_affinity_or_its_task_along() {
    let device = Device::with("X A B C");
    device.act("B", &["finish", "--affinity"]);
    assert_eq!(device.stack(), "X C");

    device.start("C", "B", &[]);
    assert_eq!(device.act("C", &["finish", "--remove-task"]), "C.Destroy");
    device.act("X", &["finish", "--remove-task"]);
    assert_eq!(device.stack(), "");
}

#[test]
fn going_up_returns_to_the_parent_if_that_is_below() {
    let device = Device::with("A B C Glass");
    let cases = [("Glass", "Top", "false\n", "A B C"), ("C", "A", "true\n", "A")];
    for (from, parent, answer, stack) in cases {
        assert_eq!(device.tell(from, &["navigate-up", "-n", &component(parent)]).stdout, answer);
        device.wait_idle();
        assert_eq!(device.stack(), stack);
    }
}

#[test]
fn tasks_can_be_listed_and_moved() {
    let device = Device::with("A B");
    device.open("X");
    let listed = device.ok(&["am", "task", "list"]);
    assert_eq!(listed, "2\torg.other/.X\torg.other/.X\t1\n1\torg.main/.A\torg.main/.B\t2\n");

    assert_eq!(
        device.during(|| device.ok(&["am", "task", "focus", "1"])),
        "X.UserLeaveHint X.Pause B.Restart B.Start B.Resume X.Stop X.SaveInstanceState"
    );
    device.act("B", &["move-task-to-back"]);
    assert_eq!((&*device.stack(), &*device.states()), ("X | A B", "resumed | stopped stopped"));
    assert!(device.run(&["am", "task", "focus", "3"]).stderr.contains("There is no task 3"));
}
