//! Keeps a peer from filling this process's log.

use crate::lock;
use std::fmt;
use std::sync::Mutex;
use std::time::Duration;

/// This many warnings are logged at once, and after them one in each `INTERVAL`.
const BURST: u32 = 20;
const INTERVAL: Duration = Duration::from_secs(1);

#[derive(Debug, Default)]
pub(crate) struct Warnings(Mutex<State>);

#[derive(Debug, Default)]
struct State {
    /// When the warnings so far would have ended, had they come one in each `INTERVAL`.
    paid_until: Duration,
    left_out: u64,
}

impl Warnings {
    #[cold]
    pub(crate) fn warn(&self, message: fmt::Arguments<'_>) {
        match self.admit(Duration::from_nanos(crate::sys::coarse_nanos())) {
            None => {}
            Some(0) => log::warn!(target: "Binder", "{message}"),
            Some(left_out) => {
                log::warn!(target: "Binder", "{message} ({left_out} earlier warnings were left out)");
            }
        }
    }

    /// If a warning may be logged now, how many have not been since the last.
    pub(super) fn admit(&self, now: Duration) -> Option<u64> {
        let mut state = lock(&self.0);
        if state.paid_until >= now + INTERVAL * BURST {
            state.left_out += 1;
            return None;
        }
        state.paid_until = state.paid_until.max(now) + INTERVAL;
        Some(std::mem::take(&mut state.left_out))
    }
}
