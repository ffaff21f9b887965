//! Persisted jobs, whose times are stored by the wall clock.
//!
//! A device without a battery for its clock boots in the wrong year, or at the time at which it was
//! switched off. But the true time is no earlier than when a row was stored. So a job waits at most
//! what it had left then, and its window moves when the clock is set to something believable.

use std::sync::Arc;

use bindery_proto::ComponentName;
use bindery_proto::app::job::JobInfo;
use bindery_proto::app::job::job_info::{BackoffPolicy, NetworkType};
use bindery_proto::user::user_id;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::requests::check_times;
use super::window::{Window, bound_times};
use super::{Job, Jobs, Scheduled, Waiver};
use crate::manager::kept::{self, Table, Unusable};
use crate::manager::persistable::StoredBundle;
use crate::manager::{Cost, Env, Kind, Uid, Weigh};

/// Times are in milliseconds.
#[derive(Serialize, Deserialize)]
struct Row {
    uid: Uid,
    id: i32,
    service: String,
    extras: StoredBundle,
    min_latency: i64,
    max_execution_delay: i64,
    interval: i64,
    flex: i64,
    initial_backoff: i64,
    backoff_policy: i32,
    network_type: i32,
    failures: u32,
    /// Since 1970, as are the times of the window.
    stored_at: i64,
    window: Window,
}

/// When the machine has started by the wall clock, as far as one stored job can tell.
#[derive(Clone, Copy, Debug)]
pub(super) struct Restored {
    /// If no time at all has passed since the job was stored.
    earliest_start: i64,
    /// What its window is reckoned by.
    start: i64,
}

/// The extras are held twice: to be sent, and in the row.
pub(super) fn cost(uid: Uid, info: &JobInfo) -> Cost {
    let name = info.service.package().weigh() + info.service.class().weigh();
    Cost::new(uid, Kind::Job, 2 * (name + info.extras.weigh()))
}

impl Job {
    pub(super) fn store(&self, env: &mut Env) {
        let (info, (uid, id)) = (&self.scheduled.info, self.scheduled.key());
        if !info.is_persisted {
            return;
        }
        let start = self.restored.map_or(env.start_millis(), |restored| restored.start);
        let row = Row {
            uid,
            id,
            service: info.service.to_string(),
            extras: (&info.extras).into(),
            min_latency: info.min_latency_millis,
            max_execution_delay: info.max_execution_delay_millis,
            interval: info.interval_millis,
            flex: info.flex_millis,
            initial_backoff: info.initial_backoff_millis,
            backoff_policy: info.backoff_policy.0,
            network_type: info.network_type.0,
            failures: self.failures,
            stored_at: start.saturating_add(env.elapsed_millis()),
            window: self.window.shifted(start),
        };
        kept::put(env, Table::Jobs, self.row_key(), Some(json!(row)));
    }

    pub(super) fn unstore(&self, env: &mut Env) {
        if self.scheduled.info.is_persisted {
            kept::put(env, Table::Jobs, self.row_key(), None);
        }
    }

    fn row_key(&self) -> String {
        let (uid, id) = self.scheduled.key();
        format!("{uid} {id}")
    }

    /// The clock may have been set. A row of this boot follows the job, and a job of an earlier
    /// boot its row.
    pub(super) fn follow_wall_clock(&mut self, env: &mut Env) {
        let Some(restored) = &mut self.restored else { return self.store(env) };
        let start = env.start_millis().max(restored.earliest_start);
        self.window = self.window.shifted(restored.start.saturating_sub(start));
        restored.start = start;
    }
}

impl Jobs {
    /// Takes in a stored job, unless its package is gone.
    pub(in crate::manager) fn restore(
        &mut self,
        env: &Env,
        key: &str,
        row: &Value,
    ) -> Result<(), Unusable> {
        let row = Row::deserialize(row)?;
        let service = row.service.parse::<ComponentName>();
        let service = service.map_err(|why| Unusable::Damaged(why.to_string()))?;
        if env.packages.uid(service.package(), user_id(row.uid)) != Some(row.uid) {
            return Err(Unusable::Obsolete);
        }
        let mut info = JobInfo {
            extras: row.extras.into(),
            min_latency_millis: row.min_latency,
            max_execution_delay_millis: row.max_execution_delay,
            interval_millis: row.interval,
            flex_millis: row.flex,
            initial_backoff_millis: row.initial_backoff,
            backoff_policy: BackoffPolicy(row.backoff_policy),
            network_type: NetworkType(row.network_type),
            ..JobInfo::new(row.id, service).persisted()
        };
        check_times(&info).map_err(Unusable::Damaged)?;
        bound_times(env.jobs, &mut info);

        let earliest_start = row.stored_at.saturating_sub(env.elapsed_millis());
        let start = env.start_millis().max(earliest_start);
        let charge = env.accounts.impose(cost(row.uid, &info));
        let job = Job {
            scheduled: Arc::new(Scheduled { info, charge }),
            window: row.window.shifted(start.saturating_neg()),
            failures: row.failures,
            waiver: Waiver::Nothing,
            restored: Some(Restored { earliest_start, start }),
        };
        // It could never be removed.
        if job.row_key() != key {
            return Err(Unusable::Damaged(format!("its key must be {:?}", job.row_key())));
        }
        self.jobs.insert(job.scheduled.key(), job);
        self.ask_for_review();
        Ok(())
    }
}
