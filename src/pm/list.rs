//! `pm list` and `pm path`.

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{Context, Result};
use bindery_proto::content::pm::ApplicationInfo;
use bindery_proto::user;

use super::call;
use crate::output::printable;
use crate::system::UserArg;

#[derive(Debug, clap::Subcommand)]
pub(super) enum List {
    /// List the installed packages, by name
    #[command(after_help = "Example:\n  bindery pm list packages -U example")]
    Packages(Packages),
    /// List the instrumentations that `am instrument` can run
    #[command(after_help = "Example:\n  bindery pm list instrumentation org.example.app")]
    Instrumentation {
        /// Only those with this target package
        target: Option<String>,
    },
    /// List the users, and say which are running
    #[command(after_help = "Example:\n  bindery pm list users")]
    Users,
}

#[derive(Debug, clap::Args)]
pub(super) struct Packages {
    /// Show the folder of each package's code
    #[arg(short = 'f')]
    folders: bool,
    /// Show each package's uid
    #[arg(short = 'U')]
    uids: bool,
    /// Only disabled packages
    #[arg(short = 'd')]
    disabled: bool,
    /// Only enabled packages
    #[arg(short = 'e')]
    enabled: bool,
    /// The system's own package instead of the installed ones
    #[arg(short = 's')]
    system: bool,
    /// The installed packages, which is the default
    #[arg(short = '3', conflicts_with = "system")]
    installed: bool,
    /// Show each package's versionCode
    #[arg(long)]
    show_versioncode: bool,
    /// Only the packages of this uid
    #[arg(long)]
    uid: Option<i32>,
    /// Accepted for Android's scripts; no package is hidden
    #[arg(short = 'a', short_alias = 'l')]
    all: bool,
    #[command(flatten)]
    user: UserArg,
    /// Only packages whose name contains this
    filter: Option<String>,
}

impl List {
    pub(super) fn run(self) -> Result<ExitCode> {
        let options = match self {
            Self::Packages(options) => options,
            Self::Instrumentation { target } => return list_instrumentations(target.as_deref()),
            Self::Users => return crate::users::list(),
        };
        let all = call(|packages| packages.get_installed_applications(options.user.id()))??;
        let mut out = io::stdout().lock();
        for application in all.iter().filter(|application| options.selects(application)) {
            writeln!(out, "package:{}", options.line(application))?;
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn list_instrumentations(target: Option<&str>) -> Result<ExitCode> {
    let all = call(|packages| -> bindery_binder::Result<_> {
        let mut all = Vec::new();
        for application in packages.get_installed_applications(user::USER_SYSTEM)? {
            let info = packages.get_package_info(&application.package_name, user::USER_SYSTEM)?;
            all.extend(info.into_iter().flat_map(|info| info.instrumentations));
        }
        Ok(all)
    })??;
    for info in all.iter().filter(|info| target.is_none_or(|it| it == info.target_package)) {
        let line =
            format!("instrumentation:{} (target={})", info.name.short(), info.target_package);
        writeln!(io::stdout(), "{}", printable(&line))?;
    }
    Ok(ExitCode::SUCCESS)
}

impl Packages {
    fn selects(&self, application: &ApplicationInfo) -> bool {
        let is_left_out = if application.enabled { self.disabled } else { self.enabled };
        !is_left_out
            && self.uid.is_none_or(|uid| uid == application.uid)
            && user::is_app(application.uid) != self.system
            && application.package_name.contains(self.filter.as_deref().unwrap_or_default())
    }

    fn line(&self, application: &ApplicationInfo) -> String {
        let mut line = application.package_name.clone();
        if self.folders {
            line = format!("{}={line}", printable(&application.code_path().to_string_lossy()));
        }
        if self.show_versioncode {
            line = format!("{line} versionCode:{}", application.version_code);
        }
        if self.uids {
            line = format!("{line} uid:{}", application.uid);
        }
        line
    }
}

#[derive(Debug, clap::Args)]
pub(super) struct CodePath {
    #[command(flatten)]
    user: UserArg,
    /// The package's name
    package: String,
}

impl CodePath {
    pub(super) fn run(self) -> Result<ExitCode> {
        let found = call(|packages| packages.get_application_info(&self.package, self.user.id()))??;
        let application = found.filter(|found| user::is_app(found.uid)).with_context(|| {
            format!("{:?} is not installed; see `bindery pm list packages`", self.package)
        })?;
        writeln!(
            io::stdout(),
            "package:{}",
            printable(&application.code_path().to_string_lossy())
        )?;
        Ok(ExitCode::SUCCESS)
    }
}
