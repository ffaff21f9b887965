//! How much a process would be missed.

/// Android's classes of processes, the least important first, so that `max` picks the right one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Importance {
    Cached,
    /// It has the activity that the user saw last.
    Previous,
    Service,
    /// It has a foreground service.
    Perceptible,
    Visible,
    Foreground,
    Persistent,
}

impl Importance {
    pub(crate) fn oom_adj(self) -> i32 {
        match self {
            Self::Cached => 900,
            Self::Previous => 700,
            Self::Service => 500,
            Self::Perceptible => 200,
            Self::Visible => 100,
            Self::Foreground => 0,
            Self::Persistent => -800,
        }
    }
}
