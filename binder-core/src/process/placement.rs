//! Getting a pool thread off the core of a caller that keeps it busy.
//!
//! Two threads that wake each other and never run at once look to Linux like one, so it leaves them
//! on one core, however long another is free. Each call then takes two context switches, and ten
//! times as long as between two cores.

use crate::sys::{leave_core, now_nanos};
use crate::transport::{Peer, Wait, Whereabouts};

/// A caller is busy if it makes this many calls within so many nanoseconds.
const BUSY_CALLS: u32 = 32;
const BUSY_WITHIN: u64 = 1_000_000;
/// A move to a busy core can cost a time slice.
const BETWEEN_MOVES: u64 = 2_000_000;

#[derive(Debug, Default)]
pub(super) struct Placement {
    /// Calls in a row from this thread's own core, and when the first was.
    calls: u32,
    since: u64,
    last_move: u64,
}

impl Placement {
    /// For a thread that has served a call of `peer`'s.
    #[inline]
    pub(super) fn consider(&mut self, peer: &Peer) {
        if peer.whereabouts() != Whereabouts::ThisCore {
            self.calls = 0;
        } else if self.calls == 0 {
            (self.calls, self.since) = (1, now_nanos());
        } else if self.calls < BUSY_CALLS {
            self.calls += 1;
        } else {
            self.move_if_busy();
        }
    }

    #[cold]
    fn move_if_busy(&mut self) {
        let now = now_nanos();
        self.calls = 0;
        if now - self.since <= BUSY_WITHIN && now - self.last_move >= BETWEEN_MOVES {
            self.last_move = now;
            if leave_core() {
                Wait::expect_short();
            }
        }
    }
}
