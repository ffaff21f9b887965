//! Prints one entry of a log.

use std::io::{self, Write};

use bindery_proto::log::{LogBuffer, LogEntry, LogPriority};
use chrono::{DateTime, Local};
use serde_json::{Value, json};

use crate::output::{self, printable, printable_lines};

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub(super) enum Format {
    /// Date, time, pid, tid, level, tag and message
    Threadtime,
    /// One object a line
    Json,
}

impl Format {
    pub(super) fn write(self, out: &mut impl Write, entry: &LogEntry) -> io::Result<()> {
        match self {
            Self::Threadtime => threadtime(out, entry),
            Self::Json => writeln!(out, "{}", output::json(&to_json(entry).to_string())),
        }
    }
}

pub(super) fn letter(priority: LogPriority) -> char {
    match priority {
        LogPriority::VERBOSE => 'V',
        LogPriority::DEBUG => 'D',
        LogPriority::INFO => 'I',
        LogPriority::WARN => 'W',
        LogPriority::ERROR => 'E',
        _ => 'F',
    }
}

/// Every line gets the prefix, so no app can make up a line of another's.
fn threadtime(out: &mut impl Write, entry: &LogEntry) -> io::Result<()> {
    let time = DateTime::from_timestamp_nanos(entry.wall_time_nanos).with_timezone(&Local);
    let time = time.format("%m-%d %H:%M:%S%.3f");
    let (level, tag) = (letter(entry.priority), printable(&entry.tag));
    let prefix = format!("{time} {:5} {:5} {level} {tag:8}:", entry.pid, entry.tid);

    let message = match &entry.callback {
        Some(it) => &format!("{} {}#{} {}", it.kind, it.component, it.instance, it.name),
        None => &entry.message,
    };
    for line in message.lines().chain(message.is_empty().then_some("")) {
        writeln!(out, "{prefix} {}", printable_lines(line))?;
    }
    Ok(())
}

fn to_json(entry: &LogEntry) -> Value {
    match &entry.callback {
        Some(callback) => json!({
            "time_ns": entry.time_nanos,
            "pid": entry.pid,
            "process": entry.process,
            "kind": callback.kind,
            "component": callback.component,
            "instance": callback.instance,
            "callback": callback.name,
            "tid": entry.tid,
        }),
        None => json!({
            "time_ns": entry.time_nanos,
            "wall_time_ns": entry.wall_time_nanos,
            "pid": entry.pid,
            "tid": entry.tid,
            "uid": entry.uid,
            "process": entry.process,
            "buffer": if entry.buffer == LogBuffer::CRASH { "crash" } else { "main" },
            "level": letter(entry.priority),
            "tag": entry.tag,
            "message": entry.message,
        }),
    }
}
