//! What apps and the owner ask of the job scheduler, and the checks on them.

use std::sync::Arc;

use bindery_binder::Exception;
use bindery_proto::app::job::job_info::NetworkType;
use bindery_proto::app::job::job_parameters::StopReason;
use bindery_proto::app::job::{JobInfo, JobSchedulerProxy};
use bindery_proto::host::{MAX_NAME_BYTES, truncate};

use super::runs::Run;
use super::window::{Window, bound_times};
use super::{Job, Jobs, Network, Scheduled, Waiver, stored};
use crate::manager::{Caller, Env, UserId, access};

const RECEIVE_BOOT_COMPLETED: &str = "android.permission.RECEIVE_BOOT_COMPLETED";
const ACCESS_NETWORK_STATE: &str = "android.permission.ACCESS_NETWORK_STATE";
/// An app that targets this or later needs the permission above for a network constraint.
const SDK_WITH_NETWORK_CHECK: i32 = 34;

/// The jobs that the owner means.
#[derive(Clone, Debug)]
pub(crate) struct Selection {
    pub(crate) package: String,
    pub(crate) user: UserId,
    /// All of the package's, if there is none.
    pub(crate) id: Option<i32>,
}

impl Selection {
    fn checked(self, env: &Env, caller: &Caller, method: &str) -> Result<Self, Exception> {
        access::enforce_owner(caller, method)?;
        let user = access::existing_user(env, self.user)?;
        if env.packages.uid(&self.package, user).is_none() {
            let package = truncate(&self.package, MAX_NAME_BYTES);
            let message = format!("Package not found: {package} / user {user}");
            return Err(Exception::illegal_argument(message));
        }
        Ok(Self { user, ..self })
    }

    fn has(&self, job: &Scheduled) -> bool {
        job.package() == self.package
            && job.user() == self.user
            && self.id.is_none_or(|id| id == job.info.id)
    }
}

impl Jobs {
    pub(crate) fn schedule(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        mut info: JobInfo,
    ) -> Result<(), Exception> {
        caller.app_process("schedule")?;
        check_times(&info).map_err(Exception::illegal_argument)?;
        check_service(env, caller, &info).map_err(Exception::illegal_argument)?;
        check_permissions(env, caller, &info)?;
        bound_times(env.jobs, &mut info);

        let key = (caller.uid, info.id);
        let replaced = self.jobs.get(&key).map(|job| &job.scheduled.charge);
        let charge = env.charge_instead(stored::cost(caller.uid, &info), replaced)?;
        let job = Job {
            window: Window::first(&info, env.elapsed_millis()),
            scheduled: Arc::new(Scheduled { info, charge }),
            failures: 0,
            waiver: Waiver::Nothing,
            restored: None,
        };
        // In one step, so that a power cut leaves the old job or the new.
        match self.jobs.get(&key) {
            Some(former) if !job.scheduled.info.is_persisted => former.unstore(env),
            _ => job.store(env),
        }
        self.jobs.insert(key, job);
        self.stop_runs(env, StopReason::CANCELLED_BY_APP, |run| run.scheduled.key() == key);
        self.ask_for_review();
        Ok(())
    }

    /// Cancels one of the caller's jobs, or all. False if there was none.
    pub(crate) fn cancel(&mut self, env: &mut Env, caller: &Caller, id: Option<i32>) -> bool {
        let is_meant = |job: &Scheduled| job.key() == (caller.uid, id.unwrap_or(job.info.id));
        self.cancel_where(env, StopReason::CANCELLED_BY_APP, is_meant) > 0
    }

    pub(crate) fn pending(&self, caller: &Caller) -> impl Iterator<Item = &JobInfo> {
        let own = self.jobs.range((caller.uid, i32::MIN)..=(caller.uid, i32::MAX));
        own.map(|(_, job)| &job.scheduled.info)
    }

