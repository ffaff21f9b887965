//! Threads that call as fast as they can, with no core to spin on, give way instead of sleeping.
//!
//! That costs a context switch, where a sleep costs one and a wake-up. A crowded server serves all
//! its busy clients whenever it runs, so those give way even before they ring, and one bell does
//! for all. But whoever gives way to a program that uses up its time slices waits for one. So only
//! long runs of calls do it, and only while it pays. All times are in nanoseconds.

use super::{Peer, Whereabouts};
use crate::sys::now_nanos;
use std::cell::Cell;

/// A thread is busy once it has begun so many waits in a row this soon after the one before.
const BUSY_WAITS: u32 = 32;
const BACK_TO_BACK: u64 = 50_000;
/// How many rounds of the scheduler a caller in a crowd waits. It rings after the first.
const ROUNDS: u32 = 4;
/// A round that takes longer has gone to a program that does not give way.
pub(super) const SLOW_ROUND: u64 = 2_000_000;
/// After this many such rounds in a row, or rounds in vain, the thread sleeps as usual for a while.
const MAX_SLOW: u32 = 2;
const MAX_IN_VAIN: u32 = 16;
/// That while ends at the next multiple of this. Clients that sleep slow the rounds of those that
/// give way, so all must try again at the same moment.
const PAUSE: u64 = 1 << 27;

#[derive(Clone, Copy, Default)]
struct History {
    last_ended: u64,
    back_to_back: u32,
    slow: u32,
    in_vain: u32,
    paused_until: u64,
}

thread_local! {
    static HISTORY: Cell<History> = Cell::default();
}

/// One wait for a peer that cannot be spun for.
pub(crate) struct Courtesy {
    began: u64,
    is_due: bool,
    is_in_crowd: bool,
}

impl Courtesy {
    #[inline]
    pub(crate) fn towards(peer: &Peer) -> Option<Self> {
        match peer.whereabouts() {
            Whereabouts::InCrowd => Some(Self::begin(true)),
            Whereabouts::ThisCore => Some(Self::begin(false)),
            Whereabouts::OtherCore | Whereabouts::NoMatter => None,
        }
    }

    fn begin(is_in_crowd: bool) -> Self {
        let (mut history, began) = (HISTORY.get(), now_nanos());
        let is_soon = began - history.last_ended < BACK_TO_BACK;
        // One wait that is preempted does not end a run.
        history.back_to_back = if is_soon {
            (history.back_to_back + 1).min(2 * BUSY_WAITS)
        } else {
            history.back_to_back / 2
        };
        HISTORY.set(history);
        let is_due = is_soon && history.back_to_back >= BUSY_WAITS && began >= history.paused_until;
        Self { began, is_due, is_in_crowd }
    }

    /// Whether a call should leave it to `give_way` to ring.
    pub(super) fn holds_bell_back(&self) -> bool {
        self.is_due && self.is_in_crowd
    }

    /// Lets others run, if that is due, and returns whether the peer has written a frame meanwhile.
    /// If not, a bell that was held back has been rung.
    pub(crate) fn give_way(&self, peer: &Peer) -> bool {
        if !self.is_due || peer.has_frames_to_read() {
            return peer.has_frames_to_read();
        }
        let has_frame_after_a_round = |_| {
            std::thread::yield_now();
            peer.has_frames_to_read()
        };
        let mut has_frame = has_frame_after_a_round(0);
        if !has_frame && self.is_in_crowd {
            peer.ring_unless_noticed();
            has_frame = (1..ROUNDS).any(has_frame_after_a_round);
        }
        let (mut history, now) = (HISTORY.get(), now_nanos());
        history.in_vain = if has_frame { 0 } else { history.in_vain + 1 };
        history.slow = if now - self.began > SLOW_ROUND { history.slow + 1 } else { 0 };
        if history.in_vain > MAX_IN_VAIN || history.slow > MAX_SLOW {
            let paused_until = now.next_multiple_of(PAUSE);
            history = History { slow: 0, in_vain: 0, paused_until, ..history };
        }
        HISTORY.set(history);
        has_frame
    }
}

impl Drop for Courtesy {
    fn drop(&mut self) {
        let last_ended = if self.is_in_crowd { now_nanos() } else { self.began };
        HISTORY.set(History { last_ended, ..HISTORY.get() });
    }
}
