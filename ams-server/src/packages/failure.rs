//! Why a change to the packages can fail, in Android's words.

use std::fmt::Display;
use std::io::ErrorKind;

use super::archive::{ArchiveError, Fault};

/// A change that was not made. `reason` is Android's name for why, which scripts look for.
#[derive(Debug, thiserror::Error)]
#[error("{reason}: {detail}")]
pub(super) struct Failure {
    pub(super) reason: &'static str,
    pub(super) detail: String,
}

impl Failure {
    pub(super) fn new(reason: &'static str, detail: impl Display) -> Self {
        Self { reason, detail: detail.to_string() }
    }
}

pub(super) fn reason_of(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
            "INSTALL_FAILED_INSUFFICIENT_STORAGE"
        }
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
