//! Converts between the manager's instants and the nanoseconds of CLOCK_MONOTONIC on the wire.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use bindery_proto::host::monotonic_nanos;

/// One moment in both forms, so that equal steps stay equal. Both are of the same clock.
static ANCHOR: LazyLock<(i64, Instant)> = LazyLock::new(|| (monotonic_nanos(), Instant::now()));

pub(super) fn nanos_of(length: Duration) -> i64 {
    length.as_nanos().try_into().unwrap_or(i64::MAX)
}

pub(super) fn to_nanos(time: Instant) -> i64 {
    let (nanos, anchor) = *ANCHOR;
    let (after, before) = (time.duration_since(anchor), anchor.duration_since(time));
    nanos.saturating_add(nanos_of(after)).saturating_sub(nanos_of(before))
}

/// A time that is still to come counts as now.
pub(super) fn to_past_instant(nanos: i64) -> Instant {
    let now = Instant::now();
    let ago = to_nanos(now).saturating_sub(nanos).try_into().unwrap_or(0);
    now.checked_sub(Duration::from_nanos(ago)).unwrap_or(now)
}
