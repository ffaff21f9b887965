//! Launch modes, flags and the answers to a start.

use bindery_proto::app::i_activity_manager::StartResult;
use bindery_proto::{Intent, IntentFlags};

use super::world::{World, intent};

const NONE: IntentFlags = IntentFlags::empty();
const NEW_TASK: IntentFlags = IntentFlags::ACTIVITY_NEW_TASK;
const SINGLE_TOP: IntentFlags = IntentFlags::ACTIVITY_SINGLE_TOP;
const CLEAR_TOP: IntentFlags = IntentFlags::ACTIVITY_CLEAR_TOP;
const CLEAR_TASK: IntentFlags = IntentFlags::ACTIVITY_CLEAR_TASK;
const MULTIPLE_TASK: IntentFlags = IntentFlags::ACTIVITY_MULTIPLE_TASK;
const REORDER: IntentFlags = IntentFlags::ACTIVITY_REORDER_TO_FRONT;
const RESET: IntentFlags = IntentFlags::ACTIVITY_RESET_TASK_IF_NEEDED;

const CREATED: StartResult = StartResult::SUCCESS;
const DELIVERED: StartResult = StartResult::DELIVERED_TO_TOP;
const TO_FRONT: StartResult = StartResult::TASK_TO_FRONT;

#[test]
fn modes_and_flags_decide_the_place() {
    // What was started before, what the top one starts, and the tasks and the answer then.
    let cases = [
        ("A", "A", NONE, "A A", CREATED),
        ("A", "X", NONE, "A X", CREATED),
        ("A", "A", SINGLE_TOP, "A", DELIVERED),
        ("A Top", "Top", NONE, "A Top", DELIVERED),
        ("A Top B", "Top", NONE, "A Top B Top", CREATED),
        ("A Top", "TopAlias", NONE, "A Top", DELIVERED),
        ("A TopAlias", "Top", NONE, "A Top", DELIVERED),
        ("A", "Task", NONE, "A Task", CREATED),
        ("A Task B C", "Task", NONE, "A Task", DELIVERED),
        ("A", "Away", NONE, "Away | A", CREATED),
        ("A Task B Away", "Task", NONE, "A Task | Away", TO_FRONT),
        ("Task", "Task", NEW_TASK | MULTIPLE_TASK, "Task", DELIVERED),
        ("A", "Alone", NONE, "Alone | A", CREATED),
        ("A Alone", "B", NONE, "A B | Alone", CREATED),
        ("Alone", "B", NONE, "B | Alone", CREATED),
        ("Alone B", "Alone", NONE, "Alone | B", TO_FRONT),
        ("A", "PerTask", NONE, "PerTask | A", CREATED),
        ("PerTask B", "PerTask", NONE, "PerTask", DELIVERED),
        ("PerTask", "PerTask", MULTIPLE_TASK, "PerTask | PerTask", CREATED),
        ("A", "B", NEW_TASK, "A B", CREATED),
        ("A", "X", NEW_TASK, "X | A", CREATED),
        ("A B Away", "A", NEW_TASK, "A B | Away", TO_FRONT),
        ("A", "Loner", NEW_TASK, "Loner | A", CREATED),
        ("Loner B", "Loner", NEW_TASK, "Loner B", DELIVERED),
        ("A", "A", NEW_TASK | MULTIPLE_TASK, "A | A", CREATED),
        ("A", "B", MULTIPLE_TASK, "A B", CREATED),
        ("A B", "C", NEW_TASK | CLEAR_TASK, "C", CREATED),
        ("A B", "A", NEW_TASK | CLEAR_TASK, "A", CREATED),
        ("A B", "C", CLEAR_TASK, "A B C", CREATED),
        ("A B C", "B", CLEAR_TOP, "A B", CREATED),
        ("A B C", "B", CLEAR_TOP | SINGLE_TOP, "A B", DELIVERED),
        ("A Top C", "Top", CLEAR_TOP, "A Top", DELIVERED),
        ("A B", "C", CLEAR_TOP, "A B C", CREATED),
        ("A B Away", "A", NEW_TASK | CLEAR_TOP, "A | Away", CREATED),
        ("A B C", "B", REORDER, "A C B", DELIVERED),
        ("A B", "C", REORDER, "A B C", CREATED),
        ("A B C", "B", REORDER | CLEAR_TOP, "A B", CREATED),
        ("Fresh B Away", "Fresh", NEW_TASK | RESET, "Fresh | Away", TO_FRONT),
        ("A Passing B Away", "A", NEW_TASK | RESET, "A B | Away", TO_FRONT),
        ("A Brief", "B", NONE, "A B", CREATED),
    ];
    for (before, name, flags, stack, answer) in cases {
        let mut world = World::with(before);
        let result = world.start(world.top(), intent(name).flags(flags), -1).unwrap();
        world.run();
        assert_eq!((&*world.stack(), result), (stack, answer), "{before}, then {name} {flags:?}");
    }
}

