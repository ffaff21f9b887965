//! Oneway calls: queued at once, and served in order.

use crate::harness::{LARGE, MIB, System, callback, eventually_eq, receive, reporter, start};
use bindery_binder::{Interface, ParcelFileDescriptor};
use probe::{SleeperProxy, pattern};

#[test]
fn a_oneway_call_returns_once_it_is_queued() {
    let system = System::start();
    let remote = system.spawn();
    remote.child.stop();
    for value in 0..3 {
        assert_eq!(remote.record(value, &[]), Ok(()));
    }
    remote.child.resume();
    remote.wait_for_record(&[0, 1, 2]);
}

#[test]
fn an_object_serves_one_at_a_time_and_other_calls_overtake() {
    let system = System::start();
    let remote = system.spawn();
    let other_object = remote.create_probe().unwrap();
    let gate = remote.gate();
    remote.block_oneway().unwrap();
    remote.wait_for_busy_threads(1);
    remote.record(1, &[]).unwrap();
    other_object.record(2, &[]).unwrap();
    eventually_eq(|| other_object.recorded(), Ok(vec![2]));
    assert_eq!(remote.recorded(), Ok(vec![]));
    gate.open();
    remote.wait_for_record(&[1]);
}

#[test]
fn order_holds_while_the_pool_is_busy() {
    let system = System::start();
    let remote = system.spawn_with_threads(4);
    let gate = remote.gate();
    let asynchronous = remote.to_async();
    let _blocked: Vec<_> = (0..4).map(|_| start(asynchronous.block())).collect();
    remote.wait_for_busy_threads(4);
    for number in 0..1000 {
        remote.count(number, false).unwrap();
    }
    gate.open();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| (0..1000).for_each(|value| assert_eq!(remote.echo(value), Ok(value))));
        }
        (1000..20_000).for_each(|number| remote.count(number, false).unwrap());
    });
    eventually_eq(|| remote.counted(), Ok(20_000));
}

#[test]
fn small_and_large_calls_keep_their_order() {
    let system = System::start();
    let remote = system.spawn();
    let sizes = [0, LARGE, 10, 8000, MIB, 32_000].map(pattern);
    let values: Vec<i64> = (0..600).collect();
    for (value, padding) in values.iter().zip(sizes.iter().cycle()) {
        remote.record(*value, padding).unwrap();
    }
    remote.wait_for_record(&values);
}

#[test]
fn calls_arrive_though_their_sender_has_died() {
    let system = System::start();
    let [receiver, sender] = system.spawn_several();
    receiver.child.stop();
    sender.send_counts(&receiver, 0, 1000, i64::MAX).unwrap();
    sender.child.kill();
    receiver.child.resume();
    eventually_eq(|| receiver.counted(), Ok(1000));
}

/// An unoptimized build makes a tenth of the calls. `--release` makes them all.
#[test]
fn a_million_calls_of_which_some_fail_neither_stall_nor_take_memory() {
    const CALLS: i64 = if cfg!(debug_assertions) { 100_000 } else { 1_000_000 };
    let system = System::start();
    let [receiver, sender] = system.spawn_several();
    let send = |from, until| {
        sender.send_counts(&receiver, from, until, 1000).unwrap();
        eventually_eq(|| receiver.counted(), Ok(until));
    };
    let usage = || [&receiver, &sender].map(|remote| remote.child.usage());
    let memory = || [&receiver, &sender].map(|remote| remote.child.resident_bytes());
    // One full queue is the most that can ever wait.
    receiver.child.stop();
    sender.send_counts(&receiver, 0, 7000, 1000).unwrap();
    receiver.child.resume();
    send(7000, 10_000);
    let (usage_before, memory_before) = (usage(), memory());

    send(10_000, CALLS);
    assert_eq!(usage(), usage_before);
    for (after, before) in memory().into_iter().zip(memory_before) {
        assert!(after < before + 6 * MIB, "memory grew from {before} to {after} bytes");
    }
    assert!(receiver.child.log().matches("told to").count() >= 20);
}

#[test]
fn an_apps_failures_cannot_fill_the_log_or_silence_anothers() {
    let system = System::start();
    let service = system.spawn();
    let processes = [(); 10].map(|()| system.connect_as_app(1, &service));
    for noisy in &processes {
        (0..200).for_each(|_| noisy.raise_oneway(-3, "noise").unwrap());
        noisy.record(0, &[]).unwrap();
    }
    service.wait_for_record(&[0; 10]);
    system.connect_as_app(2, &service).raise_oneway(-3, "news").unwrap();
    service.child.wait_for_log("news; it came from app2");
    let lines = service.child.log().matches("noise").count();
    assert!((20..200).contains(&lines), "{lines} lines");
}

#[test]
fn handlers_call_back_under_load() {
    const CALLS: i64 = 3000;
    let system = System::with_limits(|limits| limits.queue_bytes = 16 << 10);
    let remotes: [_; 3] = system.spawn_several();
    std::thread::scope(|scope| {
        for remote in &remotes {
            scope.spawn(move || {
                let (report, reported) = reporter();
                let probe = (*remote).clone();
                let call_again = callback(move |value| report.call(probe.echo(value)?));
                (0..CALLS).for_each(|value| remote.invoke_oneway(&call_again, value).unwrap());
                (0..CALLS).for_each(|value| assert_eq!(receive(&reported), value));
            });
        }
    });
}

#[test]
fn the_sender_can_count_the_calls_that_came_to_nothing() {
    let system = System::start();
    let remote = system.spawn();
    let refused = || remote.as_binder().refused_oneway_calls();
    remote.raise_oneway(1, "no").unwrap();
    remote.panic_oneway().unwrap();
    SleeperProxy::from_binder(remote.as_binder().clone()).record_around_sleep(1).unwrap();
    remote.record(1, &[]).unwrap();
    remote.wait_for_record(&[1]);
    assert_eq!(refused(), 3);

    remote.hoard_fds(true).unwrap();
    let file = ParcelFileDescriptor::new(std::fs::File::open("/dev/null").unwrap());
    remote.block_oneway_with_fds(&[file]).unwrap();
    eventually_eq(refused, 4);
}
