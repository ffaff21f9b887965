//! One run of a job: its service is brought up, told to start, perhaps told to stop, and let go.
//!
//! Every stage has a deadline, so no app can keep a place among the running for ever.

use std::sync::Arc;

use bindery_binder::Binder;
use bindery_proto::app::job::JobParameters;
use bindery_proto::app::job::job_parameters::StopReason;
use log::Level;

use super::{Jobs, Key, RunId, Scheduled, Timer, Waiver};
use crate::manager::clock::millis;
use crate::manager::services::{Hold, Services};
use crate::manager::{AppCall, Env, ProcId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    /// Its service has not been created yet.
    Launching,
    Starting,
    Working,
    /// It has had its turn, and works on while no other job waits.
    Overtime,
    Stopping,
}

impl Stage {
    pub(super) fn awaits_an_answer(self) -> bool {
        !matches!(self, Self::Working | Self::Overtime)
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Launching => "launching",
            Self::Starting => "starting",
            Self::Working | Self::Overtime => "running",
            Self::Stopping => "stopping",
        }
    }
}

/// What a run's end means for its job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Outcome {
    Done,
    /// It is tried again after its back-off.
    Failed,
    /// The app has not heard of the run.
    Withdrawn,
}

#[derive(Debug)]
pub(super) struct Run {
    pub(super) scheduled: Arc<Scheduled>,
    pub(super) stage: Stage,
    pub(super) hold: Hold,
    pub(super) began: i64,
    /// False if it was let go without one.
    pub(super) needs_network: bool,
    is_overdue: bool,
    /// Its service's, from when it is told to start.
    token: Option<Binder>,
    /// Why it is to stop, also if that must wait for onStartJob to return.
    stop_reason: Option<StopReason>,
}

impl Run {
    /// Calls onStartJob or onStopJob, as the stage demands.
    fn call(&mut self, env: &mut Env, id: RunId, stage: Stage) {
        let Some(token) = self.token.clone() else { return };
        let params = JobParameters {
            job_id: self.scheduled.info.id,
            extras: self.scheduled.info.extras.clone(),
            is_override_deadline_expired: self.is_overdue,
            stop_reason: self.stop_reason.unwrap_or(StopReason::UNDEFINED),
            run_id: id,
            ..JobParameters::default()
        };
        let call = match stage {
            Stage::Stopping => AppCall::StopJob { token, params },
            _ => AppCall::StartJob { token, params },
        };
        self.stage = stage;
        env.call_in_order(self.hold.process, call);
        env.set_deadline(Timer::Run(id).into(), self.hold.process, env.deadlines.job_answer);
    }
}

impl Jobs {
    pub(super) fn launch(&mut self, env: &mut Env, services: &mut Services, key: Key) {
        let Some(job) = self.jobs.get_mut(&key) else { return };
        let (scheduled, began) = (Arc::clone(&job.scheduled), env.elapsed_millis());
        let info = env.packages.service(&scheduled.info.service, scheduled.user());
        let application = env.packages.application_info(scheduled.package(), scheduled.user());
        let Some((info, application)) = info.zip(application) else { return };
        let waiver = std::mem::replace(&mut job.waiver, Waiver::Nothing);
        let is_overdue = job.window.is_overdue(began);
        self.last_run += 1;
        let id = self.last_run;
        self.turns.insert(key.0, id);

        let hold = match services.hold_for_job(env, info, application, id) {
            Ok(hold) => hold,
            Err(why) => {
                let message = format!("Cannot run {}: {why}", scheduled.describe());
                env.log_about(key.0, Level::Warn, message);
                return self.conclude(env, &scheduled, began, Outcome::Failed);
            }
        };
        let needs_network =
            scheduled.needs_network() && !is_overdue && waiver < Waiver::TimeAndNetwork;
        let token = services.token_if_created(hold).cloned();
        let stage = Stage::Launching;
        let mut run = Run {
            scheduled,
            stage,
            hold,
            began,
            needs_network,
            is_overdue,
            token,
            stop_reason: None,
        };
        env.set_timer(Timer::Run(id).into(), env.deadlines.job_launch);
        run.call(env, id, Stage::Starting);
        self.runs.insert(id, run);
    }

    /// Starts the runs whose service has been created, and ends those whose service is gone.
    pub(super) fn follow_services(&mut self, env: &mut Env, services: &Services) {
        let mut lost = Vec::new();
        for (&id, run) in &mut self.runs {
            if !services.is_held(run.hold) {
                lost.push(id);
            } else if run.stage == Stage::Launching {
                run.token = services.token_if_created(run.hold).cloned();
                run.call(env, id, Stage::Starting);
            }
        }
        for id in lost {
            self.end(env, id, Outcome::Failed);
        }
    }

