//! The order of the steps, results, configurations, deaths and deadlines.
//!
//! `leave` is a pause with onUserLeaveHint, and `restore` a creation with saved state.

use bindery_proto::IntentFlags;

use super::world::{MAIN, OTHER, World, intent};
use crate::manager::{Importance, Ticket};

const RESULT_OK: i32 = -1;

fn start(world: &mut World, name: &str, flags: IntentFlags, request_code: i32) -> String {
    world.start(world.top(), intent(name).flags(flags), request_code).unwrap();
    world.run()
}

fn start_for_result(before: &str, name: &str) -> World {
    let mut world = World::with(before);
    start(&mut world, name, IntentFlags::empty(), 5);
    world
}

#[test]
fn a_start_pauses_then_resumes_then_stops() {
    let none = IntentFlags::empty();
    let cases = [
        ("", "A", none, "A.create A.resume"),
        ("A", "X", none, "A.leave X.create X.resume A.stop"),
        ("A", "B", IntentFlags::ACTIVITY_NO_USER_ACTION, "A.pause B.create B.resume A.stop"),
        ("A", "Glass", none, "A.leave Glass.create Glass.resume"),
        ("A Glass", "B", none, "Glass.leave B.create B.resume A.stop Glass.stop"),
        ("Brief", "B", none, "Brief.leave B.create B.resume Brief.destroy"),
        ("Brief", "Glass", none, "Brief.leave Glass.create Glass.resume"),
        ("Top", "Top", none, "Top.intent"),
        ("Task B C", "Task", none, "C.pause B.destroy Task.intent Task.resume C.destroy"),
        (
            "A B",
            "A",
            IntentFlags::ACTIVITY_CLEAR_TOP,
            "B.pause A.destroy A.create A.resume B.destroy",
        ),
    ];
    for (before, name, flags, callbacks) in cases {
        assert_eq!(start(&mut World::with(before), name, flags, -1), callbacks, "{before}, {name}");
    }
}

#[test]
fn going_back_resumes_before_it_destroys() {
    let cases = [
        ("A", "A.pause A.destroy"),
        ("A B", "B.pause A.resume B.destroy"),
        ("A Away", "Away.pause A.resume Away.destroy"),
        ("A Glass B", "B.pause Glass.resume A.restart B.destroy"),
    ];
    for (before, callbacks) in cases {
        assert_eq!(World::with(before).back(), callbacks, "{before}");
    }
}

#[test]
fn a_task_can_be_sent_back_or_removed() {
    let mut world = World::with("A B Away");
    let (process, token) = world.find("Away");
    let caller = world.caller(process);
    assert!(world.event(|manager, env| manager.activities.move_task_to_back(env, &caller, &token)));
    assert_eq!(world.run(), "Away.pause B.resume Away.stop");
    assert!(world.remove_task(1));
    assert_eq!(world.run(), "B.pause A.destroy Away.resume B.destroy");
    assert!(!world.remove_task(1));
}

#[test]
fn a_result_goes_out_once_at_finish() {
    let mut world = start_for_result("A", "X");
    let child = world.find("X");
    assert!(world.finish(child.clone(), RESULT_OK));
    assert!(!world.finish(child, 9));
    assert_eq!(world.run(), "X.pause A.result(5,-1) A.resume X.destroy");
}

#[test]
fn any_other_end_cancels_the_result() {
    let ends: [fn(&mut World); 3] = [
        |world| world.exit(world.find("X").0, true),
        |world| world.exit(world.find("X").0, false),
        |world| world.force_stop(OTHER),
    ];
    for end in ends {
        let mut world = start_for_result("A", "X");
        end(&mut world);
        assert_eq!(world.run(), "A.result(5,0) A.resume");
    }
}

#[test]
fn a_new_task_cancels_the_result_at_once() {
    let mut world = World::with("A");
    let callbacks = start(&mut world, "X", IntentFlags::ACTIVITY_NEW_TASK, 5);
    assert_eq!(callbacks, "A.result(5,0) A.leave X.create X.resume A.stop");
    assert_eq!(world.back(), "X.pause A.resume X.destroy");
}

#[test]
fn a_forwarded_result_skips_the_forwarder() {
    let mut world = start_for_result("A", "B");
    start(&mut world, "C", IntentFlags::ACTIVITY_FORWARD_RESULT, -1);
    world.finish(world.find("B"), 1);
    assert_eq!(world.run(), "B.destroy");
    world.finish(world.find("C"), 2);
    assert_eq!(world.run(), "C.pause A.result(5,2) A.resume C.destroy");
}

#[test]
fn a_new_configuration_reaches_what_is_visible() {
    let cases = [
        ("A B", "B.relaunch B.resume"),
        ("A Turns", "Turns.configure"),
        ("A Glass", "Glass.relaunch Glass.resume A.relaunch"),
    ];
    for (before, callbacks) in cases {
        let mut world = World::with(before);
        world.set_locale("fr");
        assert_eq!(world.run(), callbacks);
    }
}

#[test]
fn a_stopped_activity_meets_the_configuration_when_it_is_shown() {
    let mut world = start_for_result("A", "Turns");
    world.set_locale("fr");
    world.run();
    assert_eq!(world.back(), "Turns.pause A.relaunch A.result(5,0) A.resume Turns.destroy");

    let mut world = World::with("A Turns");
    world.set_locale("fr");
    world.set_locale("en-US");
    world.run();
    assert_eq!(world.back(), "Turns.pause A.resume Turns.destroy");
}

