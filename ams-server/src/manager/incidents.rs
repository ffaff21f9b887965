//! What the manager puts into the [dropbox](crate::dropbox), and who may read and hear of it.

use bindery_binder::Exception;
use bindery_proto::os::DropBoxManagerProxy;
use bindery_proto::user::USER_SYSTEM;
use bindery_proto::{Intent, IntentFlags};

use super::processes::ProcessRecord;
use super::{Announcement, Caller, Effect, Env, Importance, Manager, access};

const READ_LOGS: &str = "android.permission.READ_LOGS";

/// The kinds of entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum IncidentTag {
    Crash,
    Anr,
    Rollback,
    System,
}

impl IncidentTag {
    pub(crate) const ALL: [Self; 4] = [Self::Crash, Self::Anr, Self::Rollback, Self::System];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Crash => "crash",
            Self::Anr => "anr",
            Self::Rollback => "rollback",
            Self::System => "system",
        }
    }
}

/// Something that has gone wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Incident {
    pub(crate) tag: IncidentTag,
    pub(crate) package: String,
    pub(crate) text: String,
}

impl Env<'_> {
    /// Has a report kept across boots. The dropbox bounds its length, and how many there are.
    pub(crate) fn record_incident(
        &mut self,
        tag: IncidentTag,
        package: &str,
        text: impl Into<String>,
    ) {
        let incident = Incident { tag, package: package.to_owned(), text: text.into() };
        self.emit(Effect::Incident(incident));
    }

    /// The head of a report on a process, with Android's keys.
    pub(super) fn describe_process(&self, process: &ProcessRecord, oom_adj: i32) -> String {
        let ProcessRecord { name, uid, application, .. } = process;
        let is_foreground = oom_adj <= Importance::Visible.oom_adj();
        [
            format!("Process: {name}"),
            format!("PID: {}", process.pid.unwrap_or(0)),
            format!("UID: {uid}"),
            format!("Package: {} v{}", application.package_name, application.version_code),
            format!("Foreground: {}", if is_foreground { "Yes" } else { "No" }),
            format!("Process-Runtime: {} ms", process.age(self.now).as_millis()),
        ]
        .join("\n")
    }
}

impl Manager {
    pub(crate) fn may_read_dropbox(env: &Env, caller: &Caller) -> Result<(), Exception> {
        access::enforce_unless_device_owner(env, caller, "getNextEntry", READ_LOGS)
    }

    /// Tells the apps that may read a new entry.
    pub(crate) fn on_dropbox_entry(&mut self, env: &mut Env, tag: &str, time_millis: i64) {
        let intent = Intent::new()
            .action(DropBoxManagerProxy::ACTION_DROPBOX_ENTRY_ADDED)
            .flags(IntentFlags::RECEIVER_INCLUDE_BACKGROUND)
            .extra(DropBoxManagerProxy::EXTRA_TAG, tag)
            .extra(DropBoxManagerProxy::EXTRA_TIME, time_millis);
        let lacks_permission = |package: &&str| {
            let uid = env.packages.uid(package, USER_SYSTEM);
            uid.is_some_and(|uid| !access::holds(env, uid, READ_LOGS))
        };
        if let Some(owner) = env.packages.device_owner().filter(lacks_permission) {
            self.announce_to(env, intent.clone().package(owner), USER_SYSTEM);
        }
        self.send_announcement(env, Announcement::new(intent).needing(READ_LOGS));
    }
}
