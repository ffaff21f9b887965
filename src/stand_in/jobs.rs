//! The jobs that a stand-in can schedule, and what a stand-in service does with one.

use std::time::Duration;

use bindery_app::prelude::*;
use log::info;

use super::components::TAG;

/// Extras that say how a run goes.
const WORK_MILLIS: &str = "work_millis";
const FAILS: &str = "fails";

#[derive(Debug, clap::Args)]
pub(super) struct JobArgs {
    /// Tells the app's jobs apart
    #[arg(allow_negative_numbers = true)]
    id: i32,
    /// A service of the app's that has the permission BIND_JOB_SERVICE
    service: ComponentName,
    /// Run no sooner than this
    #[arg(long, value_name = "MS")]
    latency: Option<u64>,
    /// Run after this long even without a network
    #[arg(long, value_name = "MS")]
    deadline: Option<u64>,
    /// Run once in each period
    #[arg(long, value_name = "MS")]
    period: Option<u64>,
    /// Run in this last part of each period
    #[arg(long, value_name = "MS", requires = "period")]
    flex: Option<u64>,
    /// Wait this long after the first failure, and twice as long after each further one
    #[arg(long, value_name = "MS")]
    backoff: Option<u64>,
    /// Wait for a network
    #[arg(long)]
    network: bool,
    /// Outlast a boot
    #[arg(long)]
    persisted: bool,
    /// Have each run take this long
    #[arg(long, value_name = "MS", default_value_t = 0)]
    work: u32,
    /// Have each run ask to be tried again
    #[arg(long)]
    fail: bool,
}

impl JobArgs {
    pub(super) fn into_job(self) -> JobInfo {
        let millis = Duration::from_millis;
        let mut job = JobInfo::new(self.id, self.service)
            .minimum_latency(millis(self.latency.unwrap_or(0)))
            .extra(WORK_MILLIS, i64::from(self.work))
            .extra(FAILS, self.fail);
        if let Some(deadline) = self.deadline {
            job = job.override_deadline(millis(deadline));
        }
        if let Some(period) = self.period {
            job = job.periodic_with_flex(millis(period), millis(self.flex.unwrap_or(period)));
        }
        if let Some(backoff) = self.backoff {
            job = job.backoff_criteria(millis(backoff), BackoffPolicy::EXPONENTIAL);
        }
        if self.network {
            job = job.required_network_type(NetworkType::ANY);
        }
        if self.persisted { job.persisted() } else { job }
    }
}

/// True if the work goes on.
pub(super) fn start<S: JobService>(cx: &ServiceContext<S>, params: &JobParameters) -> bool {
    let JobParameters { job_id, extras, is_override_deadline_expired: is_overdue, .. } = params;
    info!(target: TAG, "{} onStartJob id={job_id} overdue={is_overdue} {extras}", cx.component_name());
    let work = Duration::from_millis(extras.get::<i64>(WORK_MILLIS).unwrap_or(0).unsigned_abs());
    let fails = extras.get(FAILS) == Some(true);
    if work.is_zero() && !fails {
        return false;
    }
    let params = params.clone();
    cx.handle().post_delayed(work, move |_, cx| cx.job_finished(&params, fails));
    true
}

pub(super) fn log_stop(service: &ComponentName, params: &JobParameters) {
    let reason = params.stop_reason.name().unwrap_or("UNKNOWN");
    info!(target: TAG, "{service} onStopJob id={} reason={reason}", params.job_id);
}
