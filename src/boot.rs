//! `bindery boot`: runs the daemon, in this process or in one that outlives it.
//!
//! The daemon's one line on standard output says that it is ready. Whoever starts it waits for
//! that, and finds the reason on standard error if it does not come. No thread may be started
//! before the daemon has booted, since it forks.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{self, Child, ExitCode, Stdio};
use std::{env, thread};

use anyhow::{Context, Result, bail};
use bindery_proto::Printable;
use bindery_proto::host::Home;
use bindery_proto::host::family;
use bindery_server::{Daemon, Settings};
use nix::sys::signal::{Signal, kill};
use nix::unistd::{getpid, setsid};

use crate::output::{announce, warn};
use crate::usage_error;

/// Run the system
///
/// It runs until `bindery shutdown`, SIGTERM or Ctrl-C, and then gives the apps time to save their
/// work. SIGQUIT or a second Ctrl-C ends it at once. One home has one system at a time.
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  BINDERY_HOME=/tmp/trial bindery boot --detach")]
pub(crate) struct Command {
    /// Leave the system running in the background, and return once it is ready
    #[arg(long)]
    detach: bool,

    /// The configuration file [default: bindery.conf in BINDERY_HOME, if it is there]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,

    /// The file that says which users may own and find each name; the setting binder.policy
    #[arg(long, value_name = "FILE")]
    policy: Option<PathBuf>,

    /// Do not boot; check the settings, and print them all as a configuration file
    #[arg(long, conflicts_with = "detach")]
    print_config: bool,

    /// Override one setting of the file, such as deadline.attach=30s or limit.processes=16
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,

    /// Leave the terminal, read no configuration file, and once ready print to daemon.log
    #[arg(long, hide = true, conflicts_with = "detach")]
    in_background: bool,

    /// End at once when standard input ends, as it does when the program that holds it dies
    #[arg(long, conflicts_with = "detach")]
    until_stdin_closes: bool,
}

/// How long a daemon in the background lives.
pub(crate) enum Lifetime {
    UntilShutdown,
    /// Or until its [`Child::stdin`] is closed.
    WithThisProcess,
}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let home = Home::from_env()?;
        let mut settings = self.read_config(&home)?;
        for assignment in &self.settings {
            settings.set(assignment).map_err(usage_error)?;
        }
        if let Some(policy) = &self.policy {
            let policy = std::path::absolute(policy)?;
            let text = policy.to_str().with_context(|| format!("{policy:?} is not UTF-8"))?;
            settings.set(&format!("binder.policy={text}")).map_err(usage_error)?;
        }
        if self.print_config {
            io::stdout().write_all(settings.to_config().as_bytes())?;
        } else if self.detach {
            // The file may be a pipe, which cannot be read twice.
            let daemon = start_in_background(&home, &settings, Lifetime::UntilShutdown)?;
            announce(ready_line(&home, daemon.id()));
        } else {
            self.serve(&home, settings)?;
        }
        Ok(ExitCode::SUCCESS)
    }

    fn read_config(&self, home: &Home) -> Result<Settings> {
        match &self.config {
            Some(path) => Ok(Settings::read_and_warn(path, warn)?),
            None if self.in_background => Ok(Settings::default()),
            None => usual_settings(home),
        }
    }

    fn serve(&self, home: &Home, settings: Settings) -> Result<()> {
        if self.in_background {
            setsid().context("cannot leave the terminal")?;
            env::set_current_dir("/")?;
        }
        let daemon = Daemon::boot(home, settings)?;
        if self.until_stdin_closes {
            thread::Builder::new().name("stdin".into()).spawn(shut_down_at_end_of_stdin)?;
        }
        // Kept, so that readiness is the last thing said, after all that can fail.
        let stdout = io::stdout().as_fd().try_clone_to_owned()?;
        if self.in_background {
            daemon.print_to_file()?;
        }
        let ready = format!("{}\n", Printable(ready_line(home, process::id())));
        let _ = File::from(stdout).write_all(ready.as_bytes());
        Ok(daemon.run()?)
    }
}

/// Those of the home's own configuration file, if it has one.
pub(crate) fn usual_settings(home: &Home) -> Result<Settings> {
    let file = home.config_file();
    // A link that leads nowhere is an error, and no reason to fall back on the defaults.
    if file.symlink_metadata().is_err() {
        return Ok(Settings::default());
    }
    Ok(Settings::read_and_warn(&file, warn)?)
}

/// Starts the daemon in a session of its own, and returns when it is ready.
pub(crate) fn start_in_background(
    home: &Home,
    settings: &Settings,
    lifetime: Lifetime,
) -> Result<Child> {
    // Whoever reads a pipe that was handed down would otherwise wait for the daemon to end.
    family::close_all_on_exec()?;
    let mut command = process::Command::new(env::current_exe()?);
    command.arg0("bindery").args(["boot", "--in-background"]).env(Home::VARIABLE, home.root());
    command.args(settings.changes().map(|assignment| format!("--set={assignment}")));
    // A service manager that watches this process has not asked to hear from that one.
    command.env_remove("NOTIFY_SOCKET");
    match lifetime {
        Lifetime::UntilShutdown => command.stdin(Stdio::null()),
        Lifetime::WithThisProcess => command.arg("--until-stdin-closes").stdin(Stdio::piped()),
    };
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut daemon = command.spawn().context("cannot start the daemon")?;

    let mut ready = String::new();
    if let Some(stdout) = daemon.stdout.take() {
        BufReader::new(stdout).read_line(&mut ready)?;
    }
    let mut complaints = Vec::new();
    if let Some(mut stderr) = daemon.stderr.take() {
        stderr.read_to_end(&mut complaints)?;
    }
    if !ready.is_empty() {
        let _ = io::stderr().write_all(&complaints);
        return Ok(daemon);
    }
    let status = daemon.wait()?;
    let complaints = String::from_utf8_lossy(&complaints);
    match complaints.trim_end().trim_start_matches("Error: ") {
        "" => bail!("the daemon ended before it was ready ({status})"),
        cause => bail!("{cause}"),
    }
}

pub(crate) fn ready_line(home: &Home, pid: u32) -> String {
    format!("Bindery is running in {} (pid {pid})", home.root().display())
}

fn shut_down_at_end_of_stdin() {
    let _ = io::copy(&mut io::stdin(), &mut io::sink());
    let _ = kill(getpid(), Signal::SIGQUIT);
}
