//! When to spin instead of sleeping.
//!
//! Spinning saves two context switches, but on one core it only keeps the other side from
//! running, and at middling call rates it would burn a whole core. So a thread spins only if its
//! last wait was short and the peer is on another core, and only from a budget. That bounds the
//! spinning by [`EARNED_PER_WAIT`] a call, plus one part in [`TIME_SHARE`] of a core.
//! The wait after a large parcel is allowed about as long again as the peer takes to copy it.
//!
//! All times are in nanoseconds.

use super::{Peer, Whereabouts};
use crate::sys::now_nanos;
use std::cell::Cell;

/// The longest spin, and what counts as a short wait: more than two wake-ups of an idle core.
const LONGEST_SPIN: u64 = 100_000;
/// About what sleeping and being woken costs.
const EARNED_PER_WAIT: u64 = 10_000;
/// Lets a caller that calls seldom wait out the server's wake-up.
const TIME_SHARE: u64 = 25;
const MAX_BUDGET: u64 = 1_000_000;
/// A parcel is copied out, used and answered at about this speed between distant cores.
const BYTES_PER_NANOSECOND: u64 = 4;
/// Beside longer copies, a wake-up hardly counts.
const MAX_ALLOWANCE: u64 = 300_000;
/// From a few trips of a cache line between cores, to less than a wake-up takes.
const SHORTEST_GATHERING: u64 = 500;
const LONGEST_GATHERING: u64 = 6000;
const GATHERING_PER_BYTE: u64 = 8;
/// How often to look for work between two readings of the clock.
const LOOKS_PER_READING: u32 = 32;

#[derive(Clone, Copy, Debug)]
struct History {
    last_began: u64,
    last_wait: u64,
    budget: u64,
    /// What the next wait may spin besides the rest, for the large parcel that went before it.
    allowance: u64,
}

impl History {
    const NEW: Self = Self { last_began: 0, last_wait: u64::MAX, budget: 0, allowance: 0 };

    fn after_sending(self, bytes: usize) -> Self {
        Self { allowance: (bytes as u64 / BYTES_PER_NANOSECOND).min(MAX_ALLOWANCE), ..self }
    }

    #[inline]
    fn longest_spin(&self) -> u64 {
        LONGEST_SPIN + self.allowance
    }

    #[inline]
    fn allows_spinning(&self) -> bool {
        // A wait that has been slept through also took a wake-up, and a copy that a spin overlaps.
        self.last_wait < self.longest_spin() + self.allowance && self.budget >= LONGEST_SPIN
    }

    #[inline]
    fn after(self, began: u64, waited: u64, spun: u64) -> Self {
        let earned = EARNED_PER_WAIT + began.saturating_sub(self.last_began) / TIME_SHARE;
        // Time beyond the longest spin was spent preempted.
        let charged = spun.min(self.longest_spin()).saturating_sub(self.allowance);
        let budget = (self.budget + earned).saturating_sub(charged).min(MAX_BUDGET);
        Self { last_began: began, last_wait: waited, budget, allowance: 0 }
    }
}

thread_local! {
    static HISTORY: Cell<History> = const { Cell::new(History::NEW) };
}

/// Notes that this thread has sent a parcel that was too large for the ring.
pub(super) fn note_large_parcel(bytes: usize) {
    HISTORY.set(HISTORY.get().after_sending(bytes));
}

/// Leaves shared memory alone for a moment, so that its writer has the cache lines to itself.
fn let_work_gather(last_batch_bytes: u64) {
    let (began, time) = (now_nanos(), last_batch_bytes.saturating_mul(GATHERING_PER_BYTE));
    while now_nanos() - began < time.clamp(SHORTEST_GATHERING, LONGEST_GATHERING) {
        std::hint::spin_loop();
    }
}

/// The same, for a thread that has caught up with a run of oneway calls.
pub(super) fn let_frames_gather(peer: &Peer, last_batch_bytes: u64) {
    if peer.whereabouts() == Whereabouts::OtherCore {
        let_work_gather(last_batch_bytes);
    }
}

/// One wait of this thread's.
#[derive(Debug)]
pub(crate) struct Wait {
    began: u64,
    spun: u64,
}

