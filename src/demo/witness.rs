//! Follows the demo system's logs, holds them against what should happen, and prints the lines.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use bindery_binder::{CallOptions, Interface};
use bindery_proto::host::monotonic_nanos;
use bindery_proto::log::{LogBuffer, LogEntry, LogServiceProxy};

use crate::output::printable;
use crate::system::System;

const PATIENCE: Duration = Duration::from_secs(20);
const BUFFERS: [LogBuffer; 3] = [LogBuffer::MAIN, LogBuffer::CRASH, LogBuffer::LIFECYCLE];

pub(super) struct Witness {
    logs: LogServiceProxy,
    cursor: i64,
    entries: Vec<LogEntry>,
    /// Entries that were written before this belong to an earlier part of the story.
    part_began_ns: i64,
    began_ns: i64,
    /// Of this part, not yet printed: they are sorted by time first.
    lines: Vec<(i64, String)>,
    checks: usize,
    /// Whether each part waits for a line on the standard input.
    steps: bool,
}

impl Witness {
    pub(super) fn new(system: &System, began_ns: i64, steps: bool) -> Result<Self> {
        let logs = system.logs()?;
        Ok(Self {
            logs: logs.with_options(CallOptions::new().timeout(2 * PATIENCE)),
            cursor: 0,
            entries: Vec::new(),
            part_began_ns: began_ns,
            began_ns,
            lines: Vec::new(),
            checks: 0,
            steps,
        })
    }

    /// Runs one part of the story, and prints as much of it as has happened.
    pub(super) fn part<T>(
        &mut self,
        title: &str,
        steps: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mut out = io::stdout();
        let styled = out.is_terminal() && std::env::var_os("NO_COLOR").is_none();
        let (bold, plain) = if styled { ("\x1b[1m", "\x1b[0m") } else { ("", "") };
        writeln!(out, "{bold}{title}{plain}")?;
        if self.steps {
            io::stdin().read_line(&mut String::new())?;
        }

        self.part_began_ns = monotonic_nanos();
        let outcome = steps(self);
        self.lines.sort_by_key(|&(time_ns, _)| time_ns);
        for (_, line) in self.lines.drain(..) {
            writeln!(out, "{line}")?;
        }
        outcome
    }

    /// Tells of something that the demo itself does or finds.
    pub(super) fn note(&mut self, pid: i32, process: &str, text: impl Display) {
        self.add_line(monotonic_nanos(), pid, process, text);
    }

    /// Waits until `process` has made the callback `Class.onEvent`, or logged the message, `what`.
    /// Tells of it, with `remark` after it, and gives the process's pid.
    pub(super) fn expect(&mut self, process: &str, what: &str, remark: &str) -> Result<i32> {
        let (time_ns, pid) = self.find(process, what)?;
        let text = if remark.is_empty() { what } else { &format!("{what}: {remark}") };
        self.add_line(time_ns, pid, process, text);
        Ok(pid)
    }

    /// The same, for what has been told once already.
    pub(super) fn expect_silently(&mut self, process: &str, what: &str) -> Result<i32> {
        Ok(self.find(process, what)?.1)
    }

    /// Gives the entry's time and pid.
    fn find(&mut self, process: &str, what: &str) -> Result<(i64, i32)> {
        let began = Instant::now();
        loop {
            let mut recent = self.entries.iter().filter(|it| it.time_nanos >= self.part_began_ns);
            if let Some(found) = recent.find(|it| it.process == process && summary(it) == what) {
                self.checks += 1;
                return Ok((found.time_nanos, found.pid));
            }
            if let Some(crash) = self.entries.iter().find(|it| it.buffer == LogBuffer::CRASH) {
                bail!("expected {what:?} from {process}, but {} crashed", crash.process);
            }
            let left = PATIENCE.saturating_sub(began.elapsed());
            ensure!(!left.is_zero(), "expected {what:?} from {process} within {PATIENCE:?}");
            self.read(left)?;
        }
    }

    pub(super) fn check(&mut self, holds: bool, expectation: impl Display) -> Result<()> {
        ensure!(holds, "expected {expectation}");
        self.checks += 1;
        Ok(())
    }

    pub(super) fn checks(&self) -> usize {
        self.checks
    }

    /// Every process that has logged anything.
    pub(super) fn pids(&self) -> Vec<i32> {
        self.entries.iter().map(|entry| entry.pid).collect()
    }

    /// For a failure: all that there is to know.
    pub(super) fn print_logs(&mut self) {
        let _ = self.read(Duration::ZERO);
        let _ = writeln!(io::stderr(), "\nThe system's logs:");
        for entry in &self.entries {
            for line in summary(entry).lines() {
                let line = self.format(entry.time_nanos, entry.pid, &entry.process, line);
                let _ = writeln!(io::stderr(), "{}", printable(&line));
            }
        }
    }

    fn read(&mut self, wait: Duration) -> Result<()> {
        let batch = self.logs.read(&BUFFERS, self.cursor, wait.as_millis().try_into()?)?;
        self.cursor = batch.cursor;
        self.entries.extend(batch.entries);
        Ok(())
    }

    fn add_line(&mut self, time_ns: i64, pid: i32, process: &str, text: impl Display) {
        self.lines.push((time_ns, self.format(time_ns, pid, process, text)));
    }

    fn format(&self, time_ns: i64, pid: i32, process: &str, text: impl Display) -> String {
        let millis = (time_ns - self.began_ns) as f64 / 1e6;
        let process = process.trim_start_matches("org.example.").trim_start_matches("bindery.");
        format!("{millis:7.1} ms {pid:7} {process:15} {text}")
    }
}

fn summary(entry: &LogEntry) -> String {
    let Some(callback) = &entry.callback else { return entry.message.clone() };
    let class = callback.component.rsplit('.').next().unwrap_or_default();
    format!("{class}.{}", callback.name)
}
