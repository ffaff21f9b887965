//! `bindery run`: builds, installs and launches an app, and follows its log.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, anyhow, bail};
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::app::i_activity_manager::{StartRequest, StartResult};
use bindery_proto::content::pm::PackageManagerProxy;
use bindery_proto::content::pm::i_package_manager::InstallRequest;
use bindery_proto::host::{Home, assemble_app, path_to_text};
use bindery_proto::log::{LogBuffer, LogEntry, LogServiceProxy};
use bindery_proto::{Intent, IntentFlags};

use super::cargo;
use crate::boot::{self, Lifetime};
use crate::output::{announce, complain};
use crate::system::System;
use crate::{logcat, pm};

const USER: i32 = ActivityManagerProxy::USER_CURRENT;
const LAUNCH_MILLIS: i64 = 30_000;
const SHOW_SCREEN: &str = if cfg!(feature = "view") { "view" } else { "screencap FILE.png" };

/// Build, install and launch an app's project, and follow its log
///
/// It boots a system if none runs. Ctrl-C ends the log; the app and the system go on.
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Example:
  bindery run
  bindery run --release path/to/project -- --features kiosk")]
pub(crate) struct Run {
    /// Build with optimisations
    #[arg(long)]
    release: bool,
    /// Return once the app is launched, and fail if it crashes on the way
    #[arg(long)]
    detach: bool,
    /// The folder with Cargo.toml and AndroidManifest.xml
    #[arg(value_name = "DIR", default_value = ".")]
    project: PathBuf,
    /// For `cargo build`
    #[arg(last = true, value_name = "CARGO_OPTION")]
    cargo_options: Vec<String>,
}

impl Run {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let folder = self.build()?;
        let system = connect_or_boot()?;
        let logs: LogServiceProxy = system.service(LogServiceProxy::SERVICE_NAME)?;
        let cursor = logs.read(&[], 0, 0)?.end;

        let packages: PackageManagerProxy = system.service(PackageManagerProxy::SERVICE_NAME)?;
        let package = install(&system, &folder)?;
        launch(&system, &packages, &package)?;
        let uid = packages.get_application_info(&package, USER)?.map(|info| info.uid);
        let is_about_app =
            |entry: &LogEntry| Some(entry.uid) == uid || entry.message.contains(package.as_str());
        if !self.detach {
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

    /// Gives the app's folder. It stays beside the executable, for `pack` and `pm install`.
    fn build(&self) -> Result<PathBuf> {
        for file in ["Cargo.toml", "AndroidManifest.xml"] {
            if !self.project.join(file).is_file() {
                bail!("{:?} has no {file}; make a project with `bindery new NAME`", self.project);
            }
        }
        let mut options = self.cargo_options.clone();
        options.extend(self.release.then(|| "--release".to_owned()));
        let executable = cargo::build(&self.project, &options)?;
        let folder = executable.with_added_extension("app");
        fs::create_dir_all(&folder).with_context(|| format!("cannot make {folder:?}"))?;
        assemble_app(&self.project, &executable, &folder)?;
        Ok(folder)
    }
}

fn connect_or_boot() -> Result<System> {
    let home = Home::from_env()?;
    if home.daemon_pid()?.is_none() {
        let settings = boot::usual_settings(&home)?;
        let daemon = boot::start_in_background(&home, &settings, Lifetime::UntilShutdown)?;
        announce(boot::ready_line(&home, daemon.id()));
    }
    System::connect_to(&home)
}

/// A developer's own build may be a downgrade, and gets the permissions that it asks for.
fn install(system: &System, folder: &Path) -> Result<String> {
    let request = InstallRequest {
        path: path_to_text(folder),
        replace: true,
        allow_downgrade: true,
        grant_permissions: true,
        ..InstallRequest::default()
    };
    let package = pm::install(system, &request)?.map_err(|error| match error.exception() {
        Some(refusal) => anyhow!("cannot install the app: {}", refusal.message()),
        None => error.into(),
    })?;
    announce(format_args!("Installed {package} from {}", folder.display()));
    Ok(package)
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
