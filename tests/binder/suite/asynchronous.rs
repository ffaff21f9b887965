//! Async clients and async handlers.

use crate::harness::{
    Remote, System, assert_timed_out, callback, eventually_eq, exception, impatient, start,
    this_thread,
};
use bindery_binder::{ExceptionKind, Identity, Interface};
use futures_executor::block_on;
use probe::SleeperProxy;

/// Runs a test with handlers that are polled inline, and again on an executor with threads.
fn on_each_executor(test: impl Fn(&System, &Remote, &SleeperProxy)) {
    for on_thread_pool in [false, true] {
        let system = System::start();
        let server = system.spawn_as(Identity::app(10_001, "org.example.server"));
        test(&system, &server, &server.create_sleeper(on_thread_pool).unwrap());
    }
}

#[track_caller]
fn wait_until_sleeping(sleeper: &SleeperProxy, count: i32) {
    eventually_eq(|| sleeper.sleeping(), Ok(count));
}

#[track_caller]
fn wake_when_sleeping(sleeper: &SleeperProxy, count: i32) {
    wait_until_sleeping(sleeper, count);
    assert_eq!(sleeper.wake(), Ok(count));
}

#[test]
fn thousands_of_calls_are_under_way_without_a_thread_each() {
    on_each_executor(|system, server, sleeper| {
        let client = system.spawn();
        let asynchronous = client.to_async();
        let sum = start(asynchronous.sleep_many(sleeper, 5000));
        wait_until_sleeping(sleeper, 5000);
        assert!(client.child.threads() <= 4, "{} threads", client.child.threads());
        assert!(server.child.threads() <= 24, "{} threads", server.child.threads());
        server.wait_for_busy_threads(0);
        assert_eq!(sleeper.wake(), Ok(5000));
        assert_eq!(block_on(sum), Ok((0..5000).sum()));
    });
}

#[test]
fn a_handlers_own_calls_wait_for_room_like_any_others() {
    for on_thread_pool in [false, true] {
        let system = System::with_limits(|limits| limits.queue_bytes = 16 << 10);
        let servers: [_; 2] = system.spawn_several();
        let [front, back] =
            servers.each_ref().map(|server| server.create_sleeper(on_thread_pool).unwrap());
        std::thread::scope(|scope| {
            let sum = scope.spawn(|| front.sleep_elsewhere(&back, 500));
            while !sum.is_finished() {
                back.wake().unwrap();
            }
            assert_eq!(sum.join().unwrap(), Ok((0..500).sum()));
        });
    }
}

#[test]
fn a_handler_keeps_its_caller_across_an_await() {
    on_each_executor(|system, _, sleeper| {
        let waker = system.spawn_as(Identity::app(10_002, "org.example.waker"));
        let asynchronous = sleeper.to_async();
        let call = start(asynchronous.who_calls_after_sleep());
        wait_until_sleeping(sleeper, 1);
        waker.wake(sleeper).unwrap();
        let caller = block_on(call).unwrap();
        assert_eq!((caller.pid, caller.package_name), (std::process::id().cast_signed(), None));
    });
}

#[test]
fn a_oneway_handler_finishes_before_the_next_begins() {
    on_each_executor(|_, _, sleeper| {
        (1..=3).for_each(|value| sleeper.record_around_sleep(value).unwrap());
        (1..=3).for_each(|_| wake_when_sleeping(sleeper, 1));
        eventually_eq(|| sleeper.recorded(), Ok(vec![1, -1, 2, -2, 3, -3]));
    });
}

#[test]
fn a_panic_after_an_await_fails_one_call() {
    on_each_executor(|_, _, sleeper| {
        let asynchronous = sleeper.to_async();
        for _ in 0..3 {
            let (failing, other) =
                (start(asynchronous.panic_after_sleep()), start(asynchronous.sleep(7)));
            wake_when_sleeping(sleeper, 2);
            let (kind, message) = exception(block_on(failing));
            assert_eq!(kind, ExceptionKind::TransactionFailed);
            assert!(message.contains("woken badly"), "{message}");
            assert_eq!(block_on(other), Ok(7));
        }
    });
}

#[test]
fn a_handler_is_dropped_when_its_caller_gives_up() {
    on_each_executor(|_, server, sleeper| {
        let asynchronous = sleeper.to_async();
        let (kept, dropped) = (start(asynchronous.sleep(1)), start(asynchronous.sleep(2)));
        wait_until_sleeping(sleeper, 2);
        drop(dropped);
        assert_timed_out(impatient(sleeper).sleep(3));
        // The dump itself, and the call that is kept.
        eventually_eq(|| server.link_to_test().calls_from, 2);
        wake_when_sleeping(sleeper, 1);
        assert_eq!(block_on(kept), Ok(1));
    });
}

#[test]
fn handlers_are_dropped_when_their_caller_dies() {
    on_each_executor(|system, _, sleeper| {
        let client = system.spawn();
        let asynchronous = client.to_async();
        let _calls = start(asynchronous.sleep_many(sleeper, 100));
        wait_until_sleeping(sleeper, 100);
        client.child.kill();
        wait_until_sleeping(sleeper, 0);
    });
}

#[test]
fn cancellation_travels_down_a_line_of_handlers() {
    on_each_executor(|system, _, front| {
        let server = system.spawn();
        let back = server.create_sleeper(false).unwrap();
        let asynchronous = front.to_async();
        let call = start(asynchronous.sleep_elsewhere(&back, 10));
        wait_until_sleeping(&back, 10);
        drop(call);
        wait_until_sleeping(&back, 0);
    });
}

#[test]
fn a_call_back_from_a_handler_runs_on_the_thread_that_waits() {
    on_each_executor(|_, _, sleeper| {
        let thread = callback(|_| Ok(this_thread().into()));
        assert_eq!(sleeper.invoke(&thread, 0), Ok(this_thread().into()));
        assert_eq!(sleeper.as_binder().ping(), Ok(()));
    });
}
