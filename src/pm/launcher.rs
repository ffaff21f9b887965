//! `pm install --launcher`: the launcher that this executable holds, with all that it needs.

use std::process::ExitCode;

use anyhow::Result;
use bindery_launcher::{FILES, GRANTS, PACKAGE};
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::app::i_activity_manager::StartRequest;
use bindery_proto::content::pm::i_package_manager::InstallRequest;
use bindery_proto::host::path_to_text;
use bindery_proto::{Intent, IntentFlags};

use super::install::{conclude, failure};
use crate::bundled;
use crate::output::warn;
use crate::system::System;

/// It always replaces an earlier one, which is how it follows a new `bindery`.
pub(super) fn install(user: i32) -> Result<ExitCode> {
    let system = System::connect()?;
    let parent = bundled::temporary_folder("bindery-launcher-")?;
    let path = path_to_text(&bundled::write(parent.path(), PACKAGE, FILES)?.canonicalize()?);
    let request = InstallRequest { path, replace: true, user, ..InstallRequest::default() };
    let packages = system.package_manager()?;
    let outcome = packages.install_package(&request);
    if outcome.is_ok() {
        grant_permissions(&system)?;
        fill_empty_screen(&system)?;
    }
    conclude(outcome.map(|result| result.warnings.iter().for_each(warn)), failure)
}

/// For each user who has the launcher.
pub(crate) fn grant_permissions(system: &System) -> Result<()> {
    let packages = system.package_manager()?;
    let users = system.user_manager()?;
    for user in users.get_users()? {
        if packages.get_application_info(PACKAGE, user.id)?.is_some() {
            GRANTS
                .iter()
                .try_for_each(|it| packages.grant_runtime_permission(PACKAGE, it, user.id))?;
        }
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
