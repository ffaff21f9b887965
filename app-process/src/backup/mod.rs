//! Backing an app's data up, and restoring it.
//!
//! An app with no agent has its files backed up. One that names a [`BackupAgent`] in
//! `android:backupAgent` chooses what goes in: keys and values, or with `android:fullBackupOnly`,
//! files.

mod data;
mod databases;
mod files;
mod full;
mod helpers;
mod source;

use std::path::PathBuf;

use bindery_proto::backup::BackupManagerProxy;

pub use self::data::{BackupDataInput, BackupDataOutput};
pub use self::full::{FullBackupDataOutput, RestoredFile};
pub(crate) use self::helpers::Helpers;
pub use self::helpers::{BackupHelper, FileBackupHelper, SharedPreferencesBackupHelper};
pub(crate) use self::{data::Budget, full::clear_app_data, full::restored_files};
pub use crate::component::backup_agent::{
    AnyBackupAgent, BackupAgent, BackupAgentContext, BackupAgentScope,
};
use crate::{Context, Result, UserHandle};

/// The folder that is never backed up, besides the caches.
const NO_BACKUP: &str = "no_backup";

/// One package's way to the backup manager. It keeps no context.
#[derive(Clone, Debug)]
pub struct BackupManager {
    service: BackupManagerProxy,
    package: String,
    user: UserHandle,
}

impl dyn Context {
    /// The system service "backup".
    pub fn backup_manager(&self) -> Result<BackupManager> {
        let service = self.required_service(BackupManagerProxy::SERVICE_NAME)?;
        Ok(BackupManager { service, package: self.package_name().to_owned(), user: self.user() })
    }

    /// The folder for files that a full backup leaves out.
    pub fn no_backup_files_dir(&self) -> Result<PathBuf> {
        self.make_dir(NO_BACKUP)
    }
}

impl BackupManager {
    /// Asks for a key/value backup. It comes later, once for any number of calls.
    pub fn data_changed(&self) -> Result<()> {
        Ok(self.service.data_changed(&self.package, self.user.id())?)
    }
}
