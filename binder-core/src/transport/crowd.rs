//! Noticing that a server has more busy clients than the machine has cores.
//!
//! Spinning is then unfair: the client that happens to hold a core makes calls at a tenth of the
//! others' cost, and takes most of the server. So a crowded server tells all of them to sleep.
//! The counts race, and need not be exact.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

/// Calls are counted in windows of 2 to the power of this many nanoseconds: 34 ms.
const WINDOW_BITS: u32 = 25;
/// A client with this many calls in one window is busy.
const BUSY_CALLS: u64 = 8;
/// For how many windows a crowd is taken to last, so that it need not be found anew in each.
const MEMORY: u64 = 4;

/// A count that starts afresh in each window.
#[derive(Debug, Default)]
pub(super) struct Activity {
    window: AtomicU64,
    count: AtomicU64,
}

impl Activity {
    #[inline]
    fn add_one(&self, window: u64) -> u64 {
        let before = if self.window.load(Relaxed) == window { self.count.load(Relaxed) } else { 0 };
        self.window.store(window, Relaxed);
        self.count.store(before + 1, Relaxed);
        before + 1
    }
}

#[derive(Debug)]
pub(crate) struct Crowd {
    cores: u64,
    busy_clients: Activity,
    /// The window until which the server counts as crowded; 0 if it is not.
    crowded_until: AtomicU64,
}

impl Crowd {
    pub(crate) fn new() -> Self {
        Self::with_cores(crate::sys::usable_cores() as u64)
    }

    fn with_cores(cores: u64) -> Self {
        Self { cores, busy_clients: Activity::default(), crowded_until: AtomicU64::new(0) }
    }

    #[inline]
    pub(super) fn count_call(&self, client: &Activity, now: Duration) {
        let window = u64::try_from(now.as_nanos() >> WINDOW_BITS).unwrap_or(0);
        if client.add_one(window) == BUSY_CALLS && self.busy_clients.add_one(window) > self.cores {
            self.crowded_until.store(window + MEMORY, Relaxed);
        } else if (1..window).contains(&self.crowded_until.load(Relaxed)) {
            self.crowded_until.store(0, Relaxed);
        }
    }

    #[inline]
    pub(super) fn is_crowded(&self) -> bool {
        self.crowded_until.load(Relaxed) != 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn call(crowd: &Crowd, clients: &[Activity], times: u64, millis: u64) {
        for client in clients {
            for _ in 0..times {
                crowd.count_call(client, Duration::from_millis(millis));
            }
        }
    }

    #[test]
    fn more_busy_clients_than_cores_are_a_crowd_until_they_stop() {
        let (crowd, clients) = (Crowd::with_cores(2), <[Activity; 3]>::default());
        call(&crowd, &clients[..2], 100, 1000);
        assert!(!crowd.is_crowded());
        call(&crowd, &clients[2..], 100, 1000);
        assert!(crowd.is_crowded());
        call(&crowd, &clients[..1], 100, 2000);
        assert!(!crowd.is_crowded());
    }

    #[test]
    fn occasional_clients_are_no_crowd() {
        let (crowd, clients) = (Crowd::with_cores(2), <[Activity; 20]>::default());
        for millis in (1000..2000).step_by(50) {
            call(&crowd, &clients[..1], 1000, millis);
            call(&crowd, &clients[1..], 1, millis);
            assert!(!crowd.is_crowded());
        }
    }
}