impl Wait {
    /// `None` if spinning for this peer is out of the question. The wait is then not even timed.
    #[inline]
    pub(crate) fn begin(peer: &Peer) -> Option<Self> {
        (peer.whereabouts() == Whereabouts::OtherCore).then(Self::now)
    }

    #[inline]
    pub(crate) fn now() -> Self {
        Self { began: now_nanos(), spun: 0 }
    }

    /// Has this thread's next wait spin, whatever the last ones were like.
    pub(crate) fn expect_short() {
        HISTORY.set(History { last_wait: 0, budget: MAX_BUDGET, ..HISTORY.get() });
    }

    /// Spins if that is likely to pay. Returns true if there is work, which ends the wait.
    #[inline]
    pub(crate) fn spin(&mut self, peer: &Peer, has_work: impl Fn() -> bool) -> bool {
        peer.warm_ring();
        let has_copied = Cell::new(false);
        let has_news = || {
            peer.prefetch_frame();
            has_work() || (peer.copy_ahead() && !has_copied.replace(true))
        };
        let mut found = self.look(LOOKS_PER_READING, has_news);
        if has_copied.get() {
            // The copying was no waiting, and the frame follows it. Only `drain` takes the copy.
            found = has_work() || Self::now().look(LOOKS_PER_READING, &has_work);
            if !found || peer.has_short_frame() {
                super::copy_ahead::discard();
            }
        }
        found
    }

    /// Like `spin`, for work that keeps coming. Each look takes a cache line from the peer, so it
    /// looks seldom, and finds much: the more `bytes` have come since its last wait, the seldomer.
    pub(crate) fn spin_for_batch(&mut self, bytes: u64, has_work: impl Fn() -> bool) -> bool {
        self.look(1, || {
            let_work_gather(bytes);
            has_work()
        })
    }

    #[inline]
    fn look(&mut self, looks_per_reading: u32, has_work: impl Fn() -> bool) -> bool {
        let history = HISTORY.get();
        if !history.allows_spinning() {
            return false;
        }
        while self.spun < history.longest_spin() {
            for _ in 0..looks_per_reading {
                if has_work() {
                    HISTORY.set(history.after(self.began, self.spun, self.spun));
                    return true;
                }
                std::hint::spin_loop();
            }
            self.spun = now_nanos() - self.began;
        }
        false
    }

    /// Ends a wait in which the thread slept.
    #[inline]
    pub(crate) fn slept(self) {
        HISTORY.set(HISTORY.get().after(self.began, now_nanos() - self.began, self.spun));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The time spent spinning, for each of a long run of waits that begin `period` apart.
    fn spin_per_wait(wait: u64, period: u64) -> u64 {
        spin_per_wait_after(0, wait, period)
    }

    /// The same, when a parcel of `bytes` goes before each.
    fn spin_per_wait_after(bytes: usize, wait: u64, period: u64) -> u64 {
        const WAITS: u64 = 10_000;
        let (mut history, mut total) = (History::NEW, 0);
        for index in 0..WAITS {
            history = history.after_sending(bytes);
            let spun = if history.allows_spinning() { wait.min(history.longest_spin()) } else { 0 };
            history = history.after(index * period, wait, spun);
            total += spun;
        }
        total / WAITS
    }

    #[test]
    fn a_large_parcel_pays_for_the_wait_that_its_copying_takes_and_no_longer_one() {
        assert!(spin_per_wait_after(1 << 20, 110_000, 170_000) > 109_000);
        assert_eq!(spin_per_wait_after(1 << 20, 700_000, 760_000), 0);
        assert_eq!(spin_per_wait_after(64 << 20, 7_000_000, 11_000_000), 0);
    }

    #[test]
    fn hot_calls_always_spin() {
        assert!(spin_per_wait(2000, 2000) > 1990);
    }

    #[test]
    fn middling_rates_spin_within_the_budget() {
        for wait in [15_000, 40_000, 99_000] {
            assert!(spin_per_wait(wait, wait) <= EARNED_PER_WAIT + wait / TIME_SHARE);
        }
    }

    #[test]
    fn a_seldom_caller_spins_for_a_quick_reply_and_its_server_never_does() {
        assert!(spin_per_wait(30_000, 1_000_000) > 29_000);
        assert_eq!(spin_per_wait(1_000_000, 1_000_000), 0);
    }
}
