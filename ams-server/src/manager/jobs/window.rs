//! When a job may run: at first, after a failure, and in its next period.

use std::time::Duration;

use bindery_proto::app::job::JobInfo;
use bindery_proto::app::job::job_info::BackoffPolicy;
use serde::{Deserialize, Serialize};

use crate::manager::clock::millis;
use crate::settings::JobSettings;

const LONGEST_PERIOD: Duration = Duration::from_secs(365 * 24 * 3_600);
/// The flex is at least one part in this many of the period.
const FLEX_FRACTION: i64 = 20;
/// Two runs of a periodic job are at least one part in this many of the period apart, or else
/// `LONGEST_REST`.
const REST_FRACTION: i64 = 6;
const LONGEST_REST: Duration = Duration::from_secs(30 * 60);

/// Times on one clock, in milliseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Window {
    pub(super) earliest: i64,
    /// From then on it runs whatever it lacks. A period's end does not have that effect.
    pub(super) deadline: Option<i64>,
    /// Of the period that its next run is for.
    pub(super) period_end: Option<i64>,
}

/// Brings a job's times within the system's bounds.
pub(super) fn bound_times(settings: &JobSettings, info: &mut JobInfo) {
    info.initial_backoff_millis =
        info.initial_backoff_millis.max(millis(settings.min_backoff)).max(1);
    if info.is_periodic() {
        let period = info.interval_millis.max(millis(settings.min_period));
        let period = period.min(millis(LONGEST_PERIOD));
        let least_flex = millis(settings.min_flex).max(period / FLEX_FRACTION);
        (info.interval_millis, info.flex_millis) =
            (period, info.flex_millis.max(least_flex).min(period));
    }
}

impl Window {
    pub(super) fn first(info: &JobInfo, now: i64) -> Self {
        if info.is_periodic() {
            let end = now.saturating_add(info.interval_millis);
            return Self {
                earliest: end - info.flex_millis,
                deadline: None,
                period_end: Some(end),
            };
        }
        let delay = info.max_execution_delay_millis;
        Self {
            earliest: now.saturating_add(info.min_latency_millis),
            deadline: (delay >= 0).then(|| now.saturating_add(delay)),
            period_end: None,
        }
    }

    /// `failures` counts this one.
    pub(super) fn after_failure(self, now: i64, info: &JobInfo, failures: u32, most: i64) -> Self {
        let factor = match info.backoff_policy {
            BackoffPolicy::LINEAR => failures.into(),
            _ => 2_i64.saturating_pow(failures.saturating_sub(1)),
        };
        let wait = info.initial_backoff_millis.saturating_mul(factor).min(most);
        Self { earliest: now.saturating_add(wait), deadline: None, ..self }
    }

    /// The first one that opens after the last run `began`. Periods that were missed are not made
    /// up for, and the later ones stay in step.
    pub(super) fn next_period(self, now: i64, info: &JobInfo, began: i64) -> Self {
        let (period, flex) = (info.interval_millis.max(1), info.flex_millis);
        let end = self.period_end.unwrap_or(began);
        let open_for = began.saturating_sub(end.saturating_sub(flex));
        let passed = if open_for < 0 { 0 } else { (open_for / period).saturating_add(1) };
        let end = end.saturating_add(passed.saturating_mul(period));
        let rested = now.saturating_add((period / REST_FRACTION).min(millis(LONGEST_REST)));
        Self {
            earliest: end.saturating_sub(flex).max(rested),
            deadline: None,
            period_end: Some(end),
        }
    }

    pub(super) fn is_overdue(self, now: i64) -> bool {
        self.deadline.is_some_and(|deadline| deadline <= now)
    }

    /// When it next opens or becomes overdue.
    pub(super) fn next_change(self, now: i64) -> Option<i64> {
        self.deadline.into_iter().chain([self.earliest]).filter(|time| *time > now).min()
    }

    /// The same window on a clock that shows this much more.
    pub(super) fn shifted(self, by: i64) -> Self {
        let shift = |time: i64| time.saturating_add(by);
        Self {
            earliest: shift(self.earliest),
            deadline: self.deadline.map(shift),
            period_end: self.period_end.map(shift),
        }
    }
}
