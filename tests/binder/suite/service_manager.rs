//! Publishing and finding services.

use crate::harness::{System, assert_dead, eventually_eq, exception, receive, start};
use bindery_binder::{Binder, ExceptionKind, Identity, Interface, Role};
use futures_executor::block_on;
use probe::REGISTRAR;
use std::sync::mpsc;
use std::time::{Duration, Instant};

#[test]
fn check_answers_at_once_and_the_list_is_sorted() {
    let system = System::start();
    let [publisher, client] = system.spawn_several();
    assert_eq!(client.check_service("b"), Ok(None));
    for name in ["b", "z", "A", "a/1"] {
        publisher.add_service(name, publisher.as_binder()).unwrap();
    }
    assert_eq!(client.check_service("b").unwrap().as_ref(), Some(publisher.as_binder()));
    assert_eq!(client.list_services().unwrap(), ["A", "a/1", "b", REGISTRAR, "z"]);
}

#[test]
fn get_gives_up_after_five_seconds_and_wait_does_not() {
    let (system, _broker) = System::with_separate_broker();
    let [publisher, client] = system.spawn_several();
    let services = system.process.service_manager();
    let asynchronous = client.to_async();
    let waiting = start(asynchronous.wait_for_service("late"));
    client.wait_for_busy_threads(1);
    let began = Instant::now();
    assert_eq!(services.get_service("late"), Ok(None));
    assert!(began.elapsed() >= Duration::from_secs(5));

    std::thread::scope(|scope| {
        let getting = scope.spawn(|| services.get_service("late"));
        publisher.add_service("late", publisher.as_binder()).unwrap();
        assert_eq!(getting.join().unwrap().unwrap().as_ref(), Some(publisher.as_binder()));
    });
    assert_eq!(&block_on(waiting).unwrap(), publisher.as_binder());
}

#[test]
fn waiting_needs_no_free_thread() {
    let system = System::start();
    for (threads, name) in [(0, "first"), (1, "second")] {
        let client = system.spawn_with_threads(threads);
        let (asynchronous, token) = (client.to_async(), Binder::token());
        let waiting = start(asynchronous.wait_for_service(name));
        let link = || {
            system
                .process
                .dump()
                .peers
                .into_iter()
                .find(|link| link.identity.process() == client.id)
        };
        eventually_eq(|| link().unwrap().calls_from, 1);
        system.process.service_manager().add_service(name, &token).unwrap();
        assert_eq!(block_on(waiting), Ok(token));
    }
}

#[test]
fn waiting_ends_when_the_broker_dies() {
    let (system, broker) = System::with_separate_broker();
    let services = system.process.service_manager();
    std::thread::scope(|scope| {
        let waiting = scope.spawn(|| services.wait_for_service("never"));
        broker.kill();
        assert_dead(waiting.join().unwrap());
    });
}

#[test]
fn only_an_owner_publishes() {
    let system = System::start();
    let app = system.spawn_as(Identity::app(10_001, "org.example.app"));
    let isolated = system.spawn_as(Identity::new(Role::Isolated, 99_000, None));
    for remote in [app, isolated] {
        let refused = remote.add_service("mine", remote.as_binder());
        assert_eq!(exception(refused).0, ExceptionKind::Security);
    }
    assert_eq!(system.process.service_manager().check_service("mine"), Ok(None));
}

#[test]
fn a_name_is_1_to_127_plain_characters() {
    let system = System::start();
    let remote = system.spawn();
    for name in ["", "a b", "a\n", "ü", "a:b", &"x".repeat(128)] {
        let refused = remote.add_service(name, remote.as_binder());
        assert_eq!(exception(refused).0, ExceptionKind::IllegalArgument, "{name:?}");
    }
    for name in ["x", "Az09_-./", &"x".repeat(127)] {
        assert_eq!(remote.add_service(name, remote.as_binder()), Ok(()));
    }
}

#[test]
fn a_second_service_replaces_the_first_and_death_removes_only_the_present_one() {
    let system = System::start();
    let services = system.process.service_manager();
    let [first, second] = system.spawn_several();
    first.add_service("name", first.create_thing(1).unwrap().as_binder()).unwrap();
    first.add_service("other", first.as_binder()).unwrap();
    second.add_service("name", second.as_binder()).unwrap();
    first.wait_for_live_things(0);

    first.child.kill();
    eventually_eq(|| services.check_service("other"), Ok(None));
    assert_eq!(services.check_service("name").unwrap().as_ref(), Some(second.as_binder()));
    second.child.kill();
    eventually_eq(|| services.list_services().unwrap(), vec![REGISTRAR.to_owned()]);
}

#[test]
fn an_isolated_process_finds_only_what_allows_it() {
    let system = System::start();
    let services = system.process.service_manager();
    let isolated = system.spawn_as(Identity::new(Role::Isolated, 99_000, None));
    let app = system.spawn_as(Identity::app(10_001, "org.example.app"));
    let (closed, open) = (Binder::token(), Binder::token());
    let asynchronous = isolated.to_async();
    let waiting = start(asynchronous.wait_for_service("name"));
    services.add_service("name", &closed).unwrap();
    assert_eq!(app.check_service("name"), Ok(Some(closed)));
    assert_eq!(isolated.check_service("name"), Ok(None));
    assert_eq!(isolated.list_services().unwrap(), [REGISTRAR]);
    services.add_service_for_isolated("name", &open).unwrap();
    assert_eq!(block_on(waiting), Ok(open));
}

#[test]
fn a_process_that_publishes_what_it_watches_gets_one_notice() {
    let system = System::start();
    let services = system.process.service_manager();
    for (threads, name) in [(0, "polled"), (1, "single"), (16, "pool")] {
        let remote = system.spawn_with_threads(threads);
        remote.watch_and_publish(name).unwrap();
        assert_eq!(services.remove_service(name), Ok(true));
        remote.wait_for_record(&[1, 0]);
    }
    let beside_the_broker = system.local_probe();
    beside_the_broker.watch_and_publish("local").unwrap();
    assert_eq!(services.remove_service("local"), Ok(true));
    eventually_eq(|| beside_the_broker.recorded(), Ok(vec![1, 0]));
}

#[test]
fn a_watch_follows_a_service_through_a_restart() {
    let (system, _broker) = System::with_separate_broker();
    let (changed, changes) = mpsc::channel();
    let on_change = move |service| changed.send(service).unwrap();
    let watch = system.process.service_manager().watch("name", on_change).unwrap();
    for _ in 0..2 {
        let service = system.spawn();
        service.add_service("name", service.as_binder()).unwrap();
        assert_eq!(receive(&changes).as_ref(), Some(service.as_binder()));
        service.child.kill();
        assert_eq!(receive(&changes), None);
    }
    drop(watch);
    assert!(changes.recv().is_err());
}
