//! What a process tells of its state.

use crate::harness::{PATIENCE, System, assert_timed_out, eventually_eq, exception, start};
use bindery_binder::{Binder, Identity};
use std::time::Duration;

#[test]
fn a_dump_shows_objects_references_and_queues_while_every_handler_is_stuck() {
    let system = System::start();
    let remote = system.spawn_with_threads(1);
    // Its main thread lets go of the registrar.
    eventually_eq(|| remote.link_to_test().proxies, 0);
    let _things = [1, 2, 3].map(|id| remote.create_thing(id).unwrap());
    remote.keep(0, Some(&Binder::token())).unwrap();
    let _gate = remote.gate();
    let asynchronous = remote.to_async();
    let _calls = [start(asynchronous.block()), start(asynchronous.block())];
    remote.wait_for_busy_threads(1);
    (0..10).for_each(|_| remote.block_oneway().unwrap());

    let dump = remote.dump();
    assert_eq!(dump.identity.pid().cast_signed(), remote.pid());
    let objects: Vec<_> = dump.objects.iter().map(|kind| (&*kind.interface, kind.count)).collect();
    assert_eq!(objects, [("probe.IProbe", 1), ("probe.IThing", 3)]);
    let [link] = &dump.peers[..] else { panic!("{dump:?}") };
    assert_eq!(&link.identity, system.process.identity());
    assert_eq!((link.objects_held, link.proxies, link.oneway_bytes_from), (4, 1, 10 * 256));
    // The request for the dump is one of them.
    assert_eq!(link.calls_from, 3);

    let own_end = &system.process.dump().peers[0];
    assert_eq!((own_end.proxies, own_end.calls_to, own_end.oneway_bytes_to), (4, 2, 10 * 256));
}

#[test]
fn a_dump_names_the_slowest_calls() {
    let system = System::start();
    let remote = system.spawn();
    let asynchronous = remote.to_async();
    let slow = start(asynchronous.record_when_cancelled(1));
    remote.wait_for_record(&[-1]);
    std::thread::sleep(Duration::from_millis(100));
    drop(slow);
    remote.wait_for_busy_threads(0);
    let calls = remote.dump().slowest_calls;
    let call = calls.iter().find(|call| call.method == "recordWhenCancelled").unwrap();
    assert!(call.duration >= Duration::from_millis(50), "{call:?}");
    assert_eq!((&*call.interface, &call.caller), ("probe.IProbe", system.process.identity()));
    assert!(calls.is_sorted_by(|slower, faster| slower.duration >= faster.duration));
}

#[test]
fn only_an_owner_gets_a_dump() {
    let system = System::start();
    assert_eq!(system.spawn().dump_caller(), Ok(()));
    exception(system.spawn_as(Identity::app(10_001, "org.example.app")).dump_caller());
}

#[test]
fn a_stopped_process_is_listed_and_its_dump_times_out() {
    let system = System::start();
    let remote = system.spawn();
    let is_listed = || {
        let processes = system.process.service_manager().list_processes().unwrap();
        processes.iter().any(|process| process.process() == remote.id)
    };
    remote.child.stop();
    assert!(is_listed());
    assert_timed_out(system.process.dump_process(remote.id, Duration::from_millis(50)));
    remote.child.kill();
    assert!(system.process.dump_process(remote.id, PATIENCE).unwrap_err().is_dead_object());
    eventually_eq(is_listed, false);
}
