//! `pm install --launcher`, `--status-bar` and `--keyboard`: the apps that this executable holds,
//! with all that they need.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, anyhow, ensure};
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::app::i_activity_manager::StartRequest;
use bindery_proto::content::pm::i_package_manager::InstallRequest;
use bindery_proto::host::path_to_text;
use bindery_proto::user::USER_SYSTEM;
use bindery_proto::{ComponentName, Intent, IntentFlags};

use super::install::{conclude, failure};
use crate::bundled;
use crate::output::warn;
use crate::system::System;

const MAX_LAYOUT_BYTES: u64 = 64 << 10;
/// The arguments that are about an app of the user's.
const OWN_APP: [&str; 3] = ["path", "stand_in", "package"];

pub(crate) const LAUNCHER: SystemApp = SystemApp {
    package: bindery_launcher::PACKAGE,
    files: bindery_launcher::FILES,
    grants: bindery_launcher::GRANTS,
    show: Some(fill_empty_screen),
};
const STATUS_BAR: SystemApp = SystemApp {
    package: bindery_status_bar::PACKAGE,
    files: bindery_status_bar::FILES,
    grants: bindery_status_bar::GRANTS,
    show: Some(start_status_bar),
};
const KEYBOARD: SystemApp = SystemApp {
    package: bindery_keyboard::PACKAGE,
    files: bindery_keyboard::FILES,
    grants: bindery_keyboard::GRANTS,
    // It may be the last part of a kiosk to be installed.
    show: Some(fill_empty_screen),
};

#[derive(Debug, clap::Args)]
pub(super) struct SystemApps {
    /// Install the home screen that comes with this command, in place of a PATH
    #[arg(long, conflicts_with_all = OWN_APP)]
    launcher: bool,
    /// Likewise the bar with the clock, BACK, HOME and the notifications
    #[arg(long, conflicts_with_all = OWN_APP)]
    status_bar: bool,
    /// Likewise the keyboard on the screen
    #[arg(long, conflicts_with_all = OWN_APP)]
    keyboard: bool,
    /// Add this layout to the keyboard, or replace the one of the same name; may be repeated
    #[arg(long, value_name = "FILE", requires = "keyboard", conflicts_with_all = OWN_APP)]
    layout: Vec<PathBuf>,
}

impl SystemApps {
    pub(super) fn install(self, user: i32) -> Result<ExitCode> {
        let layouts: Vec<_> =
            self.layout.iter().map(|it| read_layout(it)).collect::<Result<_>>()?;
        let system = System::connect()?;
        for (is_wanted, app, more_files) in [
            (self.status_bar, STATUS_BAR, &[][..]),
            (self.keyboard, KEYBOARD, &layouts),
            (self.launcher, LAUNCHER, &[]),
        ] {
            if is_wanted && let Err(refusal) = app.install(&system, more_files, user)? {
                return conclude(Err(refusal), failure);
            }
        }
        conclude(Ok(()), failure)
    }
}

pub(crate) struct SystemApp {
    package: &'static str,
    files: &'static [(&'static str, &'static str)],
    grants: &'static [&'static str],
    /// Puts it on the screen, once it has its permissions.
    show: Option<fn(&System) -> Result<()>>,
}

impl SystemApp {
    /// It always replaces an earlier one, which is how it follows a new `bindery`. The inner error
    /// is the system's refusal.
    fn install(
        &self,
        system: &System,
        more_files: &[(String, String)],
        user: i32,
    ) -> Result<bindery_binder::Result<()>> {
        let mut files = self.files.to_vec();
        files.extend(more_files.iter().map(|(path, text)| (path.as_str(), text.as_str())));
        let parent = bundled::temporary_folder("bindery-install-")?;
        let folder = bundled::write(parent.path(), self.package, &files)?;
        let path = path_to_text(&folder.canonicalize()?);
        let request = InstallRequest { path, replace: true, user, ..InstallRequest::default() };
        let outcome = system.package_manager()?.install_package(&request);
        if outcome.is_ok() {
            self.grant_permissions(system)?;
            self.show.map_or(Ok(()), |show| show(system))?;
        }
        Ok(outcome.map(|result| result.warnings.iter().for_each(warn)))
    }

    /// For each user who has the app.
    pub(crate) fn grant_permissions(&self, system: &System) -> Result<()> {
        let packages = system.package_manager()?;
        for user in system.user_manager()?.get_users()? {
            if packages.get_application_info(self.package, user.id)?.is_some() {
                for permission in self.grants {
                    packages.grant_runtime_permission(self.package, permission, user.id)?;
                }
            }
        }
        Ok(())
    }
}

/// Gives its path in the keyboard's folder, and its text.
fn read_layout(path: &Path) -> Result<(String, String)> {
    let text = File::open(path).and_then(|it| io::read_to_string(it.take(MAX_LAYOUT_BYTES + 1)));
    let text = text.with_context(|| format!("cannot read the layout {path:?}"))?;
    let is_small = text.len() as u64 <= MAX_LAYOUT_BYTES;
    ensure!(is_small, "the layout {path:?} is over the limit of {MAX_LAYOUT_BYTES} bytes");
    bindery_keyboard::check_layout(&text)
        .map_err(|faults| anyhow!("{path:?} is no layout:\n{faults}"))?;
    let name = path.file_stem().unwrap_or_default().display();
    Ok((format!("assets/layouts/{name}.txt"), text))
}

/// Its process has started with the install, when it could not yet add a window.
fn start_status_bar(system: &System) -> Result<()> {
    let service = ComponentName::new(STATUS_BAR.package, bindery_status_bar::SERVICE);
    let intent = Intent::new().class(service);
    if system.activity_manager()?.start_service(None, &intent, None, USER_SYSTEM)?.is_none() {
        warn(format_args!("The status bar shows only if it is installed for user {USER_SYSTEM}"));
    }
    Ok(())
}

/// The system would show home by itself only at the next boot, or after the next app.
fn fill_empty_screen(system: &System) -> Result<()> {
    let (manager, packages) = (system.activity_manager()?, system.package_manager()?);
    let tasks: Vec<serde_json::Value> = serde_json::from_str(&manager.dump("activities")?)?;
    let intent = Intent::new().action(Intent::ACTION_MAIN).category(Intent::CATEGORY_HOME);
    let user = crate::users::resolve(system, ActivityManagerProxy::USER_CURRENT)?;
    let home = packages.query_intent_activities(&intent, None, 0, user)?.into_iter().next();
    if let Some(home) = home.filter(|_| tasks.is_empty()) {
        let intent = intent.class(home.component.name).flags(IntentFlags::ACTIVITY_NEW_TASK);
        manager
            .start_activity_as_user(&StartRequest { intent, ..StartRequest::default() }, user)?;
    }
    Ok(())
}
