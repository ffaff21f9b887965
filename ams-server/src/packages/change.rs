//! How the activity manager hears of changes to packages.

use bindery_proto::{Intent, IntentFlags, Uri};

/// Called on the thread that makes a change. It may take snapshots and set stopped states.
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
