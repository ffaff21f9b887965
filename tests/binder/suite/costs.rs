//! What calls and links cost in allocations, wake-ups and descriptors.

use crate::harness::{Child, LARGE, Remote, System, eventually, eventually_eq};
use bindery_binder::{Interface, SharedBuffer};
use futures_executor::block_on;
use futures_util::future::try_join_all;
use probe::pattern;
use std::time::Duration;

/// Threads start and buffers grow in the first rounds, so it looks for one that is clean.
#[test]
fn a_hot_small_call_allocates_nothing_on_either_side() {
    let system = System::start();
    let [client, server] = system.spawn_several();
    client.keep(0, Some(server.as_binder())).unwrap();
    let allocations_in_a_round = || {
        let before = server.allocations().unwrap();
        let in_client = client.allocations_while_calling(0, 500).unwrap();
        (in_client, server.allocations().unwrap() - before)
    };
    eventually_eq(allocations_in_a_round, (0, 0));

    let before = server.allocations().unwrap();
    server.make_bytes(1).unwrap();
    assert!(server.allocations().unwrap() > before, "allocations are not counted");
}

/// Whether none of their threads runs for longer than any of Binder's timers takes.
fn are_idle(children: &[&Child]) -> bool {
    let switches =
        || children.iter().map(|child| child.switches_if_asleep()).sum::<Option<usize>>();
    let Some(before) = switches() else { return false };
    (0..60).all(|_| {
        std::thread::sleep(Duration::from_millis(100));
        switches() == Some(before)
    })
}

#[test]
fn idle_processes_never_wake_up() {
    let (system, broker) = System::with_separate_broker();
    let (first, second) = (system.spawn(), system.spawn_with_threads(0));
    first.relay(std::slice::from_ref(&second), &mut pattern(LARGE)).unwrap();
    first.send_counts(&second, 0, 10_000, i64::MAX).unwrap();
    first.keep(0, Some(second.as_binder())).unwrap();
    first.allocations_while_calling(0, 1000).unwrap();
    second.keep_buffer(Some(&SharedBuffer::new(1).unwrap())).unwrap();
    second.watch_and_publish("name").unwrap();
    eventually("they are idle", || are_idle(&[&broker, &first.child, &second.child]));
    assert_eq!(second.counted(), Ok(10_000));
}

#[test]
fn a_process_talks_to_200_others_with_fewer_than_1024_descriptors() {
    let system = System::start();
    let hub = system.spawn();
    hub.limit_fds(1024).unwrap();
    let others: [_; 200] = system.spawn_several();
    let binders: Vec<_> = others.iter().map(|other| other.as_binder().clone()).collect();
    hub.ping_all(&binders).unwrap();
    // The kernel holds the descriptors that all of a user's processes are sending to this limit.
    hub.limit_fds(i32::MAX).unwrap();
    let call_hub = async |other: &Remote| {
        other.to_async().relay(std::slice::from_ref(&hub), &mut pattern(LARGE)).await
    };
    block_on(try_join_all(others.iter().map(call_hub))).unwrap();
    assert_eq!(hub.dump().peers.len(), 201);
    assert!(hub.child.usage().fds < 700, "{:?}", hub.child.usage());
}
