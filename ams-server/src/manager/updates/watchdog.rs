//! Rolls an update back when its new version keeps crashing or hanging.
//!
//! Android wants five failures within one minute. An app that waits out a back-off, or takes a
//! while to crash, never gets there, and a hang shows only when somebody waits for the app. So here
//! each failure need only come soon after the one before it.
//!
//! A package is watched for as long as it has a rollback, and so also after a boot.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use bindery_proto::user::ROOT_UID;

use super::jobs::Jobs;
use super::{Audience, Work};
use crate::manager::processes::ProcessRecord;
use crate::manager::{Death, DeathCause, Env, ProcId};
use crate::packages::RollbackCause;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Failure {
    Crash,
    Hang,
}

impl Failure {
    fn window(self, env: &Env) -> Duration {
        match self {
            Self::Crash => env.rollbacks.crash_window,
            Self::Hang => env.rollbacks.hang_window,
        }
    }
}

/// One version's failures in a row.
#[derive(Clone, Copy, Debug)]
struct Streak {
    rollback: i32,
    crashes: usize,
    hangs: usize,
    last: Failure,
    last_time: Instant,
}

#[derive(Debug, Default)]
pub(super) struct Watchdog {
    /// By package.
    streaks: BTreeMap<String, Streak>,
    /// Each counts once, since one long stall misses many deadlines.
    hung: BTreeSet<ProcId>,
}

impl Watchdog {
    pub(super) fn on_process_died(&mut self, env: &mut Env, jobs: &mut Jobs, death: &Death) {
        self.hung.remove(&death.process.id);
        if death.cause != DeathCause::Killed || death.is_own_fault {
            self.count(env, jobs, &death.process, Failure::Crash);
        }
    }

    pub(super) fn on_hang(&mut self, env: &mut Env, jobs: &mut Jobs, id: ProcId) {
        if let Some(process) = env.processes.get(id).cloned()
            && self.hung.insert(id)
        {
            self.count(env, jobs, &process, Failure::Hang);
        }
    }

    pub(super) fn failures(&self, env: &Env, package: &str) -> usize {
        let rollback = env.packages.rollback_of(package).map(|info| info.rollback_id);
        let streak = self.streaks.get(package).filter(|streak| Some(streak.rollback) == rollback);
        streak.map_or(0, |streak| streak.crashes + streak.hangs)
    }

    fn count(&mut self, env: &mut Env, jobs: &mut Jobs, process: &ProcessRecord, failure: Failure) {
        for package in &process.packages {
            let Some(info) = env.packages.rollback_of(package) else { continue };
            let id = info.rollback_id;
            if env.packages.is_being_changed(package) || jobs.is_rolling_back(id) {
                continue;
            }
            let Streak { crashes, hangs, .. } = self.extend(env, package, id, failure);
            if env.rollbacks.failures > 0 && crashes + hangs >= env.rollbacks.failures {
                // If the rollback fails, it takes as many again for the next attempt.
                self.streaks.remove(package);
                let reason = format!("{package} had {crashes} crashes and {hangs} hangs in a row");
                let cause = RollbackCause { packages: vec![package.clone()], reason };
                jobs.start(env, ROOT_UID, Work::RollBack { id, cause }, Audience::Nobody);
            }
        }
    }

    fn extend(&mut self, env: &Env, package: &str, rollback: i32, failure: Failure) -> Streak {
        self.streaks.retain(|package, streak| {
            env.packages.rollback_of(package).is_some_and(|it| it.rollback_id == streak.rollback)
        });
        let first = Streak { rollback, crashes: 0, hangs: 0, last: failure, last_time: env.now };
        let streak = self.streaks.entry(package.to_owned()).or_insert(first);
        let pause = env.now - streak.last_time;
        if pause > failure.window(env).max(streak.last.window(env)) {
            *streak = first;
        }
        match failure {
            Failure::Crash => streak.crashes += 1,
            Failure::Hang => streak.hangs += 1,
        }
        (streak.last, streak.last_time) = (failure, env.now);
        *streak
    }
}
