//! Random requests, releases, deaths and timeouts.
//!
//! The world itself checks that no ticket is answered twice, or with a provider known to be dead.

use bindery_binder::Binder;
use bindery_proto::Uri;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use super::{CLIENT, HOST, World};
use crate::manager::{Caller, ProcId};

#[derive(Clone, Copy, Debug)]
enum Event {
    Get(&'static str),
    Release,
    Observe,
    Attach,
    Publish,
    Timeout,
    Death { crashed: bool },
    ForceStop(&'static str),
}

fn event() -> impl Strategy<Value = Event> {
    let authorities = &["open", "private", "locked", "held", "own", "unknown"][..];
    prop_oneof![
        8 => select(authorities).prop_map(Event::Get),
        3 => Just(Event::Release),
        1 => Just(Event::Observe),
        6 => Just(Event::Attach),
        4 => Just(Event::Publish),
        1 => Just(Event::Timeout),
        3 => any::<bool>().prop_map(|crashed| Event::Death { crashed }),
        1 => select(&[HOST, CLIENT][..]).prop_map(Event::ForceStop),
    ]
}

/// Lets one of the processes, or the owner, do or suffer something.
fn apply(world: &mut World, event: Event, who: Index, observer: &Binder) {
    let processes: Vec<Option<ProcId>> =
        world.processes().into_iter().map(Some).chain([None]).collect();
    let process = *who.get(&processes);
    let attached = process.filter(|process| world.running.contains_key(process));
    let caller = attached.map_or(Caller::owner(1), |process| world.caller(process));
    match (event, process) {
        (Event::Get(authority), _) => {
            world.get(&caller, authority);
        }
        (Event::Release, _) if !world.published.is_empty() => {
            let (_, holder) = who.get(&world.published);
            let provider = holder.provider.clone();
            world.event(|m, env| m.providers.release_content_provider(env, &caller, &provider));
        }
        (Event::Observe, _) => world.event(|manager, env| {
            let (uri, observer) = (Uri::parse("content://open"), observer.clone());
            manager
                .providers
                .register_content_observer(env, &caller, uri, true, observer, 0)
                .unwrap();
        }),
        (Event::Attach, Some(process)) => world.attach(process),
        (Event::Publish, Some(process)) => world.publish(process),
        (Event::Timeout, _) => world.time_out(),
        (Event::Death { crashed }, Some(process)) => world.exit(process, crashed),
        (Event::ForceStop(package), _) => world.force_stop(package),
        _ => {}
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 300,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn any_events_keep_the_invariants(
        events in prop::collection::vec((event(), any::<Index>()), 0..100),
        ends_by_force in any::<bool>(),
    ) {
        let (mut world, observer) = (World::new(), Binder::token());
        for (event, who) in events {
            apply(&mut world, event, who, &observer);
            let processes = world.processes();
            for (_, host) in world.manager.providers.dependencies() {
                prop_assert!(processes.contains(&host));
            }
            let is_publishing = world.running.values().any(|infos| !infos.is_empty());
            prop_assert_eq!(world.shared.timers.next_due().is_some(), is_publishing);
        }
        if !ends_by_force {
            world.run();
            prop_assert_eq!(world.answers.len() as u64, world.tickets);
        }
        world.force_stop(HOST);
        world.force_stop(CLIENT);
        world.event(|manager, env| manager.on_binder_died(env, &observer));
        prop_assert_eq!(world.answers.len() as u64, world.tickets);
        prop_assert!(world.manager.providers.is_empty());
        prop_assert_eq!((world.processes(), world.watched), (Vec::new(), 0));
    }
}
