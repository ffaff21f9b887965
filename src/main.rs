//! The `bindery` command.
//!
//! Each subcommand is a module with a `Command` that clap fills in and a `run` that talks to the
//! crates below. The same executable also holds the stand-in, the host of foreign programs, the
//! system's apps and the demo's, which it enters when the system starts it as a zygote.

mod aidl;
mod am;
mod bmgr;
mod boot;
mod broker;
mod bugreport;
mod bundled;
mod cmd;
mod completions;
mod content;
mod demo;
mod display_driver;
mod doctor;
mod dpm;
mod dumpsys;
mod input;
mod intent;
mod logcat;
mod man;
mod monitor;
mod output;
mod pack;
mod pm;
mod project;
mod screencap;
mod service;
mod shutdown;
mod stand_in;
mod system;
mod trace;
mod users;
mod view;
mod wm;
mod wrap;

use std::fmt::{self, Display};
use std::io;
use std::process::ExitCode;

use bindery_app::{internal, zygote};
use clap::{CommandFactory, Parser, Subcommand};
use nix::poll::PollTimeout;
use nix::sys::signal::SigSet;

/// Android's application model for plain Linux.
#[derive(Debug, Parser)]
#[command(
    name = "bindery",
    version,
    max_term_width = 100,
    args_override_self = true,
    after_help = "\
BINDERY_HOME names the system to use. The default is bindery in your XDG data folder.

Example:
  bindery demo
  bindery boot --detach
  bindery pm install ./my-app
  bindery am start -n org.example.app/.Main
  bindery logcat"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    Demo(demo::Command),
    Boot(boot::Command),
    Shutdown(shutdown::Command),
    Broker(broker::Command),
    Doctor(doctor::Command),
    New(project::New),
    Build(project::Build),
    Run(project::Run),
    #[command(hide = true)]
    ReceiveApp(project::Receive),
    Vendor(project::Vendor),
    Wrap(wrap::Command),
    Pack(pack::Pack),
    Key(pack::Keys),
    Pm(pm::Command),
    Am(am::Command),
    Dpm(dpm::Command),
    Content(content::Command),
    Bmgr(bmgr::Command),
    Cmd(cmd::Command),
    Service(service::Command),
    StandIn(stand_in::Command),
    Input(input::Command),
    Screencap(screencap::Command),
    Wm(wm::Command),
    View(view::Command),
    Dumpsys(dumpsys::Command),
    Logcat(logcat::Command),
    Bugreport(bugreport::Command),
    Monitor(monitor::Command),
    Trace(trace::Command),
    Aidl(aidl::Command),
    Completions(completions::Command),
    Man(man::Command),
}

impl Command {
    fn run(self) -> anyhow::Result<ExitCode> {
        match self {
            Self::Demo(command) => command.run(),
            Self::Boot(command) => command.run(),
            Self::Shutdown(command) => command.run(),
            Self::Broker(command) => command.run(),
            Self::Doctor(command) => command.run(),
            Self::New(command) => command.run(),
            Self::Build(command) => command.run(),
            Self::Run(command) => command.run(),
            Self::ReceiveApp(command) => command.run(),
            Self::Vendor(command) => command.run(),
            Self::Wrap(command) => command.run(),
            Self::Pack(command) => command.run(),
            Self::Key(command) => command.run(),
            Self::Pm(command) => command.run(),
            Self::Am(command) => command.run(),
            Self::Dpm(command) => command.run(),
            Self::Content(command) => command.run(),
            Self::Bmgr(command) => command.run(),
            Self::Cmd(command) => command.run(),
            Self::Service(command) => command.run(),
            Self::StandIn(command) => command.run(),
            Self::Input(command) => command.run(),
            Self::Screencap(command) => command.run(),
            Self::Wm(command) => command.run(),
            Self::View(command) => command.run(),
            Self::Dumpsys(command) => command.run(),
            Self::Logcat(command) => command.run(),
            Self::Bugreport(command) => command.run(),
            Self::Monitor(command) => command.run(),
            Self::Trace(command) => command.run(),
            Self::Aidl(command) => command.run(),
            Self::Completions(command) => command.run(Cli::command()),
            Self::Man(command) => command.run(Cli::command()),
        }
    }
}

fn main() -> ExitCode {
    if internal::is_stand_in() {
        return stand_in::run();
    }
    if let Some(status) = bindery_host::run_if_asked() {
        return status;
    }
    if let Some(package) = zygote::package() {
        return bundled::run(package);
    }
    if let Some(status) = bindery_server::internal::become_service_if_asked() {
        return status;
    }
    if display_driver::is_asked_for() {
        return display_driver::run().unwrap_or_else(|error| report(&error));
    }
    // Whatever the parent had blocked, as `trace` does, is blocked here too.
    let _ = SigSet::empty().thread_set_mask();
    Cli::parse().command.run().unwrap_or_else(|error| report(&error))
}

/// An error in the command line that clap cannot see. It gives exit status 2.
fn usage_error(message: impl Display) -> anyhow::Error {
    UsageError(message.to_string()).into()
}

#[derive(Debug)]
struct UsageError(String);

impl Display for UsageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for UsageError {}

fn report(error: &anyhow::Error) -> ExitCode {
    // Any other pipe that breaks, such as a provider's, is a failure.
    let cause = error.downcast_ref::<io::Error>().map(io::Error::kind);
    if cause == Some(io::ErrorKind::BrokenPipe) && output::reader_has_gone(PollTimeout::ZERO) {
        return ExitCode::SUCCESS;
    }
    output::complain(format_args!("Error: {error:#}"));
    if error.is::<UsageError>() {
        output::complain("For more information, try '--help'.");
        return ExitCode::from(2);
    }
    ExitCode::FAILURE
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check_help(command: &clap::Command, path: &str) {
        assert!(command.get_about().is_some(), "`{path}` does not say what it does");
        let after = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        let shows_it = |line: &str| path.split(' ').all(|word| line.contains(word));
        assert!(after.contains("Example") && after.lines().any(shows_it), "`{path}`: no example");
        for inner in command.get_subcommands() {
            check_help(inner, &format!("{path} {}", inner.get_name()));
        }
    }

    #[test]
    fn every_command_has_help_with_an_example() {
        Cli::command().debug_assert();
        check_help(&Cli::command(), "bindery");
    }
}
