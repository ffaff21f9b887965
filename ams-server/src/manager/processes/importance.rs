//! How much a process would be missed.

/// Android's classes of processes, the least important first, so that `max` picks the right one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Importance {
    #[default]
    Cached,
    /// It has a started service, but has not been asked for in a long time.
    OldService,
    /// It has the activity that the user saw last.
    Previous,
    /// It has the launcher.
    Home,
    Service,
    /// It has an activity, and its app cannot save its state.
    Heavy,
    /// It runs a backup agent.
    Backup,
    /// It runs a job, or serves a client that does not let it become perceptible.
    PerceptibleLow,
    /// It has a foreground service.
    Perceptible,
    Visible,
    Foreground,
    /// A persistent app depends on it.
    PersistentService,
    Persistent,
}

impl Importance {
    pub(crate) fn oom_adj(self) -> i32 {
        match self {
            Self::Cached => 900,
            Self::OldService => 800,
            Self::Previous => 700,
            Self::Home => 600,
            Self::Service => 500,
            Self::Heavy => 400,
            Self::Backup => 300,
            Self::PerceptibleLow => 250,
            Self::Perceptible => 200,
            Self::Visible => 100,
            Self::Foreground => 0,
            Self::PersistentService => -700,
            Self::Persistent => -800,
        }
    }
}
