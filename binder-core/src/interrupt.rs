//! Lets an interpreter run its signal handlers while one of its threads waits in a call.

use crate::TransportError;
use std::cell::Cell;
use std::time::{Duration, Instant};

const PERIOD: Duration = Duration::from_millis(50);

thread_local! {
    static CHECK: Cell<Option<fn() -> bool>> = const { Cell::new(None) };
}

/// Runs `work`, in which a blocking call that has to wait asks `must_stop` every 50 ms, and fails
/// with `Cancelled` if it must. `must_stop` may make calls itself.
pub fn interruptible<T>(must_stop: fn() -> bool, work: impl FnOnce() -> T) -> T {
    let outer = CHECK.replace(Some(must_stop));
    let result = work();
    CHECK.set(outer);
    result
}

/// When one call asks next.
#[derive(Default)]
pub(crate) struct Interrupts(Option<Instant>);

impl Interrupts {
    /// Until when the call may sleep.
    #[inline]
    pub(crate) fn limit(
        &mut self,
        deadline: Option<Instant>,
    ) -> Result<Option<Instant>, TransportError> {
        let Some(must_stop) = CHECK.get() else { return Ok(deadline) };
        let now = Instant::now();
        let due = *self.0.get_or_insert(now + PERIOD);
        if now < due {
            return Ok(Some(deadline.map_or(due, |deadline| deadline.min(due))));
        }
        self.0 = None;
        // A call in `must_stop` may have taken this one's wake-up, so it must look again.
        if must_stop() { Err(TransportError::Cancelled) } else { Ok(Some(now)) }
    }
}
