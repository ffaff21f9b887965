//! `bindery logcat`: prints or follows the system's logs.

mod filter;
mod format;

use std::io::{self, BufWriter, Write};
use std::process::{self, ExitCode};
use std::thread;

use anyhow::{Result, bail};
use bindery_proto::log::{LogBuffer, LogEntry, LogServiceProxy};
use nix::poll::PollTimeout;

use self::filter::Filter;
use self::format::Format;
use crate::system::System;
use crate::{output, usage_error};

/// Print the log, and follow it
///
/// The main log has what the system and the apps write with `log`, `tracing` and `println!`.
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:
  bindery logcat ActivityManager:I my_app:D '*:S'
  bindery logcat -d -b lifecycle -v json")]
pub(crate) struct Command {
    /// The logs to use; may be repeated
    #[arg(short, long = "buffer", value_name = "BUFFER", value_delimiter = ',')]
    #[arg(default_value = "main,crash")]
    buffers: Vec<BufferName>,
    /// Print all that has happened so far, and exit
    #[arg(short)]
    dump: bool,
    /// Empty the logs, and exit
    #[arg(short, long, conflicts_with = "dump")]
    clear: bool,
    /// How to print an entry
    #[arg(short = 'v', long, default_value = "threadtime")]
    format: Format,
    /// Print only the tags that a filter names; the same as '*:S'
    #[arg(short)]
    silent: bool,
    /// Print only what this process wrote
    #[arg(long)]
    pid: Option<i32>,
    /// TAG:LEVEL prints that level and up, of V, D, I, W, E, F and S (silent); * is all other tags
    #[arg(value_name = "FILTER")]
    filters: Vec<String>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum BufferName {
    Main,
    Crash,
    Lifecycle,
    All,
}

impl BufferName {
    fn buffers(self) -> &'static [LogBuffer] {
        match self {
            Self::Main => &[LogBuffer::MAIN],
            Self::Crash => &[LogBuffer::CRASH],
            Self::Lifecycle => &[LogBuffer::LIFECYCLE],
            Self::All => &[LogBuffer::MAIN, LogBuffer::CRASH, LogBuffer::LIFECYCLE],
        }
    }
}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let filter = Filter::parse(self.silent, &self.filters).map_err(usage_error)?;
        let buffers: Vec<_> =
            self.buffers.iter().flat_map(|name| name.buffers()).copied().collect();
        let system = System::connect()?;
        let logs = system.logs()?;
        if self.clear {
            logs.clear(&buffers)?;
        } else {
            let admits = |entry: &LogEntry| {
                filter.admits(entry) && self.pid.is_none_or(|pid| pid == entry.pid)
            };
            Reading { buffers: &buffers, cursor: 0, follows: !self.dump, format: self.format }
                .print(&logs, admits)?;
        }
        Ok(ExitCode::SUCCESS)
    }
}

/// Prints what `admits` takes of the main and the crash log from `cursor` on, for good.
pub(crate) fn follow(
    logs: &LogServiceProxy,
    cursor: i64,
    admits: impl Fn(&LogEntry) -> bool,
) -> Result<()> {
    let buffers = &[LogBuffer::MAIN, LogBuffer::CRASH];
    Reading { buffers, cursor, follows: true, format: Format::Threadtime }.print(logs, admits)
}

struct Reading<'a> {
    buffers: &'a [LogBuffer],
    cursor: i64,
    follows: bool,
    format: Format,
}

impl Reading<'_> {
    fn print(mut self, logs: &LogServiceProxy, admits: impl Fn(&LogEntry) -> bool) -> Result<()> {
        if self.follows {
            thread::Builder::new().name("stdout".into()).spawn(exit_when_stdout_closes)?;
        }
        let mut out = BufWriter::new(io::stdout().lock());
        let wait_millis = if self.follows { i32::MAX } else { 0 };
        let mut end_at_start = None;
        loop {
            let batch = match logs.read(self.buffers, self.cursor, wait_millis) {
                Err(error) if error.is_dead_object() => bail!("the system has ended"),
                read => read?,
            };
            for entry in batch.entries.iter().filter(|entry| admits(entry)) {
                self.format.write(&mut out, entry)?;
            }
            out.flush()?;
            if !self.follows && batch.cursor >= *end_at_start.get_or_insert(batch.end) {
                return Ok(());
            }
            self.cursor = batch.cursor;
        }
    }
}

/// Without this, `logcat | grep -m1 WORD` would go on until something more is logged.
fn exit_when_stdout_closes() {
    if output::reader_has_gone(PollTimeout::NONE) {
        process::exit(0);
    }
}
