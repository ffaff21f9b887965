//! The calls for which an app's or a plain program's queue has no room yet.
//!
//! A call never waits for room. A full queue may be a mere burst, such as a thousand starts for a
//! process that has just attached, so what does not fit is kept, at some app's charge, and tried
//! again shortly. Whoever reads nothing for too long, or falls too far behind, is given up.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::sync::Arc;
use std::time::{Duration, Instant};

use bindery_binder::internal::owner_of;
use bindery_binder::{Binder, Error, TransportError};
use bindery_proto::app::ApplicationThreadProxy;

use super::calls;
use crate::Settings;
use crate::manager::{AppCall, Charge, ClientCall, Kind, ProcId};

const RETRY_INTERVAL: Duration = Duration::from_millis(5);

/// Who will never get a call, and why.
#[derive(Debug)]
pub(super) enum Undelivered {
    App {
        process: ProcId,
        call: Box<AppCall>,
        why: String,
    },
    /// With no reason if the program has died.
    Program {
        object: Binder,
        why: Option<String>,
    },
}

#[derive(Debug)]
struct Backlog<C> {
    calls: VecDeque<(Box<C>, Option<Arc<Charge>>)>,
    /// Of the calls that their receiver pays for.
    bytes: usize,
    last_progress: Instant,
}

impl<C> Backlog<C> {
    fn new() -> Self {
        Self { calls: VecDeque::new(), bytes: 0, last_progress: Instant::now() }
    }

    fn push(&mut self, call: Box<C>, charge: Option<Arc<Charge>>) {
        self.bytes += unread_bytes(charge.as_deref());
        self.calls.push_back((call, charge));
    }

    /// Sends what fits. An error is why the first call that is left never will.
    fn flush(&mut self, now: Instant, send: impl Fn(&C) -> Result<(), Error>) -> Result<(), Error> {
        while let Some((call, charge)) = self.calls.front() {
            match send(call) {
                Ok(()) => self.last_progress = now,
                Err(error) if is_full(&error) => break,
                Err(error) => return Err(error),
            }
            self.bytes -= unread_bytes(charge.as_deref());
            self.calls.pop_front();
        }
        Ok(())
    }

    fn check(&self, settings: &Settings, now: Instant) -> Result<(), String> {
        let (deadline, limit) = (settings.deadlines.unread, settings.limits.unread_bytes);
        if now - self.last_progress >= deadline {
            return Err(format!("its queue has been full for {deadline:?}"));
        }
        let bytes = self.bytes;
        if bytes > limit {
            return Err(format!("it has {bytes} bytes to read, and the limit is {limit}"));
        }
        Ok(())
    }
}

fn unread_bytes(charge: Option<&Charge>) -> usize {
    charge.filter(|charge| charge.kind() == Kind::UnreadCall).map_or(0, Charge::bytes)
}

fn is_full(error: &Error) -> bool {
    matches!(error, Error::Transport(TransportError::QueueFull { .. }))
}

fn lost(object: &Binder, error: &Error) -> Undelivered {
    let why = (!error.is_dead_object()).then(|| error.to_string());
    Undelivered::Program { object: object.clone(), why }
}

#[derive(Debug, Default)]
pub(super) struct Unsent {
    apps: BTreeMap<ProcId, (ApplicationThreadProxy, Backlog<AppCall>)>,
    programs: HashMap<Binder, Backlog<ClientCall>>,
    next_retry: Option<Instant>,
}

impl Unsent {
    /// `charge` pays for the call if it has to be kept.
    pub(super) fn send_to_app(
        &mut self,
        process: ProcId,
        thread: ApplicationThreadProxy,
        call: Box<AppCall>,
        charge: impl FnOnce(&AppCall) -> Option<Charge>,
    ) -> Result<(), Undelivered> {
        if !self.apps.contains_key(&process) {
            match calls::send_to_app(&thread, &call) {
                Ok(()) => return Ok(()),
                Err(error) if is_full(&error) => {}
                Err(error) => {
                    return Err(Undelivered::App { process, call, why: error.to_string() });
                }
            }
        }
        let charge = charge(&call).map(Arc::new);
        let (_, backlog) = self.apps.entry(process).or_insert_with(|| (thread, Backlog::new()));
        backlog.push(call, charge);
        self.retry_soon();
        Ok(())
    }

    pub(super) fn send_to_program(
        &mut self,
        call: Box<ClientCall>,
        charge: Option<Arc<Charge>>,
    ) -> Result<(), Undelivered> {
        if !self.programs.contains_key(call.binder()) {
            match calls::send_to_client(&call) {
                Ok(()) => return Ok(()),
                Err(error) if is_full(&error) => {}
                Err(error) => return Err(lost(call.binder(), &error)),
            }
        }
        let backlog = self.programs.entry(call.binder().clone()).or_insert_with(Backlog::new);
        backlog.push(call, charge);
        self.retry_soon();
        Ok(())
    }

    pub(super) fn forget(&mut self, process: ProcId) {
        self.apps.remove(&process);
    }

    pub(super) fn next_retry(&self) -> Option<Instant> {
        self.next_retry
    }

    /// Sends what there is room for by now, and says who is given up.
    pub(super) fn retry(&mut self, settings: &Settings) -> Vec<Undelivered> {
        let (now, mut failures) = (Instant::now(), Vec::new());
        if self.next_retry.take_if(|due| *due <= now).is_none() {
            return failures;
        }
        self.apps.retain(|&process, (thread, backlog)| {
            let flushed = backlog.flush(now, |call| calls::send_to_app(thread, call));
            let flushed = flushed.map_err(|error| error.to_string());
            if let Err(why) = flushed.and_then(|()| backlog.check(settings, now)) {
                let first = std::mem::take(&mut backlog.calls).pop_front();
                failures.extend(first.map(|(call, _)| Undelivered::App { process, call, why }));
            }
            !backlog.calls.is_empty()
        });
        self.retry_programs(settings, now, &mut failures);
        if !self.apps.is_empty() || !self.programs.is_empty() {
            self.retry_soon();
        }
        failures
    }

    fn retry_programs(
        &mut self,
        settings: &Settings,
        now: Instant,
        failures: &mut Vec<Undelivered>,
    ) {
        // A program's objects share its queue, so one may get no turn while the program reads on.
        let mut progress = HashMap::new();
        self.programs.retain(|object, backlog| {
            if let Err(error) = backlog.flush(now, calls::send_to_client) {
                failures.push(lost(object, &error));
                return false;
            }
            let latest = progress.entry(owner_of(object)).or_insert(backlog.last_progress);
            *latest = backlog.last_progress.max(*latest);
            !backlog.calls.is_empty()
        });
        self.programs.retain(|object, backlog| {
            backlog.last_progress = progress.get(&owner_of(object)).copied().unwrap_or(now);
            let Err(why) = backlog.check(settings, now) else { return true };
            failures.push(Undelivered::Program { object: object.clone(), why: Some(why) });
            false
        });
    }

    fn retry_soon(&mut self) {
        self.next_retry.get_or_insert_with(|| Instant::now() + RETRY_INTERVAL);
    }
}
