//! Turns what one socket or pipe delivers into entries.
//!
//! An app can write anything. Names and messages are cut to their limits, a time cannot lie in the
//! future, and a socket that delivers what is no record is closed.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::Arc;
use std::time::SystemTime;

use bindery_binder::internal::PacketSocket;
use bindery_proto::host::{self, Level, MAX_MESSAGE_BYTES, MAX_NAME_BYTES, Record, RecordBody};
use bindery_proto::log::{LogBuffer, LogEntry, LogPriority, log_entry};
use nix::fcntl::{FcntlArg, OFlag, fcntl};

use super::Origin;

/// More than a socket's buffer holds by default, so one turn takes all that was there before it.
const RECORDS_PER_TURN: usize = 1024;

/// Each pipe is set to hold this much, for the same reason.
const PIPE_BYTES: i32 = 64 << 10;

#[derive(Debug)]
pub(super) struct Source {
    origin: Arc<Origin>,
    input: Input,
}

#[derive(Debug)]
enum Input {
    Records(PacketSocket),
    Lines { pipe: File, level: Level, tag: &'static str, unfinished: Vec<u8> },
}

impl Source {
    pub(super) fn records(origin: Arc<Origin>, socket: OwnedFd) -> Self {
        Self { origin, input: Input::Records(socket.into()) }
    }

    pub(super) fn lines(
        origin: Arc<Origin>,
        pipe: OwnedFd,
        level: Level,
        tag: &'static str,
    ) -> io::Result<Self> {
        fcntl(&pipe, FcntlArg::F_SETFL(OFlag::O_NONBLOCK))?;
        // Sixteen pages is the default, which is more where pages are large.
        let _ = fcntl(&pipe, FcntlArg::F_SETPIPE_SZ(PIPE_BYTES));
        let input = Input::Lines { pipe: pipe.into(), level, tag, unfinished: Vec::new() };
        Ok(Self { origin, input })
    }

    /// Reads one turn's worth. False once there will be no more.
    pub(super) fn read(&mut self, sink: &mut impl FnMut(LogEntry)) -> bool {
        let origin = &*self.origin;
        match &mut self.input {
            Input::Records(socket) => read_records(socket, |record| sink(entry(origin, record))),
            Input::Lines { pipe, level, tag, unfinished } => {
                let open = read_once(pipe, unfinished);
                let time_ns = host::monotonic_nanos();
                take_lines(unfinished, !open, |line| {
                    let body = RecordBody::Main {
                        level: *level,
                        tag: (*tag).into(),
                        message: line.into(),
                    };
                    sink(entry(origin, Record { time_ns, tid: origin.pid, body }));
                });
                open
            }
        }
    }
}

impl AsFd for Source {
    fn as_fd(&self) -> BorrowedFd<'_> {
        match &self.input {
            Input::Records(socket) => socket.as_fd(),
            Input::Lines { pipe, .. } => pipe.as_fd(),
        }
    }
}