#[test]
fn a_task_comes_forward_only_for_the_intent_that_began_it() {
    let mut world = World::with("A B");
    assert_eq!(world.start(None, intent("A").extra("extras", "do not count"), -1), Ok(DELIVERED));
    assert_eq!(world.start(None, intent("A").action("other"), -1), Ok(CREATED));
    world.run();
    assert_eq!(world.stack(), "A B A");
}

#[test]
fn a_task_outlasts_the_activity_that_began_it() {
    let mut world = World::with("A B");
    world.finish(world.find("A"), 0);
    world.run();
    assert_eq!(world.start(None, intent("A"), -1), Ok(DELIVERED));
    assert_eq!(world.stack(), "B");
}

#[test]
fn a_finishing_caller_does_not_lend_its_task() {
    let mut world = World::with("A B");
    let finishing = world.find("B");
    world.finish(finishing.clone(), 0);
    world.start(Some(finishing), intent("X"), -1).unwrap();
    world.run();
    assert_eq!(world.stack(), "X | A");
}

#[test]
fn a_start_for_a_result_makes_an_instance_in_the_callers_task() {
    let cases = [("A", "Away", "A Away"), ("Alone", "X", "Alone X")];
    for (before, name, stack) in cases {
        let mut world = World::with(before);
        world.start(world.top(), intent(name), 1).unwrap();
        world.run();
        assert_eq!(world.stack(), stack);
    }
}

#[test]
fn a_start_that_fails_only_cancels_its_result() {
    let mut world = World::with("A");
    let forward = intent("B").flags(IntentFlags::ACTIVITY_FORWARD_RESULT);
    let codes = [
        (intent("Missing"), StartResult::CLASS_NOT_FOUND),
        (Intent::new().action("unheard.OF"), StartResult::INTENT_NOT_RESOLVED),
        (forward, StartResult::FORWARD_AND_REQUEST_CONFLICT),
    ];
    for (intent, code) in codes {
        assert_eq!(world.start(world.top(), intent, 1), Ok(code));
    }
    let denials =
        [("XHidden", "not exported from uid 10001"), ("XGuarded", "requires org.other.KEY")];
    for (name, reason) in denials {
        let error = world.start(world.top(), intent(name), 1).unwrap_err();
        let expected = format!(
            "Permission Denial: starting Intent {{ cmp=org.other/.{name} }} from org.main (pid=7, \
             uid=10000) {reason}"
        );
        assert_eq!(error.message(), expected);
    }
    assert_eq!((world.run(), world.stack()), (["A.result(1,0)"; 4].join(" "), "A".into()));
}

#[test]
fn an_app_at_a_limit_is_refused_and_others_are_not() {
    let mut world = World::with("A B");
    world.shared.settings.limits.activities = 2;
    let error = world.start(world.top(), intent("C").flags(NEW_TASK | CLEAR_TASK), -1).unwrap_err();
    assert!(error.message().contains("activities: uid 10000 has 2, and the limit is 2"), "{error}");

    world.shared.settings.limits.activities = 3;
    world.shared.settings.limits.processes = 1;
    let error = world.start(world.top(), intent("Remote"), -1).unwrap_err();
    assert!(error.message().starts_with("Unable to start org.main/.Remote"), "{error}");

    assert_eq!(world.start(None, intent("X"), -1), Ok(CREATED));
    world.run();
    assert_eq!(world.stack(), "X | A B");
}

#[test]
fn a_token_is_of_no_use_in_another_process() {
    let mut world = World::with("A X");
    let borrowed = (world.find("X").0, world.find("A").1);
    assert!(!world.finish(borrowed, 0));
    assert_eq!(world.stack(), "A X");
}
