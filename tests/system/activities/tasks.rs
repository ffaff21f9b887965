//! Launch modes and flags.

use super::{Device, MAIN, component};

/// Each case gives what is started first, what the last of these starts and with which options,
/// the tasks after that, and the callback with which the intent arrives.
fn check(cases: &[(&str, &str, &[&str], &str, &str)]) {
    let device = Device::boot();
    for &(before, name, options, stack, arrival) in cases {
        device.open(before);
        let callbacks = device.start(before.rsplit(' ').next().unwrap(), name, options);
        let arrivals =
            callbacks.split(' ').filter(|it| it.ends_with(".Create") || it.ends_with(".NewIntent"));
        let found = (device.stack(), arrivals.collect::<String>());
        assert_eq!(found, (stack.into(), arrival.into()), "{before}, then {name} {options:?}");
        device.reset();
    }
}

#[test]
fn the_top_activity_is_reused_only_on_request() {
    check(&[
        ("A", "A", &[], "A A", "A.Create"),
        ("A", "A", &["--activity-single-top"], "A", "A.NewIntent"),
        ("A Top", "Top", &[], "A Top", "Top.NewIntent"),
        ("Top B", "Top", &[], "Top B Top", "Top.Create"),
    ]);
}

#[test]
fn single_task_and_single_instance_choose_their_own_task() {
    check(&[
        ("A", "Task", &[], "A Task", "Task.Create"),
        ("A Task B", "Task", &[], "A Task", "Task.NewIntent"),
        ("A", "Away", &[], "Away | A", "Away.Create"),
        ("A Alone", "B", &[], "A B | Alone", "B.Create"),
        ("Alone B", "Alone", &[], "Alone | B", "Alone.NewIntent"),
    ]);
}

#[test]
fn a_new_task_is_made_only_if_none_fits() {
    let new_task = "--activity-new-task";
    check(&[
        ("A", "X", &[new_task], "X | A", "X.Create"),
        ("A Away", "B", &[new_task], "A B | Away", "B.Create"),
        ("A B Away", "A", &[new_task], "A B | Away", ""),
        ("A B", "A", &[new_task, "-a", "OTHER"], "A B A", "A.Create"),
        ("A", "A", &[new_task, "--activity-multiple-task"], "A | A", "A.Create"),
        ("A B", "C", &[new_task, "--activity-clear-task"], "C", "C.Create"),
    ]);
}

#[test]
fn a_task_can_be_cleared_or_reordered() {
    let (clear, reorder) = ("--activity-clear-top", "--activity-reorder-to-front");
    check(&[
        ("A B C", "B", &[clear], "A B", "B.Create"),
        ("A B C", "B", &[clear, "--activity-single-top"], "A B", "B.NewIntent"),
        ("A B C", "B", &[reorder], "A C B", "B.NewIntent"),
        ("A B C", "B", &[reorder, clear], "A B", "B.Create"),
    ]);
}

#[test]
fn documents_and_single_instances_per_task_have_tasks_of_their_own() {
    check(&[
        ("A Doc B", "Doc", &[], "Doc | A", "Doc.NewIntent"),
        ("A Doc", "Doc", &["-d", "note:2"], "Doc | Doc | A", "Doc.Create"),
        ("A", "PerTask", &[], "PerTask | A", "PerTask.Create"),
        ("PerTask B", "PerTask", &[], "PerTask", "PerTask.NewIntent"),
    ]);
}

#[test]
fn a_start_as_from_a_launcher_resets_the_task() {
    let reset = ["--activity-new-task", "--activity-reset-task-if-needed"];
    check(&[
        ("Fresh B Away", "Fresh", &reset, "Fresh | Away", ""),
        ("A Passing B Away", "A", &reset, "A B | Away", ""),
        ("A Red Away", "A", &reset, "A | Away | Red", ""),
    ]);
}

#[test]
fn a_reset_neither_doubles_a_single_top_activity_nor_adds_to_an_open_task() {
    let reset = ["--activity-new-task", "--activity-reset-task-if-needed"];
    check(&[("A RedTop B", "RedTop", &reset, "RedTop | A B", "")]);

    let device = Device::with("A Red");
    device.am_start("RedTop", &[]);
    device.am_start("A", &reset);
    assert_eq!(device.stack(), "A | RedTop | Red");
}

#[test]
fn an_alias_has_filters_a_permission_and_a_switch_of_its_own() {
    let device = Device::with("X");
    for (alias, refusal) in
        [("GuardedAlias", "requires org.main.KEY"), ("OffAlias", "Unable to find")]
    {
        let output = device.tell("X", &["start-activity", "-n", &component(alias)]);
        assert!(output.stderr.contains(refusal), "{output:?}");
    }
    device.act("X", &["start-activity", "-a", "org.both.VIEW", "-p", MAIN]);
    assert_eq!(device.stack(), "X C");
}

#[test]
fn an_alias_shares_its_targets_instance_but_not_its_access() {
    let device = Device::with("X");
    let direct = device.tell("X", &["start-activity", "-n", &component("Top")]);
    assert!(direct.stderr.contains("not exported"), "{direct:?}");
    assert!(device.start("X", "TopAlias", &[]).contains("Top.Create"));
    assert_eq!(device.start("Top", "Top", &[]), "Top.Pause Top.NewIntent Top.Resume");
    assert_eq!(device.stack(), "X Top");
}

#[test]
fn removing_a_task_finishes_it_and_tells_the_apps_services() {
    let device = Device::with("X");
    device.open("A B");
    device.act("B", &["start-service", "-n", &component("Worker")]);
    let task = device.dump()[0]["id"].to_string();
    device.during(|| device.ok(&["am", "task", "remove", &task]));
    assert_eq!((&*device.stack(), &*device.states()), ("X", "resumed"));
    device.wait_for_callback("Worker.onTaskRemoved");
}
