//! Parcels that do not fit in the ring, and those that are over the limit.

use crate::harness::{LARGE, MIB, System, eventually, eventually_eq, exceeded, never_waiting};
use bindery_binder::{Limit, Limits};
use futures_executor::block_on;
use futures_util::future::try_join_all;
use probe::pattern;

/// An array's length comes before its bytes.
const LENGTH_BYTES: usize = 4;

#[test]
fn every_size_arrives_whole_in_both_directions() {
    let system = System::start();
    let remote = system.spawn();
    let edges = [8 << 10, 32 << 10, 4 * MIB].into_iter().flat_map(|edge| edge - 6..edge + 2);
    for size in edges.chain([0, 1, MIB, 9 * MIB]) {
        let bytes = pattern(size);
        assert!(remote.echo_bytes(&bytes).unwrap() == bytes, "{size} bytes");
    }
}

#[test]
fn the_largest_parcel_arrives() {
    let system = System::start();
    let remote = system.spawn();
    assert_eq!(Limits::default().transaction_bytes, 64 * MIB);
    let bytes = pattern(64 * MIB - LENGTH_BYTES);
    assert!(remote.echo_bytes(&bytes).unwrap() == bytes);
}

#[test]
fn a_call_or_reply_over_the_limit_gives_size_and_limit_and_the_link_survives() {
    for limit in [1000, MIB] {
        let system = System::with_limits(|limits| limits.transaction_bytes = limit);
        let remote = system.spawn();
        for size in [limit - LENGTH_BYTES + 1, 3 * limit] {
            let expected = (Limit::TransactionBytes, size + LENGTH_BYTES, limit);
            assert_eq!(exceeded(remote.echo_bytes(&pattern(size))), expected);
            assert_eq!(exceeded(remote.make_bytes(size.try_into().unwrap())), expected);
            assert_eq!(exceeded(remote.record(0, &pattern(size))).0, Limit::TransactionBytes);
        }
        let fitting = pattern(limit - LENGTH_BYTES);
        assert!(remote.echo_bytes(&fitting).unwrap() == fitting);
    }
}

#[test]
fn large_calls_nest() {
    let system = System::start();
    let (local, remote) = (system.local_probe(), system.spawn());
    let route: Vec<_> = [&local, &*remote].into_iter().cycle().take(20).cloned().collect();
    let mut payload = pattern(MIB);
    assert_eq!(remote.relay(&route, &mut payload).unwrap().len(), 21);
    assert!(payload == pattern(MIB));
}

#[test]
fn large_calls_that_nest_too_deep_fail_and_do_not_hang() {
    let system = System::start();
    let [first, second] = system.spawn_several();
    let route: Vec<_> = [&*second, &*first].into_iter().cycle().take(300).cloned().collect();
    let error = first.relay(&route, &mut pattern(LARGE)).unwrap_err();
    assert!(error.to_string().contains("is full"), "{error}");
    assert_eq!(first.relay(&route[..10], &mut pattern(LARGE)).unwrap().len(), 11);
}

#[test]
fn more_large_calls_than_there_is_memory_for_take_turns() {
    let system = System::start();
    let remote = system.spawn();
    let (asynchronous, bytes) = (remote.to_async(), pattern(LARGE));
    let replies = block_on(try_join_all((0..500).map(|_| asynchronous.echo_bytes(&bytes))));
    assert!(replies.unwrap().iter().all(|reply| *reply == bytes));
}

#[test]
fn queued_large_calls_leave_memory_for_the_replies_that_their_handler_waits_for() {
    let system = System::start();
    let (local, remote) = (system.local_probe(), system.spawn());
    let gate = remote.gate();
    remote.block_oneway().unwrap();
    let unwaiting = never_waiting(&*remote);
    let send = || unwaiting.fetch_as_many(&local, &pattern(LARGE)).ok();
    let sent = std::iter::from_fn(send).count();
    gate.open();
    remote.wait_for_record(&vec![LARGE.try_into().unwrap(); sent]);
}

#[test]
fn memory_is_used_again_and_given_back_when_idle() {
    let system = System::start();
    let remote = system.spawn();
    let before = remote.child.usage();
    let bytes = pattern(8 * MIB);
    for _ in 0..10 {
        assert_eq!(remote.echo_bytes(&bytes).unwrap().len(), bytes.len());
        assert!(remote.child.usage().shared_mappings <= before.shared_mappings + 4);
    }
    eventually_eq(|| remote.child.usage(), before);
    assert_eq!(system.process.dump().peers[0].segment_bytes, 0);
}

#[test]
fn a_ring_that_a_burst_has_filled_is_given_back_when_idle() {
    let system = System::start();
    let remote = system.spawn();
    let before = remote.child.resident_shared_bytes();
    remote.child.stop();
    (0..60).for_each(|value| remote.record(value, &pattern(30_000)).unwrap());
    remote.child.resume();
    remote.wait_for_record(&Vec::from_iter(0..60));
    eventually("the ring shrinks", || remote.child.resident_shared_bytes() < before + 100_000);
}
