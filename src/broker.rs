//! `bindery broker`: a broker with no system around it, in the foreground.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::{self, ExitCode};

use anyhow::Result;
use bindery_proto::Printable;
use bindery_server::internal::{LoneBroker, LoneBrokerOptions, check_policy, parse_file_mode};

use crate::output::{announce, printable_lines};
use crate::usage_error;

/// Run a Binder broker alone, without apps
///
/// It runs until SIGTERM or Ctrl-C. With a policy, other users can connect, and SIGHUP reads the
/// file again. With the socket at $BINDERY_HOME/binder, `service` and `dumpsys binder` work on it.
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Example:\n  bindery broker --socket /run/bindery/binder --policy broker.policy"
)]
pub(crate) struct Command {
    /// Where to listen. A socket that systemd passes is used in its place
    #[arg(long, value_name = "PATH")]
    socket: Option<PathBuf>,

    /// The socket's file mode, in octal [default: 600, or 666 with a policy]
    #[arg(long, value_name = "MODE", value_parser = parse_mode)]
    socket_mode: Option<u32>,

    /// The file that says which users may own and find each name, and what starts its service
    #[arg(long, value_name = "FILE")]
    policy: Option<PathBuf>,

    /// Have every process count its calls from the start, for `dumpsys binder`
    #[arg(long)]
    stats: bool,

    /// Do not run; check the policy, and print it with numbers for users and groups
    #[arg(long, requires = "policy")]
    check: bool,
}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let Self { socket, socket_mode, policy, stats, check } = self;
        if let Some(policy) = policy.as_ref().filter(|_| check) {
            io::stdout().write_all(printable_lines(&check_policy(policy)?).as_bytes())?;
            return Ok(ExitCode::SUCCESS);
        }
        if socket.is_none() && std::env::var_os("LISTEN_FDS").is_none() {
            return Err(usage_error("--socket is needed, unless systemd passes a socket"));
        }
        if log::set_logger(&StandardError).is_ok() {
            log::set_max_level(log::LevelFilter::Info);
        }
        let broker = LoneBroker::start(LoneBrokerOptions { socket, socket_mode, policy, stats })?;
        let (socket, pid) = (broker.socket().display(), process::id());
        announce(format_args!("The broker is listening at {socket} (pid {pid})"));
        broker.run()?;
        Ok(ExitCode::SUCCESS)
    }
}

fn parse_mode(text: &str) -> Result<u32, &'static str> {
    parse_file_mode(text).ok_or("expected an octal number up to 777, such as 660")
}

struct StandardError;

impl log::Log for StandardError {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        // One write, since the services that it starts print there too.
        let _ = io::stderr().write_all(format!("{}\n", Printable(record.args())).as_bytes());
    }

    fn flush(&self) {}
}
