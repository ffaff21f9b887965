//! `bindery trace`: what one command sets off in every process.

mod interruptions;
mod mermaid;
mod perfetto;
mod recorder;
mod timeline;

use std::ffi::OsString;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::process::{Child, ExitCode};

use anyhow::{Context, Result};
use nix::sys::signal::{Signal, kill};
use nix::sys::wait::{Id, WaitPidFlag, waitid};
use nix::unistd::Pid;

use self::interruptions::{Interruptions, give_in};
use self::recorder::{Idleness, Recorder};
use self::timeline::Timeline;
use crate::output::{complain, warn};
use crate::system::System;

/// Run a bindery command, and record what it sets off in every process
///
/// The trace holds Binder calls, main-thread messages, process starts and callbacks, until the
/// system is idle again. The exit status is the command's. After Ctrl-C the file has what was
/// recorded until then.
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Example:
  bindery trace -o launch.json -- am start -W org.example.app
  bindery trace --format mermaid -o launch.mmd -- am start -W org.example.app
  bindery trace -o calls.json --wait")]
pub(crate) struct Command {
    /// What to write
    #[arg(long, value_enum, default_value_t = Format::Perfetto)]
    format: Format,
    /// The file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Run no command, and record until Ctrl-C
    #[arg(long, conflicts_with = "command")]
    wait: bool,
    /// The command, with or without the word `bindery`
    #[arg(last = true, required_unless_present = "wait", value_name = "COMMAND")]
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
        let interruptions = Interruptions::catch()?;
        let started = interruptions.wait_for(|| Recorder::start(&System::connect()?));
        let (recorder, idleness) = started.unwrap_or_else(|signal| give_in(signal))?;
        let cannot_write = || format!("cannot write {:?}", self.output);
        let mut out = BufWriter::new(File::create(&self.output).with_context(cannot_write)?);

        let (child_pid, ending) = if self.wait {
            complain("Recording; stop with Ctrl-C");
            interruptions.wait_for_signal();
            (None, Ok(ExitCode::SUCCESS))
        } else {
            let child = std::process::Command::new(std::env::current_exe()?).args(words).spawn()?;
            (Some(child.id()), follow(child, idleness, &interruptions)?)
        };
        let mut recorded = recorder.finish()?;
        recorded.names.extend(child_pid.map(|pid| (pid, "bindery".to_owned())));
        if recorded.lost > 0 {
            warn(format_args!("{} events are missing; there were too many", recorded.lost));
        }

        let timeline = Timeline::new(recorded);
        let written = match self.format {
            Format::Perfetto => perfetto::write(&timeline, &mut out),
            Format::Mermaid => mermaid::write(&timeline, &mut out),
        };
        written.and_then(|()| out.flush()).with_context(cannot_write)?;
        Ok(ending.unwrap_or_else(|signal| {
            warn(format_args!("interrupted; {:?} has what was recorded", self.output));
            give_in(signal)
        }))
    }
}

/// Waits for the command and for what it has set off. Gives its status, or the signal that came.
fn follow(
    mut child: Child,
    idleness: Idleness,
    interruptions: &Interruptions,
) -> Result<Result<ExitCode, Signal>> {
    // It is reaped only here, so its pid stays its own.
    let pid = Pid::from_raw(child.id().cast_signed());
    let ended = move || waitid(Id::Pid(pid), WaitPidFlag::WEXITED | WaitPidFlag::WNOWAIT);
    if let Err(signal) = interruptions.wait_for(ended) {
        // A terminal signals the command too, but `kill` does not.
        kill(pid, Signal::SIGTERM)?;
        return Ok(Err(signal));
    }
    let code = child.wait()?.code().and_then(|code| u8::try_from(code).ok());
    let idle = interruptions.wait_for(move || idleness.wait());
    Ok(idle.map(|()| code.map_or(ExitCode::FAILURE, ExitCode::from)))
}
