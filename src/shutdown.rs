//! `bindery shutdown`. The daemon is the last of a system's processes to end, so this waits for it.

use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use bindery_binder::{CallOptions, Interface};
use bindery_proto::host::Home;
use bindery_server::internal::PidFd;
use nix::errno::Errno;
use nix::unistd::Pid;

use crate::system::{System, not_running};

/// More than the longest `deadline.shutdown`.
const PATIENCE: Duration = Duration::from_secs(75);

/// End the system, and return once all of its processes have ended
///
/// The apps first hear of it and save their work, for as long as deadline.shutdown allows.
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  bindery shutdown")]
pub(crate) struct Command {}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let home = Home::from_env()?;
        let pid = home.daemon_pid()?.ok_or_else(|| not_running(&home))?;
        let daemon = match PidFd::open(Pid::from_raw(pid)) {
            // It was on its way out already.
            Err(Errno::ESRCH) => return Ok(ExitCode::SUCCESS),
            opened => opened.with_context(|| format!("cannot watch the daemon (pid {pid})"))?,
        };

        let next_step = format!("`kill -KILL {pid}` ends it and all of its apps");
        match ask(&home) {
            Ok(()) => ensure!(
                daemon.wait(PATIENCE),
                "the daemon is still running after {PATIENCE:?}; {next_step}"
            ),
            // It need not answer before it exits, and may have been on its way out already.
            Err(error) => ensure!(
                daemon.wait(PATIENCE),
                "the daemon did not take the request: {error:#}; {next_step}"
            ),
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn ask(home: &Home) -> Result<()> {
    let system = System::connect_to(home)?;
    let manager = system.activity_manager()?;
    Ok(manager.with_options(CallOptions::new().timeout(PATIENCE)).shutdown()?)
}
