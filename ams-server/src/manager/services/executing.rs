//! The service callbacks that processes have not answered yet.
//!
//! A main thread runs them in order, so only the oldest is timed, from when it became the oldest:
//! a long queue of quick callbacks is no hang.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use bindery_binder::Binder;
use bindery_proto::ComponentName;

use super::{ServiceRecord, State, Timer};
use crate::manager::deliveries::{WINDOW, is_stranger};
use crate::manager::{self, AppCall, Charge, Cost, Env, Kind, ProcId, Uid};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Callback {
    Create,
    StartCommand,
    TaskRemoved,
    Bind,
    Rebind,
    Unbind,
    Destroy,
}

/// A callback to send.
#[derive(Debug)]
pub(super) struct Work {
    pub(super) callback: Callback,
    pub(super) call: AppCall,
    /// The app that has caused it.
    pub(super) cause: Uid,
    /// For the intent in the call, which lives as long as the call may be unread.
    pub(super) content: Option<Arc<Charge>>,
}

/// A callback that has been answered.
#[derive(Clone, Copy, Debug)]
pub(super) struct Done {
    pub(super) callback: Callback,
    /// The app that had no room for another until now.
    pub(super) frees: Option<Uid>,
}

#[derive(Debug)]
struct Sent {
    token: Binder,
    service: ComponentName,
    callback: Callback,
    foreground: bool,
    /// Its number among the calls to apps.
    call: u64,
    charge: Charge,
}

impl Sent {
    fn describe(&self) -> String {
        format!("executing service {} (on{:?})", self.service.short(), self.callback)
    }
}

#[derive(Debug, Default)]
struct Backlog {
    sent: VecDeque<Sent>,
    /// How many of them a caller in the foreground waits for.
    foreground: usize,
    /// How many of them each app has caused.
    by_cause: BTreeMap<Uid, usize>,
}

impl Backlog {
    fn start_timer(&self, env: &mut Env, process: ProcId) {
        let deadline = match self.foreground {
            0 => env.deadlines.service_background,
            _ => env.deadlines.service_foreground,
        };
        env.set_deadline(timer(process), process, deadline);
    }
}

fn timer(process: ProcId) -> manager::Timer {
    manager::Timer::Services(Timer::Executing(process))
}

#[derive(Debug, Default)]
pub(super) struct Executing {
    by_process: BTreeMap<ProcId, Backlog>,
}

impl Executing {
    /// Sends a callback to a service, if it is running.
    pub(super) fn send(&mut self, env: &mut Env, record: &ServiceRecord, work: Work) {
        let Work { callback, call, cause, content } = work;
        let State::Running(process) = record.state else { return };
        if !env.processes.is_attached(process) {
            return;
        }
        env.call_in_order(process, call);
        let foreground = record.foreground;
        let backlog = self.by_process.entry(process).or_default();
        let (token, service) = (record.token.clone(), record.name().clone());
        let cost = Cost::new(cause, Kind::ServiceCallback, 0).waiting_for(record.application.uid);
        let charge = env.accounts.impose(content.iter().fold(cost, Cost::keeping));
        let call = env.processes.last_call();
        backlog.sent.push_back(Sent { token, service, callback, foreground, call, charge });
        *backlog.by_cause.entry(cause).or_default() += 1;
        backlog.foreground += usize::from(foreground);
        if backlog.sent.len() == 1 || (foreground && backlog.foreground == 1) {
            backlog.start_timer(env, process);
        }
    }

    /// Ticks off the service's oldest callback.
    pub(super) fn done(&mut self, env: &mut Env, process: ProcId, token: &Binder) -> Option<Done> {
        let backlog = self.by_process.get_mut(&process)?;
        let position = backlog.sent.iter().position(|sent| sent.token == *token)?;
        let sent = backlog.sent.remove(position)?;
        let cause = sent.charge.payer();
        let count = backlog.by_cause.remove(&cause).unwrap_or(0);
        if count > 1 {
            backlog.by_cause.insert(cause, count - 1);
        }
        backlog.foreground = backlog.foreground.saturating_sub(sent.foreground.into());
        if backlog.sent.is_empty() {
            self.forget(env, process);
        } else if position == 0 {
            backlog.start_timer(env, process);
        }
        env.note_progress(process, cause, sent.call);
        Some(Done { callback: sent.callback, frees: (count == WINDOW).then_some(cause) })
    }

    /// Whether `app` may cause another callback of the service now. `waiting` are those that it
    /// has caused already, and that will be sent when the service runs.
    pub(super) fn has_room(&self, record: &ServiceRecord, app: Uid, waiting: usize) -> bool {
        let sent = record.state.host().map_or(0, |host| self.caused_by(host, app));
        !is_stranger(app, record.application.uid) || sent + waiting < WINDOW
    }

    pub(super) fn forget(&mut self, env: &mut Env, process: ProcId) {
        self.by_process.remove(&process);
        env.cancel_timer(timer(process));
    }

    pub(super) fn timed_out(&self, env: &mut Env, process: ProcId) {
        if let Some(sent) = self.by_process.get(&process).and_then(|backlog| backlog.sent.front()) {
            env.app_not_responding(process, sent.describe());
        }
    }

    pub(super) fn is_busy(&self, process: ProcId) -> bool {
        self.by_process.contains_key(&process)
    }

    pub(super) fn caused_by(&self, process: ProcId, app: Uid) -> usize {
        let backlog = self.by_process.get(&process);
        backlog.and_then(|backlog| backlog.by_cause.get(&app)).copied().unwrap_or(0)
    }

    pub(super) fn by_cause(&self, process: ProcId) -> BTreeMap<Uid, usize> {
        self.by_process.get(&process).map(|backlog| backlog.by_cause.clone()).unwrap_or_default()
    }

    pub(super) fn under_way(&self, what: &mut Vec<String>) {
        let oldest = self.by_process.values().filter_map(|backlog| backlog.sent.front());
        what.extend(oldest.map(Sent::describe));
    }

    #[cfg(test)]
    pub(super) fn is_empty(&self) -> bool {
        self.by_process.is_empty()
    }
}
