//! Takes a backup agent through its life: its process, its creation, one transfer, and its end.
//!
//! Nothing here sees the data, which is in two files that the caller makes and reads. Each stage
//! has a deadline, and missing one costs the process its life.

#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use bindery_binder::{Exception, ParcelFileDescriptor};
use bindery_proto::backup::backup_result::Status;
use bindery_proto::backup::{BackupAgentProxy, BackupMode, BackupResult};
use bindery_proto::content::pm::ApplicationInfo;
use bindery_proto::user::user_id;

use super::{Answer, AppCall, Death, Env, Importance, Machine, ProcId, StartedBy, Ticket, Timer};

/// What an agent is to do. The fields are those of `IBackupAgent.transfer`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Transfer {
    pub(crate) input: ParcelFileDescriptor,
    pub(crate) output: ParcelFileDescriptor,
    pub(crate) version_code: i64,
}

/// One use of a package's agent.
#[derive(Debug)]
pub(crate) struct AgentRequest {
    pub(crate) application: ApplicationInfo,
    pub(crate) mode: BackupMode,
    pub(crate) transfer: Transfer,
}

#[derive(Debug, PartialEq)]
enum Stage {
    /// Its process has not attached.
    Launching,
    Creating,
    Working,
    /// The result stands, whatever becomes of the process now.
    Destroying(BackupResult),
}

#[derive(Debug)]
struct Job {
    request: AgentRequest,
    ticket: Ticket,
    stage: Stage,
    /// Whether the process was started for it, without the app's Application and providers.
    restricted: bool,
    /// What the process counted for before, which is more than nothing if it is instrumented.
    kept: Importance,
}

/// The agents that are at work, by their process.
#[derive(Debug, Default)]
pub(crate) struct Backups {
    jobs: BTreeMap<ProcId, Job>,
}

impl Backups {
    /// Answers the ticket with the agent's result, once the agent is gone again.
    pub(crate) fn bind_backup_agent(
        &mut self,
        env: &mut Env,
        request: AgentRequest,
        ticket: Ticket,
    ) -> Result<(), Exception> {
        let ApplicationInfo { package_name, process_name, uid, code_dir, .. } =
            &request.application;
        let installed = env.packages.application_info(package_name, user_id(*uid));
        if !installed.is_some_and(|now| now.enabled && now.code_dir == *code_dir) {
            return Err(Exception::illegal_state(format!("{package_name} has just been changed")));
        }
        let mut running = env.processes.find(process_name, *uid);
        if running.is_some_and(|process| self.jobs.contains_key(&process)) {
            return Err(Exception::illegal_state(format!("{process_name} has an agent at work")));
        }
        // The caller has stopped the app, but a persistent one, or a client, brings it back at once.
        let is_restore = matches!(request.mode, BackupMode::RESTORE | BackupMode::RESTORE_FULL);
        if let Some(process) = running.take_if(|_| is_restore) {
            env.kill_process(process, "its data is about to be restored");
        }
        let started = env.start_process(&request.application, process_name, StartedBy::Background);
        let process = started.map_err(|why| Exception::illegal_state(why.to_string()))?;
        let kept = env.processes.get(process).map(|record| record.kept).unwrap_or_default();
        env.processes.keep(process, Some(kept.max(Importance::Backup)));

        let restricted = running.is_none() && request.mode != BackupMode::INCREMENTAL;
        self.jobs
            .insert(process, Job { request, ticket, stage: Stage::Launching, restricted, kept });
        if env.processes.is_attached(process) {
            self.on_process_attached(env, process);
        }
        Ok(())
    }

    /// Whether the process is to get the default Application and no providers.
    pub(super) fn is_restricted(&self, process: ProcId) -> bool {
        self.jobs.get(&process).is_some_and(|job| job.restricted)
    }

    pub(crate) fn agent_connected(
        &mut self,
        env: &mut Env,
        process: ProcId,
        agent: Option<BackupAgentProxy>,
    ) {
        let Some(job) = self.job_in(process, &Stage::Creating) else { return };
        let Some(agent) = agent else {
            return self.finish(env, process, "its agent could not be created");
        };
        job.stage = Stage::Working;
        env.call(
            process,
            AppCall::BackupTransfer { agent, transfer: job.request.transfer.clone() },
        );
        env.set_deadline(Timer::Backup(process), process, env.deadlines.backup);
    }

    pub(crate) fn op_complete(&mut self, env: &mut Env, process: ProcId, result: BackupResult) {
        let Some(job) = self.job_in(process, &Stage::Working) else { return };
        job.stage = Stage::Destroying(result);
        env.call(process, AppCall::DestroyBackupAgent(job.request.application.clone()));
        env.set_deadline(Timer::Backup(process), process, env.deadlines.backup_agent);
    }

    pub(crate) fn agent_disconnected(&mut self, env: &mut Env, process: ProcId) {
        if self.jobs.get(&process).is_some_and(|job| matches!(job.stage, Stage::Destroying(_))) {
            self.finish(env, process, "");
        }
    }

    fn job_in(&mut self, process: ProcId, stage: &Stage) -> Option<&mut Job> {
        self.jobs.get_mut(&process).filter(|job| job.stage == *stage)
    }

    /// Answers with the agent's result, or with `failure` if it has not got as far as one.
    fn finish(&mut self, env: &mut Env, process: ProcId, failure: &str) {
        let Some(job) = self.jobs.remove(&process) else { return };
        env.cancel_timer(Timer::Backup(process));
        env.processes.keep(process, Some(job.kept));
        if job.request.mode != BackupMode::INCREMENTAL {
            env.kill_process(process, "its full backup or restore is over");
        }
        let result = match job.stage {
            Stage::Destroying(result) => result,
            _ => BackupResult {
                status: Status::AGENT_FAILURE,
                message: failure.to_owned(),
                ..BackupResult::default()
            },
        };
        env.answer(job.ticket, Answer::Backup(result));
    }
}

impl Machine for Backups {
    fn on_process_attached(&mut self, env: &mut Env, process: ProcId) {
        let Some(job) = self.job_in(process, &Stage::Launching) else { return };
        job.stage = Stage::Creating;
        let (application, mode) = (job.request.application.clone(), job.request.mode);
        env.call(process, AppCall::CreateBackupAgent { application, mode });
        env.set_deadline(Timer::Backup(process), process, env.deadlines.backup_agent);
    }

    fn on_timer(&mut self, env: &mut Env, timer: Timer) {
        let Timer::Backup(process) = timer else { return };
        let Some(job) = self.jobs.get(&process) else { return };
        let why = match job.stage {
            Stage::Working => format!("its agent did not finish within {:?}", env.deadlines.backup),
            _ => format!("its agent did not answer within {:?}", env.deadlines.backup_agent),
        };
        env.kill_process(process, &why);
        self.finish(env, process, &why);
    }

    fn on_process_died(&mut self, env: &mut Env, death: &Death) {
        let why = if death.cause.is_crash() { "its process crashed" } else { "its process died" };
        self.finish(env, death.process.id, why);
    }

    fn under_way(&self, what: &mut Vec<String>) {
        let packages = self.jobs.values().map(|job| &job.request.application.package_name);
        what.extend(packages.map(|package| format!("the backup agent of {package} is at work")));
    }
}
