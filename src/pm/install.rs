//! `pm install`, `uninstall` and `clear`, which answer as Android's do: `Success` or a failure.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use bindery_proto::content::pm::i_package_manager::InstallRequest;
use bindery_proto::host::path_to_text;

use super::call;
use super::rollback::RollbackOptions;
use super::system_apps::SystemApps;
use crate::output::{complain, warn};
use crate::system::{System, UserArg};

#[derive(Debug, clap::Args)]
pub(super) struct Install {
    /// Replace an installed version, and keep its data
    #[arg(short = 'r')]
    replace: bool,
    /// Allow a lower versionCode than the one whose data is kept
    #[arg(short = 'd')]
    allow_downgrade: bool,
    /// Grant the dangerous permissions that it requests
    #[arg(short = 'g')]
    grant_permissions: bool,
    /// Refuse to replace an installed version, which is the default
    #[arg(short = 'R', conflicts_with = "replace")]
    keep: bool,
    /// Accepted for Android's scripts, as -f is; there are no test packages, and there is one disk
    #[arg(short = 't', short_alias = 'f')]
    allow_test: bool,
    /// PATH is a manifest; run a stand-in for each of its components
    #[arg(long)]
    stand_in: bool,
    /// The package's name, if the manifest has none
    #[arg(long, value_name = "ID")]
    package: Option<String>,
    #[command(flatten)]
    rollback: RollbackOptions,
    #[command(flatten)]
    system_apps: SystemApps,
    #[command(flatten)]
    user: UserArg,
    /// A folder with AndroidManifest.xml, one executable, and optional res/ and assets/; or the
    /// zip that `bindery pack` makes of one
    #[arg(required_unless_present_any = ["launcher", "status_bar", "keyboard"])]
    path: Option<PathBuf>,
}

impl Install {
    pub(super) fn run(self) -> Result<ExitCode> {
        let Some(path) = self.path else { return self.system_apps.install(self.user.or_all()) };
        // The daemon opens it, from another folder and with other descriptors than ours.
        let path = path.canonicalize().or_else(|_| std::path::absolute(&path))?;
        let request = InstallRequest {
            path: path_to_text(&path),
            stand_in: self.stand_in,
            package_name: self.package,
            replace: self.replace,
            allow_downgrade: self.allow_downgrade,
            grant_permissions: self.grant_permissions,
            user: self.user.or_all(),
            enable_rollback: self.rollback.enable_rollback,
            rollback_data_policy: self.rollback.data_policy(),
            ..InstallRequest::default()
        };
        conclude(install(&System::connect()?, &request)?.map(drop), failure)
    }
}

/// Prints the warnings, and gives the package's name. The inner error is the system's refusal.
pub(crate) fn install(
    system: &System,
    request: &InstallRequest,
) -> Result<bindery_binder::Result<String>> {
    let packages = system.package_manager()?;
    let processes = system.process_manager()?;
    Ok(packages.install_package(request).map(|installed| {
        installed.warnings.iter().for_each(warn);
        // It is installed, whatever comes of the check.
        match processes.check_executable(&installed.package_name, request.user) {
            Ok(faults) => faults.iter().for_each(warn),
            Err(error) => warn(format_args!("The executable was not checked: {error}")),
        }
        installed.package_name
    }))
}

#[derive(Debug, clap::Args)]
pub(super) struct Uninstall {
    /// Keep its data for a later install
    #[arg(short = 'k')]
    keep_data: bool,
    #[command(flatten)]
    user: UserArg,
    /// The package's name
    package: String,
}

impl Uninstall {
    pub(super) fn run(self) -> Result<ExitCode> {
        let (Self { package, keep_data, .. }, user) = (&self, self.user.or_all());
        let outcome = call(|packages| packages.delete_package_as_user(package, *keep_data, user))?;
        conclude(outcome, failure)
    }
}

#[derive(Debug, clap::Args)]
pub(super) struct InstallExisting {
    /// Accepted for Android's scripts, as --full is; the command always waits
    #[arg(long, alias = "full")]
    wait: bool,
    #[command(flatten)]
    user: UserArg,
    /// The package's name
    package: String,
}

impl InstallExisting {
    pub(super) fn run(self) -> Result<ExitCode> {
        let (system, package) = (System::connect()?, &self.package);
        let user = crate::users::resolve(&system, self.user.or_current())?;
        system.package_manager()?.install_existing_package(package, user)?;
        writeln!(io::stdout(), "Package {package} installed for user: {user}")?;
        Ok(ExitCode::SUCCESS)
    }
}

#[derive(Debug, clap::Args)]
pub(super) struct Clear {
    #[command(flatten)]
    user: UserArg,
    /// The package's name
    package: String,
}

impl Clear {
    pub(super) fn run(self) -> Result<ExitCode> {
        let user = self.user.id();
        let outcome = call(|packages| packages.clear_application_user_data(&self.package, user))?;
        conclude(outcome, |cause| format!("Failed\n{cause}"))
    }
}

pub(super) fn failure(reason: &str) -> String {
    format!("Failure [{reason}]")
}

pub(super) fn conclude(
    outcome: bindery_binder::Result<()>,
    word: fn(&str) -> String,
) -> Result<ExitCode> {
    let Err(error) = outcome else {
        writeln!(io::stdout(), "Success")?;
        return Ok(ExitCode::SUCCESS);
    };
    let Some(exception) = error.exception() else { return Err(error.into()) };
    complain(word(exception.message()));
    Ok(ExitCode::FAILURE)
}
