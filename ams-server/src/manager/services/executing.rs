//! The service callbacks that processes have not answered yet.
//!
//! A main thread runs them in order, so only the oldest is timed, from when it became the oldest:
//! a long queue of quick callbacks is no hang.

use std::collections::{BTreeMap, VecDeque};

use bindery_binder::Binder;
use bindery_proto::ComponentName;

use super::{ServiceRecord, State, Timer};
use crate::manager::{self, AppCall, Env, ProcId};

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

#[derive(Debug)]
struct Sent {
    token: Binder,
    service: ComponentName,
    callback: Callback,
    foreground: bool,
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
}

impl Backlog {
    fn start_timer(&self, env: &mut Env, process: ProcId) {
        let deadline = match self.foreground {
            0 => env.deadlines.service_background,
            _ => env.deadlines.service_foreground,
        };
        env.set_timer(timer(process), deadline);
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
    pub(super) fn send(
        &mut self,
        env: &mut Env,
        record: &ServiceRecord,
        callback: Callback,
        call: AppCall,
    ) {
        let State::Running(process) = record.state else { return };
        if !env.processes.is_attached(process) {
            return;
        }
        env.call(process, call);
        let foreground = record.foreground;
        let backlog = self.by_process.entry(process).or_default();
        let (token, service) = (record.token.clone(), record.name().clone());
        backlog.sent.push_back(Sent { token, service, callback, foreground });
        backlog.foreground += usize::from(foreground);
        if backlog.sent.len() == 1 || (foreground && backlog.foreground == 1) {
            backlog.start_timer(env, process);
        }
    }

    /// Ticks off the service's oldest callback, and says which it was.
    pub(super) fn done(
        &mut self,
        env: &mut Env,
        process: ProcId,
        token: &Binder,
    ) -> Option<Callback> {
        let backlog = self.by_process.get_mut(&process)?;
        let position = backlog.sent.iter().position(|sent| sent.token == *token)?;
        let sent = backlog.sent.remove(position)?;
        backlog.foreground -= usize::from(sent.foreground);
        if backlog.sent.is_empty() {
            self.forget(env, process);
        } else if position == 0 {
            backlog.start_timer(env, process);
        }
        Some(sent.callback)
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

    pub(super) fn backlog(&self, process: ProcId) -> usize {
        self.by_process.get(&process).map_or(0, |backlog| backlog.sent.len())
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
