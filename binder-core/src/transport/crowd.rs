//! Noticing that a server has more busy clients than the machine has cores.
//!
//! Spinning is then unfair: the client that happens to hold a core makes calls at a tenth of the
//! others' cost, and takes most of the server. So a crowded server tells all of them not to spin, and
//! looks at each one's ring whenever any has rung. The counts race, and need not be exact.

use super::Peer;
use super::courtesy::SLOW_ROUND;
use crate::lock;
use crate::sys::now_nanos;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak};

/// Calls are counted in windows of 2 to the power of this many nanoseconds: 34 ms.
const WINDOW_BITS: u32 = 25;
/// A client with this many calls in one window is busy.
const BUSY_CALLS: u64 = 8;
/// For how many windows a crowd is taken to last, so that it need not be found anew in each.
const MEMORY: u64 = 4;
const WORTH_A_ROUND: usize = 4;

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
    /// The clients that have been busy of late.
    members: Mutex<Vec<Weak<Peer>>>,
    is_attended: AtomicBool,
}

/// The one thread that goes round with a crowd's clients instead of sleeping.
pub(crate) struct Rounds<'a>(&'a Crowd);

impl Rounds<'_> {
    /// Lets the clients run, if the last round has found enough calls. Returns whether to go on.
    pub(crate) fn await_next(&mut self, found: usize) -> bool {
        if found < WORTH_A_ROUND {
            return false;
        }
        let began = now_nanos();
        std::thread::yield_now();
        now_nanos() - began < SLOW_ROUND
    }
}

impl Drop for Rounds<'_> {
    fn drop(&mut self) {
        self.0.is_attended.store(false, Relaxed);
    }
}

impl Crowd {
    pub(crate) fn new() -> Self {
        Self::with_cores(crate::sys::usable_cores() as u64)
    }

    fn with_cores(cores: u64) -> Self {
        let (busy_clients, crowded_until, members, is_attended) = Default::default();
        Self { cores, busy_clients, crowded_until, members, is_attended }
    }

    #[inline]
    pub(super) fn count_call(&self, peer: &Arc<Peer>, nanos: u64) {
        if self.count(&peer.activity, nanos) && self.is_crowded() {
            self.enrol(peer, nanos >> WINDOW_BITS);
        }
    }

    /// Returns whether this call has made the client a busy one in its window.
    #[inline]
    fn count(&self, client: &Activity, nanos: u64) -> bool {
        let window = nanos >> WINDOW_BITS;
        let is_busy = client.add_one(window) == BUSY_CALLS;
        if is_busy && self.busy_clients.add_one(window) > self.cores {
            self.crowded_until.store(window + MEMORY, Relaxed);
        } else if (1..window).contains(&self.crowded_until.load(Relaxed)) {
            self.disperse();
        }
        is_busy
    }

    #[cold]
    fn disperse(&self) {
        self.crowded_until.store(0, Relaxed);
        *lock(&self.members) = Vec::new();
    }

    #[cold]
    fn enrol(&self, peer: &Arc<Peer>, window: u64) {
        let (mut members, own) = (lock(&self.members), Arc::downgrade(peer));
        if members.iter().any(|member| member.ptr_eq(&own)) {
            return;
        }
        let is_recent = |peer: Arc<Peer>| peer.activity.window.load(Relaxed) + MEMORY >= window;
        members.retain(|member| member.upgrade().is_some_and(is_recent));
        members.push(own);
    }

    pub(crate) fn join_rounds(&self) -> Option<Rounds<'_>> {
        (!self.is_attended.swap(true, Relaxed)).then(|| Rounds(self))
    }

    /// The busy clients that have written something, whether or not they have rung.
    pub(crate) fn members_with_frames(&self) -> Vec<Arc<Peer>> {
        let members = lock(&self.members);
        members.iter().filter_map(Weak::upgrade).filter(|peer| peer.has_frames_to_read()).collect()
    }

    #[inline]
    pub(crate) fn is_crowded(&self) -> bool {
        self.crowded_until.load(Relaxed) != 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn call(crowd: &Crowd, clients: &[Activity], times: u64, millis: u64) {
        for client in clients {
            for _ in 0..times {
                crowd.count(client, millis * 1_000_000);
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
