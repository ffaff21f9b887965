//! One backup or restore, from the checks to the stored file.
//!
//! What is stored changes only at the very end, so an agent that fails in any way costs nothing.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, ErrorKind};

use bindery_proto::Printable;
use bindery_proto::backup::backup_result::Status;
use bindery_proto::backup::{BackupMode, BackupResult};
use bindery_proto::content::pm::ApplicationInfo;
use bindery_proto::host::Home;
use bindery_proto::host::backup::{Malformed, read_entries, write_entry};
use bindery_proto::user;

use super::shelf::{Backup, Shelf};
use super::{TAG, Target, exchange, is_full};
use crate::manager::AgentRequest;
use crate::packages::{PackageListener, PackageManager};
use crate::shell::Mailbox;

/// Moves data between the apps' agents and the shelf. Its methods take as long as an agent does.
#[derive(Debug)]
pub(crate) struct Transport {
    pub(crate) shelf: Shelf,
    pub(super) packages: PackageManager,
    mailbox: Mailbox,
    quota: usize,
}

#[derive(Debug)]
struct Failure(Status, String);

fn failure(status: Status, why: impl Display) -> Failure {
    Failure(status, why.to_string())
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        failure(Status::TRANSPORT_ABORTED, error)
    }
}

impl From<Malformed> for Failure {
    fn from(error: Malformed) -> Self {
        failure(Status::AGENT_FAILURE, format_args!("its data is refused: {error}"))
    }
}

impl Transport {
    pub(crate) fn new(
        home: &Home,
        packages: PackageManager,
        mailbox: Mailbox,
        quota: usize,
    ) -> Self {
        Self { shelf: Shelf::new(home.backups_dir()), packages, mailbox, quota }
    }

    pub(crate) fn back_up(&self, target: &Target, incremental: bool) -> BackupResult {
        // Before the agent runs, so that a change during the backup asks for another.
        let was_changed = self.shelf.set_changed(target, false).unwrap_or(false);
        let outcome = self.try_back_up(target, incremental);
        let is_hopeless =
            |status| matches!(status, Status::PACKAGE_NOT_FOUND | Status::NOT_ALLOWED);
        if was_changed && outcome.as_ref().is_err_and(|failure| !is_hopeless(failure.0)) {
            self.mark_changed(target);
        }
        conclude("Backup", target, outcome)
    }

    pub(crate) fn restore(&self, target: &Target) -> BackupResult {
        conclude("Restore", target, self.try_restore(target))
    }

    /// Notes that the app has asked for a backup, in a way that outlasts a shutdown.
    pub(super) fn mark_changed(&self, target: &Target) {
        if self.packages.snapshot().has_user(target.user)
            && let Err(error) = self.shelf.set_changed(target, true)
        {
            log::warn!(target: TAG, "{} is not marked as changed: {error}", target.package);
        }
    }

    /// Whether a backup that nobody waits for may start the app.
    pub(super) fn may_start(&self, Target { user, package }: &Target) -> bool {
        self.mailbox.is_user_running(*user) && !self.packages.snapshot().is_stopped(package, *user)
    }

    /// Gives how much data the agent wrote.
    fn try_back_up(&self, target: &Target, incremental: bool) -> Result<usize, Failure> {
        let (application, signer) = self.eligible(target)?;
        let (full, version_code) = (is_full(&application), application.version_code);
        let former = match self.shelf.load(target) {
            Err(error) if error.kind() == ErrorKind::InvalidData => {
                log::warn!(target: TAG, "The backup starts afresh: {error}");
                None
            }
            loaded => loaded?,
        };
        let is_base = |former: &Backup| incremental && !former.full && former.signer == signer;
        let base = former.filter(|former| !full && is_base(former)).unwrap_or_default();

        let mode = if full { BackupMode::FULL } else { BackupMode::INCREMENTAL };
        let (written, state) = self.run_agent(application, mode, &base.state, version_code)?;
        let written_bytes = written.len();
        let data = if full { written } else { merge(&base.data, &written)? };
        // Nothing is stored that a restore could not read.
        read_entries(&data)?;
        self.store(target, &Backup { full, signer, version_code, data, state })?;
        Ok(written_bytes)
    }

