//! Each exchange between a sleeper and a waker, in the steps that the transport takes.
//!
//! The sleeper is the main thread. Where it would block in epoll, the model ends, and checks that
//! either no work is left or the bell has been rung.

use super::Side::{Main, Spawned};
use super::Weakness::Fences;
use super::{Model, check};
use crate::channel::{CallerState, Listener, Signals, Want};
use loom::sync::atomic::AtomicBool;
use std::cell::Cell;
use std::rc::Rc;
use std::sync::atomic::Ordering::{AcqRel, Relaxed};

const SIGNALS: Signals = Signals(0);
const CALL: u32 = 0;
const TAG: u64 = 5;

fn check_both_fences(model: fn(&Model)) {
    check(model, &[(Main, Fences), (Spawned, Fences)], "lost wake-up");
}

/// What is outside the shared memory: the reader's doorbell, and how far it has read.
#[derive(Clone, Default)]
struct Pool {
    bell: Rc<AtomicBool>,
    read: Rc<Cell<u64>>,
}

impl Pool {
    fn send(&self, memory: &Model, end: u64, oneway_tag: Option<u64>) {
        SIGNALS.publish(memory, end);
        self.ring_if(SIGNALS.must_ring(memory, end, oneway_tag));
    }

    fn reply(&self, memory: &Model, end: u64) {
        SIGNALS.publish(memory, end);
        self.ring_if(!SIGNALS.wake(memory, CALL) && SIGNALS.must_ring(memory, end, None));
    }

    fn ring_if(&self, is_needed: bool) {
        if is_needed {
            self.bell.swap(true, AcqRel);
        }
    }

    fn hears_bell(&self) -> bool {
        self.bell.swap(false, AcqRel)
    }

    fn drain(&self, memory: &Model) {
        let tail = SIGNALS.tail(memory);
        self.read.set(self.read.get().max(tail));
    }

    fn mute(&self, memory: &Model) {
        SIGNALS.listen(memory, Listener::Polling);
    }

    fn arm(&self, memory: &Model) {
        SIGNALS.listen(memory, Listener::Armed(SIGNALS.tail(memory)));
        self.drain(memory);
    }

    fn serve(&self, memory: &Model) {
        SIGNALS.listen(memory, Listener::Serving(TAG));
        self.drain(memory);
    }

    fn spawn(&self, memory: &Model, work: impl FnOnce(&Self, &Model) + 'static) {
        let pool = self.clone();
        memory.spawn(move |memory| work(&pool, memory));
    }

    fn assert_notices(&self, memory: &Model, end: u64) {
        memory.join_all();
        assert!(self.read.get() >= end || self.hears_bell(), "lost wake-up: a frame is unread");
    }
}

#[test]
fn a_thread_that_stops_polling_misses_no_frame() {
    check_both_fences(|memory| {
        let pool = Pool::default();
        pool.mute(memory);
        pool.spawn(memory, |pool, memory| (1..=2).for_each(|end| pool.send(memory, end, None)));
        pool.drain(memory);
        pool.arm(memory);
        pool.assert_notices(memory, 2);
    });
}

#[test]
fn a_frame_that_follows_the_bell_is_read_or_rings_again() {
    check_both_fences(|memory| {
        let pool = Pool::default();
        pool.send(memory, 1, None);
        pool.spawn(memory, |pool, memory| pool.send(memory, 2, None));
        assert!(pool.hears_bell());
        pool.arm(memory);
        pool.assert_notices(memory, 2);
    });
}

#[test]
fn a_thread_that_is_stuck_in_one_object_hides_no_frame_for_another() {
    check_both_fences(|memory| {
        let pool = Pool::default();
        pool.mute(memory);
        pool.spawn(memory, |pool, memory| {
            pool.send(memory, 1, Some(TAG));
            pool.send(memory, 2, Some(TAG + 1));
        });
        pool.serve(memory);
        pool.assert_notices(memory, 2);
    });
}

