//! `bindery trace`: what one command sets off in every process.

mod mermaid;
mod perfetto;
mod recorder;
mod timeline;

use std::ffi::OsString;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};

use self::recorder::Recorder;
use self::timeline::Timeline;
use crate::output::warn;
use crate::system::System;

const IDLE_TIMEOUT_MILLIS: i64 = 30_000;

/// Run a bindery command, and record what it sets off in every process
///
/// The trace holds Binder calls, main-thread messages, process starts and callbacks, until the
/// system is idle again. The exit status is the command's.
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Example:
  bindery trace -o launch.json -- am start -W org.example.app
  bindery trace --format mermaid -o launch.mmd -- am start -W org.example.app")]
pub(crate) struct Command {
    /// What to write
    #[arg(long, value_enum, default_value_t = Format::Perfetto)]
    format: Format,
    /// The file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The command, with or without the word `bindery`
    #[arg(last = true, required = true, value_name = "COMMAND")]
    command: Vec<OsString>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Format {
    /// JSON for the Perfetto UI, with an arrow for each call and message
    Perfetto,
    /// A Mermaid sequence diagram
    Mermaid,
}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let words = self.command.strip_prefix(&["bindery".into()]).unwrap_or(&self.command);
        let system = System::connect()?;
        let manager = system.activity_manager()?;
        let recorder = Recorder::start(&system)?;
        let cannot_write = || format!("cannot write {:?}", self.output);
        let mut out = BufWriter::new(File::create(&self.output).with_context(cannot_write)?);

        let mut child = std::process::Command::new(std::env::current_exe()?).args(words).spawn()?;
        let status = child.wait()?;
        // An error means that the command has ended the system, which is as idle as it gets.
        for busy in manager.wait_for_idle(IDLE_TIMEOUT_MILLIS).unwrap_or_default() {
            warn(format_args!("the trace ends while {busy}"));
        }
        let mut recorded = recorder.finish()?;
        recorded.names.insert(child.id(), "bindery".to_owned());
        if recorded.lost > 0 {
            warn(format_args!("{} events are missing; there were too many", recorded.lost));
        }

        let timeline = Timeline::new(recorded);
        let written = match self.format {
            Format::Perfetto => perfetto::write(&timeline, &mut out),
            Format::Mermaid => mermaid::write(&timeline, &mut out),
        };
        written.and_then(|()| out.flush()).with_context(cannot_write)?;
        let code = status.code().and_then(|code| u8::try_from(code).ok());
        Ok(code.map_or(ExitCode::FAILURE, ExitCode::from))
    }
}
