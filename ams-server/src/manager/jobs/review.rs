//! Which jobs are ready, and whose turn it is.

use std::time::Duration;

use bindery_proto::app::job::JobSchedulerProxy;
use bindery_proto::app::job::job_parameters::StopReason;

use super::runs::Stage;
use super::{Job, Jobs, Key, Network, Timer, Waiver};
use crate::manager::services::Services;
use crate::manager::{Effect, Env, Uid};

/// How soon to look again at a package that is in the middle of a change. One that fails is not
/// announced.
const CHANGE_RECHECK_MILLIS: i64 = 1_000;

/// What a job waits for, other than its turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Obstacle {
    /// Its own run, or that of the job which it has replaced.
    Run,
    User,
    Time,
    Network,
    /// It is disabled, or an update has taken it away.
    Service,
}

impl Jobs {
    /// Ends an event: takes the runs as far as their services allow, and starts what is ready.
    pub(in crate::manager) fn settle(&mut self, env: &mut Env, services: &mut Services) {
        self.follow_services(env, services);
        if std::mem::take(&mut self.needs_review) {
            self.follow_network(env);
            self.start_what_is_ready(env, services);
            self.wind(env);
            let has_jobs =
                |app: Uid| self.jobs.range((app, i32::MIN)..=(app, i32::MAX)).next().is_some();
            self.turns.retain(|app, _| has_jobs(*app));
        }
        // Last, so that a service with another job to do is not destroyed in between.
        for hold in std::mem::take(&mut self.spent_holds) {
            services.release(env, hold);
        }
    }

    pub(super) fn obstacle(&self, env: &Env, job: &Job) -> Option<Obstacle> {
        let (scheduled, now) = (&job.scheduled, env.elapsed_millis());
        let is_overdue = job.window.is_overdue(now);
        let lacks_network = scheduled.needs_network() && self.network != Network::Up;
        let has_service = || {
            env.packages.service(&scheduled.info.service, scheduled.user()).is_some_and(|it| {
                let permission = it.component.permission.as_deref();
                permission == Some(JobSchedulerProxy::PERMISSION_BIND) && !it.isolated_process
            })
        };
        if self.runs.values().any(|run| run.scheduled.key() == scheduled.key()) {
            Some(Obstacle::Run)
        } else if !env.users.is_running(scheduled.user()) {
            Some(Obstacle::User)
        } else if now < job.window.earliest && !is_overdue && job.waiver < Waiver::Time {
            Some(Obstacle::Time)
        } else if lacks_network && !is_overdue && job.waiver < Waiver::TimeAndNetwork {
            Some(Obstacle::Network)
        } else if !has_service() {
            Some(Obstacle::Service)
        } else {
            None
        }
    }

    fn follow_network(&mut self, env: &mut Env) {
        let is_needed = self.jobs.values().any(|job| job.scheduled.needs_network());
        if is_needed == (self.network == Network::Unwatched) {
            self.network = if is_needed { Network::Unknown } else { Network::Unwatched };
            env.emit(Effect::WatchNetwork(is_needed));
        }
    }

    /// The app with the fewest runs goes first, then the one that has waited longest for a run.
    fn start_what_is_ready(&mut self, env: &mut Env, services: &mut Services) {
        if self.is_closed {
            return;
        }
        let ready = self.jobs.iter().filter(|(_, job)| self.obstacle(env, job).is_none());
        let mut ready: Vec<(i64, Key)> =
            ready.map(|(key, it)| (it.window.earliest, *key)).collect();
        while self.runs.len() < env.jobs.concurrency {
            let allowed = ready.iter().filter(|(_, (app, _))| self.has_room(env, *app));
            let place =
                |(since, (app, _)): &&(i64, Key)| (self.runs_of(*app), self.turns.get(app), *since);
            let Some(&(_, next)) = allowed.min_by_key(place) else { break };
            ready.retain(|(_, key)| *key != next);
            self.launch(env, services, next);
        }
        let waiting: Vec<Uid> = ready.into_iter().map(|(_, (app, _))| app).collect();
        self.make_way(env, &waiting);
    }

    /// Stops one run that has had its turn, if a job of these apps could take its place.
    fn make_way(&mut self, env: &mut Env, waiting: &[Uid]) {
        if self.runs.values().any(|run| run.stage == Stage::Stopping) {
            return;
        }
        let overtime = self.runs.iter().filter(|(_, run)| run.stage == Stage::Overtime);
        let mut apps = overtime.map(|(id, run)| (*id, run.scheduled.key().0));
        let is_in_the_way =
            |(_, own): &(_, Uid)| waiting.iter().any(|app| app == own || self.has_room(env, *app));
        if let Some((id, _)) = apps.find(is_in_the_way) {
            self.stop(env, id, StopReason::DEVICE_STATE);
        }
    }

    fn runs_of(&self, app: Uid) -> usize {
        self.runs.values().filter(|run| run.scheduled.key().0 == app).count()
    }

    fn has_room(&self, env: &Env, app: Uid) -> bool {
        self.runs_of(app) < env.limits.running_jobs
    }

    fn wind(&self, env: &mut Env) {
        let now = env.elapsed_millis();
        let next_look = |job: &Job| match self.obstacle(env, job)? {
            Obstacle::Time | Obstacle::Network => job.window.next_change(now),
            Obstacle::Service if env.packages.is_being_changed(job.scheduled.package()) => {
                Some(now.saturating_add(CHANGE_RECHECK_MILLIS))
            }
            Obstacle::Run | Obstacle::User | Obstacle::Service => None,
        };
        match self.jobs.values().filter_map(next_look).min() {
            Some(due) => {
                env.set_timer(Timer::Review.into(), Duration::from_millis(due.abs_diff(now)))
            }
            None => env.cancel_timer(Timer::Review.into()),
        }
    }
}
