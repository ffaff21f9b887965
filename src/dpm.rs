//! `bindery dpm`: the device owner, and what lock task mode allows.

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;
use bindery_proto::LockTaskFeatures;
use bindery_proto::app::{DevicePolicyManagerProxy, PermissionPolicy};

use crate::output::{printable, warn};
use crate::system::System;

/// Name the app that manages the device, and choose what lock task mode allows
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  bindery dpm set-device-owner org.example.kiosk")]
pub(crate) struct Command {
    #[command(subcommand)]
    verb: Verb,
}

#[derive(Debug, clap::Subcommand)]
enum Verb {
    /// Let an app set the policy, install updates and read the reports
    #[command(after_help = "Example:\n  bindery dpm set-device-owner org.example.kiosk")]
    SetDeviceOwner {
        /// The package. A `/.Receiver` after it is ignored
        #[arg(value_parser = package_of)]
        package: String,
    },
    /// Take that from the app again, and reset the rest of the policy
    #[command(after_help = "Example:\n  bindery dpm remove-active-admin org.example.kiosk")]
    RemoveActiveAdmin {
        /// The package. A `/.Receiver` after it is ignored
        #[arg(value_parser = package_of)]
        package: String,
    },
    /// Print the device owner, if there is one
    #[command(after_help = "Example:\n  bindery dpm list-owners")]
    ListOwners,
    /// Replace the list of apps that may lock a task, and be seen while one is locked
    #[command(after_help = "Example:\n  bindery dpm set-lock-task-packages org.example.kiosk")]
    SetLockTaskPackages {
        /// With none, the list is emptied
        #[arg(value_delimiter = ',')]
        packages: Vec<String>,
    },
    /// Replace what stays available while a task is locked
    #[command(after_help = "Example:\n  bindery dpm set-lock-task-features system-info")]
    SetLockTaskFeatures {
        /// With none, only BACK is left
        #[arg(value_delimiter = ',')]
        features: Vec<Feature>,
    },
    /// Choose how apps' requests for dangerous permissions are answered
    #[command(after_help = "Example:\n  bindery dpm set-permission-policy auto-grant")]
    SetPermissionPolicy {
        /// The answer
        answer: Answer,
    },
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Answer {
    /// Ask the user
    Prompt,
    /// Grant them
    AutoGrant,
    /// Deny them
    AutoDeny,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Feature {
    /// The bar's clock
    SystemInfo,
    /// The bar's notifications and its panel; it needs `home`
    Notifications,
    /// HOME, if the home app is on the allow-list
    Home,
    /// Not even the locked task may start an app that is not on the allow-list
    BlockActivityStartInTask,
}

impl From<Feature> for LockTaskFeatures {
    fn from(feature: Feature) -> Self {
        match feature {
            Feature::SystemInfo => Self::SYSTEM_INFO,
            Feature::Notifications => Self::NOTIFICATIONS,
            Feature::Home => Self::HOME,
            Feature::BlockActivityStartInTask => Self::BLOCK_ACTIVITY_START_IN_TASK,
        }
    }
}

/// Android's command names the owner by a component.
fn package_of(text: &str) -> Result<String> {
    Ok(text.split_once('/').map_or(text, |(package, _)| package).to_owned())
}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let system = System::connect()?;
        let policy: DevicePolicyManagerProxy =
            system.service(DevicePolicyManagerProxy::SERVICE_NAME)?;
        let mut out = io::stdout();
        match self.verb {
            Verb::SetDeviceOwner { package } => {
                policy.set_device_owner(&package)?;
                writeln!(out, "Success: Device owner set to package {package}")?;
            }
            Verb::RemoveActiveAdmin { package } => {
                policy.clear_device_owner(&package)?;
                writeln!(out, "Success: Admin removed {package}")?;
            }
            Verb::ListOwners => match policy.get_device_owner()? {
                Some(owner) => {
                    writeln!(out, "1 owner:\nUser  0: {},DeviceOwner", printable(&owner))?
                }
                None => writeln!(out, "no owners")?,
            },
            Verb::SetLockTaskPackages { packages } => {
                policy.set_lock_task_packages(&packages)?;
                for package in &packages {
                    if system.package_manager()?.get_application_info(package, 0)?.is_none() {
                        warn(format_args!("{package} is not installed"));
                    }
                }
            }
            Verb::SetLockTaskFeatures { features } => {
                let features: LockTaskFeatures = features.into_iter().map(Into::into).collect();
                policy.set_lock_task_features(features.bits())?;
            }
            Verb::SetPermissionPolicy { answer } => policy.set_permission_policy(match answer {
                Answer::Prompt => PermissionPolicy::PROMPT,
                Answer::AutoGrant => PermissionPolicy::AUTO_GRANT,
                Answer::AutoDeny => PermissionPolicy::AUTO_DENY,
            })?,
        }
        Ok(ExitCode::SUCCESS)
    }
}
