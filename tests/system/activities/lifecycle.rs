//! The order of the callbacks as activities come and go.

use super::{Device, component, launch, of};

#[test]
fn the_old_activity_pauses_first_and_stops_last() {
    let device = Device::boot();
    assert_eq!(device.am_start("A", &[]), launch("A"));
    assert_eq!(
        device.start("A", "X", &[]),
        format!("A.UserLeaveHint A.Pause {} A.Stop A.SaveInstanceState", launch("X"))
    );
    assert_eq!((&*device.stack(), &*device.states()), ("A X", "stopped resumed"));
    assert_eq!(device.dump()[0]["activities"][1]["component"], "org.other/org.other.X");

    assert_eq!(device.finish("X"), "X.Pause A.Restart A.Start A.Resume X.Stop X.Destroy");
    assert_eq!(device.finish("A"), "A.Pause A.Stop A.Destroy");
    assert_eq!(device.stack(), "");
}

#[test]
fn a_start_that_the_user_did_not_ask_for_gives_no_hint() {
    let callbacks = Device::with("A").start("A", "B", &["--activity-no-user-action"]);
    assert!(callbacks.starts_with("A.Pause B.Create"), "{callbacks}");
}

#[test]
fn a_stopped_activity_that_finishes_is_only_destroyed() {
    assert_eq!(Device::with("A B").finish("A"), "A.Destroy");
}

#[test]
fn finishing_during_the_launch_skips_the_rest_of_it() {
    let device = Device::boot().with_coded_app();
    let cases = [
        ("onCreate", "Create Destroy"),
        ("onStart", "Create Start PostCreate Stop Destroy"),
        ("onResume", "Create Start PostCreate Resume Pause Stop Destroy"),
    ];
    for (place, callbacks) in cases {
        assert_eq!(device.am_start("Coded", &["--es", "finish-in", place]), of("Coded", callbacks));
        assert_eq!(device.stack(), "");
    }
}

#[test]
fn what_shows_through_a_translucent_activity_is_not_stopped() {
    let device = Device::with("A");
    assert_eq!(
        device.start("A", "Glass", &[]),
        format!("A.UserLeaveHint A.Pause {}", launch("Glass"))
    );
    assert_eq!(device.states(), "paused resumed");
    assert_eq!(device.finish("Glass"), "Glass.Pause A.Resume Glass.Stop Glass.Destroy");

    device.start("A", "Glass", &[]);
    device.start("Glass", "B", &[]);
    assert_eq!(device.states(), "stopped stopped resumed");
    assert_eq!(
        device.finish("B"),
        "B.Pause Glass.Restart Glass.Start Glass.Resume A.Restart A.Start B.Stop B.Destroy"
    );
    assert_eq!(device.finish("Glass"), "Glass.Pause A.Resume Glass.Stop Glass.Destroy");
}

#[test]
fn a_new_intent_comes_just_before_the_resume() {
    let device = Device::with("Task");
    assert_eq!(
        device.start("Task", "Task", &["-a", "AGAIN"]),
        of("Task", "Pause NewIntent Resume")
    );
    device.assert_logged("onNewIntent Intent { act=AGAIN");

    device.start("Task", "Glass", &[]);
    assert_eq!(
        device.start("Glass", "Task", &[]),
        "Glass.Pause Task.NewIntent Task.Resume Glass.Stop Glass.Destroy"
    );

    device.start("Task", "B", &["--request", "1"]);
    assert_eq!(
        device.start("B", "Task", &[]),
        format!(
            "B.Pause {} B.Stop B.Destroy",
            of("Task", "Restart Start NewIntent ActivityResult Resume")
        )
    );
}

#[test]
fn an_activity_without_history_ends_when_it_is_covered() {
    let device = Device::with("A Brief");
    assert!(device.start("Brief", "B", &[]).ends_with("B.Resume Brief.Stop Brief.Destroy"));
    device.start("B", "C", &["--activity-no-history"]);
    device.start("C", "X", &[]);
    assert_eq!(device.stack(), "A B X");
}

#[test]
fn what_is_paused_under_a_translucent_activity_stays_so_until_it_finishes() {
    let device = Device::with("A Glass");
    assert_eq!(
        device.start("Glass", "Ghost", &[]),
        format!("Glass.UserLeaveHint Glass.Pause {}", launch("Ghost"))
    );
    assert_eq!(device.states(), "paused paused resumed");
    assert_eq!(device.finish("Ghost"), "Ghost.Pause Glass.Resume Ghost.Stop Ghost.Destroy");
    assert_eq!(device.finish("A"), "A.Stop A.Destroy");
}

#[test]
fn an_activity_can_hand_on_to_another_or_finish_as_it_is_covered() {
    let device = Device::boot().with_coded_app();
    assert_eq!(
        device.am_start("Coded", &["--ecn", "hand-on-to", &component("X")]),
        format!("Coded.Create {} Coded.Destroy", launch("X"))
    );
    for place in ["onPause", "onStop"] {
        device.reset();
        device.am_start("Coded", &["--es", "finish-in", place]);
        assert_eq!(
            device.am_start("A", &[]),
            format!("Coded.UserLeaveHint Coded.Pause {} Coded.Stop Coded.Destroy", launch("A"))
        );
    }
}

#[test]
fn an_activity_that_is_disabled_finishes_but_not_for_its_alias_alone() {
    let device = Device::with("A");
    let disable = |name| device.during(|| device.ok(&["pm", "disable", &component(name)]));
    device.start("A", "B", &["--request", "1"]);
    let expected = "B.Pause A.Restart A.Start A.ActivityResult A.Resume B.Stop B.Destroy";
    assert_eq!(disable("B"), expected);

    device.start("A", "TopAlias", &[]);
    assert_eq!(disable("TopAlias"), "");
    assert_eq!(disable("Top"), "Top.Pause A.Restart A.Start A.Resume Top.Stop Top.Destroy");
}
