//! Runs of small calls, which ring no bell and wait in no queue, hide nothing that comes after them.

use crate::harness::{Remote, System, assert_timed_out, eventually_eq};
use bindery_binder::{CallOptions, Interface};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

fn make_steady(remote: &Remote) {
    (0..200).for_each(|value| assert_eq!(remote.echo(value), Ok(value)));
}

#[test]
fn a_steady_callers_stuck_handler_holds_up_none_of_its_other_calls() {
    let system = System::start();
    for _ in 0..10 {
        let remote = system.spawn();
        let gate = remote.gate();
        let (start, started) = std::sync::mpsc::channel();
        std::thread::scope(|scope| {
            scope.spawn(|| {
                make_steady(&remote);
                start.send(()).unwrap();
                remote.block().unwrap();
            });
            started.recv().unwrap();
            remote.record(1, &[]).unwrap();
            make_steady(&remote);
            remote.wait_for_record(&[1]);
            gate.open();
        });
    }
}

#[test]
fn a_steady_callers_handler_hears_that_it_has_given_up() {
    let system = System::start();
    let remote = system.spawn();
    let hurried = remote.with_options(CallOptions::new().timeout(Duration::from_millis(50)));
    // On a busy machine the call can be given up before it starts.
    while remote.recorded().unwrap().is_empty() {
        make_steady(&remote);
        assert_timed_out(hurried.record_when_cancelled(1));
    }
    eventually_eq(|| remote.recorded().unwrap().last().copied(), Some(1));
}

#[test]
fn an_object_is_freed_after_a_run_of_calls_to_it() {
    let system = System::start();
    let remote = system.spawn();
    let thing = remote.create_thing(7).unwrap();
    (0..200).for_each(|_| assert_eq!(thing.id(), Ok(7)));
    drop(thing);
    remote.wait_for_live_things(0);
}

#[test]
fn a_call_behind_a_run_of_oneway_calls_is_served_while_they_are_stuck() {
    let system = System::start();
    let remote = system.spawn();
    let gate = remote.gate();
    remote.echo(0).unwrap();
    remote.child.stop();
    remote.block_oneway().unwrap();
    (0..1000).for_each(|number| remote.count(number, false).unwrap());
    let asynchronous = remote.to_async();
    let behind = crate::harness::start(asynchronous.counted());
    remote.child.resume();
    assert_eq!(futures_executor::block_on(behind), Ok(0));
    gate.open();
    eventually_eq(|| remote.counted(), Ok(1000));
}

#[test]
fn all_of_a_crowd_are_served_and_so_is_a_newcomer_beside_a_stuck_handler() {
    let system = System::start();
    let server = system.spawn();
    let gate = server.gate();
    let cores = std::thread::available_parallelism().unwrap().get();
    let clients: Vec<_> = (0..cores + 6).map(|_| system.spawn()).collect();
    let is_over = AtomicBool::new(false);
    std::thread::scope(|scope| {
        for client in &clients {
            client.keep(0, Some(server.as_binder())).unwrap();
            scope.spawn(|| {
                while !is_over.load(Relaxed) {
                    client.allocations_while_calling(0, 1000).unwrap();
                }
            });
        }
        make_steady(&server);
        let stuck = scope.spawn(|| server.block());
        let newcomer = system.spawn();
        newcomer.keep(0, Some(server.as_binder())).unwrap();
        newcomer.allocations_while_calling(0, 1000).unwrap();
        is_over.store(true, Relaxed);
        gate.open();
        assert_eq!(stuck.join().unwrap(), Ok(()));
    });
}

#[test]
fn large_arrays_that_are_copied_while_they_are_written_arrive_as_they_were_sent() {
    let system = System::start();
    let remote = system.spawn();
    for round in 0..200_u8 {
        // The same place and length each time, so that a copy of an earlier one would fit.
        let bytes = vec![round; 200_000];
        assert!(remote.echo_bytes(&bytes).unwrap() == bytes, "round {round}");
    }
}
