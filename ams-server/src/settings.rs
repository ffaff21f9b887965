//! What can be set when a system boots: how long it waits, and how much one app may ask of it.

use std::time::Duration;

/// The deadlines and limits of one system.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// How long the system waits.
    pub deadlines: Deadlines,
    /// How much one app may hold.
    pub limits: Limits,
}

/// How long the system waits for an app, and before it tries again. The defaults are Android's.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Deadlines {
    /// For a new process to attach.
    pub attach: Duration,
    /// For a process to publish its providers.
    pub publish_providers: Duration,
    /// For onPause, before the next activity is resumed anyway.
    pub activity_pause: Duration,
    /// For a resumed activity to become idle.
    pub activity_idle: Duration,
    /// For onStop.
    pub activity_stop: Duration,
    /// For onDestroy.
    pub activity_destroy: Duration,
    /// For a service callback that a caller in the foreground caused.
    pub service_foreground: Duration,
    /// For any other service callback.
    pub service_background: Duration,
    /// For each receiver of a broadcast with FLAG_RECEIVER_FOREGROUND.
    pub receiver_foreground: Duration,
    /// For each receiver of any other broadcast.
    pub receiver_background: Duration,
    /// Before a killed service's first restart. Each later one waits four times as long.
    pub service_restart: Duration,
    /// Between two pending restarts.
    pub service_restart_spacing: Duration,
    /// How long a service must run for its restart delay and crash count to start afresh.
    pub service_reset: Duration,
    /// A second crash within this time marks a process as bad.
    pub crash_interval: Duration,
    /// For a process to answer `dumpsys contexts`.
    pub dump: Duration,
}

impl Default for Deadlines {
    fn default() -> Self {
        Self {
            attach: Duration::from_secs(10),
            publish_providers: Duration::from_secs(10),
            activity_pause: Duration::from_millis(500),
            activity_idle: Duration::from_secs(10),
            activity_stop: Duration::from_secs(10),
            activity_destroy: Duration::from_secs(10),
            service_foreground: Duration::from_secs(20),
            service_background: Duration::from_secs(200),
            receiver_foreground: Duration::from_secs(10),
            receiver_background: Duration::from_secs(60),
            service_restart: Duration::from_secs(1),
            service_restart_spacing: Duration::from_secs(10),
            service_reset: Duration::from_secs(60),
            crash_interval: Duration::from_secs(60),
            dump: Duration::from_secs(5),
        }
    }
}

/// How much one app may hold in the activity manager at a time. All of the owner's plain programs
/// together count as one app.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Running processes.
    pub processes: usize,
    /// Activities that it has started.
    pub activities: usize,
    /// Bindings to services.
    pub bindings: usize,
    /// Starts of services that have not been dealt with yet.
    pub service_starts: usize,
    /// Filters of registered receivers.
    pub receivers: usize,
    /// Broadcasts that wait for their turn.
    pub broadcasts: usize,
    /// Sticky broadcasts.
    pub sticky_broadcasts: usize,
    /// Calls that wait for an answer.
    pub waiting_calls: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            processes: 128,
            activities: 1_000,
            bindings: 4_096,
            service_starts: 10_000,
            receivers: 1_000,
            broadcasts: 10_000,
            sticky_broadcasts: 256,
            waiting_calls: 4_096,
        }
    }
}
