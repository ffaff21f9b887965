//! Copies warnings and errors to systemd's journal, when that is the daemon's standard error.
//!
//! A line begins with its priority, as `<4>`. The journal limits the rate of a unit as a whole, so
//! each app has an allowance here, and its flood silences nobody else. A thread of its own writes,
//! so a journal that stalls holds nothing up.

use std::collections::HashMap;
use std::io::{self, Write};
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};
use std::time::{Duration, Instant};
use std::{env, mem, thread};

use bindery_proto::Printable;
use bindery_proto::log::{LogEntry, LogPriority};
use bindery_proto::user::SYSTEM_UID;
use nix::sys::stat::fstat;

const PERIOD: Duration = Duration::from_secs(60);
/// The allowance for what no app has caused.
const SYSTEM_LINES: usize = 2_000;
const MAX_WAITING_ENTRIES: usize = 256;
const WARNING: u8 = 4;

enum Errand {
    Write(String),
    Flush(Sender<()>),
}

#[derive(Default)]
struct Allowance {
    written: usize,
    dropped: usize,
}

pub(super) struct Journal {
    writer: SyncSender<Errand>,
    lines_per_app: usize,
    period_end: Instant,
    /// By the uid that wrote the lines, and the app that caused them.
    allowances: HashMap<(i32, Option<i32>), Allowance>,
}

impl Journal {
    /// None if standard error is something else. The variable alone may be an ancestor's.
    pub(super) fn from_env(lines_per_app: usize) -> io::Result<Option<Self>> {
        let own = fstat(io::stderr()).map(|file| format!("{}:{}", file.st_dev, file.st_ino));
        if own.is_err() || own.ok() != env::var("JOURNAL_STREAM").ok() {
            return Ok(None);
        }
        let (journal, errands) = Self::new(lines_per_app);
        thread::Builder::new().name("journal".into()).spawn(move || serve(&errands))?;
        Ok(Some(journal))
    }

    fn new(lines_per_app: usize) -> (Self, Receiver<Errand>) {
        let (writer, errands) = mpsc::sync_channel(MAX_WAITING_ENTRIES);
        let (period_end, allowances) = (Instant::now(), HashMap::new());
        (Self { writer, lines_per_app, period_end, allowances }, errands)
    }

    pub(super) fn write(&mut self, entry: &LogEntry, cause: Option<i32>) {
        let priority = match entry.priority {
            LogPriority::WARN => WARNING,
            LogPriority::ERROR => 3,
            LogPriority::FATAL => 2,
            _ => return,
        };
        self.end_period_by(Instant::now());
        let writer = (entry.uid, cause);
        let limit = if writer == (SYSTEM_UID, None) { SYSTEM_LINES } else { self.lines_per_app };
        let allowance = self.allowances.entry(writer).or_default();

        let (process, tag) = (Printable(&entry.process), Printable(&entry.tag));
        let head = format!("<{priority}>{process}[{}] {tag}: ", entry.pid);
        let lines = entry.message.lines().take(limit.saturating_sub(allowance.written));
        let lines: Vec<_> = lines.map(|line| format!("{head}{}\n", Printable(line))).collect();
        let is_sent =
            !lines.is_empty() && self.writer.try_send(Errand::Write(lines.concat())).is_ok();
        let written = if is_sent { lines.len() } else { 0 };
        allowance.written += written;
        allowance.dropped += entry.message.lines().count() - written;
    }

    /// `done` is dropped once all that came before has been written.
    pub(super) fn flush(&mut self, done: Sender<()>) {
        self.end_period_by(self.period_end);
        let _ = self.writer.try_send(Errand::Flush(done));
    }

    fn end_period_by(&mut self, now: Instant) {
        if now < self.period_end {
            return;
        }
        self.period_end = now + PERIOD;
        for ((uid, cause), Allowance { dropped, .. }) in mem::take(&mut self.allowances) {
            if dropped > 0 && self.lines_per_app > 0 {
                let uid = cause.unwrap_or(uid);
                let line =
                    format!("<{WARNING}>Left out {dropped} lines of uid {uid}; see logcat\n");
                let _ = self.writer.try_send(Errand::Write(line));
            }
        }
    }
}

fn serve(errands: &Receiver<Errand>) {
    for errand in errands {
        match errand {
            // If the journal is gone, the lines are still in the log proper.
            Errand::Write(lines) => _ = io::stderr().write_all(lines.as_bytes()),
            Errand::Flush(done) => drop(done),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_app_has_an_allowance_and_cannot_forge_a_line() {
        let (mut journal, errands) = Journal::new(3);
        let entry = |uid, priority, message: &str| LogEntry {
            uid,
            pid: 7,
            priority,
            process: "app".into(),
            tag: "T\n<0>".into(),
            message: message.into(),
            ..LogEntry::default()
        };
        journal.write(&entry(10_000, LogPriority::INFO, "chatter"), None);
        journal.write(&entry(10_000, LogPriority::WARN, "a\n<0>b"), None);
        journal.write(&entry(10_000, LogPriority::ERROR, "c\nd\ne"), None);
        journal.write(&entry(10_001, LogPriority::ERROR, "f"), None);
        journal.end_period_by(journal.period_end);
        journal.write(&entry(10_000, LogPriority::WARN, "g"), None);

        let texts = errands.try_iter().filter_map(|errand| match errand {
            Errand::Write(text) => Some(text.replace("app[7] T\\n<0>: ", "|")),
            Errand::Flush(_) => None,
        });
        let expected =
            "<4>|a\n<4>|<0>b\n<3>|c\n<3>|f\n<4>Left out 2 lines of uid 10000; see logcat\n<4>|g\n";
        assert_eq!(texts.collect::<String>(), expected);
    }
}
