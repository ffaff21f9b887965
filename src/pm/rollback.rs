//! `pm rollback-app`, and the options of `pm install` that prepare for it.

use std::process::ExitCode;

use anyhow::Result;
use bindery_app::RollbackManager;
use bindery_proto::content::pm::{RollbackDataPolicy, RollbackManagerProxy};

use super::install::{conclude, failure};
use crate::output::complain;
use crate::system::System;

#[derive(Debug, clap::Args)]
pub(super) struct RollbackOptions {
    /// Keep the version that it replaces, with its data, and go back to that if this one keeps
    /// crashing or hanging
    #[arg(long, requires = "path")]
    pub(super) enable_rollback: bool,
    /// What a rollback does to the app's data
    #[arg(long, value_name = "POLICY", requires = "enable_rollback")]
    rollback_data: Option<DataPolicy>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum DataPolicy {
    /// It becomes what it was at the update; the default
    Restore,
    /// It is deleted
    Wipe,
    /// It stays as it is
    Retain,
}

impl RollbackOptions {
    pub(super) fn data_policy(&self) -> RollbackDataPolicy {
        match self.rollback_data {
            None | Some(DataPolicy::Restore) => RollbackDataPolicy::RESTORE,
            Some(DataPolicy::Wipe) => RollbackDataPolicy::WIPE,
            Some(DataPolicy::Retain) => RollbackDataPolicy::RETAIN,
        }
    }
}

#[derive(Debug, clap::Args)]
pub(super) struct RollbackApp {
    /// The package's name. Those that were updated together with it go back too
    package: String,
}

impl RollbackApp {
    pub(super) fn run(self) -> Result<ExitCode> {
        let system = System::connect()?;
        let service: RollbackManagerProxy = system.service(RollbackManagerProxy::SERVICE_NAME)?;
        let Some(found) =
            RollbackManager::new(service.clone()).available_rollback(&self.package)?
        else {
            complain(format!("No available rollbacks for: {}", self.package));
            return Ok(ExitCode::FAILURE);
        };
        conclude(service.commit_rollback_and_wait(found.rollback_id, &[]), failure)
    }
}
