//! What others see of a process's death.

use crate::harness::{
    System, assert_dead, assert_timed_out, eventually, eventually_eq, exception, impatient,
    receive, reporter, start, this_thread, transport_error,
};
use bindery_binder::{Binder, ExceptionKind, Interface, TransportError};
use futures_executor::block_on;
use std::sync::mpsc;

#[test]
fn a_dead_proxy_never_revives() {
    let system = System::start();
    let services = system.process.service_manager();
    let first = system.spawn();
    services.add_service("probe", first.as_binder()).unwrap();
    first.child.kill();
    let second = system.spawn();
    services.add_service("probe", second.as_binder()).unwrap();

    assert_dead(first.echo(1));
    assert_dead(first.record(1, &[]));
    assert_dead(block_on(first.to_async().echo(1)));
    assert_dead(first.as_binder().ping());
    assert!(!first.as_binder().is_alive());
    assert_eq!(second.echo(1), Ok(1));
}

#[test]
fn is_alive_makes_no_call_and_ping_makes_one() {
    let system = System::start();
    let remote = system.spawn();
    assert_eq!(remote.as_binder().ping(), Ok(()));
    remote.child.stop();
    assert!(remote.as_binder().is_alive());
    assert_timed_out(impatient(&*remote).ping_binder());
}

#[test]
fn calls_that_are_waiting_fail_when_the_service_dies() {
    let system = System::start();
    let remote = system.spawn();
    let _gate = remote.gate();
    let asynchronous = remote.to_async();
    let waiting = start(asynchronous.block());
    std::thread::scope(|scope| {
        let blocked = scope.spawn(|| remote.block());
        remote.wait_for_busy_threads(2);
        remote.child.kill();
        assert_dead(blocked.join().unwrap());
    });
    assert_dead(block_on(waiting));
}

#[test]
fn the_death_of_a_third_process_does_not_look_like_that_of_the_service() {
    let system = System::start();
    let [service, third] = system.spawn_several();
    third.child.kill();
    assert_eq!(exception(service.ask_who_calls(&third)).0, ExceptionKind::TransactionFailed);
}

#[test]
fn a_recipient_fires_once_on_a_pool_thread() {
    let system = System::start();
    let remote = system.spawn();
    let binder = remote.as_binder();
    let (died, deaths) = mpsc::channel();
    let link = binder.link_to_death(move || died.send(this_thread()).unwrap()).unwrap();
    remote.child.kill();
    assert_dead(remote.echo(1));
    assert_ne!(receive(&deaths), this_thread());
    assert!(deaths.recv().is_err());
    assert_dead(binder.link_to_death(|| {}));
    assert_dead(binder.unlink_to_death(link));
}

#[test]
fn an_unlinked_recipient_never_fires() {
    let system = System::start();
    let [remote, other] = system.spawn_several();
    let binder = remote.as_binder();
    let (died, deaths) = mpsc::channel();
    let link = |name| {
        let died = died.clone();
        binder.link_to_death(move || died.send(name).unwrap()).unwrap()
    };
    let (unlinked, kept) = (link("unlinked"), link("kept"));
    drop(died);
    assert_eq!(binder.unlink_to_death(unlinked), Ok(()));
    assert_eq!(transport_error(binder.unlink_to_death(unlinked)), TransportError::UnknownDeathLink);
    let stranger = other.as_binder().unlink_to_death(kept);
    assert_eq!(transport_error(stranger), TransportError::UnknownDeathLink);
    remote.child.kill();
    assert_eq!(receive(&deaths), "kept");
    assert!(deaths.recv().is_err());
}

#[test]
fn a_dead_reference_can_be_passed_on_and_linking_to_it_notifies() {
    let system = System::start();
    let [dead, receiver] = system.spawn_several();
    dead.child.kill();
    assert_dead(dead.echo(1));
    receiver.keep(0, Some(dead.as_binder())).unwrap();
    assert_eq!(receiver.kept(0).unwrap().as_ref(), Some(dead.as_binder()));

    let (recipient, deaths) = reporter();
    receiver.link_to_death(dead.as_binder(), &recipient).unwrap();
    assert_eq!(receive(&deaths), 0);
}

