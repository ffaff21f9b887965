//! Keeps the apps' backups, and decides what their agents are asked.
//!
//! The daemon never opens an app's files. An agent reads and writes them in the app's own process,
//! and what it hands over is bytes in a memory file, which are copied out once and then checked.

mod exchange;
mod shelf;
mod transport;
mod worker;

use bindery_proto::content::pm::ApplicationInfo;
use bindery_proto::user::user_id;

pub(crate) use self::transport::Transport;
pub(crate) use self::worker::Worker;

const TAG: &str = "BackupManager";

/// Whose backup it is.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Target {
    pub(crate) user: i32,
    pub(crate) package: String,
}

impl Target {
    /// None for an app whose word of a change means nothing, as it has no key/value backup.
    pub(crate) fn of_changing(application: &ApplicationInfo) -> Option<Self> {
        let (user, package) = (user_id(application.uid), application.package_name.clone());
        (application.allow_backup && !is_full(application)).then_some(Self { user, package })
    }
}

/// Whether the app's backup is its files, and not keys and values.
fn is_full(application: &ApplicationInfo) -> bool {
    application.backup_agent.is_none() || application.full_backup_only
}
