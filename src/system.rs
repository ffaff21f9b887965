//! Reaches the system that `BINDERY_HOME` names.

use anyhow::{Context, Result, anyhow};
use bindery_binder::{Error, Interface, ProcessState, TransportError};
use bindery_proto::app::{ActivityManagerProxy, ProcessManagerProxy};
use bindery_proto::content::pm::PackageManagerProxy;
use bindery_proto::host::Home;
use bindery_proto::log::LogServiceProxy;
use bindery_proto::os::UserManagerProxy;
use bindery_proto::user::USER_SYSTEM;
use bindery_proto::view::DisplayProxy;

/// A connection to a running system, as its owner.
#[derive(Debug)]
pub(crate) struct System {
    process: ProcessState,
}

impl System {
    pub(crate) fn connect() -> Result<Self> {
        Self::connect_to(&Home::from_env()?)
    }

    pub(crate) fn connect_to(home: &Home) -> Result<Self> {
        match ProcessState::connect(home.socket()) {
            Ok(process) => Ok(Self { process }),
            Err(error) if !is_turned_away(&error) && home.daemon_pid()?.is_none() => {
                Err(not_running(home))
            }
            Err(error) => Err(anyhow!("cannot reach the system in {:?}: {error}", home.root())),
        }
    }

    pub(crate) fn process(&self) -> &ProcessState {
        &self.process
    }

    /// One of the system's own services.
    pub(crate) fn service<I: Interface>(&self, name: &str) -> Result<I> {
        // Waits a little, since the socket is there before a booting system has published them all.
        let found = self.process.service_manager().get_service(name)?;
        let binder = found.with_context(|| format!("the system has no service named {name:?}"))?;
        Ok(I::from_binder(binder))
    }

    pub(crate) fn activity_manager(&self) -> Result<ActivityManagerProxy> {
        self.service(ActivityManagerProxy::SERVICE_NAME)
    }

    pub(crate) fn package_manager(&self) -> Result<PackageManagerProxy> {
        self.service(PackageManagerProxy::SERVICE_NAME)
    }

    pub(crate) fn process_manager(&self) -> Result<ProcessManagerProxy> {
        self.service(ProcessManagerProxy::SERVICE_NAME)
    }

    pub(crate) fn user_manager(&self) -> Result<UserManagerProxy> {
        self.service(UserManagerProxy::SERVICE_NAME)
    }

    pub(crate) fn display(&self) -> Result<DisplayProxy> {
        self.service(DisplayProxy::SERVICE_NAME)
    }

    pub(crate) fn logs(&self) -> Result<LogServiceProxy> {
        self.service(LogServiceProxy::SERVICE_NAME)
    }
}

/// Something is listening then, if only a broker without a daemon.
fn is_turned_away(error: &Error) -> bool {
    use TransportError::{Os, Refused, TimedOut};
    matches!(
        error,
        Error::Transport(Refused { .. } | TimedOut { .. } | Os { errno: nix::libc::EACCES, .. })
    )
}

/// What the kernel calls a process that is running.
pub(crate) fn program_name(pid: u32) -> Option<String> {
    let name = std::fs::read_to_string(format!("/proc/{pid}/comm")).ok()?;
    Some(name.trim_end().to_owned())
}

pub(crate) fn not_running(home: &Home) -> anyhow::Error {
    anyhow!("no system is running in {:?}; start one with `bindery boot --detach`", home.root())
}

// Android's `--user`. A doc comment here would become the help of the commands that flatten it.
#[derive(Debug, clap::Args)]
pub(crate) struct UserArg {
    /// The user to act for: a number, `current` or `all`
    #[arg(long, value_name = "USER", value_parser = parse_user)]
    user: Option<i32>,
}

impl UserArg {
    /// The user that was given, or else the first one.
    pub(crate) fn id(&self) -> i32 {
        self.or(USER_SYSTEM)
    }

    pub(crate) fn or_current(&self) -> i32 {
        self.or(ActivityManagerProxy::USER_CURRENT)
    }

    pub(crate) fn or_all(&self) -> i32 {
        self.or(ActivityManagerProxy::USER_ALL)
    }

    pub(crate) fn or(&self, default: i32) -> i32 {
        self.user.unwrap_or(default)
    }
}

pub(crate) fn parse_user(text: &str) -> Result<i32, &'static str> {
    match text {
        "all" => Ok(ActivityManagerProxy::USER_ALL),
        "current" | "cur" => Ok(ActivityManagerProxy::USER_CURRENT),
        _ => text.parse().ok().filter(|&id| id >= 0).ok_or("expected a number, `current` or `all`"),
    }
}
