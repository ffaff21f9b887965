//! `bindery pm`: installs packages, changes them and looks into them.

mod inspect;
mod install;
mod list;
mod query;
mod rollback;
mod settings;
pub(crate) mod system_apps;

use std::process::ExitCode;

use anyhow::Result;
use bindery_proto::content::pm::PackageManagerProxy;
use bindery_proto::content::pm::i_package_manager::EnabledState;

pub(crate) use self::install::install;
use self::query::Kind;
use crate::system::System;

/// Install packages, change them and look into them
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  bindery pm install -r path/to/app")]
pub(crate) struct Command {
    #[command(subcommand)]
    verb: Verb,
}

#[derive(Debug, clap::Subcommand)]
enum Verb {
    /// Install an app's folder or zip, or any manifest as a stand-in
    #[command(after_help = "Examples:\n  bindery pm install -r path/to/app\n  \
        bindery pm install --stand-in AndroidManifest.xml --package org.example.app\n  \
        bindery pm install --launcher --status-bar --keyboard")]
    Install(install::Install),
    /// Give a user a package that is installed for another
    #[command(after_help = "Example:\n  bindery pm install-existing --user 10 org.example.app")]
    InstallExisting(install::InstallExisting),
    /// Remove a package and its data
    #[command(after_help = "Example:\n  bindery pm uninstall org.example.app")]
    Uninstall(install::Uninstall),
    /// Stop a package, delete its data and take back its runtime permissions
    #[command(after_help = "Example:\n  bindery pm clear org.example.app")]
    Clear(install::Clear),
    /// Go back to the code and data from before an update that had --enable-rollback
    #[command(after_help = "Example:\n  bindery pm rollback-app org.example.app")]
    RollbackApp(rollback::RollbackApp),
    /// Show what a manifest declares; needs no running system
    #[command(after_help = "Example:\n  bindery pm inspect AndroidManifest.xml --json")]
    Inspect(inspect::Inspect),
    /// List what is installed
    #[command(subcommand, after_help = "Example:\n  bindery pm list packages")]
    List(list::List),
    /// Print the folder of a package's code
    #[command(after_help = "Example:\n  bindery pm path org.example.app")]
    Path(list::CodePath),
    /// Grant a permission that a package requests and does not get at its install
    #[command(
        after_help = "Example:\n  bindery pm grant org.example.app android.permission.CAMERA"
    )]
    Grant(settings::Permission),
    /// Take a dangerous permission back, which ends the package's processes
    #[command(
        after_help = "Example:\n  bindery pm revoke org.example.app android.permission.CAMERA"
    )]
    Revoke(settings::Permission),
    /// Enable a package or a component
    #[command(after_help = "Example:\n  bindery pm enable org.example.app/.Main")]
    Enable(settings::Switch),
    /// Disable a package or a component
    #[command(
        alias = "disable-user",
        after_help = "Example:\n  bindery pm disable org.example.app"
    )]
    Disable(settings::Switch),
    /// Let the manifest decide again whether a package or a component is enabled
    #[command(after_help = "Example:\n  bindery pm default-state org.example.app/.Main")]
    DefaultState(settings::Switch),
    /// Show the activity that fits an intent best
    #[command(after_help = "Example:\n  bindery pm resolve-activity --brief org.example.app")]
    ResolveActivity(query::Query),
    /// List the activities that fit an intent, best first
    #[command(after_help = "Example:\n  bindery pm query-activities -a android.intent.action.MAIN")]
    QueryActivities(query::Query),
    /// List the services that fit an intent, best first
    #[command(
        after_help = "Example:\n  bindery pm query-services --components -a org.example.SYNC"
    )]
    QueryServices(query::Query),
    /// List the receivers of manifests that fit an intent, in the order of delivery
    #[command(after_help = "Example:\n  bindery pm query-receivers --brief -a org.example.PING")]
    QueryReceivers(query::Query),
    #[command(flatten)]
    Users(crate::users::PmVerb),
}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        match self.verb {
            Verb::Install(install) => install.run(),
            Verb::InstallExisting(install) => install.run(),
            Verb::Uninstall(uninstall) => uninstall.run(),
            Verb::Clear(clear) => clear.run(),
            Verb::RollbackApp(rollback) => rollback.run(),
            Verb::Inspect(inspect) => inspect.run(),
            Verb::List(list) => list.run(),
            Verb::Path(path) => path.run(),
            Verb::Grant(permission) => permission.grant(),
            Verb::Revoke(permission) => permission.revoke(),
            Verb::Enable(switch) => switch.set(EnabledState::ENABLED, "enabled"),
            Verb::Disable(switch) => switch.set(EnabledState::DISABLED, "disabled"),
            Verb::DefaultState(switch) => switch.set(EnabledState::DEFAULT, "default"),
            Verb::ResolveActivity(query) => query.resolve_activity(),
            Verb::QueryActivities(query) => query.list(Kind::Activity),
            Verb::QueryServices(query) => query.list(Kind::Service),
            Verb::QueryReceivers(query) => query.list(Kind::Receiver),
            Verb::Users(verb) => verb.run(),
        }
    }
}

/// Calls the running system's package manager.
fn call<T>(method: impl FnOnce(&PackageManagerProxy) -> T) -> Result<T> {
    let system = System::connect()?;
    Ok(method(&system.package_manager()?))
}