#[test]
fn saved_state_decides_who_outlives_the_process() {
    // The tasks, whether the process of A crashes, and the callbacks and tasks after its death.
    let cases = [
        ("A", false, "", ""),
        ("A X", false, "", "A X"),
        ("A B", false, "A.restore A.resume", "A"),
        ("A B", true, "A.restore A.resume", "A"),
        ("A Glass", false, "", ""),
        ("A Stateless", false, "Stateless.create Stateless.resume", "A Stateless"),
        ("A Stateless", true, "A.restore A.resume", "A"),
    ];
    for (before, crashed, callbacks, stack) in cases {
        let mut world = World::with(before);
        world.exit(world.find("A").0, crashed);
        assert_eq!((&*world.run(), &*world.stack()), (callbacks, stack), "{before}");
    }
}

#[test]
fn a_process_that_dies_while_it_is_resumed_loses_no_result() {
    let mut world = start_for_result("A", "X");
    let parent = world.find("A").0;
    world.finish(world.find("X"), RESULT_OK);
    assert_eq!(world.run_without(Some(parent)), "X.pause");
    world.exit(parent, false);
    assert_eq!(world.run(), "A.restore A.result(5,-1) A.resume X.destroy");
}

#[test]
fn a_launch_is_tried_in_three_processes() {
    let mut world = World::new();
    world.start_and_wait(intent("A"), Ticket(1));
    let mut processes = 0;
    while let Some(&process) = world.starting.front() {
        world.attach();
        world.exit(process, false);
        processes += 1;
    }
    assert_eq!(processes, 3);
    assert!(world.has_logged("Force removing org.main/.A: its process keeps dying"));
    assert!(world.answers[0].1.is_err() && world.manager.activities.is_empty());
}

#[test]
fn a_process_that_cannot_start_uncovers_the_caller() {
    let mut world = World::with("A");
    world.start(world.top(), intent("X"), 5).unwrap();
    world.exit(world.starting[0], false);
    assert_eq!(world.run(), "A.leave A.result(5,0) A.resume");
}

#[test]
fn force_stop_removes_without_callbacks() {
    let mut world = World::with("A B X A");
    world.force_stop(MAIN);
    assert_eq!((&*world.run(), &*world.stack()), ("X.resume", "X"));
}

#[test]
fn state_beyond_the_limit_is_refused_by_its_largest_key() {
    let mut world = World::new();
    world.shared.settings.limits.saved_state_bytes = 4;
    start(&mut world, "A", IntentFlags::empty(), -1);
    start(&mut world, "X", IntentFlags::empty(), -1);
    assert!(world.has_logged("the limit is 4; its largest key is \"name\""), "{:?}", world.log);
    world.exit(world.find("A").0, false);
    assert_eq!(world.stack(), "X");
}

#[test]
fn a_frozen_app_holds_nobody_up_beyond_the_deadlines() {
    let mut world = World::with("X A");
    let frozen = world.find("A");
    world.finish(frozen.clone(), 0);
    assert_eq!(world.run_without(Some(frozen.0)), "");
    world.time_out();
    assert_eq!(world.run_without(Some(frozen.0)), "X.resume");
    world.time_out();
    assert_eq!(world.stack(), "X");
    assert!(world.has_logged("pause timeout for org.main/.A after 500ms"));
    assert!(world.has_logged("destroy timeout for org.main/.A after 10s"));
    assert!(!world.time_out());
    assert_eq!(world.run(), "A.pause A.destroy");
}

#[test]
fn the_old_activity_stops_even_if_the_new_one_is_never_idle() {
    let mut world = World::with("X A");
    let frozen = world.find("X").0;
    world.start_and_wait(intent("XHidden"), Ticket(1));
    assert_eq!(world.run_without(Some(frozen)), "A.leave");
    world.time_out();
    assert_eq!(world.run_without(Some(frozen)), "A.stop");
    let error = world.answers[0].1.as_ref().unwrap_err();
    assert_eq!(
        error.message(),
        "Activity org.other/.XHidden was not shown: it was still busy after 10s"
    );
}

#[test]
fn a_wait_follows_an_activity_that_only_hands_on() {
    let mut world = World::new();
    world.start_and_wait(intent("A"), Ticket(1));
    world.attach();
    let first = world.find("A");
    world.start(Some(first.clone()), intent("X"), -1).unwrap();
    world.finish(first, 0);
    assert!(world.answers.is_empty());
    world.run();
    let [(Ticket(1), Ok(answer))] = &world.answers[..] else { panic!("{:?}", world.answers) };
    assert!(answer.shown);
    assert_eq!(answer.activity.as_ref(), intent("X").get_component());
}

#[test]
fn a_process_counts_as_much_as_its_most_visible_activity() {
    let mut world = World::with("X");
    for name in ["Remote", "Glass"] {
        world.start(None, intent(name), -1).unwrap();
        world.run();
    }
    let importance = |name| world.manager.activities.importance(world.find(name).0);
    let expected = [Importance::Foreground, Importance::Visible, Importance::Previous];
    assert_eq!(["Glass", "Remote", "X"].map(importance), expected);
}
