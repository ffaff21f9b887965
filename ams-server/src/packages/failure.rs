//! Why a change to the packages can fail, in Android's words.

use std::fmt::Display;
use std::io::ErrorKind;

use bindery_proto::content::pm::InstallStatus;

use super::archive::{ArchiveError, Fault};

pub(super) const NO_ROOM: &str = "INSTALL_FAILED_INSUFFICIENT_STORAGE";
pub(super) const ROLLBACK_UNAVAILABLE: &str = "ROLLBACK_UNAVAILABLE";

/// A change that was not made. `reason` is Android's name for why, which scripts look for.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{reason}: {detail}")]
pub(crate) struct Failure {
    pub(super) reason: &'static str,
    pub(super) detail: String,
}

impl Failure {
    pub(crate) fn new(reason: &'static str, detail: impl Display) -> Self {
        Self { reason, detail: detail.to_string() }
    }

    pub(crate) fn is_rollback_unavailable(&self) -> bool {
        self.reason == ROLLBACK_UNAVAILABLE
    }

    /// The kind that Android tells an installer.
    pub(crate) fn status(&self) -> InstallStatus {
        match self.reason {
            NO_ROOM => InstallStatus::FAILURE_STORAGE,
            "DELETE_FAILED_DEVICE_POLICY_MANAGER" => InstallStatus::FAILURE_BLOCKED,
            "INSTALL_FAILED_OLDER_SDK" | "INSTALL_FAILED_USER_RESTRICTED" => {
                InstallStatus::FAILURE_INCOMPATIBLE
            }
            "INSTALL_FAILED_CONFLICTING_PROVIDER"
            | "INSTALL_FAILED_DUPLICATE_PACKAGE"
            | "INSTALL_FAILED_DUPLICATE_PERMISSION"
            | "INSTALL_FAILED_SHARED_USER_INCOMPATIBLE"
            | "INSTALL_FAILED_UPDATE_INCOMPATIBLE" => InstallStatus::FAILURE_CONFLICT,
            "INSTALL_FAILED_INVALID_APK"
            | "INSTALL_FAILED_UID_CHANGED"
            | "INSTALL_FAILED_VERSION_DOWNGRADE" => InstallStatus::FAILURE_INVALID,
            other if other.starts_with("INSTALL_PARSE_FAILED") => InstallStatus::FAILURE_INVALID,
            _ => InstallStatus::FAILURE,
        }
    }
}

pub(super) fn reason_of(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => NO_ROOM,
        _ => "INSTALL_FAILED_INTERNAL_ERROR",
    }
}

impl From<ArchiveError> for Failure {
    fn from(error: ArchiveError) -> Self {
        let reason = match error.fault {
            Fault::NotZip => "INSTALL_PARSE_FAILED_NOT_APK",
            Fault::Invalid => "INSTALL_FAILED_INVALID_APK",
            Fault::Signature => "INSTALL_PARSE_FAILED_NO_CERTIFICATES",
            Fault::Newer => "INSTALL_FAILED_OLDER_SDK",
            Fault::Io(kind) => reason_of(kind),
        };
        Self::new(reason, error)
    }
}

impl From<Failure> for bindery_binder::Error {
    fn from(failure: Failure) -> Self {
        let code = bindery_proto::content::pm::PackageManagerProxy::ERROR_FAILED;
        bindery_binder::Exception::service_specific(code, failure.to_string()).into()
    }
}
