//! `bindery bmgr`: backs apps up and restores them, with Android's output.

use std::process::ExitCode;

use anyhow::{Result, ensure};
use bindery_proto::backup::backup_result::Status;
use bindery_proto::backup::{BackupManagerProxy, BackupResult};
use bindery_proto::content::pm::PackageManagerProxy;
use bindery_proto::user;

use crate::output::{announce, complain, printable};
use crate::system::{System, UserArg};

/// The one set of backups that a user has, as Android's local transport names it.
const SET_TOKEN: &str = "1";
const SET_NAME: &str = "Local disk image";

/// Back apps up, and restore them
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  bindery bmgr backupnow org.example.app")]
pub(crate) struct Command {
    #[command(flatten)]
    user: UserArg,
    #[command(subcommand)]
    verb: Verb,
}

#[derive(Debug, clap::Subcommand)]
enum Verb {
    /// Back packages up, and wait until that is done
    #[command(name = "backupnow", alias = "fullbackup")]
    #[command(after_help = "Example:\n  bindery bmgr backupnow org.example.app")]
    BackUpNow {
        /// Every package that allows it
        #[arg(long, conflicts_with = "packages")]
        all: bool,
        /// Have key/value agents write everything, and not only what has changed
        #[arg(long)]
        non_incremental: bool,
        /// The default
        #[arg(long, conflicts_with = "non_incremental")]
        incremental: bool,
        /// The packages' names
        #[arg(required_unless_present = "all")]
        packages: Vec<String>,
    },
    /// Give packages their data back, which ends their processes
    #[command(after_help = "Examples:\n  bindery bmgr restore org.example.app\n  \
        bindery bmgr restore 1")]
    Restore {
        /// Packages; or the set 1, which by itself means every installed package with a backup
        #[arg(required = true, value_name = "PACKAGE")]
        words: Vec<String>,
    },
    /// Say that a package's data has changed, as its dataChanged does
    #[command(after_help = "Example:\n  bindery bmgr backup org.example.app")]
    Backup {
        /// The package's name
        package: String,
    },
    /// Back up now the packages whose data has changed
    #[command(after_help = "Example:\n  bindery bmgr run")]
    Run,
    /// Delete a package's backup
    #[command(after_help = "Example:\n  bindery bmgr wipe org.example.app")]
    Wipe {
        /// The package's name
        package: String,
    },
    /// List what is stored
    #[command(after_help = "Example:\n  bindery bmgr list packages")]
    List {
        /// What to list
        what: Listing,
    },
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Listing {
    /// The sets that can be restored
    Sets,
    /// The packages that have a backup
    Packages,
}

/// The backups of one user.
struct Backups {
    manager: BackupManagerProxy,
    packages: PackageManagerProxy,
    user: i32,
}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let (system, user) = (System::connect()?, self.user.id());
        let backups = Backups {
            manager: system.service(BackupManagerProxy::SERVICE_NAME)?,
            packages: system.package_manager()?,
            user,
        };
        let mut is_complete = true;
        match self.verb {
            Verb::BackUpNow { all, non_incremental, packages, .. } => {
                is_complete = backups.back_up_now((!all).then_some(packages), !non_incremental)?;
            }
            Verb::Restore { words } => is_complete = backups.restore(words)?,
            Verb::Backup { package } => backups.manager.data_changed(&package, user)?,
            Verb::Run => {
                for package in backups.manager.get_changed_packages(user)? {
                    let result = backups.manager.back_up(&package, true, user)?;
                    // It may have been uninstalled since it asked.
                    is_complete &=
                        result.status == Status::PACKAGE_NOT_FOUND || check(&package, &result);
                }
            }
            Verb::Wipe { package } => {
                ensure!(backups.manager.wipe(&package, user)?, "{package} has no backup");
                announce(format_args!("Wiped backup data for {package}"));
            }
            Verb::List { what } => backups.list(what)?,
        }
        Ok(if is_complete { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }
}

impl Backups {
    /// With no packages named, all that allow it. False if any has failed.
    fn back_up_now(&self, named: Option<Vec<String>>, incremental: bool) -> Result<bool> {
        let kind = if incremental { "incremental" } else { "non-incremental" };
        let count = named.as_ref().map_or("all".into(), |them| format!("{} requested", them.len()));
        let packages = named.map_or_else(|| self.eligible(), Ok)?;
        announce(format_args!("Running {kind} backup for {count} packages."));

        let (mut is_complete, mut overall) = (true, Status::SUCCESS);
        for package in packages {
            let result = self.manager.back_up(&package, incremental, self.user)?;
            announce(format_args!("Package {package} with result: {}", describe(result.status)));
            is_complete &= check(&package, &result);
            // As on Android, this line speaks of the storage, and not of the apps.
            if result.status == Status::TRANSPORT_ABORTED {
                overall = result.status;
            }
        }
        announce(format_args!("Backup finished with result: {}", describe(overall)));
        Ok(is_complete)
    }

    /// False if any has failed.
    fn restore(&self, mut packages: Vec<String>) -> Result<bool> {
        if packages.first().is_some_and(|first| first == SET_TOKEN) {
            packages.remove(0);
            announce(format_args!("Scheduling restore: {SET_NAME}"));
        }
        if packages.is_empty() {
            let stored = self.manager.get_backed_up_packages(self.user)?;
            packages = self.eligible()?;
            packages.retain(|package| stored.contains(package));
        }
        announce(format_args!("restoreStarting: {} packages", packages.len()));
        let mut code = 0;
        for (index, package) in packages.iter().enumerate() {
            announce(format_args!("onUpdate: {index} = {package}"));
            let result = self.manager.restore(package, self.user)?;
            if !check(package, &result) {
                code = result.status.0;
            }
        }
        announce(format_args!("restoreFinished: {code}"));
        announce("done");
        Ok(code == 0)
    }

    fn list(&self, what: Listing) -> Result<()> {
        let stored = self.manager.get_backed_up_packages(self.user)?;
        match what {
            Listing::Sets if stored.is_empty() => announce("No restore sets"),
            Listing::Sets => announce(format_args!("  {SET_TOKEN} : {SET_NAME}")),
            Listing::Packages => {
                stored.iter().for_each(|it| announce(format_args!("package:{it}")))
            }
        }
        Ok(())
    }

    fn eligible(&self) -> Result<Vec<String>> {
        let mut all = self.packages.get_installed_applications(self.user)?;
        all.retain(|it| user::is_app(it.uid) && it.allow_backup && it.enabled);
        Ok(all.into_iter().map(|application| application.package_name).collect())
    }
}

/// Says why it failed, if it did.
fn check(package: &str, result: &BackupResult) -> bool {
    if result.status != Status::SUCCESS {
        complain(format_args!("Error: {package}: {}", printable(&result.message)));
    }
    result.status == Status::SUCCESS
}

fn describe(status: Status) -> &'static str {
    match status {
        Status::SUCCESS => "Success",
        Status::NOT_ALLOWED => "Backup is not allowed",
        Status::PACKAGE_NOT_FOUND => "Package not found",
        Status::TRANSPORT_ABORTED => "Transport error",
        Status::AGENT_FAILURE => "Agent error",
        Status::QUOTA_EXCEEDED => "Size quota exceeded",
        _ => "Unknown error",
    }
}