#[test]
fn a_thread_that_leaves_an_object_misses_no_call_to_it() {
    check_both_fences(|memory| {
        let pool = Pool::default();
        pool.serve(memory);
        pool.spawn(memory, |pool, memory| pool.send(memory, 1, Some(TAG)));
        pool.drain(memory);
        pool.mute(memory);
        pool.arm(memory);
        pool.assert_notices(memory, 1);
    });
}

#[test]
fn two_threads_that_mute_and_arm_one_bell_miss_no_frame() {
    check_both_fences(|memory| {
        let pool = Pool::default();
        pool.spawn(memory, |pool, memory| pool.send(memory, 1, None));
        pool.spawn(memory, |pool, memory| pool.arm(memory));
        pool.mute(memory);
        pool.arm(memory);
        pool.assert_notices(memory, 1);
    });
}

#[test]
fn a_caller_that_goes_to_sleep_is_woken_by_its_reply() {
    check_both_fences(|memory| {
        let pool = Pool::default();
        SIGNALS.expect_reply(memory, CALL, CallerState::Awake);
        pool.spawn(memory, |pool, memory| pool.reply(memory, 1));
        let has_reply = || SIGNALS.tail(memory) == 1;
        // It may wake once without seeing the reply, and must then not sleep through it.
        for _ in 0..2 {
            SIGNALS.sleep(memory, CALL, None, has_reply);
        }
        assert!(has_reply(), "lost wake-up: the caller woke twice for nothing");
    });
}

#[test]
fn the_reply_to_an_abandoned_call_is_read_or_rings() {
    check_both_fences(|memory| {
        let pool = Pool::default();
        SIGNALS.expect_reply(memory, CALL, CallerState::Awake);
        pool.spawn(memory, |pool, memory| pool.reply(memory, 1));
        SIGNALS.abandon(memory, CALL);
        pool.drain(memory);
        pool.assert_notices(memory, 1);
    });
}

#[test]
fn a_caller_that_goes_to_sleep_is_woken_from_its_own_process() {
    check_both_fences(|memory| {
        let notified = Rc::new(AtomicBool::new(false));
        let notify = Rc::clone(&notified);
        memory.spawn(move |memory| {
            notify.store(true, Relaxed);
            SIGNALS.force_wake(memory, CALL);
        });
        SIGNALS.sleep(memory, CALL, None, || notified.load(Relaxed));
    });
}

/// The writer asks and looks once more, while the reader makes room and looks for a wish.
fn room_is_seen_or_rung(
    memory: &Model,
    want: Want,
    make: fn(&Model),
    is_there: fn(&Model) -> bool,
) {
    let pool = Pool::default();
    pool.spawn(memory, move |pool, memory| {
        make(memory);
        pool.ring_if(SIGNALS.is_wanted(memory, want));
    });
    SIGNALS.want(memory, want);
    let has_room = is_there(memory);
    memory.join_all();
    assert!(has_room || pool.hears_bell(), "lost wake-up: the writer waits for room that is there");
}

#[test]
fn a_writer_that_waits_for_the_ring_hears_of_room() {
    check_both_fences(|memory| {
        let make = |memory: &Model| SIGNALS.set_head(memory, 1);
        room_is_seen_or_rung(memory, Want::Space, make, |memory| SIGNALS.head(memory) == 1);
    });
}

#[test]
fn a_writer_that_waits_for_a_segment_hears_of_it() {
    check_both_fences(|memory| {
        SIGNALS.set_segment_busy(memory, 0, true);
        let make = |memory: &Model| SIGNALS.set_segment_busy(memory, 0, false);
        let is_free = |memory: &Model| !SIGNALS.is_segment_busy(memory, 0);
        room_is_seen_or_rung(memory, Want::Space, make, is_free);
    });
}

#[test]
fn a_writer_that_waits_for_credit_hears_of_it() {
    check_both_fences(|memory| {
        let make = |memory: &Model| assert_eq!(SIGNALS.add_served(memory, 1), 0);
        room_is_seen_or_rung(memory, Want::Credit, make, |memory| SIGNALS.served(memory) == 1);
    });
}
