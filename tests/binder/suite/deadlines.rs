//! Calls that are given up.

use crate::harness::callback;
use crate::harness::{System, assert_timed_out, eventually_eq, impatient, start, transport_error};
use bindery_binder::{
    CallOptions, CancelToken, Identity, Interface, TransportError, call_time_left,
};
use bindery_binder::{Exception, Parcel, ProcessState, StreamError, StreamSender};
use futures_executor::block_on;
use std::sync::mpsc;
use std::time::{Duration, Instant};

#[test]
fn a_call_times_out_no_sooner_than_its_deadline() {
    let system = System::start();
    let remote = system.spawn();
    let _gate = remote.gate();
    let timeout = Duration::from_millis(100);
    let hurried = remote.with_options(CallOptions::new().timeout(timeout));
    let began = Instant::now();
    let error = transport_error(hurried.block());
    assert!(matches!(error, TransportError::TimedOut { after, .. } if after == timeout), "{error}");
    assert_timed_out(block_on(hurried.to_async().block()));
    assert!(began.elapsed() >= 2 * timeout);
}

#[test]
fn a_timeout_that_is_not_reached_changes_nothing() {
    let system = System::start();
    let remote = system.spawn();
    for timeout in [Duration::from_secs(3600), Duration::MAX] {
        let patient = remote.with_options(CallOptions::new().timeout(timeout));
        assert_eq!(patient.echo(1), Ok(1));
        assert_eq!(block_on(patient.to_async().echo(2)), Ok(2));
    }
}

#[test]
fn a_late_reply_meets_no_other_call_and_its_references_are_freed() {
    let system = System::start();
    let remote = system.spawn();
    for round in 0..300 {
        let timeout = Duration::from_micros(round);
        let hurried = remote.with_options(CallOptions::new().timeout(timeout));
        match hurried.create_thing(-1) {
            Ok(thing) => assert_eq!(thing.id(), Ok(-1)),
            late => assert_timed_out(late),
        }
        assert_eq!(remote.echo(round.cast_signed()), Ok(round.cast_signed()));
    }
    remote.wait_for_live_things(0);
    eventually_eq(|| system.process.dump().peers[0].calls_to, 0);
}

#[test]
fn a_handler_sees_that_its_caller_has_given_up() {
    let system = System::start();
    let remote = system.spawn();
    let token = CancelToken::new();
    let cancellable = remote.with_options(CallOptions::new().cancel_on(&token));
    std::thread::scope(|scope| {
        let call = scope.spawn(|| cancellable.record_when_cancelled(1));
        remote.wait_for_record(&[-1]);
        token.cancel();
        assert_eq!(transport_error(call.join().unwrap()), TransportError::Cancelled);
    });
    remote.wait_for_record(&[-1, 1]);

    let asynchronous = remote.to_async();
    let call = start(asynchronous.record_when_cancelled(2));
    remote.wait_for_record(&[-1, 1, -2]);
    drop(call);
    remote.wait_for_record(&[-1, 1, -2, 2]);
}

#[test]
fn a_handler_sees_that_its_caller_has_timed_out_or_is_gone() {
    let system = System::start();
    let remote = system.spawn();
    // A call that times out before it is served is skipped, so it may take another.
    while remote.recorded().unwrap().is_empty() {
        assert_timed_out(impatient(&*remote).record_when_cancelled(1));
    }
    remote.wait_for_busy_threads(0);
    assert_eq!(remote.recorded().unwrap().last(), Some(&1));

    let (caller, probe) = system.connect_to(&remote);
    let asynchronous = probe.to_async();
    let _call = start(asynchronous.record_when_cancelled(2));
    eventually_eq(|| remote.recorded().unwrap().pop(), Some(-2));
    caller.disconnect();
    eventually_eq(|| remote.recorded().unwrap().pop(), Some(2));
}

#[test]
fn a_token_ends_async_calls_and_refuses_later_ones() {
    let system = System::start();
    let remote = system.spawn();
    let _gate = remote.gate();
    let token = CancelToken::new();
    let cancellable = remote.with_options(CallOptions::new().cancel_on(&token));
    std::thread::scope(|scope| {
        let call = scope.spawn(|| block_on(cancellable.to_async().block()));
        eventually_eq(|| remote.link_to_test().calls_from, 2);
        token.cancel();
        assert_eq!(transport_error(call.join().unwrap()), TransportError::Cancelled);
    });
    assert_eq!(transport_error(cancellable.record(1, &[])), TransportError::Cancelled);
    remote.record(2, &[]).unwrap();
    remote.wait_for_record(&[2]);
}

