//! How the activity manager hears of changes to packages, and why a change can fail.

use std::fmt::Display;
use std::io::ErrorKind;

use bindery_proto::{Intent, IntentFlags, Uri};

use super::archive::{ArchiveError, Fault};
use super::store::StoreError;

/// Called on the Binder thread that makes a change. It may take snapshots and set stopped states.
pub(crate) trait PackageListener: Send + Sync + 'static {
    /// Force-stops the package and drops its zygote, and returns once its processes are gone. The
    /// package looks disabled meanwhile, so nothing starts it again. `user` may stand for all.
    fn stop_package(&self, package: &str, user: i32);

    /// The change is stored, and snapshots show it.
    fn package_changed(&self, change: PackageChange);
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PackageChange {
    pub(crate) package: String,
    pub(crate) uid: i32,
    pub(crate) kind: ChangeKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ChangeKind {
    Added,
    Replaced,
    Removed,
    RemovedKeepingData,
    /// It was enabled or disabled.
    Changed,
    /// One of its components was.
    ComponentChanged,
    DataCleared,
}

impl PackageChange {
    /// What the system broadcasts about it, in order.
    pub(crate) fn broadcasts(&self) -> Vec<Intent> {
        let about = |action: &str| {
            let data = Uri::from_parts("package", &self.package);
            Intent::new().action(action).data(data).extra(Intent::EXTRA_UID, self.uid)
        };
        let replacing = |intent: Intent| intent.extra(Intent::EXTRA_REPLACING, true);
        let removed = |with_data: bool| {
            about(Intent::ACTION_PACKAGE_REMOVED).extra(Intent::EXTRA_DATA_REMOVED, with_data)
        };
        match self.kind {
            ChangeKind::Added => vec![about(Intent::ACTION_PACKAGE_ADDED)],
            ChangeKind::Replaced => vec![
                replacing(removed(false)),
                replacing(about(Intent::ACTION_PACKAGE_ADDED)),
                replacing(about(Intent::ACTION_PACKAGE_REPLACED)),
                Intent::new().action(Intent::ACTION_MY_PACKAGE_REPLACED).package(&self.package),
            ],
            ChangeKind::Removed => vec![removed(true), about(Intent::ACTION_PACKAGE_FULLY_REMOVED)],
            ChangeKind::RemovedKeepingData => vec![removed(false)],
            ChangeKind::Changed => vec![about(Intent::ACTION_PACKAGE_CHANGED)],
            // Too small a matter to start other apps for.
            ChangeKind::ComponentChanged => vec![
                about(Intent::ACTION_PACKAGE_CHANGED).flags(IntentFlags::RECEIVER_REGISTERED_ONLY),
            ],
            ChangeKind::DataCleared => vec![
                about(Intent::ACTION_PACKAGE_RESTARTED),
                about(Intent::ACTION_PACKAGE_DATA_CLEARED),
            ],
        }
    }
}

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

    /// For an install that could not be written.
    pub(super) fn of_storage(error: StoreError) -> Self {
        let reason = match &error {
            StoreError::Io { cause, .. } => reason_of(cause.kind()),
            _ => reason_of(ErrorKind::Other),
        };
        Self::new(reason, error)
    }
}

fn reason_of(kind: ErrorKind) -> &'static str {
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

impl From<StoreError> for bindery_binder::Error {
    fn from(error: StoreError) -> Self {
        Failure::new("FAILED_INTERNAL_ERROR", error).into()
    }
}

impl From<Failure> for bindery_binder::Error {
    fn from(failure: Failure) -> Self {
        let code = bindery_proto::content::pm::PackageManagerProxy::ERROR_FAILED;
        bindery_binder::Exception::service_specific(code, failure.to_string()).into()
    }
}