    /// What onStartJob returned.
    pub(crate) fn on_started(&mut self, env: &mut Env, process: ProcId, id: RunId, ongoing: bool) {
        let Some(run) = self.run_in(process, id).filter(|run| run.stage == Stage::Starting) else {
            return;
        };
        if !ongoing {
            self.end(env, id, Outcome::Done);
        } else if run.stop_reason.is_some() {
            run.call(env, id, Stage::Stopping);
        } else {
            run.stage = Stage::Working;
            env.set_timer(Timer::Run(id).into(), env.jobs.turn.min(env.jobs.max_run));
        }
    }

    /// What onStopJob returned.
    pub(crate) fn on_stopped(&mut self, env: &mut Env, process: ProcId, id: RunId, retry: bool) {
        if self.run_in(process, id).is_some_and(|run| run.stage == Stage::Stopping) {
            self.on_finished(env, process, id, retry);
        }
    }

    /// jobFinished, which may come even before onStartJob has returned.
    pub(crate) fn on_finished(&mut self, env: &mut Env, process: ProcId, id: RunId, retry: bool) {
        if self.run_in(process, id).is_some_and(|run| run.stage != Stage::Launching) {
            self.end(env, id, if retry { Outcome::Failed } else { Outcome::Done });
        }
    }

    pub(super) fn on_stage_over(&mut self, env: &mut Env, id: RunId) {
        let Some(run) = self.runs.get_mut(&id) else { return };
        let (missed, outcome) = match run.stage {
            Stage::Working => {
                run.stage = Stage::Overtime;
                env.set_timer(
                    Timer::Run(id).into(),
                    env.jobs.max_run.saturating_sub(env.jobs.turn),
                );
                return self.ask_for_review();
            }
            Stage::Overtime => return self.stop(env, id, StopReason::TIMEOUT),
            Stage::Launching => {
                let message =
                    format!("The service for {} is not up in time", run.scheduled.describe());
                env.log_about(run.scheduled.key().0, Level::Warn, message);
                // The process and the service have deadlines of their own.
                return self.end(env, id, Outcome::Failed);
            }
            Stage::Starting => ("onStartJob", Outcome::Done),
            Stage::Stopping => ("onStopJob", Outcome::Failed),
        };
        let reason = format!("No response to {missed} for {}", run.scheduled.describe());
        env.app_not_responding(run.hold.process, reason);
        self.end(env, id, outcome);
    }

    pub(super) fn stop_runs(
        &mut self,
        env: &mut Env,
        reason: StopReason,
        is_meant: impl Fn(&Run) -> bool,
    ) {
        let meant = self.runs.iter().filter(|(_, run)| is_meant(run));
        for id in meant.map(|(id, _)| *id).collect::<Vec<_>>() {
            self.stop(env, id, reason);
        }
    }

    pub(super) fn stop(&mut self, env: &mut Env, id: RunId, reason: StopReason) {
        let Some(run) = self.runs.get_mut(&id) else { return };
        run.stop_reason.get_or_insert(reason);
        match run.stage {
            Stage::Launching => self.end(env, id, Outcome::Withdrawn),
            Stage::Working | Stage::Overtime => run.call(env, id, Stage::Stopping),
            Stage::Starting | Stage::Stopping => {}
        }
    }

    /// An answer counts only from the process that was asked.
    fn run_in(&mut self, process: ProcId, id: RunId) -> Option<&mut Run> {
        self.runs.get_mut(&id).filter(|run| run.hold.process == process)
    }

    fn end(&mut self, env: &mut Env, id: RunId, outcome: Outcome) {
        let Some(run) = self.runs.remove(&id) else { return };
        env.cancel_timer(Timer::Run(id).into());
        self.spent_holds.push(run.hold);
        self.conclude(env, &run.scheduled, run.began, outcome);
        self.ask_for_review();
    }

    /// Gives the job its next window, or removes it. One that was replaced is not concerned.
    fn conclude(
        &mut self,
        env: &mut Env,
        scheduled: &Arc<Scheduled>,
        began: i64,
        outcome: Outcome,
    ) {
        let (key, info, now) = (scheduled.key(), &scheduled.info, env.elapsed_millis());
        let job = self.jobs.get_mut(&key).filter(|job| Arc::ptr_eq(&job.scheduled, scheduled));
        let Some(job) = job else { return };
        match outcome {
            Outcome::Withdrawn => return,
            Outcome::Failed => {
                job.failures = job.failures.saturating_add(1);
                let most = millis(env.jobs.max_backoff).max(1);
                job.window = job.window.after_failure(now, info, job.failures, most);
            }
            Outcome::Done if info.is_periodic() => {
                (job.failures, job.window) = (0, job.window.next_period(now, info, began));
            }
            Outcome::Done => {
                job.unstore(env);
                self.jobs.remove(&key);
                return;
            }
        }
        job.restored = None;
        job.store(env);
    }
}
