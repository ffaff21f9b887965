//! When to spin instead of sleeping.
//!
//! Spinning saves two context switches, but on one core it only keeps the other side from
//! running, and at middling call rates it would burn a whole core. So a thread spins only if its
//! last wait was short and the peer is on another core, and only from a budget that each wait adds
//! to. On average that bounds the spinning by [`EARNED_PER_WAIT`] a call.

use super::Peer;
use std::cell::Cell;
use std::time::{Duration, Instant};

/// The longest spin, and what counts as a short wait: more than two wake-ups of an idle core.
const LONGEST_SPIN: Duration = Duration::from_micros(100);
/// About what sleeping and being woken costs.
const EARNED_PER_WAIT: Duration = Duration::from_micros(10);
const MAX_BUDGET: Duration = Duration::from_millis(1);
/// How often to look for work between two readings of the clock.
const LOOKS_PER_READING: u32 = 32;

#[derive(Clone, Copy, Debug)]
struct History {
    last_wait: Duration,
    budget: Duration,
}

impl History {
    const NEW: Self = Self { last_wait: Duration::MAX, budget: LONGEST_SPIN };

    #[inline]
    fn allows_spinning(&self) -> bool {
        self.last_wait < LONGEST_SPIN && self.budget >= LONGEST_SPIN
    }

    #[inline]
    fn after(self, waited: Duration, spun: Duration) -> Self {
        let budget = (self.budget + EARNED_PER_WAIT).saturating_sub(spun).min(MAX_BUDGET);
        Self { last_wait: waited, budget }
    }
}

thread_local! {
    static HISTORY: Cell<History> = const { Cell::new(History::NEW) };
}

/// One wait of this thread's.
#[derive(Debug)]
pub(crate) struct Wait {
    began: Instant,
    spun: Duration,
}

impl Wait {
    #[inline]
    pub(crate) fn begin() -> Self {
        Self { began: Instant::now(), spun: Duration::ZERO }
    }

    /// Spins if that is likely to pay. Returns true if there is work, which ends the wait.
    #[inline]
    pub(crate) fn spin(&mut self, peer: &Peer, has_work: impl Fn() -> bool) -> bool {
        let history = HISTORY.get();
        if !(peer.core().spins && history.allows_spinning() && peer.is_on_another_cpu()) {
            return false;
        }
        while self.spun < LONGEST_SPIN {
            for _ in 0..LOOKS_PER_READING {
                if has_work() {
                    HISTORY.set(history.after(self.spun, self.spun));
                    return true;
                }
                std::hint::spin_loop();
            }
            self.spun = self.began.elapsed();
        }
        false
    }

    /// Ends a wait in which the thread slept.
    #[inline]
    pub(crate) fn slept(self) {
        HISTORY.set(HISTORY.get().after(self.began.elapsed(), self.spun.min(LONGEST_SPIN)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The time spent spinning, for each of a long run of waits of one length.
    fn spin_per_wait(wait: Duration) -> Duration {
        const WAITS: u32 = 10_000;
        let (mut history, mut total) = (History::NEW, Duration::ZERO);
        for _ in 0..WAITS {
            let spun =
                if history.allows_spinning() { wait.min(LONGEST_SPIN) } else { Duration::ZERO };
            history = history.after(wait, spun);
            total += spun;
        }
        total / WAITS
    }

    #[test]
    fn hot_calls_always_spin() {
        assert!(spin_per_wait(Duration::from_micros(2)) > Duration::from_nanos(1990));
    }

    #[test]
    fn middling_rates_spin_within_the_budget() {
        for micros in [15, 40, 99] {
            assert!(spin_per_wait(Duration::from_micros(micros)) <= EARNED_PER_WAIT);
        }
    }

    #[test]
    fn sparse_calls_never_spin() {
        assert_eq!(spin_per_wait(Duration::from_millis(1)), Duration::ZERO);
    }
}
