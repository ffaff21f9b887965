//! Builds the generated [`JobInfo`].

use std::time::Duration;

use crate::app::job::JobInfo;
use crate::app::job::job_info::{BackoffPolicy, NetworkType};
use crate::{ComponentName, PersistableValue};

/// Rounds up, so that no job is early.
fn millis(time: Duration) -> i64 {
    time.as_nanos().div_ceil(1_000_000).try_into().unwrap_or(i64::MAX)
}

impl JobInfo {
    /// A job that runs once, as soon as it can.
    pub fn new(id: i32, service: ComponentName) -> Self {
        Self {
            id,
            service,
            extras: Default::default(),
            min_latency_millis: 0,
            max_execution_delay_millis: -1,
            interval_millis: 0,
            flex_millis: 0,
            initial_backoff_millis: 30_000,
            backoff_policy: BackoffPolicy::EXPONENTIAL,
            network_type: NetworkType::NONE,
            is_persisted: false,
            non_exhaustive: (),
        }
    }

    /// Keeps it from running sooner than this.
    #[must_use]
    pub fn minimum_latency(mut self, latency: Duration) -> Self {
        self.min_latency_millis = millis(latency);
        self
    }

    /// Has it run after this long even without the network that it needs.
    #[must_use]
    pub fn override_deadline(mut self, deadline: Duration) -> Self {
        self.max_execution_delay_millis = millis(deadline);
        self
    }

    /// Has it run as soon as it can, and then once in each period. A period below the system's
    /// least, 15 minutes by default, is raised to that, and the job runs toward its end.
    #[must_use]
    pub fn periodic(self, interval: Duration) -> Self {
        self.periodic_with_flex(interval, interval)
    }

    /// Has it run once in the last `flex` of each period.
    #[must_use]
    pub fn periodic_with_flex(mut self, interval: Duration, flex: Duration) -> Self {
        (self.interval_millis, self.flex_millis) = (millis(interval).max(1), millis(flex));
        self
    }

    /// Sets the wait before it is tried again after a failure. The default is 30 s, doubling.
    #[must_use]
    pub fn backoff_criteria(mut self, initial: Duration, policy: BackoffPolicy) -> Self {
        (self.initial_backoff_millis, self.backoff_policy) = (millis(initial), policy);
        self
    }

    /// Has it wait for a network. That takes `android.permission.ACCESS_NETWORK_STATE`.
    #[must_use]
    pub fn required_network_type(mut self, network_type: NetworkType) -> Self {
        self.network_type = network_type;
        self
    }

    /// Has it outlast a boot. That takes `android.permission.RECEIVE_BOOT_COMPLETED`.
    #[must_use]
    pub fn persisted(mut self) -> Self {
        self.is_persisted = true;
        self
    }

    /// Adds an extra.
    #[must_use]
    pub fn extra(mut self, key: impl Into<String>, value: impl Into<PersistableValue>) -> Self {
        self.extras.put(key, value);
        self
    }

    /// Whether it repeats.
    pub fn is_periodic(&self) -> bool {
        self.interval_millis > 0
    }
}
