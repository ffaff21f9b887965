//! The system's Binder interfaces, a module for each. Their calls reach the shell through a gate.

mod activity;
mod alarm;
mod backup;
mod clipboard;
mod device;
mod device_policy;
mod display;
mod dropbox;
mod input_method;
mod installer;
mod instrumentation;
mod job;
mod notification;
mod permission;
mod process;
mod rollback;
mod task;
mod uri_grants;
mod user;
mod window;

use bindery_binder::{Binder, Exception, InlineExecutor, Interface, ProcessState, Result};
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::content::pm::PackageManagerProxy;
use bindery_proto::log::LogServiceProxy;

use self::activity::ActivityManagerService;
use super::Mailbox;
use super::gate::Gate;
use crate::backup::Worker;
use crate::dropbox::DropBox;
use crate::logs::Logs;
use crate::manager::Answer;
use crate::packages::PackageManager;
use crate::sandbox::DeviceKeeper;

/// Puts all of the system's services into the service manager.
pub(crate) fn publish(
    process: &ProcessState,
    mailbox: &Mailbox,
    packages: &PackageManager,
    logs: &Logs,
    reports: &DropBox,
    worker: Worker,
    devices: &DeviceKeeper,
) -> Result<()> {
    let (names, gate) = (process.service_manager(), || Gate::new(mailbox.clone()));
    names.add_service(LogServiceProxy::SERVICE_NAME, &logs.binder())?;
    names.add_service(PackageManagerProxy::SERVICE_NAME, &packages.binder())?;
    for (name, binder) in [
        alarm::service(gate()),
        backup::service(gate(), worker),
        clipboard::service(gate()),
        device_policy::service(gate(), packages.clone()),
        device::service(gate(), devices.clone()),
        display::service(gate()),
        dropbox::service(gate(), reports.clone()),
        input_method::service(gate()),
        installer::service(gate()),
        instrumentation::service(gate()),
        job::service(gate()),
        notification::service(gate()),
        permission::service(gate(), packages.clone()),
        process::service(gate()),
        rollback::service(gate()),
        task::service(gate()),
        uri_grants::service(gate()),
        user::service(gate(), packages.clone()),
        window::service(gate()),
    ] {
        names.add_service(name, &binder)?;
    }
    // Last, since programs wait for it. An isolated process must attach, and answer for its service.
    let activity = ActivityManagerProxy::new_async(ActivityManagerService(gate()), InlineExecutor);
    names.add_service_for_isolated(ActivityManagerProxy::SERVICE_NAME, activity.as_binder())
}

/// A name in the service manager, and the object behind it.
type Published = (&'static str, Binder);

fn mismatch(answer: &Answer) -> bindery_binder::Error {
    Exception::illegal_state(format!("The system gave the wrong kind of answer: {answer:?}")).into()
}
