//! The system's Binder interfaces, a module for each. Their calls reach the shell through a gate.

mod activity;
mod alarm;
mod backup;
mod instrumentation;
mod notification;
mod process;
mod task;
mod uri_grants;
mod user;
mod window;

use bindery_binder::{Exception, InlineExecutor, Interface, ProcessState, Result};
use bindery_proto::app::{
    ActivityManagerProxy, ActivityTaskManagerProxy, AlarmManagerProxy, InstrumentationManagerProxy,
    NotificationManagerProxy, ProcessManagerProxy,
};
use bindery_proto::backup::BackupManagerProxy;
use bindery_proto::content::UriGrantsManagerProxy;
use bindery_proto::content::pm::PackageManagerProxy;
use bindery_proto::log::LogServiceProxy;
use bindery_proto::os::UserManagerProxy;
use bindery_proto::view::{DisplayProxy, WindowManagerProxy};

use self::activity::ActivityManagerService;
use self::alarm::AlarmManagerService;
use self::backup::BackupService;
use self::instrumentation::InstrumentationService;
use self::notification::NotificationManagerService;
use self::process::ProcessManagerService;
use self::task::ActivityTaskManagerService;
use self::uri_grants::UriGrantsService;
use self::user::UserManagerService;
use self::window::{DisplayService, WindowManagerService};
use super::Mailbox;
use super::gate::Gate;
use crate::backup::Worker;
use crate::logs::Logs;
use crate::manager::Answer;
use crate::packages::PackageManager;

/// Puts all of the system's services into the service manager.
pub(crate) fn publish(
    process: &ProcessState,
    mailbox: &Mailbox,
    packages: &PackageManager,
    logs: &Logs,
    worker: Worker,
) -> Result<()> {
    let gate = || Gate::new(mailbox.clone());
    let activity = ActivityManagerProxy::new_async(ActivityManagerService(gate()), InlineExecutor);
    let alarm = AlarmManagerProxy::new_async(AlarmManagerService(gate()), InlineExecutor);
    let backup =
        BackupManagerProxy::new_async(BackupService { gate: gate(), worker }, InlineExecutor);
    let display = DisplayProxy::new_async(DisplayService(gate()), InlineExecutor);
    let grants = UriGrantsManagerProxy::new_async(UriGrantsService(gate()), InlineExecutor);
    let instrumentation =
        InstrumentationManagerProxy::new_async(InstrumentationService(gate()), InlineExecutor);
    let notification =
        NotificationManagerProxy::new_async(NotificationManagerService(gate()), InlineExecutor);
    let processes = ProcessManagerProxy::new_async(ProcessManagerService(gate()), InlineExecutor);
    let tasks =
        ActivityTaskManagerProxy::new_async(ActivityTaskManagerService(gate()), InlineExecutor);
    let users =
        UserManagerProxy::new(UserManagerService { gate: gate(), packages: packages.clone() });
    let window = WindowManagerProxy::new_async(WindowManagerService(gate()), InlineExecutor);

    let names = process.service_manager();
    for (name, binder) in [
        (LogServiceProxy::SERVICE_NAME, &logs.binder()),
        (PackageManagerProxy::SERVICE_NAME, &packages.binder()),
        (ProcessManagerProxy::SERVICE_NAME, processes.as_binder()),
        (ActivityTaskManagerProxy::SERVICE_NAME, tasks.as_binder()),
        (NotificationManagerProxy::SERVICE_NAME, notification.as_binder()),
        (AlarmManagerProxy::SERVICE_NAME, alarm.as_binder()),
        (UriGrantsManagerProxy::SERVICE_NAME, grants.as_binder()),
        (WindowManagerProxy::SERVICE_NAME, window.as_binder()),
        (DisplayProxy::SERVICE_NAME, display.as_binder()),
        (UserManagerProxy::SERVICE_NAME, users.as_binder()),
        (BackupManagerProxy::SERVICE_NAME, backup.as_binder()),
        (InstrumentationManagerProxy::SERVICE_NAME, instrumentation.as_binder()),
    ] {
        names.add_service(name, binder)?;
    }
    // An isolated process must attach, and answer for its service.
    names.add_service_for_isolated(ActivityManagerProxy::SERVICE_NAME, activity.as_binder())
}

fn mismatch(answer: &Answer) -> bindery_binder::Error {
    Exception::illegal_state(format!("The system gave the wrong kind of answer: {answer:?}")).into()
}