    /// Gives how much data the agent was given.
    fn try_restore(&self, target: &Target) -> Result<usize, Failure> {
        let (application, signer) = self.eligible(target)?;
        let rejected = |why| failure(Status::PACKAGE_REJECTED, why);
        let backup = self.shelf.load(target)?.ok_or_else(|| rejected("it has no backup".into()))?;
        if backup.signer != signer {
            return Err(rejected("its backup was made by an app of another signer".into()));
        }
        if backup.version_code > application.version_code && !application.restore_any_version {
            return Err(rejected(format!(
                "its backup is of version {}, and version {} is installed without \
                 android:restoreAnyVersion",
                backup.version_code, application.version_code
            )));
        }
        if !backup.full && application.backup_agent.is_none() {
            return Err(rejected("its backup is keys and values, and it has no agent".into()));
        }

        // Nothing of the app may write while its data is replaced.
        self.mailbox.stop_package(&target.package, target.user);
        let mode = if backup.full { BackupMode::RESTORE_FULL } else { BackupMode::RESTORE };
        let (_, state) = self.run_agent(application, mode, &backup.data, backup.version_code)?;
        let given_bytes = backup.data.len();
        if state != backup.state {
            self.store(target, &Backup { state, ..backup })?;
        }
        Ok(given_bytes)
    }

    /// The application and its signer, if it may take part.
    fn eligible(&self, target: &Target) -> Result<(ApplicationInfo, String), Failure> {
        let (packages, Target { user, package }) = (self.packages.snapshot(), target);
        let found = packages.application_info(package, *user).zip(packages.signer(package));
        let Some((application, signer)) = found else {
            return Err(failure(Status::PACKAGE_NOT_FOUND, "it is not installed"));
        };
        let why = if !user::is_app(application.uid) {
            "it is the system's own package"
        } else if !application.allow_backup {
            "its manifest has android:allowBackup=\"false\""
        } else if !application.enabled {
            "it is disabled"
        } else {
            return Ok((application, signer.to_owned()));
        };
        Err(failure(Status::NOT_ALLOWED, why))
    }

    /// Gives the data and the state that the agent wrote.
    fn run_agent(
        &self,
        application: ApplicationInfo,
        mode: BackupMode,
        input: &[u8],
        version_code: i64,
    ) -> Result<(Vec<u8>, Vec<u8>), Failure> {
        let (transfer, output) = exchange::prepare(input, self.quota, version_code)?;
        let answer = self.mailbox.run_agent(AgentRequest { application, mode, transfer });
        let result = answer.map_err(|why| failure(Status::AGENT_FAILURE, why.message()))?;
        match result.status {
            Status::SUCCESS => output.read(&result).map_err(|e| failure(Status::AGENT_FAILURE, e)),
            Status::QUOTA_EXCEEDED => Err(self.over_quota(result.data_bytes)),
            _ => Err(Failure(Status::AGENT_FAILURE, result.message)),
        }
    }

    fn store(&self, target: &Target, backup: &Backup) -> Result<(), Failure> {
        let size = backup.data.len() + backup.state.len();
        if size > self.quota {
            return Err(self.over_quota(size));
        }
        self.shelf.store(target, backup)?;
        if !self.packages.snapshot().has_user(target.user) {
            self.shelf.forget_user(target.user);
        }
        Ok(())
    }

    fn over_quota(&self, size: impl Display) -> Failure {
        let why = format!("it takes {size} bytes, and limit.backup-bytes is {}", self.quota);
        Failure(Status::QUOTA_EXCEEDED, why)
    }
}

fn conclude(what: &str, target: &Target, outcome: Result<usize, Failure>) -> BackupResult {
    let name = format!("{what} of {} for user {}", Printable(&target.package), target.user);
    match outcome {
        Ok(bytes) => {
            log::info!(target: TAG, "{name} is complete: {bytes} bytes");
            let data_bytes = bytes.try_into().unwrap_or(i64::MAX);
            BackupResult { data_bytes, ..BackupResult::default() }
        }
        Err(Failure(status, message)) => {
            log::warn!(target: TAG, "{name} failed: {}", Printable(&message));
            BackupResult { status, message, ..BackupResult::default() }
        }
    }
}

/// The stored keys and values after an agent's changes, by key.
fn merge(stored: &[u8], changes: &[u8]) -> Result<Vec<u8>, Malformed> {
    let mut latest = BTreeMap::new();
    for (key, value) in read_entries(stored)?.into_iter().chain(read_entries(changes)?) {
        latest.insert(key, value);
    }
    let mut merged = Vec::new();
    for (key, value) in latest.into_iter().filter(|(_, value)| value.is_some()) {
        write_entry(&mut merged, key, value);
    }
    Ok(merged)
}
