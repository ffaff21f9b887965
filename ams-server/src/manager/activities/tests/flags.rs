//! Documents, resets, and how flags and results bear on each other.
//!
//! Flags by letter: `n`ew task, `m`ultiple task, new `d`ocument, `s`ingle top, `c`lear top, clear
//! tas`k`, re`o`rder, `r`eset, `p`revious is top. A `?` asks for a result.

use bindery_proto::app::i_activity_manager::StartResult;
use bindery_proto::{IntentFlags, Uri};

use super::world::{World, intent};

/// Each case gives the starts, and the tasks after them.
#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (starts, stack) in cases {
        assert_eq!(World::with(starts).stack(), *stack, "after {starts}");
    }
}

#[test]
fn a_document_has_a_task_that_only_its_own_activity_finds() {
    check(&[
        ("A B+d", "B | A"),
        ("A B+d C+n", "A C | B"),
        ("A B+d C B+d", "B | A"),
        ("A B+d B+dm", "B | B | A"),
        ("A B A+d", "A"),
        ("A Doc B Doc", "Doc | A"),
        ("A DocAlways DocAlways", "DocAlways | DocAlways | A"),
        ("A DocNever+dm", "A DocNever"),
        ("A DocNever+nm", "A DocNever"),
        ("A Task+dm", "A Task"),
        ("Alone Alone+dm", "Alone"),
        ("PerTask PerTask+dm", "PerTask | PerTask"),
        ("A Doc?", "A Doc"),
    ]);
}

#[test]
fn documents_are_told_apart_by_their_data() {
    let mut world = World::with("A");
    let mut open = |name: &str| {
        let intent = intent("Doc").data(Uri::parse(name));
        let result = world.start(world.top(), intent, -1).unwrap();
        world.run();
        (result, world.stack())
    };
    assert_eq!(open("note:1"), (StartResult::SUCCESS, "Doc | A".into()));
    assert_eq!(open("note:2"), (StartResult::SUCCESS, "Doc | Doc | A".into()));
    assert_eq!(open("note:1"), (StartResult::TASK_TO_FRONT, "Doc | Doc | A".into()));
}

#[test]
fn a_reset_finishes_what_the_manifest_says() {
    check(&[
        ("A B A+r", "A B A"),
        ("A B+nr", "A"),
        ("A B+nrd", "B | A"),
        ("A B C+nrc", "A B C"),
        ("Fresh B C? Away Fresh+nr", "Fresh | Away"),
        ("Fresh B Away Fresh+n", "Fresh B | Away"),
        ("A Passing B? C Away A+nr", "A C | Away"),
        ("A B Doc? C Away A+nr", "A B | Away"),
    ]);
}

#[test]
fn a_reset_moves_activities_to_the_task_that_they_prefer() {
    check(&[
        ("A Red Away A+nr", "A | Away | Red"),
        ("A Red Red2 Blue Away A+nr", "A | Away | Blue | Red Red2"),
        ("A Red? Away A+nr", "A Red | Away"),
        ("Red A+n Red2 B? C Red+nr", "Red Red2 B | A C"),
        ("Red Blue A+n Red2 Red+nr", "Red Red2 | A | Blue"),
        ("A Red2 Red+nr", "Red Red2 | A"),
        ("Red RedTop A+n RedTop Red+nr", "Red RedTop | A"),
        ("A Red2 Red+n", "Red | A Red2"),
        ("A RedTop B RedTop+nr", "RedTop | A B"),
        ("A Red Red2+n A+nr", "A | Red2 | Red"),
    ]);
}

#[test]
fn a_start_for_a_result_ignores_the_launch_mode_but_clears_and_reorders() {
    check(&[
        ("Top Top?", "Top Top"),
        ("Task B Task?", "Task B Task"),
        ("A A+s?", "A A"),
        ("A A+c?", "A"),
        ("A B A+o?", "B A"),
        ("A Alone?", "A Alone"),
        ("Task Alone Task?", "Alone Task | Task"),
        ("A PerTask?", "A PerTask"),
        ("A Task+k?", "A Task"),
    ]);
}

#[test]
fn not_even_a_start_for_a_result_leaves_two_of_a_single_instance() {
    check(&[
        ("Alone Task Alone?", "Task Alone"),
        ("A Alone? Task Alone?", "Task Alone | A"),
        ("A Alone? Task Alone", "A Alone | Task"),
        ("Alone A? Alone", "Alone"),
        ("Alone A? Alone?", "Alone"),
    ]);
}

#[test]
fn a_start_that_makes_no_instance_cancels_its_result() {
    let mut world = World::with("Top");
    world.start(world.top(), intent("Top").flags(IntentFlags::ACTIVITY_CLEAR_TOP), 3).unwrap();
    assert_eq!(world.run(), "Top.result(3,0) Top.intent");
}

#[test]
fn a_single_top_activity_in_front_takes_even_a_start_for_a_new_task() {
    check(&[("A Top Top+nm", "A Top"), ("A Top+nm", "Top | A")]);
}

#[test]
fn a_caller_can_ask_not_to_count_as_the_top() {
    check(&[("A Top B Top+p", "A Top B"), ("A B C B+p", "A B C B")]);

    let mut world = World::with("A Top B");
    let flags = IntentFlags::ACTIVITY_PREVIOUS_IS_TOP;
    world.start(world.top(), intent("Top").flags(flags), -1).unwrap();
    assert_eq!(world.back(), "B.pause Top.intent Top.resume B.destroy");
}

#[test]
fn a_task_keeps_its_identity_unless_its_root_gives_it_up() {
    check(&[
        ("A B+nk Away A+n", "B | Away"),
        ("A Red Away Red+n", "Red | Away | A Red"),
        ("Usher Red Away Red+n", "Usher Red | Away"),
        ("Usher Red Red2+n", "Red2 | Usher Red"),
        ("Usher Red Away B+n", "Usher Red B | Away"),
    ]);
}

#[test]
fn another_app_cannot_join_a_task_by_naming_its_affinity() {
    check(&[("A XIntruder+n", "XIntruder | A"), ("XIntruder A+n", "A | XIntruder")]);
}
