//! A backup agent's creation, its work and its end, with the answer to each.
//!
//! The system has one agent at work at a time, so a process has at most one.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use bindery_binder::ParcelFileDescriptor;
use bindery_proto::ComponentName;
use bindery_proto::backup::backup_result::Status;
use bindery_proto::backup::{
    BackupAgentProxy, BackupManagerProxy, BackupMode, BackupResult, IBackupAgent,
};
use bindery_proto::content::pm::ApplicationInfo;
use bindery_proto::host::ComponentKind;

use super::h::H;
use super::{ActivityThread, Message};
use crate::backup::{
    BackupDataInput, BackupDataOutput, Budget, FullBackupDataOutput, clear_app_data, restored_files,
};
use crate::component::backup_agent::{AttachedAgent, Callback, DEFAULT_AGENT_CLASS};
use crate::component::id::ComponentId;
use crate::loaded_apk::OnCreate;
use crate::preferences::queued_work;
use crate::{Context, ContextImpl, Error, Result, crash, system_services};

const TAG: &str = "BackupAgent";
/// How much of an error's text the system is told. All of it is in the log.
const MAX_MESSAGE_CHARS: usize = 1_000;

pub(super) struct AgentRecord {
    agent: Box<dyn AttachedAgent>,
    base: Arc<ContextImpl>,
    mode: BackupMode,
}

/// The arguments of `IBackupAgent.transfer`.
pub(crate) struct Transfer {
    input: ParcelFileDescriptor,
    output: ParcelFileDescriptor,
    version_code: i64,
}

/// What an agent's `onBind` gives on Android.
struct AgentBinder(Arc<ActivityThread>);

impl IBackupAgent for AgentBinder {
    fn transfer(
        &self,
        input: &ParcelFileDescriptor,
        output: &ParcelFileDescriptor,
        version_code: i64,
    ) -> bindery_binder::Result<()> {
        let (input, output) = (input.clone(), output.clone());
        self.0.send(Message::BackupTransfer(Transfer { input, output, version_code }));
        Ok(())
    }
}

impl H {
    pub(super) fn handle_create_backup_agent(
        &mut self,
        application: &ApplicationInfo,
        mode: BackupMode,
    ) -> Result<()> {
        let thread = &self.thread;
        let class = application.backup_agent.as_deref().unwrap_or(DEFAULT_AGENT_CLASS);
        let name = &ComponentName::new(&application.package_name, class);
        let apk = thread.get_package_info(application, true);
        apk.make_application(thread, OnCreate::Now)?;
        let id = ComponentId::new(ComponentKind::BackupAgent, name.clone());
        let base = ContextImpl::create_app_context(thread, &apk, id);

        let create = || {
            let code = thread.code();
            let agent = code.factory.instantiate_backup_agent(&code.classes, name)?;
            let agent = agent.attach(&base, mode)?;
            agent.perform(Callback::Create)?;
            base.owner().trace("onBind");
            Ok(agent)
        };
        let agent = if matches!(mode, BackupMode::RESTORE | BackupMode::RESTORE_FULL) {
            let report =
                |error: &Error| log::error!(target: TAG, "Unable to create {name}: {error}");
            crash::catch_panic(create).inspect_err(report).ok()
        } else {
            thread.guard(name, format_args!("Unable to create BackupAgent {class}"), create)
        };

        let binder = agent.as_ref().map(|_| BackupAgentProxy::new(AgentBinder(thread.clone())));
        match agent {
            Some(agent) => self.backup_agent = Some(AgentRecord { agent, base, mode }),
            None => base.perform_final_cleanup(),
        }
        self.tell_backup_manager(|manager| manager.agent_connected(binder.as_ref()));
        Ok(())
    }

