//! A locked task under random starts, finishes, deaths and updates.

use bindery_proto::IntentFlags;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use super::world::{MAIN, OTHER, World, intent};
use crate::manager::Caller;
use crate::manager::activities::Activities;

#[derive(Clone, Debug)]
enum Event {
    Start { name: &'static str, flags: IntentFlags, is_by_owner: bool },
    Finish,
    FinishAffinity,
    MoveToBack,
    Home,
    TaskToFront(i32),
    TaskRemoved(i32),
    Death { crashed: bool },
    ForceStop(&'static str),
    Update,
}

fn event() -> impl Strategy<Value = Event> {
    let names = select(&["A", "B", "Away", "Alone", "Glass", "X", "XIntruder", "Home"][..]);
    let flags = [
        IntentFlags::ACTIVITY_NEW_TASK,
        IntentFlags::ACTIVITY_CLEAR_TASK,
        IntentFlags::ACTIVITY_CLEAR_TOP,
        IntentFlags::ACTIVITY_TASK_ON_HOME,
    ];
    let flags =
        prop::collection::vec(select(flags.to_vec()), 0..4).prop_map(IntentFlags::from_iter);
    prop_oneof![
        8 => (names, flags, any::<bool>())
            .prop_map(|(name, flags, is_by_owner)| Event::Start { name, flags, is_by_owner }),
        3 => Just(Event::Finish),
        1 => Just(Event::FinishAffinity),
        1 => Just(Event::MoveToBack),
        1 => Just(Event::Home),
        1 => (1..6).prop_map(Event::TaskToFront),
        1 => (1..6).prop_map(Event::TaskRemoved),
        2 => any::<bool>().prop_map(|crashed| Event::Death { crashed }),
        1 => select(&[MAIN, OTHER][..]).prop_map(Event::ForceStop),
        1 => Just(Event::Update),
    ]
}

fn apply(world: &mut World, event: Event) {
    let (top, owner) = (world.top().unwrap(), Caller::owner(1));
    match event {
        Event::Start { name, flags, is_by_owner } => {
            _ = world.start((!is_by_owner).then_some(top), intent(name).flags(flags), -1);
        }
        Event::Finish => _ = world.finish(top, 0),
        Event::FinishAffinity => world.act(top, Activities::finish_affinity),
        Event::MoveToBack => _ = world.act(top, Activities::move_task_to_back),
        Event::Home => assert!(!world.go_home()),
        Event::TaskToFront(task) => {
            _ = world.event(|it, env| it.activities.move_task_to_front(env, &owner, task));
        }
        Event::TaskRemoved(task) => {
            _ = world.event(|it, env| it.activities.remove_task(env, &owner, task));
        }
        Event::Death { crashed } => world.exit(top.0, crashed),
        Event::ForceStop(package) => world.force_stop(package),
        Event::Update => {
            world.packages.set_being_changed(MAIN, true);
            world.force_stop(MAIN);
            world.time_out();
            assert_eq!(
                world.manager.activities.outage().unwrap().title,
                "The app is being updated"
            );
            world.packages.set_being_changed(MAIN, false);
            world.event(|it, env| it.activities.on_package_changed(env, MAIN));
        }
    }
}

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn only_the_locked_app_is_ever_shown(events in prop::collection::vec(event(), 0..40)) {
        let mut world = World::with_home();
        let blocks = bindery_proto::LockTaskFeatures::BLOCK_ACTIVITY_START_IN_TASK;
        world.packages.set_policy(None, &[MAIN], blocks.bits());
        world.play("X+n A+n");
        let top = world.top().unwrap();
        world.act(top, Activities::start_lock_task).unwrap();
        for event in events {
            apply(&mut world, event);
            let mut callbacks = world.run();
            while world.top().is_none() || world.manager.activities.lacks_locked_task() {
                assert!(world.time_out());
                callbacks += &format!(" {}", world.run());
            }
            let is_strangers = |call: &&str| call.starts_with('X') || call.starts_with("Home");
            let is_end = |call: &str| call.ends_with(".destroy");
            assert!(callbacks.split(' ').filter(is_strangers).all(is_end), "{callbacks}");
            assert!(world.manager.activities.locked().is_some());
        }
    }
}
