//! The home activity, and the screen's going off.

use std::time::Duration;

use bindery_proto::{Intent, IntentFlags};

use super::world::{MAIN, SHELL, World, intent};
use crate::manager::Ticket;
use crate::manager::activities::Activities;

#[test]
fn without_a_home_app_going_home_does_nothing() {
    let mut world = World::with("A");
    assert!(!world.go_home());
    assert_eq!(world.run(), "");
}

#[test]
fn going_home_is_the_users_doing_and_reuses_the_instance() {
    let mut world = World::with_home();
    world.play("A+n");
    assert!(world.go_home());
    assert_eq!(world.run(), "A.leave Home.intent Home.resume A.stop");
    assert_eq!(world.stack(), "Home | A");
}

#[test]
fn home_comes_back_after_its_force_stop_and_when_the_last_activity_goes() {
    let mut world = World::with_home();
    world.force_stop(SHELL);
    assert_eq!((&*world.run(), &*world.stack()), ("", ""));
    assert!(world.time_out());
    assert_eq!(world.run(), "Home.create Home.resume");

    world.play("A+n");
    world.force_stop(SHELL);
    world.rest(Duration::from_secs(1));
    assert_eq!(world.back(), "A.pause Home.create Home.resume A.destroy");
}

#[test]
fn a_home_that_keeps_crashing_is_tried_for_ever_with_longer_pauses() {
    let mut world = World::with_home();
    let mut pauses = Vec::new();
    for _ in 0..11 {
        world.exit(world.top().unwrap().0, true);
        let crashed_at = world.now;
        while world.run().is_empty() {
            assert!(world.manager.activities.outage().unwrap().detail.contains("crash"));
            assert!(world.time_out());
        }
        assert_eq!(world.manager.activities.outage(), None);
        pauses.push((world.now - crashed_at).as_millis());
    }
    assert_eq!(pauses, [0, 100, 200, 400, 800, 1_600, 3_200, 6_400, 10_000, 10_000, 10_000]);

    world.rest(Duration::from_secs(21));
    world.exit(world.top().unwrap().0, true);
    assert_eq!(world.run(), "Home.create Home.resume");
}

#[test]
fn a_task_can_be_put_right_on_top_of_home() {
    let mut world = World::with_home();
    world.play("X+n A+n");
    assert_eq!(world.stack(), "A | X | Home");
    world.play("Away+nh");
    assert_eq!(world.stack(), "Away | Home | A | X");
    assert_eq!(world.back(), "Away.pause Home.resume Away.destroy");
}

#[test]
fn back_spares_home_and_the_root_of_an_app_that_home_opened() {
    let mut world = World::with_home();
    let back = |world: &mut World| world.act(world.top().unwrap(), Activities::on_back_pressed);
    assert!(back(&mut world));
    assert_eq!(world.run(), "");

    let front_door = intent("A").action(Intent::ACTION_MAIN).category(Intent::CATEGORY_LAUNCHER);
    let flags = IntentFlags::ACTIVITY_NEW_TASK;
    world.start(world.top(), front_door.clone().flags(flags), -1).unwrap();
    world.run();
    assert!(back(&mut world));
    assert_eq!((&*world.run(), &*world.stack()), ("A.pause Home.resume A.stop", "Home | A"));

    world.force_stop(MAIN);
    world.start(None, front_door, -1).unwrap();
    world.run();
    assert!(!back(&mut world));
}

#[test]
fn sleep_stops_all_that_is_visible_and_waking_undoes_it() {
    let mut world = World::with("A Glass");
    world.set_asleep(true);
    assert_eq!(world.run(), "Glass.pause A.stop Glass.stop");
    assert!(world.manager.activities.shown().is_empty());
    world.set_asleep(false);
    assert_eq!(world.run(), "Glass.resume A.restart");
    assert_eq!(world.manager.activities.shown().len(), 2);
}

#[test]
fn an_activity_that_is_started_in_sleep_is_created_and_stopped() {
    let mut world = World::with("A");
    world.set_asleep(true);
    world.run();
    world.start_and_wait(intent("X"), Ticket(1));
    assert_eq!(world.run(), "X.create X.stop");
    assert!(world.answers[0].1.is_ok());

    world.exit(world.find("X").0, false);
    assert_eq!(world.run(), "");
    world.set_asleep(false);
    assert_eq!(world.run(), "X.restore X.resume");
}

#[test]
fn an_activity_without_history_outlasts_sleep_until_it_is_covered() {
    let mut world = World::with("A Brief");
    world.set_asleep(true);
    assert_eq!(world.run(), "Brief.pause Brief.stop");
    world.play("Glass");
    assert_eq!(world.stack(), "A Brief Glass");
    world.play("B");
    assert_eq!(world.stack(), "A Glass B");
}
