//! The job scheduler: work that an app's service does when its time has come.
//!
//! A *job* is what an app has scheduled, and a *run* is one attempt at it. A run can outlive its
//! job, since one that is cancelled or replaced must still be told to stop. An event changes only
//! the records and asks for a review; [`Jobs::settle`] then starts what is ready.
//!
//! Times are milliseconds since the machine started, so setting the clock moves no job.

mod dump;
mod requests;
mod review;
mod runs;
mod stored;
#[cfg(test)]
mod tests;
mod window;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use bindery_proto::app::job::job_info::NetworkType;
use bindery_proto::app::job::job_parameters::StopReason;
use bindery_proto::app::job::{JobInfo, JobSchedulerProxy};
use bindery_proto::user::user_id;
use serde_json::Value;

pub(crate) use self::requests::Selection;
use self::runs::Run;
use self::stored::Restored;
use self::window::Window;
use super::services::Hold;
use super::{Charge, Env, Machine, Notice, Uid, UserId};
use crate::packages::{ChangeKind, PackageChange};

/// The app's uid, and its id for the job.
type Key = (Uid, i32);

/// Later runs have higher numbers.
pub(crate) type RunId = i64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Timer {
    /// The next time at which a job may become ready.
    Review,
    /// The end of the stage that a run is in.
    Run(RunId),
}

impl From<Timer> for super::Timer {
    fn from(timer: Timer) -> Self {
        Self::Jobs(timer)
    }
}

/// What an app has asked for. A job shares it with its run.
#[derive(Debug)]
struct Scheduled {
    info: JobInfo,
    charge: Charge,
}

impl Scheduled {
    fn key(&self) -> Key {
        (self.charge.payer(), self.info.id)
    }

    fn package(&self) -> &str {
        self.info.service.package()
    }

    fn user(&self) -> UserId {
        user_id(self.charge.payer())
    }

    fn needs_network(&self) -> bool {
        self.info.network_type != NetworkType::NONE
    }

    fn describe(&self) -> String {
        format!("job {} of {}", self.info.id, self.info.service.short())
    }
}

/// What the owner has let a job's next run go without.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Waiver {
    Nothing,
    Time,
    TimeAndNetwork,
}

#[derive(Debug)]
struct Job {
    scheduled: Arc<Scheduled>,
    window: Window,
    /// Since it last succeeded.
    failures: u32,
    waiver: Waiver,
    /// While its window is one that an earlier boot has stored.
    restored: Option<Restored>,
}

/// Whether the machine has a network, which is followed only while some job needs one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Network {
    #[default]
    Unwatched,
    Unknown,
    Down,
    Up,
}

/// All jobs, and their runs.
#[derive(Debug, Default)]
pub(crate) struct Jobs {
    jobs: BTreeMap<Key, Job>,
    runs: BTreeMap<RunId, Run>,
    last_run: RunId,
    /// The latest run of each app that has jobs, by which apps take turns.
    turns: HashMap<Uid, RunId>,
    /// Those of runs that have ended in this event.
    spent_holds: Vec<Hold>,
    network: Network,
    needs_review: bool,
    /// Whether the system is shutting down.
    is_closed: bool,
}

impl Jobs {
    /// Something has happened that may have made a job ready.
    pub(super) fn ask_for_review(&mut self) {
        self.needs_review = true;
    }

    pub(crate) fn on_network(&mut self, env: &mut Env, is_up: bool) {
        if self.network == Network::Unwatched {
            return;
        }
        self.network = if is_up { Network::Up } else { Network::Down };
        if !is_up {
            self.stop_runs(env, StopReason::CONSTRAINT_CONNECTIVITY, |run| run.needs_network);
        }
        self.ask_for_review();
    }

    pub(super) fn cancel_package(&mut self, env: &mut Env, package: &str, user: UserId) {
        self.cancel_where(env, StopReason::USER, |it| it.package() == package && it.user() == user);
    }

    pub(super) fn cancel_user(&mut self, env: &mut Env, user: UserId) {
        self.cancel_where(env, StopReason::USER, |it| it.user() == user);
    }

    /// Starts no more jobs. One that is running is left to run again after the next boot.
    pub(super) fn close(&mut self, env: &mut Env) {
        self.is_closed = true;
        // The next boot may know no later time than this.
        self.jobs.values().for_each(|job| job.store(env));
    }

    /// Gives the number of jobs that it has cancelled.
    fn cancel_where(
        &mut self,
        env: &mut Env,
        reason: StopReason,
        is_meant: impl Fn(&Scheduled) -> bool,
    ) -> usize {
        let cancelled: Vec<_> = self.jobs.extract_if(.., |_, it| is_meant(&it.scheduled)).collect();
        cancelled.iter().for_each(|(_, job)| job.unstore(env));
        self.stop_runs(env, reason, |run| is_meant(&run.scheduled));
        self.ask_for_review();
        cancelled.len()
    }

    #[cfg(test)]
    pub(super) fn is_empty(&self) -> bool {
        self.jobs.is_empty()
            && self.runs.is_empty()
            && self.turns.is_empty()
            && self.network == Network::Unwatched
    }
}

impl Machine for Jobs {
    fn on_package_changed(&mut self, env: &mut Env, change: &PackageChange) {
        let (package, user) = (&change.package, user_id(change.uid));
        let loses_jobs = match change.kind {
            ChangeKind::Removed | ChangeKind::RemovedKeepingData | ChangeKind::DataCleared => true,
            ChangeKind::Changed if !env.packages.is_being_changed(package) => {
                env.packages.application_info(package, user).is_some_and(|it| !it.enabled)
            }
            _ => false,
        };
        if loses_jobs {
            self.cancel_package(env, package, user);
        } else if change.kind == ChangeKind::Replaced && !env.packages.is_being_changed(package) {
            // Or the app would take such a job for one that will run.
            let packages = env.packages;
            self.cancel_where(env, StopReason::USER, |it| {
                let service = &it.info.service;
                service.package() == package && packages.service(service, it.user()).is_none()
            });
        }
        self.ask_for_review();
    }

    fn on_timer(&mut self, env: &mut Env, timer: super::Timer) {
        match timer {
            super::Timer::Jobs(Timer::Review) => self.ask_for_review(),
            super::Timer::Jobs(Timer::Run(id)) => self.on_stage_over(env, id),
            _ => {}
        }
    }

    fn on_notice(&mut self, env: &mut Env, notice: &Notice) {
        if let Notice::ClocksJumped = notice {
            self.jobs.values_mut().for_each(|job| job.follow_wall_clock(env));
            self.ask_for_review();
        }
    }

    fn under_way(&self, what: &mut Vec<String>) {
        let busy = self.runs.values().filter(|run| run.stage.awaits_an_answer());
        what.extend(
            busy.map(|run| format!("{} is {}", run.scheduled.describe(), run.stage.name())),
        );
        if self.network == Network::Unknown {
            what.push("the job scheduler is looking for a network".to_owned());
        }
    }

    fn dump_section(&self, env: &Env, section: &str) -> Option<Value> {
        (section == JobSchedulerProxy::SERVICE_NAME).then(|| self.dump(env))
    }
}
