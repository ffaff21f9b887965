//! `pm grant`, `revoke`, `enable`, `disable` and `default-state`.

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;
use bindery_proto::ComponentName;
use bindery_proto::content::pm::i_package_manager::EnabledState;

use super::call;
use crate::output::printable;
use crate::system::UserArg;

#[derive(Debug, clap::Args)]
pub(super) struct Permission {
    #[command(flatten)]
    user: UserArg,
    /// The package's name
    package: String,
    /// The permission's full name
    permission: String,
}

impl Permission {
    pub(super) fn grant(self) -> Result<ExitCode> {
        let Self { user, package, permission } = self;
        call(|packages| packages.grant_runtime_permission(&package, &permission, user.id()))??;
        Ok(ExitCode::SUCCESS)
    }

    pub(super) fn revoke(self) -> Result<ExitCode> {
        let Self { user, package, permission } = self;
        call(|packages| packages.revoke_runtime_permission(&package, &permission, user.id()))??;
        Ok(ExitCode::SUCCESS)
    }
}

#[derive(Debug, clap::Args)]
pub(super) struct Switch {
    #[command(flatten)]
    user: UserArg,
    /// A package, or a component as pkg/.Class or pkg/full.Class
    #[arg(value_name = "PACKAGE_OR_COMPONENT")]
    target: String,
}

impl Switch {
    pub(super) fn set(self, state: EnabledState, state_name: &str) -> Result<ExitCode> {
        let (target, user) = (self.target, self.user.id());
        let subject = if target.contains('/') {
            let name = target.parse::<ComponentName>();
            let name = name.map_err(|error| crate::usage_error(error.to_string()))?;
            call(|packages| packages.set_component_enabled_setting(&name, state, user))??;
            format!("Component {{{name}}}")
        } else {
            call(|packages| packages.set_application_enabled_setting(&target, state, user))??;
            format!("Package {target}")
        };
        writeln!(io::stdout(), "{} new state: {state_name}", printable(&subject))?;
        Ok(ExitCode::SUCCESS)
    }
}
