//! Waiting until nothing is under way.
//!
//! The machines know what they wait for, but not when a process has run what needs no answer:
//! connection callbacks, parallel broadcasts, Application.onCreate. So once they are all quiet,
//! each process that was sent anything is asked to answer from its main thread. What that work
//! sets off in turn makes another round, until a round passes in which nothing was sent.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::{Answer, AppCall, Env, ProcId, Ticket, Timer};

#[derive(Debug, Default)]
pub(crate) struct Idle {
    waiters: BTreeSet<Ticket>,
    /// The serial of each idle check that has not been answered.
    checks: BTreeMap<ProcId, i64>,
    last_serial: i64,
}

impl Idle {
    pub(crate) fn wait(&mut self, env: &mut Env, ticket: Ticket, timeout: Duration) {
        self.waiters.insert(ticket);
        env.set_timer(Timer::WaitIdle(ticket), timeout);
    }

    /// Whether somebody waits, and no round of checks is open.
    pub(super) fn wants_to_know(&self) -> bool {
        !self.waiters.is_empty() && self.checks.is_empty()
    }

    /// No machine has anything under way: begins a round, or lets the waiters go.
    pub(super) fn on_quiet(&mut self, env: &mut Env) {
        for process in env.processes.take_unchecked() {
            self.last_serial += 1;
            self.checks.insert(process, self.last_serial);
            env.call(process, AppCall::IdleCheck(self.last_serial));
        }
        if self.checks.is_empty() {
            for ticket in std::mem::take(&mut self.waiters) {
                env.cancel_timer(Timer::WaitIdle(ticket));
                env.answer(ticket, Answer::UnderWay(Vec::new()));
            }
        }
    }

    pub(crate) fn check_done(&mut self, process: ProcId, serial: i64) {
        if self.checks.get(&process) == Some(&serial) {
            self.checks.remove(&process);
        }
    }

    pub(super) fn on_process_died(&mut self, process: ProcId) {
        self.checks.remove(&process);
    }

    /// Tells a waiter whose time is up what is under way: `what`, and the open checks.
    pub(super) fn give_up(&mut self, env: &mut Env, ticket: Ticket, mut what: Vec<String>) {
        for process in self.checks.keys().filter_map(|id| env.processes.get(*id)) {
            what.push(format!("the main thread of {} is busy", process.name));
        }
        self.waiters.remove(&ticket);
        env.answer(ticket, Answer::UnderWay(what));
    }
}
