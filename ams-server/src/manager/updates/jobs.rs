//! The work that the package manager is doing for the activity manager, and who hears of its end.

use std::collections::BTreeMap;

use bindery_binder::Exception;
use bindery_proto::app::SendRequest;
use bindery_proto::content::pm::i_package_manager::InstallRequest;
use bindery_proto::content::pm::{InstallOutcome, RollbackInfo, RollbackManagerProxy};
use bindery_proto::user::app_id;
use bindery_proto::{Intent, PendingIntent};
use log::Level;

use super::{DELETE_PACKAGES, check_name};
use crate::manager::{
    Answer, Caller, Charge, Cost, Effect, Env, Kind, Manager, Ticket, USER_ALL, Uid, UserId, access,
};
use crate::packages::{Failure, RollbackCause};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct JobId(u64);

#[derive(Debug, PartialEq)]
pub(crate) enum UpdateEffect {
    /// Closes a session's stream, and deletes what came through it.
    DropFeed(i32),
    /// Has the work done in this app's turn. Its end is reported.
    Start { job: JobId, app_id: i32, work: Box<Work> },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Work {
    Install {
        session: i32,
        /// The sessions that have the zips, and the package that each must hold.
        parts: Vec<(i32, Option<String>)>,
        request: InstallRequest,
        installer: Option<String>,
    },
    Uninstall {
        package: String,
        user: UserId,
    },
    RollBack {
        id: i32,
        cause: RollbackCause,
    },
    ExpireRollback(String),
}

/// What work that has succeeded gives.
#[derive(Debug)]
pub(crate) enum Done {
    Installed(Vec<String>),
    RolledBack(RollbackInfo),
    Nothing,
}

/// Who is told of a job's end.
#[derive(Debug)]
pub(crate) enum Audience {
    Caller(Ticket),
    Receiver(PendingIntent),
    Nobody,
}

#[derive(Debug)]
struct Job {
    work: Work,
    uid: Uid,
    audience: Audience,
    _charge: Option<Charge>,
}

#[derive(Debug, Default)]
pub(super) struct Jobs {
    running: BTreeMap<JobId, Job>,
    last_id: u64,
}

impl Jobs {
    /// For work that no session pays for.
    pub(super) fn start_charged(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        work: Work,
        audience: Audience,
    ) -> Result<(), Exception> {
        let charge = env.charge(Cost::new(caller.uid, Kind::InstallSession, 0))?;
        self.add(env, Job { work, uid: caller.uid, audience, _charge: Some(charge) });
        Ok(())
    }

    pub(super) fn start(&mut self, env: &mut Env, uid: Uid, work: Work, audience: Audience) {
        self.add(env, Job { work, uid, audience, _charge: None });
    }

    fn add(&mut self, env: &mut Env, job: Job) {
        self.last_id += 1;
        let (id, work) = (JobId(self.last_id), Box::new(job.work.clone()));
        env.emit(Effect::Update(UpdateEffect::Start { job: id, app_id: app_id(job.uid), work }));
        self.running.insert(id, job);
    }

    pub(super) fn is_rolling_back(&self, rollback: i32) -> bool {
        let mut all = self.running.values();
        all.any(|job| matches!(job.work, Work::RollBack { id, .. } if id == rollback))
    }

    pub(super) fn under_way(&self, what: &mut Vec<String>) {
        what.extend(self.running.values().map(|job| match &job.work {
            Work::Install { session, .. } => format!("session {session} is being installed"),
            Work::Uninstall { package, .. } => format!("{package} is being uninstalled"),
            Work::RollBack { id, .. } => format!("rollback {id} is being committed"),
            Work::ExpireRollback(package) => format!("the rollback of {package} is being deleted"),
        }));
    }
}

/// An app acts for its own user, and the system's owner for all.
pub(super) fn user_of(caller: &Caller) -> UserId {
    if caller.is_owner() { USER_ALL } else { caller.user() }
}

pub(super) fn failed(session_id: i32, failure: &Failure) -> InstallOutcome {
    let (status, message) = (failure.status(), failure.to_string());
    InstallOutcome { status, message, session_id, ..InstallOutcome::default() }
}

impl Manager {
    pub(crate) fn uninstall(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        package: String,
        audience: Audience,
    ) -> Result<(), Exception> {
        access::enforce_unless_device_owner(env, caller, "uninstall", DELETE_PACKAGES)?;
        check_name(&package)?;
        self.check_audience(&audience)?;
        let work = Work::Uninstall { package, user: user_of(caller) };
        self.updates.jobs.start_charged(env, caller, work, audience)
    }