    /// It still waits for its turn. A job that is running is left to that.
    pub(crate) fn run_now(
        &mut self,
        env: &Env,
        caller: &Caller,
        selection: Selection,
        force: bool,
    ) -> Result<(), Exception> {
        let selection = selection.checked(env, caller, "runJob")?;
        let Selection { package, user, id } = &selection;
        let name = format!("{} in package {package} / user {user}", id.unwrap_or_default());
        let Some(job) = self.jobs.values_mut().find(|job| selection.has(&job.scheduled)) else {
            return Err(Exception::illegal_argument(format!("Could not find job {name}")));
        };
        let refuse = |why: &str| Err(Exception::illegal_state(format!("Job {name} {why}")));
        if !env.users.is_running(*user) {
            return refuse("cannot run while its user is stopped");
        }
        if env.packages.service(&job.scheduled.info.service, *user).is_none() {
            return refuse("has no enabled service");
        }
        if self.runs.values().any(|run| Arc::ptr_eq(&run.scheduled, &job.scheduled)) {
            return Ok(());
        }
        if job.scheduled.needs_network() && self.network == Network::Down && !force {
            return refuse("needs a network, and there is none; force it to run all the same");
        }
        job.waiver = if force { Waiver::TimeAndNetwork } else { Waiver::Time };
        self.ask_for_review();
        Ok(())
    }

    pub(crate) fn time_out(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        selection: Selection,
    ) -> Result<usize, Exception> {
        let selection = selection.checked(env, caller, "timeOutJobs")?;
        let is_meant = |run: &Run| selection.has(&run.scheduled);
        let count = self.runs.values().filter(|run| is_meant(run)).count();
        self.stop_runs(env, StopReason::TIMEOUT, is_meant);
        Ok(count)
    }

    pub(crate) fn cancel_for_owner(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        selection: Selection,
    ) -> Result<usize, Exception> {
        let selection = selection.checked(env, caller, "cancelJobs")?;
        Ok(self.cancel_where(env, StopReason::USER, |job| selection.has(job)))
    }
}

pub(super) fn check_times(info: &JobInfo) -> Result<(), String> {
    for (what, millis) in [
        ("minimum latency", info.min_latency_millis),
        ("period", info.interval_millis),
        ("flex", info.flex_millis),
        ("back-off", info.initial_backoff_millis),
    ] {
        if millis < 0 {
            return Err(format!("A job's {what} cannot be {millis} ms"));
        }
    }
    if info.is_periodic() && (info.min_latency_millis > 0 || info.max_execution_delay_millis >= 0) {
        return Err("A periodic job can have no minimum latency and no override deadline".into());
    }
    if info.backoff_policy.name().is_none() {
        return Err(format!("There is no back-off policy {}", info.backoff_policy.0));
    }
    if info.network_type.name().is_none() {
        return Err(format!("There is no network type {}", info.network_type.0));
    }
    Ok(())
}

fn check_service(env: &Env, caller: &Caller, info: &JobInfo) -> Result<(), String> {
    let name = info.service.to_string();
    let name = truncate(&name, MAX_NAME_BYTES);
    if env.packages.uid(info.service.package(), caller.user()) != Some(caller.uid) {
        return Err(format!("uid {} cannot schedule a job in {name}, another app", caller.uid));
    }
    let Some(service) = env.packages.service(&info.service, caller.user()) else {
        return Err(format!("No such service {name}"));
    };
    let needed = JobSchedulerProxy::PERMISSION_BIND;
    if service.component.permission.as_deref() != Some(needed) {
        return Err(format!("The job service {name} must have android:permission=\"{needed}\""));
    }
    if service.isolated_process {
        return Err(format!("The job service {name} cannot be in an isolated process"));
    }
    Ok(())
}

fn check_permissions(env: &Env, caller: &Caller, info: &JobInfo) -> Result<(), Exception> {
    if info.is_persisted && !access::holds(env, caller.uid, RECEIVE_BOOT_COMPLETED) {
        let message = format!("A job cannot be persisted without {RECEIVE_BOOT_COMPLETED}");
        return Err(Exception::illegal_argument(message));
    }
    let (package, user) = (info.service.package(), caller.user());
    if info.network_type != NetworkType::NONE
        && access::targets(env, package, user, SDK_WITH_NETWORK_CHECK)
    {
        access::enforce(env, caller, "a job that needs a network", ACCESS_NETWORK_STATE)?;
    }
    Ok(())
}
