//! What the kernel says of an input device, as plain values.

use std::collections::{BTreeMap, BTreeSet};

/// A time of CLOCK_MONOTONIC, or a span of it.
pub(super) type Nanos = i64;

pub(super) const MILLISECOND: Nanos = 1_000_000;
pub(super) const SECOND: Nanos = 1_000 * MILLISECOND;

/// The most slots of one panel that are followed.
pub(super) const MAX_SLOTS: usize = 256;

/// Never used for a second device.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct DeviceId(pub(super) u64);

/// One `input_event`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Raw {
    pub(super) time: Nanos,
    pub(super) kind: u16,
    pub(super) code: u16,
    pub(super) value: i32,
}

/// The range of an absolute axis, with both ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Axis {
    pub(super) min: i32,
    pub(super) max: i32,
}

impl Axis {
    pub(super) fn length(self) -> f64 {
        f64::from(self.max) - f64::from(self.min) + 1.0
    }

    /// From 0 to 1, for a value within the range.
    pub(super) fn normalise(self, value: i32) -> f64 {
        (f64::from(value) - f64::from(self.min)) / self.length()
    }
}

/// What a device can report.
#[derive(Clone, Debug, Default)]
pub(super) struct Capabilities {
    pub(super) properties: BTreeSet<u16>,
    pub(super) keys: BTreeSet<u16>,
    pub(super) relative: BTreeSet<u16>,
    pub(super) absolute: BTreeMap<u16, Axis>,
}

impl Capabilities {
    /// Both axes, if each has a range.
    pub(super) fn plane(&self, x: u16, y: u16) -> Option<Plane> {
        let axis = |code| self.absolute.get(&code).copied().filter(|axis| axis.min < axis.max);
        Some(Plane { x: axis(x)?, y: axis(y)? })
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Plane {
    pub(super) x: Axis,
    pub(super) y: Axis,
}

impl Plane {
    pub(super) fn normalise(self, (x, y): (i32, i32)) -> (f64, f64) {
        (self.x.normalise(x), self.y.normalise(y))
    }
}

/// A device's whole state. Events tell only of changes, so it is asked for at first, and after
/// the kernel has dropped some.
#[derive(Clone, Debug, Default)]
pub(super) struct Snapshot {
    /// Those that are down.
    pub(super) keys: BTreeSet<u16>,
    /// The codes and values of the `EV_ABS` events that would lead to this state.
    pub(super) axes: Vec<(u16, i32)>,
}
