//! When the display was refreshed.

use std::time::Duration;

/// What a frame callback is told. An animation that goes by `time_nanos`, and not by the clock,
/// moves evenly however late its callbacks run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameTime {
    /// The refresh that has just happened, on CLOCK_MONOTONIC as the times of input events are.
    pub time_nanos: i64,
    /// From one refresh to the next.
    pub interval: Duration,
}