    /// An immutable PendingIntent would arrive without the status.
    pub(super) fn check_audience(&self, audience: &Audience) -> Result<(), Exception> {
        let Audience::Receiver(receiver) = audience else { return Ok(()) };
        match self.pending_intents.info(receiver) {
            Some(info) if !info.immutable => Ok(()),
            _ => Err(Exception::illegal_argument(
                "The status receiver must be a PendingIntent that is MUTABLE, and not cancelled",
            )),
        }
    }

    pub(crate) fn on_update_done(&mut self, env: &mut Env, id: JobId, end: Result<Done, Failure>) {
        let Some(Job { work, uid, audience, .. }) = self.updates.jobs.running.remove(&id) else {
            return;
        };
        let (answer, status) = match work {
            Work::Install { session, .. } => {
                self.updates.sessions.end(env, session);
                let outcome = match end {
                    Ok(Done::Installed(names)) => succeeded("INSTALL_SUCCEEDED", session, names),
                    Ok(_) => succeeded("INSTALL_SUCCEEDED", session, Vec::new()),
                    Err(failure) => failed(session, &failure),
                };
                report(env, uid, &format!("Session {session}"), outcome)
            }
            Work::Uninstall { package, .. } => {
                let (what, package_names) = (format!("Uninstall of {package}"), vec![package]);
                let outcome = match end {
                    Ok(_) => succeeded("DELETE_SUCCEEDED", 0, package_names),
                    Err(failure) => InstallOutcome { package_names, ..failed(0, &failure) },
                };
                report(env, uid, &what, outcome)
            }
            Work::RollBack { id, cause } => {
                match &end {
                    Ok(Done::RolledBack(info)) => self.on_rolled_back(env, info),
                    Ok(_) => {}
                    Err(failure) => super::rollbacks::on_failed(env, uid, (id, &cause), failure),
                }
                report_rollback(end.err())
            }
            Work::ExpireRollback(_) => report_rollback(end.err()),
        };
        match audience {
            Audience::Caller(ticket) => env.emit(Effect::Answer(ticket, answer)),
            Audience::Receiver(receiver) => {
                let request = SendRequest { fill_in: Some(status), ..SendRequest::default() };
                self.send_unattended(env, None, &receiver, request);
            }
            Audience::Nobody => {}
        }
    }
}

/// For a caller that waits, and for a status receiver.
type Report = (Result<Answer, Exception>, Intent);

fn succeeded(message: &str, session_id: i32, package_names: Vec<String>) -> InstallOutcome {
    InstallOutcome { message: message.to_owned(), package_names, session_id, ..Default::default() }
}

fn report(env: &mut Env, uid: Uid, what: &str, outcome: InstallOutcome) -> Report {
    let level = if outcome.is_success() { Level::Info } else { Level::Warn };
    env.log_about(uid, level, format!("{what} of uid {uid}: {outcome}"));
    let status = outcome.to_intent();
    (Ok(Answer::Installed(Box::new(outcome))), status)
}

fn report_rollback(failure: Option<Failure>) -> Report {
    let with_status = |status: i32| Intent::new().extra(RollbackManagerProxy::EXTRA_STATUS, status);
    let Some(failure) = failure else {
        return (Ok(Answer::Done), with_status(RollbackManagerProxy::STATUS_SUCCESS));
    };
    let status = if failure.is_rollback_unavailable() {
        RollbackManagerProxy::STATUS_FAILURE_ROLLBACK_UNAVAILABLE
    } else {
        RollbackManagerProxy::STATUS_FAILURE_INSTALL
    };
    let message = failure.to_string();
    let intent =
        with_status(status).extra(RollbackManagerProxy::EXTRA_STATUS_MESSAGE, message.clone());
    (Err(Exception::service_specific(status, message)), intent)
}