#[test]
fn linking_to_a_local_object_does_nothing() {
    let (died, deaths) = mpsc::channel();
    let token = Binder::token();
    let link = token.link_to_death(move || died.send(()).unwrap()).unwrap();
    assert_eq!(token.unlink_to_death(link), Ok(()));
    drop(token);
    assert!(deaths.recv().is_err());
}

#[test]
fn a_recipient_can_unlink_and_link() {
    let system = System::start();
    let remote = system.spawn();
    let binder = remote.as_binder().clone();
    let (died, deaths) = mpsc::channel();
    let other_link = binder.link_to_death(|| {}).unwrap();
    let recipient = move || {
        died.send([binder.unlink_to_death(other_link), binder.link_to_death(|| {}).map(drop)])
            .unwrap();
    };
    remote.as_binder().link_to_death(recipient).unwrap();
    remote.child.kill();
    receive(&deaths).into_iter().for_each(assert_dead);
}

#[test]
fn a_link_that_races_with_the_death_fires_once_or_is_refused() {
    let system = System::start();
    for _ in 0..20 {
        let remote = system.spawn();
        let (died, deaths) = mpsc::channel();
        let mut accepted = Vec::new();
        std::thread::scope(|scope| {
            scope.spawn(|| remote.child.kill());
            for number in 0..20_000 {
                let died = died.clone();
                match remote.as_binder().link_to_death(move || died.send(number).unwrap()) {
                    Ok(_) => accepted.push(number),
                    refused => return assert_dead(refused),
                }
            }
        });
        drop(died);
        let mut fired: Vec<i32> = accepted.iter().map(|_| receive(&deaths)).collect();
        fired.sort_unstable();
        assert_eq!(fired, accepted);
        assert!(deaths.recv().is_err());
    }
}

#[test]
fn a_panic_in_a_recipient_costs_no_thread() {
    let system = System::start();
    let (watcher, dying) = (system.spawn_with_threads(1), system.spawn());
    let (recipient, deaths) = reporter();
    for _ in 0..3 {
        watcher.link_panic_to_death(dying.as_binder()).unwrap();
    }
    watcher.link_to_death(dying.as_binder(), &recipient).unwrap();
    let threads = watcher.child.threads();
    dying.child.kill();
    receive(&deaths);
    assert_eq!(watcher.child.log().matches("a death recipient panicked: mourning").count(), 3);
    assert_eq!(watcher.echo(1), Ok(1));
    assert_eq!(watcher.child.threads(), threads);
}

#[test]
fn a_caller_that_is_killed_in_a_call_leaves_nothing_behind() {
    let system = System::start();
    let [service, caller] = system.spawn_several();
    let gate = service.gate();
    let before = service.child.usage();
    caller.keep(0, Some(service.create_thing(7).unwrap().as_binder())).unwrap();
    service.wait_for_busy_threads(0);
    caller.block_other_with_baggage(&service).unwrap();
    eventually("the call arrives", || {
        service.link_to(caller.id).is_some_and(|link| link.calls_from == 1)
    });
    service.wait_for_busy_threads(1);
    assert!(service.child.usage().shared_mappings > before.shared_mappings + 1);

    caller.child.kill();
    service.wait_for_live_things(0);
    gate.open();
    eventually_eq(|| service.child.usage(), before);
}

#[test]
fn a_process_that_disconnects_is_dead_to_others() {
    let system = System::start();
    let remote = system.spawn();
    let leaving = bindery_binder::ProcessState::connect(system.socket()).unwrap();
    leaving.service_manager().add_service("leaving", &Binder::token()).unwrap();
    let object = remote.check_service("leaving").unwrap().unwrap();
    let (recipient, deaths) = reporter();
    remote.link_to_death(&object, &recipient).unwrap();
    leaving.disconnect();
    receive(&deaths);
    assert_dead(object.ping());
    assert_dead(leaving.service_manager().list_services());
}
