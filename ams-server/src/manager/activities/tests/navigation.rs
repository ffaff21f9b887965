//! The recent tasks, and the ways in which an activity leaves more than itself.

use bindery_proto::IntentFlags;
use bindery_proto::app::i_activity_manager::StartRequest;

use super::world::{World, intent};
use crate::manager::Caller;
use crate::manager::activities::Activities;

fn recents(world: &mut World, caller: &Caller) -> Vec<String> {
    let tasks = world.event(|manager, env| manager.activities.recent_tasks(env, caller, 10));
    tasks.iter().map(|task| task.top_activity.short().to_string()).collect()
}

#[test]
fn recents_leave_out_home_the_excluded_and_other_apps() {
    let mut world = World::with_home();
    world.play("A+n B Secret+n X+n");
    assert_eq!(recents(&mut world, &Caller::owner(1)), ["org.other/.X", "org.main/.B"]);
    let app = world.caller(world.find("A").0);
    assert_eq!(recents(&mut world, &app), ["org.main/.B"]);
}

#[test]
fn only_its_own_tasks_can_be_moved_or_removed_without_a_permission() {
    let mut world = World::with("A X+n");
    let app = world.caller(world.find("A").0);
    let moved = world.event(|it, env| it.activities.move_task_to_front(env, &app, 2));
    assert!(moved.unwrap_err().message().contains("requires android.permission.REORDER_TASKS"));
    let removed = world.event(|it, env| it.activities.remove_task(env, &app, 2));
    assert!(removed.unwrap_err().message().contains("requires android.permission.REMOVE_TASKS"));

    assert_eq!(world.event(|it, env| it.activities.move_task_to_front(env, &app, 1)), Ok(true));
    assert_eq!(world.run(), "X.leave A.resume X.stop");
    assert_eq!(world.event(|it, env| it.activities.remove_task(env, &app, 1)), Ok(true));
    world.run();
    assert_eq!(world.stack(), "X");
}

#[test]
fn finishing_an_affinity_stops_at_the_first_activity_of_another() {
    for (starts, name, stack) in
        [("A B C", "C", ""), ("A Red B C", "C", "A Red"), ("A B C", "B", "C")]
    {
        let mut world = World::with(starts);
        world.act(world.find(name), Activities::finish_affinity);
        world.run();
        assert_eq!(world.stack(), stack, "{name} in {starts}");
    }
}

#[test]
fn only_a_root_takes_its_task_along() {
    for (name, stack) in [("A", ""), ("B", "A C")] {
        let mut world = World::with("A B C");
        world.act(world.find(name), |activities, env, caller, token| {
            activities.finish_and_remove_task(env, caller, token, 0, None);
        });
        world.run();
        assert_eq!(world.stack(), stack);
    }
}

#[test]
fn an_activity_knows_who_waits_for_it_and_that_one_can_finish_it() {
    let mut world = World::with("A X?");
    let place = world.act(world.find("X"), |it, _, caller, token| it.activity_place(caller, token));
    let place = place.unwrap();
    assert_eq!(place.calling_activity.as_ref(), intent("A").get_component());
    assert_eq!((place.task_id, place.is_task_root), (1, false));

    for (code, callbacks) in [(2, ""), (1, "X.pause A.result(1,0) A.resume X.destroy")] {
        world.act(world.find("A"), |activities, env, caller, token| {
            activities.finish_sub_activity(env, caller, token, code);
        });
        assert_eq!(world.run(), callbacks);
    }
}

#[test]
fn going_up_returns_to_the_parent_or_only_finishes() {
    let cases = [
        (intent("B"), true, "A B", "B.create"),
        (intent("B").flags(IntentFlags::ACTIVITY_CLEAR_TOP), true, "A B", "B.intent"),
        (intent("Top"), false, "A B C", "C.resume"),
    ];
    for (intent, found, stack, callback) in cases {
        let mut world = World::with("A B C Red");
        let answer = world.act(world.top().unwrap(), |activities, env, caller, token| {
            let request =
                StartRequest { intent, source: Some(token.clone()), ..Default::default() };
            activities.navigate_up_to(env, caller, request)
        });
        assert!(world.run().contains(callback));
        assert_eq!((answer, &*world.stack()), (Ok(found), stack));
    }
}
