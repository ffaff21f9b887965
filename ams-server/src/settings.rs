//! What can be set when a system boots: how long it waits, and how much one app may ask of it.

use std::time::Duration;

const MIB: usize = 1 << 20;

/// The deadlines and limits of one system.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// How long the system waits.
    pub deadlines: Deadlines,
    /// How much one app may hold.
    pub limits: Limits,
}

/// How long the system waits for an app, and before it tries again. Where Android has such a
/// deadline, that is the default.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Deadlines {
    /// For an executable to show that it is a Bindery app.
    pub zygote: Duration,
    /// For a zygote to fork a process, which the first time includes the app's preload.
    pub preload: Duration,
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
    /// For a process whose queue is full to read on.
    pub unread: Duration,
    /// For a service that was started for the foreground to enter it.
    pub start_foreground: Duration,
    /// The shortest interval of a repeating alarm.
    pub alarm_interval: Duration,
}

impl Default for Deadlines {
    fn default() -> Self {
        Self {
            zygote: Duration::from_secs(10),
            preload: Duration::from_secs(60),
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
            unread: Duration::from_secs(10),
            start_foreground: Duration::from_secs(10),
            alarm_interval: Duration::from_secs(60),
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
    /// Content observers.
    pub observers: usize,
    /// PendingIntents that it has made, and that someone holds.
    pub pending_intents: usize,
    /// Notifications that are shown.
    pub notifications: usize,
    /// Channels for them.
    pub notification_channels: usize,
    /// Listeners to notifications.
    pub notification_listeners: usize,
    /// Alarms that are set.
    pub alarms: usize,
    /// Service callbacks that one of its processes has not answered yet.
    pub service_callbacks: usize,
    /// Bytes in one intent, filter or broadcast result.
    pub intent_bytes: usize,
    /// Bytes in all of its bindings; and again in its starts, receivers, broadcasts and so on.
    pub held_bytes: usize,
    /// Bytes in the saved states of all of its activities.
    pub saved_state_bytes: usize,
    /// Bytes of the system's calls that one of its processes has not read yet.
    pub unread_bytes: usize,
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
            observers: 1_000,
            pending_intents: 4_096,
            notifications: 50,
            notification_channels: 1_000,
            notification_listeners: 16,
            alarms: 500,
            service_callbacks: 65_536,
            intent_bytes: MIB,
            held_bytes: 32 * MIB,
            saved_state_bytes: 64 * MIB,
            unread_bytes: 128 * MIB,
        }
    }
}

/// Why a setting is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SettingError {
    /// It has no `=`.
    #[error("{0:?} is not of the form KEY=VALUE")]
    Malformed(String),
    /// No setting has this key.
    #[error("there is no setting {0:?}; there are {keys}", keys = Settings::keys().join(", "))]
    UnknownKey(String),
    /// The value does not suit the key.
    #[error("{key} cannot be {value:?}: it takes {expected}")]
    BadValue {
        /// The setting.
        key: String,
        /// What was given.
        value: String,
        /// What it takes.
        expected: &'static str,
    },
}

impl Settings {
    /// Changes one setting, given as `deadline.attach=500ms` or `limit.processes=4`.
    pub fn set(&mut self, assignment: &str) -> Result<(), SettingError> {
        let malformed = || SettingError::Malformed(assignment.to_owned());
        let (key, value) = assignment.split_once('=').ok_or_else(malformed)?;
        let (key, value) = (key.trim(), value.trim());
        let bad =
            |expected| SettingError::BadValue { key: key.into(), value: value.into(), expected };
        if let Some((_, slot)) = self.deadlines.slots().into_iter().find(|slot| slot.0 == key) {
            *slot = parse_duration(value).ok_or_else(|| bad("a whole number and ms, s or min"))?;
        } else if let Some((_, slot)) = self.limits.slots().into_iter().find(|slot| slot.0 == key) {
            let number = value.parse().ok().filter(|number| *number > 0);
            *slot = number.ok_or_else(|| bad("a whole number above 0"))?;
        } else {
            return Err(SettingError::UnknownKey(key.to_owned()));
        }
        Ok(())
    }