#[test]
fn a_call_that_is_cancelled_while_it_is_queued_never_runs() {
    let system = System::start();
    let remote = system.spawn_with_threads(1);
    let gate = remote.gate();
    let asynchronous = remote.to_async();
    let first = start(asynchronous.block_and_record(1));
    drop(start(asynchronous.block_and_record(2)));
    assert_eq!(remote.link_to_test().calls_from, 3);
    gate.open();
    block_on(first).unwrap();
    assert_eq!(remote.recorded(), Ok(vec![1]));
}

#[test]
fn the_time_that_is_left_travels_along_a_chain_of_two_way_calls() {
    const HOUR: Duration = Duration::from_secs(3600);
    let system = System::start();
    let remote = system.spawn();
    let seconds_left =
        callback(|_| Ok(call_time_left().map_or(-1, |left| left.as_secs().cast_signed())));
    let within = |timeout| CallOptions::new().timeout(timeout);
    let is_nearly_an_hour = |seconds: i64| (3000..3600).contains(&seconds);
    // Often enough for the calls to take the short way too.
    for _ in 0..5 {
        assert!(is_nearly_an_hour(
            remote.with_options(within(HOUR)).invoke(&seconds_left, 0).unwrap()
        ));
        assert_eq!(remote.invoke(&seconds_left, 0), Ok(-1));
    }
    for on_thread_pool in [false, true] {
        let sleeper = remote.create_sleeper(on_thread_pool).unwrap().with_options(within(HOUR));
        assert!(is_nearly_an_hour(block_on(sleeper.to_async().invoke(&seconds_left, 0)).unwrap()));
    }

    let next = remote.with_options(within(2 * HOUR));
    let asks_for_more = callback(move |_| next.invoke(&seconds_left, 0));
    assert!(is_nearly_an_hour(
        remote.with_options(within(HOUR)).invoke(&asks_for_more, 0).unwrap()
    ));
    assert_eq!(call_time_left(), None);
}

#[test]
fn a_handlers_calls_end_with_its_time_unless_they_are_to_outlive_the_caller() {
    let system = System::start();
    let [remote, third] = system.spawn_several();
    let _gate = third.gate();
    let (report, reports) = mpsc::channel();
    let last = third.with_options(CallOptions::new());
    let handler = callback(move |_| {
        let (stuck, too_late) = (last.block(), last.block_and_record(1));
        let anyway = last.with_options(CallOptions::new().outlive_caller()).echo(2);
        report.send((stuck, too_late, anyway, call_time_left())).unwrap();
        Ok(0)
    });
    let hurried = remote.with_options(CallOptions::new().timeout(Duration::from_millis(200)));
    // On a busy machine the time can be up before the handler is reached.
    let attempt = || {
        hurried
            .invoke(&handler, 0)
            .map_or_else(|_| reports.try_recv().ok(), |_| reports.recv().ok())
    };
    let (stuck, too_late, anyway, left) = std::iter::repeat_with(attempt).flatten().next().unwrap();
    assert_timed_out(stuck);
    let error = transport_error(too_late);
    assert!(matches!(error, TransportError::TimedOut { after: Duration::ZERO, .. }), "{error}");
    assert_eq!((anyway, left), (Ok(2), Some(Duration::ZERO)));
}

#[test]
fn an_apps_calls_to_the_system_are_not_held_to_its_callers_time() {
    let system = System::start();
    let app = system.spawn_as(Identity::app(10_001, "org.example.app"));
    let has_deadline = callback(|_| Ok(call_time_left().is_some().into()));
    let patient = app.with_options(CallOptions::new().timeout(Duration::from_secs(3600)));
    assert_eq!(patient.invoke(&has_deadline, 0), Ok(0));
}

#[test]
fn a_handler_that_is_out_of_time_can_still_fail_a_stream() {
    let system = System::start();
    let remote = system.spawn();
    let (sender, receiver) = bindery_binder::stream::<i32>(1);
    // Through another connection, the sender comes back as a proxy.
    let admission = system.broker().admit(Identity::owner(0)).unwrap();
    let home = ProcessState::connect_socket(admission.socket).unwrap();
    let mut parcel = Parcel::new();
    parcel.write(&sender);
    home.service_manager().add_service("sink", &parcel.reader().unwrap().read().unwrap()).unwrap();
    let mut parcel = Parcel::new();
    parcel.write(&system.process.service_manager().check_service("sink").unwrap());
    let away: StreamSender<i32> = parcel.reader().unwrap().read().unwrap();
    let handler = callback(move |_| {
        eventually_eq(call_time_left, Some(Duration::ZERO));
        away.clone().fail(Exception::illegal_state("too late"))?;
        Ok(0)
    });
    let hurried = remote.with_options(CallOptions::new().timeout(Duration::from_millis(100)));
    let fails = |_| {
        let _ = hurried.invoke(&handler, 0);
        matches!(receiver.recv_timeout(Duration::ZERO), Err(StreamError::Failed(_)))
    };
    // On a busy machine the time can be up before the handler is reached.
    assert!((0..20).any(fails));
    home.disconnect();
}
