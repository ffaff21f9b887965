//! Prints one entry of a log.

use std::borrow::Cow;
use std::io::{self, Write};

use bindery_proto::log::{LogBuffer, LogEntry, LogPriority};
use chrono::{DateTime, Local};
use serde_json::{Value, json};

use crate::output::{self, printable, printable_lines};

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub(super) enum Format {
    /// Date, time, pid, tid, level, tag and message
    Threadtime,
    /// Date, time, level, tag, pid and message
    Time,
    /// Level, tag, pid and message
    Brief,
    /// Level, tag and message
    Tag,
    /// Level, pid, message and tag
    Process,
    /// Level, pid, tid and message
    Thread,
    /// A line with all the fields, the message, and an empty line
    Long,
    /// Only the message
    Raw,
    /// One object a line
    Json,
}

impl Format {
    pub(super) fn write(self, out: &mut impl Write, entry: &LogEntry) -> io::Result<()> {
        let time = DateTime::from_timestamp_nanos(entry.wall_time_nanos).with_timezone(&Local);
        let time = time.format("%m-%d %H:%M:%S%.3f");
        let (level, tag) = (letter(entry.priority), printable(&entry.tag));
        let (pid, tid) = (entry.pid, entry.tid);
        match self {
            Self::Threadtime => {
                lines(out, entry, &format!("{time} {pid:5} {tid:5} {level} {tag:8}: "), "")
            }
            Self::Time => lines(out, entry, &format!("{time} {level}/{tag:8}({pid:5}): "), ""),
            Self::Brief => lines(out, entry, &format!("{level}/{tag:8}({pid:5}): "), ""),
            Self::Tag => lines(out, entry, &format!("{level}/{tag:8}: "), ""),
            Self::Process => {
                lines(out, entry, &format!("{level}({pid:5}) "), &format!("  ({tag})"))
            }
            Self::Thread => lines(out, entry, &format!("{level}({pid:5}:{tid:5}) "), ""),
            Self::Long => {
                writeln!(out, "[ {time} {pid:5}:{tid:5} {level}/{tag:8} ]")?;
                lines(out, entry, "", "")?;
                writeln!(out)
            }
            Self::Raw => lines(out, entry, "", ""),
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
fn lines(out: &mut impl Write, entry: &LogEntry, prefix: &str, suffix: &str) -> io::Result<()> {
    let message = message(entry);
    for line in message.lines().chain(message.is_empty().then_some("")) {
        writeln!(out, "{prefix}{}{suffix}", printable_lines(line))?;
    }
    Ok(())
}

pub(super) fn message(entry: &LogEntry) -> Cow<'_, str> {
    match &entry.callback {
        Some(it) => format!("{} {}#{} {}", it.kind, it.component, it.instance, it.name).into(),
        None => entry.message.as_str().into(),
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_is_androids() {
        let (tag, message) = ("T".to_owned(), "m".to_owned());
        let priority = LogPriority::WARN;
        let entry = LogEntry { pid: 7, tid: 8, priority, tag, message, ..LogEntry::default() };
        for (format, end) in [
            (Format::Threadtime, ".000     7     8 W T       : m\n"),
            (Format::Time, ".000 W/T       (    7): m\n"),
            (Format::Brief, "W/T       (    7): m\n"),
            (Format::Tag, "W/T       : m\n"),
            (Format::Process, "W(    7) m  (T)\n"),
            (Format::Thread, "W(    7:    8) m\n"),
            (Format::Long, ".000     7:    8 W/T        ]\nm\n\n"),
        ] {
            let mut text = Vec::new();
            format.write(&mut text, &entry).unwrap();
            assert!(text.ends_with(end.as_bytes()), "{:?}", String::from_utf8_lossy(&text));
        }
    }
}