fn read_records(socket: &PacketSocket, mut sink: impl FnMut(Record<'_>)) -> bool {
    for _ in 0..RECORDS_PER_TURN {
        match socket.try_recv() {
            Ok(Some(packet)) => sink(packet.message),
            Err(error) if error.kind() == ErrorKind::WouldBlock => break,
            Ok(None) | Err(_) => return false,
        }
    }
    true
}

/// Appends what is in the pipe. False if its writers have all gone.
fn read_once(pipe: &File, bytes: &mut Vec<u8>) -> bool {
    match pipe.take(PIPE_BYTES as u64).read_to_end(bytes) {
        Ok(count) => count == PIPE_BYTES as usize,
        Err(error) => error.kind() == ErrorKind::WouldBlock,
    }
}

/// Removes the complete lines, and with `at_end` the rest too. An endless line comes in pieces.
fn take_lines(bytes: &mut Vec<u8>, at_end: bool, mut sink: impl FnMut(&str)) {
    let mut taken = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
    if at_end {
        taken = bytes.len();
    } else if bytes.len() - taken > MAX_MESSAGE_BYTES {
        // The last character may be incomplete, so it stays.
        let last_character = bytes.iter().rev().take(4).position(|byte| byte & 0xc0 != 0x80);
        taken = bytes.len() - last_character.map_or(0, |back| back + 1);
    }
    for line in String::from_utf8_lossy(&bytes[..taken]).lines() {
        host::pieces(line).for_each(&mut sink);
    }
    // A new vector, so that a burst does not keep its memory.
    *bytes = bytes[taken..].to_vec();
}

pub(super) fn entry(origin: &Origin, record: Record<'_>) -> LogEntry {
    let now = host::monotonic_nanos();
    let time_nanos = record.time_ns.clamp(0, now);
    let mut entry = LogEntry {
        time_nanos,
        wall_time_nanos: wall_nanos() - (now - time_nanos),
        pid: origin.pid,
        tid: record.tid,
        uid: origin.uid,
        process: origin.process.clone(),
        ..LogEntry::default()
    };
    let name = |text: &str| host::truncate(text, MAX_NAME_BYTES).to_owned();
    let text = |text: &str| host::truncate(text, MAX_MESSAGE_BYTES).to_owned();
    match record.body {
        RecordBody::Main { level, tag, message } => {
            entry.priority = priority(level);
            entry.tag = name(&tag);
            entry.message = text(&message);
        }
        RecordBody::Crash { message } => {
            entry.buffer = LogBuffer::CRASH;
            entry.priority = LogPriority::ERROR;
            entry.tag = "AndroidRuntime".into();
            entry.message = text(&message);
        }
        RecordBody::Lifecycle { kind, component, instance, callback } => {
            entry.buffer = LogBuffer::LIFECYCLE;
            entry.tag = "Lifecycle".into();
            entry.callback = Some(log_entry::Callback {
                kind: kind.name().into(),
                component: name(&component),
                instance: instance.cast_signed(),
                name: name(&callback),
                ..log_entry::Callback::default()
            });
        }
    }
    entry
}

fn priority(level: Level) -> LogPriority {
    match level {
        Level::Trace => LogPriority::VERBOSE,
        Level::Debug => LogPriority::DEBUG,
        Level::Info => LogPriority::INFO,
        Level::Warn => LogPriority::WARN,
        Level::Error => LogPriority::ERROR,
    }
}

fn wall_nanos() -> i64 {
    let since_1970 = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    i64::try_from(since_1970.as_nanos()).unwrap_or(i64::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines_of(chunks: &[&[u8]]) -> Vec<String> {
        let (mut bytes, mut lines) = (Vec::new(), Vec::new());
        for chunk in chunks {
            bytes.extend_from_slice(chunk);
            take_lines(&mut bytes, false, |line| lines.push(line.to_owned()));
            assert!(bytes.len() <= MAX_MESSAGE_BYTES);
        }
        take_lines(&mut bytes, true, |line| lines.push(line.to_owned()));
        lines
    }

    #[test]
    fn lines_are_joined_across_reads() {
        let lines = lines_of(&[b"one\r\ntw", b"o\n\nbad \xff\n", b"no newline"]);
        assert_eq!(lines, ["one", "two", "", "bad \u{fffd}", "no newline"]);
    }

    #[test]
    fn an_endless_line_keeps_its_characters() {
        let text = "€".repeat(30_000);
        let chunks: Vec<_> = text.as_bytes().chunks(10_000).collect();
        assert_eq!(lines_of(&chunks).concat(), text);
    }

    #[test]
    fn a_record_cannot_exceed_its_limits() {
        let origin = Origin { pid: 7, uid: 10_000, process: "app".into() };
        let long = "x".repeat(2 * MAX_MESSAGE_BYTES);
        let body =
            RecordBody::Main { level: Level::Info, tag: (&long).into(), message: (&long).into() };
        let entry = entry(&origin, Record { time_ns: i64::MAX, tid: 1, body });
        assert_eq!((entry.tag.len(), entry.message.len()), (MAX_NAME_BYTES, MAX_MESSAGE_BYTES));
        assert!(entry.time_nanos <= host::monotonic_nanos());
    }
}
