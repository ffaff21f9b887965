//! Builders and conversions for the generated types of the package installer.

use std::fmt;

use crate::Intent;
use crate::content::pm::{
    InstallOutcome, InstallStatus, PackageInstallerProxy, RollbackDataPolicy, SessionParams,
};

impl SessionParams {
    /// For one zip of any package, with no rollback.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes it a session that takes others, and installs all of them or none.
    #[must_use]
    pub fn multi_package(self) -> Self {
        Self { multi_package: true, ..self }
    }

    /// Keeps the versions that it replaces, with a snapshot of their data.
    #[must_use]
    pub fn enable_rollback(self) -> Self {
        Self { enable_rollback: true, ..self }
    }

    /// Sets what a rollback does to the data.
    #[must_use]
    pub fn rollback_data_policy(self, rollback_data_policy: RollbackDataPolicy) -> Self {
        Self { rollback_data_policy, ..self }
    }

    /// Says how large the zip is, so that the progress follows what is written.
    #[must_use]
    pub fn size(self, bytes: u64) -> Self {
        Self { size_bytes: bytes.try_into().unwrap_or(i64::MAX), ..self }
    }

    /// Refuses a zip of any other package. An update must have the installed version's signer, so
    /// this also keeps a download that was tampered with from installing a stranger's app.
    #[must_use]
    pub fn app_package_name(self, package: impl Into<String>) -> Self {
        Self { app_package_name: Some(package.into()), ..self }
    }
}

impl InstallOutcome {
    /// Reads the intent that a status receiver gets. None for any other.
    pub fn from_intent(intent: &Intent) -> Option<Self> {
        let names = intent.get_extra(PackageInstallerProxy::EXTRA_PACKAGE_NAMES);
        let message = intent.get_extra(PackageInstallerProxy::EXTRA_STATUS_MESSAGE);
        Some(Self {
            status: InstallStatus(intent.get_extra(PackageInstallerProxy::EXTRA_STATUS)?),
            message: message.unwrap_or_default(),
            package_names: names.unwrap_or_default(),
            session_id: intent.get_extra(PackageInstallerProxy::EXTRA_SESSION_ID).unwrap_or(0),
            ..Self::default()
        })
    }

    /// An intent with the extras that a status receiver gets.
    pub fn to_intent(&self) -> Intent {
        let intent = Intent::new()
            .extra(PackageInstallerProxy::EXTRA_STATUS, self.status.0)
            .extra(PackageInstallerProxy::EXTRA_STATUS_MESSAGE, self.message.clone())
            .extra(PackageInstallerProxy::EXTRA_SESSION_ID, self.session_id)
            .extra(PackageInstallerProxy::EXTRA_PACKAGE_NAMES, self.package_names.clone());
        match self.package_names.first() {
            Some(first) => intent.extra(PackageInstallerProxy::EXTRA_PACKAGE_NAME, first.clone()),
            None => intent,
        }
    }

    /// Whether it is done.
    pub fn is_success(&self) -> bool {
        self.status == InstallStatus::SUCCESS
    }
}

impl fmt::Display for InstallOutcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for InstallOutcome {}
