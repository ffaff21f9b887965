//! `bindery logcat`: prints or follows the system's logs.

mod filter;
mod format;
mod start;

use std::io::{self, BufWriter, Write};
use std::process::{self, ExitCode};
use std::thread;

use anyhow::{Result, bail};
use bindery_proto::log::i_log_service::Batch;
use bindery_proto::log::{LogBuffer, LogEntry, LogServiceProxy};
use nix::poll::PollTimeout;
use regex_lite::Regex;

use self::filter::Filter;
use self::format::Format;
use self::start::Start;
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
    /// Print only what these uids wrote
    #[arg(long = "uid", value_name = "UID", value_delimiter = ',')]
    uids: Vec<i32>,
    /// Print only the messages that match
    #[arg(short = 'e', long, value_name = "EXPRESSION", allow_hyphen_values = true)]
    regex: Option<Regex>,
    /// Exit after this many entries
    #[arg(short, long, value_name = "COUNT", value_parser = clap::value_parser!(u64).range(1..))]
    max_count: Option<u64>,
    /// Print the last COUNT entries, or those since '[YYYY-]MM-DD hh:mm:ss.mmm', and exit
    #[arg(short = 't', value_name = "COUNT|TIME", conflicts_with_all = ["clear", "from"])]
    tail: Option<Start>,
    /// Begin as -t does, and follow the log
    #[arg(short = 'T', value_name = "COUNT|TIME", conflicts_with = "clear")]
    from: Option<Start>,
    /// TAG:LEVEL prints that level and up, of V, D, I, W, E, F and S (silent); * is all other tags
    #[arg(value_name = "FILTER")]
    filters: Vec<String>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum BufferName {
    /// It has what Android puts into `system` too
    #[value(alias = "system")]
    Main,
    Crash,
    Lifecycle,
    Default,
    All,
}

impl BufferName {
    fn buffers(self) -> &'static [LogBuffer] {
        match self {
            Self::Main => &[LogBuffer::MAIN],
            Self::Crash => &[LogBuffer::CRASH],
            Self::Lifecycle => &[LogBuffer::LIFECYCLE],
            Self::Default => &[LogBuffer::MAIN, LogBuffer::CRASH],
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
                filter.admits(entry)
                    && self.pid.is_none_or(|pid| pid == entry.pid)
                    && (self.uids.is_empty() || self.uids.contains(&entry.uid))
                    && self.regex.as_ref().is_none_or(|it| it.is_match(&format::message(entry)))
            };
            let reading = Reading {
                buffers: &buffers,
                cursor: 0,
                start: self.tail.or(self.from),
                follows: !self.dump && self.tail.is_none(),
                left: self.max_count.unwrap_or(u64::MAX),
                format: self.format,
            };
            reading.print(&logs, admits)?;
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
    let format = Format::Threadtime;
    Reading { buffers, cursor, start: None, follows: true, left: u64::MAX, format }
        .print(logs, admits)
}

struct Reading<'a> {
    buffers: &'a [LogBuffer],
    cursor: i64,
    start: Option<Start>,
    follows: bool,
    /// How many more entries to print.
    left: u64,
    format: Format,
}

impl Reading<'_> {
    fn print(mut self, logs: &LogServiceProxy, admits: impl Fn(&LogEntry) -> bool) -> Result<()> {
        if self.follows {
            thread::Builder::new().name("stdout".into()).spawn(exit_when_stdout_closes)?;
        }
        let mut out = BufWriter::new(io::stdout().lock());
        let mut entries = self.read_to_end(logs)?;
        // As on Android, the count is of all entries, and the filters come after it.
        if let Some(start) = self.start {
            start.cut(&mut entries);
        }
        loop {
            for entry in entries.iter().filter(|entry| admits(entry)) {
                self.format.write(&mut out, entry)?;
                self.left -= 1;
                if self.left == 0 {
                    return Ok(out.flush()?);
                }
            }
            out.flush()?;
            if !self.follows {
                return Ok(());
            }
            entries = self.read(logs, i32::MAX)?.entries;
        }
    }

    /// All that was logged before it began.
    fn read_to_end(&mut self, logs: &LogServiceProxy) -> Result<Vec<LogEntry>> {
        let Batch { mut entries, end, .. } = self.read(logs, 0)?;
        while self.cursor < end {
            entries.extend(self.read(logs, 0)?.entries);
        }
        Ok(entries)
    }

    fn read(&mut self, logs: &LogServiceProxy, wait_millis: i32) -> Result<Batch> {
        let batch = match logs.read(self.buffers, self.cursor, wait_millis) {
            Err(error) if error.is_dead_object() => bail!("the system has ended"),
            read => read?,
        };
        self.cursor = batch.cursor;
        Ok(batch)
    }
}

/// Without this, `logcat | grep -m1 WORD` would go on until something more is logged.
fn exit_when_stdout_closes() {
    if output::reader_has_gone(PollTimeout::NONE) {
        process::exit(0);
    }
}
