//! What a sender sees when its receiver does not keep up.

use crate::harness::{
    LARGE, System, assert_dead, assert_timed_out, callback, eventually, eventually_eq, impatient,
    never_waiting, open_files, start, transport_error,
};
use bindery_binder::{Binder, Error, Identity, Interface, Limits, Result, TransportError};
use futures_executor::block_on;
use futures_util::future::try_join_all;
use probe::{ProbeProxy, pattern};

/// Makes calls until one is refused for a full queue, and returns how many went out.
#[track_caller]
fn fill(mut call: impl FnMut(i64) -> Result<()>) -> i64 {
    for number in 0..100_000 {
        if let refused @ Err(_) = call(number) {
            let error = transport_error(refused);
            assert!(matches!(error, TransportError::QueueFull { .. }), "{error}");
            return number;
        }
    }
    panic!("the queue has no bound")
}

fn fill_with_counts(probe: &ProbeProxy) -> i64 {
    let probe = never_waiting(probe);
    fill(|number| probe.count(number, false))
}

#[test]
fn a_full_queue_refuses_a_call_and_loses_none_that_it_took() {
    let system = System::start();
    let remote = system.spawn();
    let gate = remote.gate();
    remote.block_oneway().unwrap();
    let sent = fill_with_counts(&remote);
    let error = transport_error(never_waiting(&*remote).count(sent, false));
    let TransportError::QueueFull { queued, max: limit, .. } = error else { panic!("{error}") };
    assert_eq!(usize::try_from(limit), Ok(Limits::default().queue_bytes));
    assert!((limit..limit + 300).contains(&queued) && sent > 7000, "{error} after {sent}");

    assert_eq!(remote.counted(), Ok(0), "two-way calls have a queue of their own");
    gate.open();
    eventually_eq(|| remote.counted(), Ok(sent));
    assert_eq!(never_waiting(&*remote).count(sent, false), Ok(()));
}

#[test]
fn a_stopped_receiver_fills_up_whatever_the_calls_carry() {
    let system = System::start();
    for size in [0, 30_000, LARGE] {
        let remote = system.spawn();
        remote.child.stop();
        let (unwaiting, padding) = (never_waiting(&*remote), pattern(size));
        let sent = fill(|number| unwaiting.record(number, &padding));
        assert!(sent > 40, "only {sent} calls of {size} bytes fit");
        remote.child.resume();
        remote.wait_for_record(&Vec::from_iter(0..sent));
    }
}

#[test]
fn by_default_a_call_waits_for_room() {
    let system = System::start();
    let remote = system.spawn();
    remote.child.stop();
    let sent = fill_with_counts(&remote);
    assert_timed_out(impatient(&*remote).count(-1, false));
    let asynchronous = remote.to_async();
    let waiting = start(asynchronous.count(sent, false));
    remote.child.resume();
    block_on(waiting).unwrap();
    for number in sent + 1..3 * sent {
        remote.count(number, false).unwrap();
    }
    eventually_eq(|| remote.counted(), Ok(3 * sent));
    assert_eq!(remote.child.log(), "");
}

#[test]
fn a_call_that_waits_for_room_fails_when_the_receiver_dies() {
    let system = System::start();
    let remote = system.spawn();
    remote.child.stop();
    fill_with_counts(&remote);
    let asynchronous = remote.to_async();
    let waiting = start(asynchronous.count(0, false));
    std::thread::scope(|scope| {
        let blocked = scope.spawn(|| remote.count(0, false));
        remote.child.kill();
        assert_dead(blocked.join().unwrap());
    });
    assert_dead(block_on(waiting));
}

#[test]
fn two_way_calls_are_bounded_too() {
    let system = System::start();
    let remote = system.spawn();
    remote.child.stop();
    let (asynchronous, fds) = (remote.to_async(), open_files(64));
    let nothing = callback(Ok);
    let call = || asynchronous.invoke_with_fds(&nothing, &fds);
    let under_way = [start(call()), start(call())];
    let error = transport_error(never_waiting(&*remote).echo(1));
    assert!(matches!(error, TransportError::QueueFull { .. }), "{error}");
    let waiting = start(asynchronous.echo(1));
    remote.child.resume();
    block_on(try_join_all(under_way)).unwrap();
    assert_eq!(block_on(waiting), Ok(1));
}

#[test]
fn one_apps_full_queue_is_not_anothers() {
    let system = System::start();
    let service = system.spawn();
    let [flooder, other] = ["org.example.flooder", "org.example.other"]
        .map(|package| system.spawn_as(Identity::app(10_001, package)));
    let (stuck, free) = (&*service, service.create_probe().unwrap());
    let gate = service.gate();
    stuck.block_oneway().unwrap();
    let asynchronous = flooder.to_async();
    let flood = start(asynchronous.send_counts(stuck, 0, 20_000, i64::MAX));
    let limit = Limits::default().queue_bytes;
    let queued = || flooder.link_to(service.id).map_or(0, |link| link.oneway_bytes_to);
    eventually("the flooder's queue fills", || queued() >= limit);

    other.send_counts(&free, 0, 20_000, i64::MAX).unwrap();
    eventually_eq(|| free.counted(), Ok(20_000));
    assert!(queued() < limit + 300);
    gate.open();
    block_on(flood).unwrap();
    eventually_eq(|| stuck.counted(), Ok(20_000));
}

#[test]
fn an_app_over_its_quota_of_references_suffers_alone_and_is_named() {
    let system = System::with_limits(|limits| limits.references = 20);
    let [service, first_owner, second_owner] = system.spawn_several();
    let greedy = system.spawn_as(Identity::app(10_001, "org.example.greedy"));
    let modest = system.spawn_as(Identity::app(10_002, "org.example.modest"));
    // No owner has too many objects there, but one app has sent them all.
    for slot in 0..30 {
        let owner = if slot % 2 == 0 { &first_owner } else { &second_owner };
        greedy.keep(slot, Some(owner.create_thing(0).unwrap().as_binder())).unwrap();
        greedy.pass_on(slot, &service).unwrap();
    }
    service.child.wait_for_log("org.example.greedy");
    eventually_eq(|| (0..30).filter(|slot| service.kept(*slot).unwrap().is_some()).count(), 20);
    let log = service.child.log();
    assert!(log.contains("21 is over the limit of 20") && !log.contains("modest"), "{log}");

    modest.keep_new_thing(30, 7).unwrap();
    modest.pass_on(30, &service).unwrap();
    eventually_eq(|| service.call_kept(30), Ok(7));
    assert_eq!(greedy.ask_who_calls(&service).unwrap().pid, greedy.pid());
    eventually_eq(|| first_owner.live_things().unwrap() + second_owner.live_things().unwrap(), 20);
}

#[test]
fn a_stalled_owner_does_not_make_an_innocent_receiver_look_full() {
    let system = System::start();
    let [owner, receiver] = system.spawn_several();
    let binders: Vec<Binder> = vec![owner.as_binder().clone(); 1000];
    owner.child.stop();
    // Each reference that is passed on leaves a note for the owner, until no more fit.
    for _ in 0..60 {
        if let Err(error) = never_waiting(&*receiver).ignore(&binders) {
            assert!(
                !matches!(error, Error::Transport(TransportError::QueueFull { .. })),
                "{error}"
            );
        }
    }
    assert_eq!(receiver.echo(1), Ok(1));
}
