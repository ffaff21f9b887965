//! An app's side of the system service "rollback".

use bindery_proto::PendingIntent;
use bindery_proto::content::pm::{RollbackInfo, RollbackManagerProxy};

use crate::{Context, Result};

/// Takes packages back to the code and data that they had before an update. It is for the device
/// owner, and for apps that were granted `MANAGE_ROLLBACKS`. An app with `INSTALL_PACKAGES` may
/// read all rollbacks, and change those of its own updates. It keeps no context.
#[derive(Clone, Debug)]
pub struct RollbackManager {
    service: RollbackManagerProxy,
}

impl dyn Context {
    /// The system service "rollback".
    pub fn rollback_manager(&self) -> Result<RollbackManager> {
        Ok(RollbackManager::new(self.required_service(RollbackManagerProxy::SERVICE_NAME)?))
    }
}

impl RollbackManager {
    /// The broadcast after a rollback: to its installer, and to those who may manage all.
    pub const ACTION_ROLLBACK_COMMITTED: &str = RollbackManagerProxy::ACTION_ROLLBACK_COMMITTED;
    /// An `i32` extra for a status receiver. 0 is success.
    pub const EXTRA_STATUS: &str = RollbackManagerProxy::EXTRA_STATUS;
    /// A string extra for a status receiver: why the rollback failed.
    pub const EXTRA_STATUS_MESSAGE: &str = RollbackManagerProxy::EXTRA_STATUS_MESSAGE;

    /// For a plain program, which has no context.
    pub fn new(service: RollbackManagerProxy) -> Self {
        Self { service }
    }

    /// Whether this `versionCode` has been rolled back here, so that an updater can pass it over.
    pub fn was_rolled_back(&self, package: &str, version_code: i64) -> Result<bool> {
        let mut parts = self.recently_committed_rollbacks()?.into_iter().flat_map(|it| it.packages);
        Ok(parts
            .any(|it| it.package_name == package && it.version_rolled_back_from == version_code))
    }

    /// Those that can be committed.
    pub fn available_rollbacks(&self) -> Result<Vec<RollbackInfo>> {
        Ok(self.service.get_available_rollbacks()?)
    }

    /// The one that a package is a part of, if it can be committed.
    pub fn available_rollback(&self, package: &str) -> Result<Option<RollbackInfo>> {
        let has_it =
            |info: &RollbackInfo| info.packages.iter().any(|it| it.package_name == package);
        Ok(self.available_rollbacks()?.into_iter().find(has_it))
    }

    /// The last eight of each package, in the order of their times. They outlast boots and updates.
    pub fn recently_committed_rollbacks(&self) -> Result<Vec<RollbackInfo>> {
        Ok(self.service.get_recently_committed_rollbacks()?)
    }

    /// Begins a rollback, for which `cause_packages` are to blame. The mutable `status_receiver`
    /// later gets [`EXTRA_STATUS`](Self::EXTRA_STATUS), also if the app has rolled itself back.
    pub fn commit_rollback(
        &self,
        rollback_id: i32,
        cause_packages: &[String],
        status_receiver: &PendingIntent,
    ) -> Result<()> {
        Ok(self.service.commit_rollback(rollback_id, cause_packages, status_receiver)?)
    }

    /// Rolls back. It waits, so it is not for the main thread.
    pub fn commit_rollback_and_wait(
        &self,
        rollback_id: i32,
        cause_packages: &[String],
    ) -> Result<()> {
        Ok(self.service.commit_rollback_and_wait(rollback_id, cause_packages)?)
    }

    /// Accepts an update for good: its rollback is deleted, and its failures are no longer counted.
    /// It waits, so it is not for the main thread.
    pub fn expire_rollback_for_package(&self, package: &str) -> Result<()> {
        Ok(self.service.expire_rollback_for_package(package)?)
    }
}
