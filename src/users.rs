//! The verbs of `pm` and `am` that concern users, with Android's output.

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{Context, Result};
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::user::USER_SYSTEM;

use crate::output::printable;
use crate::system::System;

/// Android's flags of a user who is set up, and of the first one, who is its primary and admin too.
const FLAGS: u32 = 0x10;
const FIRST_USERS_FLAGS: u32 = 0x13;

#[derive(Debug, clap::Args)]
pub(crate) struct UserId {
    /// The user's number, as `bindery pm list users` shows it
    #[arg(value_name = "USER_ID", value_parser = clap::value_parser!(i32).range(0..))]
    id: i32,
}

#[derive(Debug, clap::Subcommand)]
pub(crate) enum PmVerb {
    /// Add a user, with the packages of user 0 and none of their data
    #[command(after_help = "Example:\n  bindery pm create-user Guest")]
    CreateUser {
        /// A name for people
        name: String,
    },
    /// Stop a user, and delete its data and its backups
    #[command(after_help = "Example:\n  bindery pm remove-user 10")]
    RemoveUser(Waiting),
}

#[derive(Debug, clap::Subcommand)]
#[expect(clippy::enum_variant_names, reason = "they spell Android's verbs")]
pub(crate) enum AmVerb {
    /// Bring a user to the front, and start it if need be
    #[command(after_help = "Example:\n  bindery am switch-user 10")]
    SwitchUser(Waiting),
    /// Let a user's apps run in the background
    #[command(after_help = "Example:\n  bindery am start-user 10")]
    StartUser(Waiting),
    /// End all that a user runs, and let nothing start until the user is started again
    #[command(after_help = "Example:\n  bindery am stop-user 10")]
    StopUser {
        /// Accepted for Android's scripts; no user depends on another
        #[arg(short = 'f')]
        force: bool,
        #[command(flatten)]
        user: Waiting,
    },
    /// Print the number of the user in the foreground
    #[command(after_help = "Example:\n  bindery am get-current-user")]
    GetCurrentUser,
}

#[derive(Debug, clap::Args)]
pub(crate) struct Waiting {
    /// Accepted for Android's scripts; the command always waits
    #[arg(short = 'w', long)]
    wait: bool,
    #[command(flatten)]
    user: UserId,
}

impl PmVerb {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let system = System::connect()?;
        let users = system.user_manager()?;
        match self {
            Self::CreateUser { name } => {
                let user = users.create_user(&name).context("couldn't create User")?;
                writeln!(io::stdout(), "Success: created user id {}", user.id)?;
            }
            Self::RemoveUser(Waiting { user: UserId { id }, .. }) => {
                users.remove_user(id).with_context(|| format!("couldn't remove user id {id}"))?;
                writeln!(io::stdout(), "Success: removed user")?;
            }
        }
        Ok(ExitCode::SUCCESS)
    }
}

impl AmVerb {
    pub(crate) fn run(self) -> Result<()> {
        let system = System::connect()?;
        let users = system.user_manager()?;
        match self {
            Self::SwitchUser(Waiting { user, .. }) => users.switch_user(user.id)?,
            Self::StartUser(Waiting { user, .. }) => {
                users.start_user(user.id).context("could not start user")?;
                writeln!(io::stdout(), "Success: user started")?;
            }
            Self::StopUser { user: Waiting { user, .. }, .. } => users.stop_user(user.id)?,
            Self::GetCurrentUser => {
                let current = users.get_user_info(ActivityManagerProxy::USER_CURRENT)?;
                writeln!(io::stdout(), "{}", current.id)?;
            }
        }
        Ok(())
    }
}

/// `pm list users`.
pub(crate) fn list() -> Result<ExitCode> {
    let users = System::connect()?.user_manager()?.get_users()?;
    let mut out = io::stdout().lock();
    writeln!(out, "Users:")?;
    for user in users {
        let flags = if user.id == USER_SYSTEM { FIRST_USERS_FLAGS } else { FLAGS };
        let state = if user.running { " running" } else { "" };
        writeln!(out, "\tUserInfo{{{}:{}:{flags:x}}}{state}", user.id, printable(&user.name))?;
    }
    Ok(ExitCode::SUCCESS)
}

/// The number of the user in the foreground in place of `current`. Any other stays as it is.
pub(crate) fn resolve(system: &System, user: i32) -> Result<i32> {
    if user != ActivityManagerProxy::USER_CURRENT {
        return Ok(user);
    }
    Ok(system.user_manager()?.get_user_info(user)?.id)
}
