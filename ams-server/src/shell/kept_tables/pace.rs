//! Spares the flash: after a burst of writes to one table, its changes are gathered for a while.

use std::time::{Duration, Instant};

/// How many writes may follow each other at once.
const BURST: u32 = 32;

/// In the long run, one write in each `interval`.
#[derive(Debug)]
pub(super) struct Pace {
    interval: Duration,
    /// When the writes so far will have been made up for.
    rested: Instant,
}

impl Pace {
    pub(super) fn new(interval: Duration, now: Instant) -> Self {
        Self { interval, rested: now }
    }

    /// Counts one more write, and says how long it must wait.
    pub(super) fn delay(&mut self, now: Instant) -> Duration {
        self.rested = self.rested.max(now) + self.interval;
        (self.rested - now).saturating_sub(self.interval * BURST)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_is_written_at_once_and_a_flood_once_in_each_interval() {
        let (interval, mut now) = (Duration::from_secs(10), Instant::now());
        let mut pace = Pace::new(interval, now);
        for _ in 0..2 {
            assert!((0..BURST).all(|_| pace.delay(now).is_zero()));
            for _ in 0..3 {
                assert_eq!(pace.delay(now), interval);
                now += interval;
            }
            now += interval * BURST;
        }
    }
}
