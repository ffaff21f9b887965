//! What a process writes to its log socket, one record a packet.
//!
//! A record does not say who wrote it: the daemon knows that from the socket.

use std::borrow::Cow;
use std::time::Duration;

use nix::time::ClockId;
use serde::{Deserialize, Serialize};

/// The most text in one record. Writers split what is longer; the daemon cuts it.
pub const MAX_MESSAGE_BYTES: usize = 16 << 10;

/// The longest tag, component or callback name. The rest is cut.
pub const MAX_NAME_BYTES: usize = 1 << 10;

/// One packet of a log socket.
#[derive(Debug, Serialize, Deserialize)]
pub struct Record<'a> {
    /// From [`monotonic_nanos`].
    pub time_ns: i64,
    /// The thread that wrote it.
    pub tid: i32,
    /// What it says.
    pub body: RecordBody<'a>,
}

/// What a record says, by the buffer that it is for.
#[derive(Debug, Serialize, Deserialize)]
pub enum RecordBody<'a> {
    /// An ordinary message.
    Main {
        /// How much it matters.
        level: Level,
        /// What it is about.
        tag: Cow<'a, str>,
        /// One or more lines.
        message: Cow<'a, str>,
    },
    /// The report of a crash.
    Crash {
        /// One or more lines.
        message: Cow<'a, str>,
    },
    /// The framework is about to call into a component.
    Lifecycle {
        /// The kind of component.
        kind: ComponentKind,
        /// `pkg/full.Class`.
        component: Cow<'a, str>,
        /// Tells two objects of one class in a process apart.
        instance: u64,
        /// Android's name for the callback.
        callback: Cow<'a, str>,
    },
}

/// The levels of `log` and `tracing`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the names are those of the log crate")]
pub enum Level {
    Trace,
    Debug,
    Info,
    Warn,
    Error,
}

impl From<log::Level> for Level {
    fn from(level: log::Level) -> Self {
        match level {
            log::Level::Trace => Self::Trace,
            log::Level::Debug => Self::Debug,
            log::Level::Info => Self::Info,
            log::Level::Warn => Self::Warn,
            log::Level::Error => Self::Error,
        }
    }
}

/// The kinds of object that the framework calls into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the names are Android's")]
pub enum ComponentKind {
    Application,
    Activity,
    Service,
    Receiver,
    Provider,
    BackupAgent,
}

impl ComponentKind {
    /// Its name in the lifecycle log.
    pub fn name(self) -> &'static str {
        match self {
            Self::Application => "application",
            Self::Activity => "activity",
            Self::Service => "service",
            Self::Receiver => "receiver",
            Self::Provider => "provider",
            Self::BackupAgent => "backup-agent",
        }
    }
}

/// CLOCK_MONOTONIC, which all processes share.
pub fn monotonic_nanos() -> i64 {
    let now = ClockId::CLOCK_MONOTONIC.now().map_or(Duration::ZERO, Duration::from);
    i64::try_from(now.as_nanos()).unwrap_or(i64::MAX)
}

/// The whole characters of `text` that fit in `limit` bytes.
pub fn truncate(text: &str, limit: usize) -> &str {
    &text[..text.floor_char_boundary(limit)]
}

/// Splits a message into records, between lines where it can. An empty message is one piece.
pub fn pieces(message: &str) -> impl Iterator<Item = &str> {
    let mut remaining = Some(message);
    std::iter::from_fn(move || {
        let text = remaining.take()?;
        let fitting = truncate(text, MAX_MESSAGE_BYTES);
        if fitting.len() == text.len() {
            return Some(text);
        }
        let (piece, rest) = match fitting.rfind('\n') {
            Some(end) => (&text[..end], &text[end + 1..]),
            None => text.split_at(fitting.len()),
        };
        remaining = Some(rest);
        Some(piece)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_line_is_split_between_characters() {
        let message = "€".repeat(MAX_MESSAGE_BYTES);
        let pieces: Vec<_> = pieces(&message).collect();
        assert!(pieces.iter().all(|piece| piece.len() <= MAX_MESSAGE_BYTES));
        assert_eq!(pieces.concat(), message);
    }

    #[test]
    fn many_lines_are_split_between_lines() {
        let message = vec!["a line of a backtrace"; 2000].join("\n");
        let pieces: Vec<_> = pieces(&message).collect();
        assert_eq!(pieces.len(), 3);
        assert_eq!(pieces.join("\n"), message);
    }
}
