//! Intents that several activities match.

use bindery_proto::Intent;

use super::world::{World, intent};

fn show() -> Intent {
    Intent::new().action("SHOW").extra("secret", 1)
}

fn top_intent(world: &World) -> (Intent, Option<String>) {
    let activities = &world.manager.activities;
    let record = activities.records.get(activities.top().unwrap()).unwrap();
    (record.intent.clone(), record.referrer.clone())
}

#[test]
fn without_a_chooser_the_error_names_the_candidates() {
    let mut world = World::with("A");
    let error = world.start(world.top(), show(), -1).unwrap_err();
    assert!(error.message().contains("org.main/.Viewer, org.other/.XViewer"), "{error}");
    assert_eq!(world.stack(), "A");
}

#[test]
fn what_the_caller_may_not_start_is_no_candidate() {
    let mut world = World::with("X");
    world.start(world.top(), show(), -1).unwrap();
    assert_eq!(world.stack(), "X XViewer");
}

#[test]
fn the_pick_gets_the_first_callers_intent_rights_and_result() {
    let mut world = World::with_home();
    world.play("A+n");
    world.start(world.top(), show(), 4).unwrap();
    world.run();
    let (asked, _) = top_intent(&world);
    let choices = ["org.main/org.main.Viewer", "org.other/org.other.XViewer"].map(String::from);
    assert_eq!(asked.get_extra::<&[String]>(Intent::EXTRA_CHOICES), Some(&choices[..]));
    assert!(asked.get_extra::<&Intent>(Intent::EXTRA_INTENT).unwrap().get_extras().is_empty());

    let chooser = world.top().unwrap();
    assert!(world.start(Some(chooser.clone()), intent("B"), -1).is_err(), "no candidate");
    world.start(Some(chooser.clone()), intent("Viewer").action("FORGED"), -1).unwrap();
    assert!(world.start(Some(chooser.clone()), intent("Viewer"), -1).is_err(), "a second pick");
    world.finish(chooser, 0);
    world.run();
    assert_eq!(world.stack(), "A Viewer | Home");
    let (got, referrer) = top_intent(&world);
    assert_eq!((got.get_action(), got.get_extra::<i32>("secret")), (Some("SHOW"), Some(1)));
    assert_eq!(referrer.as_deref(), Some("org.main"));

    world.finish(world.top().unwrap(), 9);
    assert!(world.run().contains("A.result(4,9)"));
}

#[test]
fn a_start_from_no_activity_leaves_no_task_of_the_choosers() {
    let mut world = World::with_home();
    world.start(None, show(), -1).unwrap();
    world.run();
    let chooser = world.top().unwrap();
    world.start(Some(chooser.clone()), intent("XViewer"), -1).unwrap();
    world.finish(chooser, 0);
    world.run();
    assert_eq!(world.stack(), "XViewer | Home");
}

#[test]
fn wrapping_an_intent_lends_it_no_rights() {
    let mut world = World::with_home();
    world.play("X+n");
    let wrap =
        |inner| Intent::new().action(Intent::ACTION_CHOOSER).extra(Intent::EXTRA_INTENT, inner);
    let error = world.start(world.top(), wrap(intent("B")), -1).unwrap_err();
    assert!(error.message().contains("not exported"), "{error}");
    world.start(world.top(), wrap(show()), -1).unwrap();
    assert_eq!(world.stack(), "X XViewer | Home");
}