    pub(super) fn handle_backup_transfer(&self, transfer: Transfer) {
        let Some(record) = &self.backup_agent else { return };
        // Before, so that the files hold what the app has applied; after, since it may be killed.
        queued_work::wait_to_finish();
        let result = crash::catch_panic(|| record.transfer(transfer)).unwrap_or_else(|error| {
            log::error!(target: TAG, "{} failed: {error}", record.base.owner().name);
            let message = error.to_string().chars().take(MAX_MESSAGE_CHARS).collect();
            BackupResult { status: Status::AGENT_FAILURE, message, ..BackupResult::default() }
        });
        queued_work::wait_to_finish();
        self.tell_backup_manager(|manager| manager.op_complete(&result));
    }

    pub(super) fn handle_destroy_backup_agent(&mut self) {
        if let Some(AgentRecord { agent, base, .. }) = self.backup_agent.take() {
            if let Err(error) = crash::catch_panic(|| agent.perform(Callback::Destroy)) {
                log::warn!(target: TAG, "Unable to destroy {}: {error}", base.owner().name);
            }
            drop(agent);
            base.perform_final_cleanup();
        }
        queued_work::wait_to_finish();
        self.tell_backup_manager(BackupManagerProxy::agent_disconnected);
    }

    /// The manager has a deadline for each answer, so a failure is only logged.
    fn tell_backup_manager(
        &self,
        call: impl FnOnce(&BackupManagerProxy) -> bindery_binder::Result<()>,
    ) {
        let manager =
            system_services::find(self.thread.process_state(), BackupManagerProxy::SERVICE_NAME);
        if let Err(error) = manager.and_then(|manager| Ok(call(&manager)?)) {
            log::warn!(target: TAG, "Unable to reach the backup manager: {error}");
        }
    }
}

impl AgentRecord {
    fn transfer(&self, transfer: Transfer) -> Result<BackupResult> {
        let input = File::from(transfer.input.into_owned()?);
        let output = File::from(transfer.output.into_owned()?);
        let size_of = |file: &File| usize::try_from(file.metadata()?.len()).map_err(Error::other);
        let mut given = vec![0; size_of(&input)?];
        input.read_exact_at(&mut given, 0)?;

        let mut budget = Budget::new(size_of(&output)?);
        let state = self.exchange(&given, transfer.version_code, &mut budget)?;
        let (bytes, quota) = (budget.wanted.saturating_add(state.len()), budget.quota);
        let count = |bytes: usize| i64::try_from(bytes).unwrap_or(i64::MAX);
        if bytes > quota {
            self.agent.perform(Callback::QuotaExceeded { bytes, quota })?;
            let (status, data_bytes) = (Status::QUOTA_EXCEEDED, count(bytes));
            return Ok(BackupResult { status, data_bytes, ..BackupResult::default() });
        }
        output.write_all_at(&budget.bytes, 0)?;
        output.write_all_at(&state, budget.bytes.len() as u64)?;
        let (data_bytes, state_bytes) = (count(budget.bytes.len()), count(state.len()));
        Ok(BackupResult { data_bytes, state_bytes, ..BackupResult::default() })
    }

    /// Makes the callbacks of the agent's mode, and gives its new state.
    fn exchange(&self, given: &[u8], version_code: i64, budget: &mut Budget) -> Result<Vec<u8>> {
        let (agent, root) = (&self.agent, self.base.data_dir()?);
        let state = match self.mode {
            BackupMode::INCREMENTAL => {
                return agent.perform(Callback::Backup(given, &mut BackupDataOutput::new(budget)));
            }
            BackupMode::FULL => {
                let mut data = FullBackupDataOutput::new(&root, budget);
                let state = agent.perform(Callback::FullBackup(&mut data))?;
                return data.finish().map(|()| state);
            }
            BackupMode::RESTORE => {
                agent.perform(Callback::Restore(BackupDataInput::new(given)?, version_code))?
            }
            _ => {
                let files = restored_files(&root, given)?;
                if self.base.owner().name.class() == DEFAULT_AGENT_CLASS {
                    clear_app_data(&root)?;
                }
                for file in &files {
                    agent.perform(Callback::RestoreFile(file))?;
                }
                Vec::new()
            }
        };
        agent.perform(Callback::RestoreFinished)?;
        Ok(state)
    }
}
