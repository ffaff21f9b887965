//! A busy client of a crowded server lets the other clients run before it rings.
//!
//! Each bell wakes the server for one call, which costs two context switches. But a crowded server
//! that is woken serves all its busy clients. So if each waits for one round of the scheduler, one
//! bell does for all, and none of them sleeps. All times are in nanoseconds.

use super::{Peer, Whereabouts};
use crate::sys::now_nanos;
use std::cell::Cell;

/// A thread that calls again this soon is after throughput. Any other rings at once.
const BACK_TO_BACK: u64 = 20_000;
/// How many rounds it waits before it sleeps. It rings after the first.
const ROUNDS: u32 = 4;
/// A round that takes longer has gone to a program that uses up its time slices.
pub(super) const SLOW_ROUND: u64 = 2_000_000;
/// After this many such rounds in a row, or rounds in vain, the thread rings at once for a while.
const MAX_SLOW: u32 = 2;
const MAX_IN_VAIN: u32 = 16;
const PAUSE: u64 = 50_000_000;

#[derive(Clone, Copy)]
struct History {
    last_reply: u64,
    slow: u32,
    in_vain: u32,
    paused_until: u64,
}

thread_local! {
    static HISTORY: Cell<History> =
        const { Cell::new(History { last_reply: 0, slow: 0, in_vain: 0, paused_until: 0 }) };
}

/// One call to a crowded server.
pub(super) struct Courtesy {
    began: u64,
    pub(super) holds_bell_back: bool,
}

impl Courtesy {
    #[inline]
    pub(super) fn towards(peer: &Peer) -> Option<Self> {
        (peer.whereabouts() == Whereabouts::InCrowd).then(|| {
            let (history, began) = (HISTORY.get(), now_nanos());
            let is_busy = began - history.last_reply < BACK_TO_BACK;
            Self { began, holds_bell_back: is_busy && began >= history.paused_until }
        })
    }

    /// Lets the others run. It has rung afterwards, unless there is a frame to read.
    pub(super) fn give_way(&self, peer: &Peer) {
        let has_reply_after_a_round = |_| {
            std::thread::yield_now();
            peer.has_frames_to_read()
        };
        if !has_reply_after_a_round(0) {
            peer.ring_unless_noticed();
            (1..ROUNDS).any(has_reply_after_a_round);
        }
        let (mut history, now) = (HISTORY.get(), now_nanos());
        history.in_vain = if peer.has_frames_to_read() { 0 } else { history.in_vain + 1 };
        history.slow = if now - self.began > SLOW_ROUND { history.slow + 1 } else { 0 };
        if history.in_vain > MAX_IN_VAIN || history.slow > MAX_SLOW {
            history = History { slow: 0, in_vain: 0, paused_until: now + PAUSE, ..history };
        }
        HISTORY.set(history);
    }
}

impl Drop for Courtesy {
    fn drop(&mut self) {
        HISTORY.set(History { last_reply: now_nanos(), ..HISTORY.get() });
    }
}