    /// The keys that [`set`](Self::set) takes.
    pub fn keys() -> Vec<&'static str> {
        let mut all = Self::default();
        let deadlines = all.deadlines.slots().into_iter().map(|(key, _)| key);
        deadlines.chain(all.limits.slots().into_iter().map(|(key, _)| key)).collect()
    }
}

fn parse_duration(text: &str) -> Option<Duration> {
    let (number, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit())?);
    let unit = match unit {
        "ms" => Duration::from_millis(1),
        "s" => Duration::from_secs(1),
        "min" => Duration::from_secs(60),
        _ => return None,
    };
    unit.checked_mul(number.parse().ok()?)
}

impl Deadlines {
    fn slots(&mut self) -> Vec<(&'static str, &mut Duration)> {
        vec![
            ("deadline.zygote", &mut self.zygote),
            ("deadline.preload", &mut self.preload),
            ("deadline.attach", &mut self.attach),
            ("deadline.publish-providers", &mut self.publish_providers),
            ("deadline.activity-pause", &mut self.activity_pause),
            ("deadline.activity-idle", &mut self.activity_idle),
            ("deadline.activity-stop", &mut self.activity_stop),
            ("deadline.activity-destroy", &mut self.activity_destroy),
            ("deadline.service-foreground", &mut self.service_foreground),
            ("deadline.service-background", &mut self.service_background),
            ("deadline.receiver-foreground", &mut self.receiver_foreground),
            ("deadline.receiver-background", &mut self.receiver_background),
            ("deadline.service-restart", &mut self.service_restart),
            ("deadline.service-restart-spacing", &mut self.service_restart_spacing),
            ("deadline.service-reset", &mut self.service_reset),
            ("deadline.crash-interval", &mut self.crash_interval),
            ("deadline.dump", &mut self.dump),
            ("deadline.unread", &mut self.unread),
            ("deadline.start-foreground", &mut self.start_foreground),
            ("deadline.alarm-interval", &mut self.alarm_interval),
        ]
    }
}

impl Limits {
    fn slots(&mut self) -> Vec<(&'static str, &mut usize)> {
        vec![
            ("limit.processes", &mut self.processes),
            ("limit.activities", &mut self.activities),
            ("limit.bindings", &mut self.bindings),
            ("limit.service-starts", &mut self.service_starts),
            ("limit.receivers", &mut self.receivers),
            ("limit.broadcasts", &mut self.broadcasts),
            ("limit.sticky-broadcasts", &mut self.sticky_broadcasts),
            ("limit.waiting-calls", &mut self.waiting_calls),
            ("limit.observers", &mut self.observers),
            ("limit.pending-intents", &mut self.pending_intents),
            ("limit.notifications", &mut self.notifications),
            ("limit.notification-channels", &mut self.notification_channels),
            ("limit.notification-listeners", &mut self.notification_listeners),
            ("limit.alarms", &mut self.alarms),
            ("limit.service-callbacks", &mut self.service_callbacks),
            ("limit.intent-bytes", &mut self.intent_bytes),
            ("limit.held-bytes", &mut self.held_bytes),
            ("limit.saved-state-bytes", &mut self.saved_state_bytes),
            ("limit.unread-bytes", &mut self.unread_bytes),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_setting_is_changed_by_its_key() {
        let mut settings = Settings::default();
        settings.set("deadline.service-restart=50ms").unwrap();
        settings.set(" deadline.attach = 2min ").unwrap();
        settings.set("limit.processes=4").unwrap();
        assert_eq!(settings.deadlines.service_restart, Duration::from_millis(50));
        assert_eq!(settings.deadlines.attach, Duration::from_secs(120));
        assert_eq!(settings.limits.processes, 4);
    }

    #[test]
    fn a_bad_setting_is_named_and_changes_nothing() {
        for (assignment, expected) in [
            ("limit.processes", "not of the form KEY=VALUE"),
            ("limit.process=4", "there are deadline.zygote, "),
            ("limit.processes=0", "limit.processes cannot be \"0\""),
            ("deadline.attach=5", "ms, s or min"),
            ("deadline.attach=-5s", "ms, s or min"),
            ("deadline.attach=99999999999999999999s", "ms, s or min"),
        ] {
            let mut settings = Settings::default();
            let error = settings.set(assignment).unwrap_err().to_string();
            assert!(error.contains(expected), "{assignment}: {error}");
            assert_eq!(settings, Settings::default());
        }
    }
}
