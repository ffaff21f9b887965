//! What `dumpsys jobscheduler` shows.

use std::sync::Arc;

use bindery_proto::app::job::JobInfo;
use serde_json::{Value, json};

use super::review::Obstacle;
use super::{Job, Jobs};
use crate::manager::Env;

impl Jobs {
    pub(super) fn dump(&self, env: &Env) -> Value {
        self.jobs.values().map(|job| self.dump_job(env, job)).collect()
    }

    fn dump_job(&self, env: &Env, job: &Job) -> Value {
        let (scheduled, now) = (&job.scheduled, env.elapsed_millis());
        let info: &JobInfo = &scheduled.info;
        let run = self.runs.values().find(|run| Arc::ptr_eq(&run.scheduled, scheduled));
        let waits_for = match self.obstacle(env, job) {
            Some(Obstacle::Run) | None => "turn",
            Some(Obstacle::User) => "user",
            Some(Obstacle::Time) => "time",
            Some(Obstacle::Network) => "network",
            Some(Obstacle::Service) => "service",
        };
        let left = |time: i64| time.saturating_sub(now).max(0);
        json!({
            "package": scheduled.package(),
            "user": scheduled.user(),
            "uid": scheduled.key().0,
            "id": info.id,
            "service": info.service.to_string(),
            "state": run.map_or("waiting", |run| run.stage.name()),
            "waits_for": run.is_none().then_some(waits_for),
            "running_ms": run.map(|run| now.saturating_sub(run.began)),
            "earliest_in_ms": left(job.window.earliest),
            "deadline_in_ms": job.window.deadline.map(left),
            "period_ms": info.is_periodic().then_some(info.interval_millis),
            "flex_ms": info.is_periodic().then_some(info.flex_millis),
            "needs_network": scheduled.needs_network(),
            "persisted": info.is_persisted,
            "failures": job.failures,
            "backoff_ms": info.initial_backoff_millis,
            "backoff_policy": info.backoff_policy.name().map(str::to_lowercase),
        })
    }
}
