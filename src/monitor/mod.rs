//! `bindery monitor`: prints calls as they happen.
//!
//! The broker vouches for who sends a report. All that is in one is that process's word, so it is
//! bounded, and printed as text.

mod descriptions;
mod format;
mod gaps;
mod selection;

use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use bindery_binder::Identity;
use bindery_binder::internal::observe::{CallReport, Monitor, News, Seen};
use nix::poll::PollTimeout;
use nix::sys::resource::{Resource, getrlimit, setrlimit};

use self::descriptions::Descriptions;
use self::gaps::Gaps;
use self::selection::Selection;
use crate::output::{complain, reader_has_gone};
use crate::system::System;

/// How soon it notices that the system, or the reader of its output, has gone.
const TICK: Duration = Duration::from_millis(250);

/// Print Binder calls as they happen
///
/// A call is printed when its handler ends. No call waits for the monitor: it says on standard error
/// how many it has missed. It runs until Ctrl-C.
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Example:
  bindery monitor
  bindery monitor --arguments activity
  bindery monitor --json org.example.app")]
pub(crate) struct Command {
    /// Print one JSON object a line, for scripts
    #[arg(long)]
    json: bool,
    /// Also print each call's arguments, and its result or the message of its exception
    #[arg(short, long, alias = "args")]
    arguments: bool,
    /// Print only the calls to these: a service, an interface, or an app's package
    #[arg(value_name = "NAME")]
    names: Vec<String>,
}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        // It has a descriptor for each process.
        let (_, most_files) = getrlimit(Resource::RLIMIT_NOFILE)?;
        setrlimit(Resource::RLIMIT_NOFILE, most_files, most_files)?;
        let system = System::connect()?;
        let process = system.process();
        let mut monitor = Monitor::start(process, self.arguments).context("cannot monitor")?;
        let mut selection = Selection::new(process, &self.names)?;
        complain("Monitoring calls; stop with Ctrl-C");

        let (mut descriptions, mut gaps) = (Descriptions::default(), Gaps::default());
        while !reader_has_gone(PollTimeout::ZERO) {
            let news = monitor.next(TICK)?;
            let is_last = news.is_empty() && !process.is_connected();
            selection.learn(&news);
            let mut lines = Vec::new();
            for seen in news {
                gaps.note(&seen, &selection);
                match seen {
                    Seen::Report(server, report) => match report.news {
                        News::Call(call) if selection.has_call(&server, &call) => {
                            let ended_ns = call.time_ns.saturating_add(call.duration_ns);
                            lines.push((ended_ns, self.line(&server, &call, &mut descriptions)));
                        }
                        News::Description { interface, piece } => {
                            descriptions.add(&server, interface, &piece);
                        }
                        News::Call(_) | News::Nothing => {}
                    },
                    Seen::Left(process) => {
                        descriptions.forget(process);
                        selection.forget(process);
                    }
                    Seen::Garbled(_) | Seen::TooOld(_) | Seen::Untapped(_) => {}
                }
            }
            lines.sort_by_key(|(ended_ns, _)| *ended_ns);
            let text: String = lines.into_iter().map(|(_, line)| line + "\n").collect();
            io::stdout().write_all(text.as_bytes())?;
            gaps.tell(is_last);
            ensure!(!is_last, "the system has ended");
        }
        Ok(ExitCode::SUCCESS)
    }

    fn line(&self, server: &Identity, call: &CallReport, known: &mut Descriptions) -> String {
        let contents = self.arguments.then(|| known.decode(server, call));
        if self.json {
            format::json(server, call, contents)
        } else {
            format::text(server, call, contents)
        }
    }
}
