//! What `bindery run` does on the machine that is to run the app: installs it, launches it and
//! follows its log.

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Result, anyhow, bail};
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::app::i_activity_manager::{StartRequest, StartResult};
use bindery_proto::content::pm::PackageManagerProxy;
use bindery_proto::content::pm::i_package_manager::InstallRequest;
use bindery_proto::host::{Home, path_to_text};
use bindery_proto::log::{LogBuffer, LogEntry};
use bindery_proto::{Intent, IntentFlags};

use crate::boot::{self, Lifetime};
use crate::output::{announce, complain};
use crate::system::System;
use crate::{logcat, pm};

const USER: i32 = ActivityManagerProxy::USER_CURRENT;
const LAUNCH_MILLIS: i64 = 30_000;
const SHOW_SCREEN: &str = if cfg!(feature = "view") { "view" } else { "screencap FILE.png" };

/// `install` gives the name of the package that it has installed.
pub(super) fn deploy(
    system: &System,
    detach: bool,
    install: impl FnOnce() -> Result<String>,
) -> Result<ExitCode> {
    let (logs, packages) = (system.logs()?, system.package_manager()?);
    let cursor = logs.read(&[], 0, 0)?.end;
    let package = install()?;
    launch(system, &packages, &package)?;
    let uid = packages.get_application_info(&package, USER)?.map(|info| info.uid);
    let is_about_app =
        |entry: &LogEntry| Some(entry.uid) == uid || entry.message.contains(package.as_str());
    if !detach {
        logcat::follow(&logs, cursor, is_about_app)?;
        return Ok(ExitCode::SUCCESS);
    }
    system.activity_manager()?.wait_for_idle(LAUNCH_MILLIS)?;
    let mut crashes = logs.read(&[LogBuffer::CRASH], cursor, 0)?.entries;
    crashes.retain(is_about_app);
    if !crashes.is_empty() {
        crashes.iter().flat_map(|entry| entry.message.lines()).for_each(complain);
        bail!("{package} has crashed");
    }
    Ok(ExitCode::SUCCESS)
}

pub(super) fn connect_or_boot(home: &Home) -> Result<System> {
    if home.daemon_pid()?.is_none() {
        let settings = boot::usual_settings(home)?;
        let daemon = boot::start_in_background(home, &settings, Lifetime::UntilShutdown)?;
        announce(boot::ready_line(home, daemon.id()));
    }
    System::connect_to(home)
}

/// A developer's own build may be a downgrade, and gets the permissions that it asks for.
pub(super) fn install(system: &System, path: &Path) -> Result<String> {
    let request = InstallRequest {
        path: path_to_text(path),
        replace: true,
        allow_downgrade: true,
        grant_permissions: true,
        ..InstallRequest::default()
    };
    pm::install(system, &request)?.map_err(|error| match error.exception() {
        Some(refusal) => anyhow!("cannot install the app: {}", refusal.message()),
        None => error.into(),
    })
}

fn launch(system: &System, packages: &PackageManagerProxy, package: &str) -> Result<()> {
    let intent = Intent::new().action(Intent::ACTION_MAIN).category(Intent::CATEGORY_LAUNCHER);
    let found =
        packages.query_intent_activities(&intent.clone().package(package), None, 0, USER)?;
    let Some(name) = found.into_iter().next().map(|best| best.component.name) else {
        announce(format_args!("{package} has no launcher activity; start it with `bindery am`"));
        return Ok(());
    };
    announce(format_args!("Starting {}; `bindery {SHOW_SCREEN}` shows the screen", name.short()));
    let intent = intent.class(name).flags(IntentFlags::ACTIVITY_NEW_TASK);
    let request = StartRequest { intent, ..StartRequest::default() };
    match system.activity_manager()?.start_activity_as_user(&request, USER)? {
        StartResult::SUCCESS | StartResult::TASK_TO_FRONT | StartResult::DELIVERED_TO_TOP => Ok(()),
        other => bail!("the activity was not started: {other:?}"),
    }
}
