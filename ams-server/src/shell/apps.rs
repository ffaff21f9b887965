//! The shell's side of app processes: which connection is whose, and the calls on their way.
//!
//! A call never waits for room. A full queue may be a mere burst, such as a thousand starts for a
//! process that has just attached, so what does not fit is kept and tried again shortly. A process
//! that reads nothing for too long, or falls too far behind, is given up.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::time::{Duration, Instant};

use bindery_binder::{Error, ProcessId, TransportError};
use bindery_proto::app::ApplicationThreadProxy;

use super::calls;
use crate::Settings;
use crate::manager::{AppCall, ProcId};

const RETRY_INTERVAL: Duration = Duration::from_millis(5);

/// A call that will never arrive.
#[derive(Debug)]
pub(super) struct Undelivered {
    pub(super) process: ProcId,
    pub(super) call: Box<AppCall>,
    pub(super) why: String,
}

/// The calls that did not fit into one process's queue, each with its size.
#[derive(Debug)]
struct Unsent {
    thread: ApplicationThreadProxy,
    calls: VecDeque<(Box<AppCall>, usize)>,
    bytes: usize,
    last_progress: Instant,
}

impl Unsent {
    /// Sends what fits. An error is why the first call that is left never will.
    fn flush(&mut self, settings: &Settings, now: Instant) -> Result<(), String> {
        while let Some((call, size)) = self.calls.front() {
            match calls::send_to_app(&self.thread, call) {
                Ok(()) => self.bytes -= size,
                Err(error) if is_full(&error) => break,
                Err(error) => return Err(error.to_string()),
            }
            self.calls.pop_front();
            self.last_progress = now;
        }
        let (deadline, limit) = (settings.deadlines.unread, settings.limits.unread_bytes);
        if now - self.last_progress >= deadline {
            return Err(format!("its queue has been full for {deadline:?}"));
        }
        if self.bytes > limit {
            return Err(format!("it has {} bytes to read, and the limit is {limit}", self.bytes));
        }
        Ok(())
    }
}

fn is_full(error: &Error) -> bool {
    matches!(error, Error::Transport(TransportError::QueueFull { .. }))
}

#[derive(Debug, Default)]
pub(super) struct Apps {
    by_connection: HashMap<ProcessId, ProcId>,
    connections: HashMap<ProcId, ProcessId>,
    unsent: BTreeMap<ProcId, Unsent>,
    next_retry: Option<Instant>,
}

impl Apps {
    pub(super) fn insert(&mut self, process: ProcId, connection: ProcessId) {
        self.by_connection.insert(connection, process);
        self.connections.insert(process, connection);
    }

    pub(super) fn remove(&mut self, process: ProcId) {
        if let Some(connection) = self.connections.remove(&process) {
            self.by_connection.remove(&connection);
        }
        self.unsent.remove(&process);
    }

    pub(super) fn find(&self, connection: ProcessId) -> Option<ProcId> {
        self.by_connection.get(&connection).copied()
    }

    pub(super) fn send(
        &mut self,
        process: ProcId,
        thread: ApplicationThreadProxy,
        call: Box<AppCall>,
    ) -> Result<(), Undelivered> {
        if !self.unsent.contains_key(&process) {
            match calls::send_to_app(&thread, &call) {
                Ok(()) => return Ok(()),
                Err(error) if is_full(&error) => {}
                Err(error) => return Err(Undelivered { process, call, why: error.to_string() }),
            }
        }
        let now = Instant::now();
        let new = || Unsent { thread, calls: VecDeque::new(), bytes: 0, last_progress: now };
        let unsent = self.unsent.entry(process).or_insert_with(new);
        let size = calls::size(&call);
        unsent.bytes += size;
        unsent.calls.push_back((call, size));
        self.next_retry.get_or_insert(now + RETRY_INTERVAL);
        Ok(())
    }

    pub(super) fn next_retry(&self) -> Option<Instant> {
        self.next_retry
    }

    /// Sends what there is room for by now, and returns a call of each process that is given up.
    pub(super) fn retry(&mut self, settings: &Settings) -> Vec<Undelivered> {
        let now = Instant::now();
        let mut failures = Vec::new();
        if self.next_retry.is_some_and(|due| due <= now) {
            self.unsent.retain(|&process, unsent| {
                if let Err(why) = unsent.flush(settings, now) {
                    let first = std::mem::take(&mut unsent.calls).pop_front();
                    failures.extend(first.map(|(call, _)| Undelivered { process, call, why }));
                }
                !unsent.calls.is_empty()
            });
            self.next_retry = (!self.unsent.is_empty()).then_some(now + RETRY_INTERVAL);
        }
        failures
    }
}
