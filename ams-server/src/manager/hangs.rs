//! Processes that miss a deadline: the report, and then the verdict.
//!
//! The shell first finds out what the process waits for, which a kill would spoil. That has a
//! deadline of its own, so a process is judged a little after it has missed one.
//!
//! An app that nobody touches misses no deadline, so where hung apps are restarted, the one in
//! front can be pinged.

use std::collections::{BTreeMap, BTreeSet};

use bindery_proto::app::ExitReason;
use log::Level;

use super::deliveries::{WINDOW, is_stranger};
use super::processes::{ProcessEffect, Timer::HangTrace};
use super::{AppCall, Env, Importance, IncidentTag, Manager, ProcId, Uid};
use crate::manager;
use crate::settings::Restart;

/// The serial of the idle check that is a ping. No delivery's mark gets as far down.
pub(super) const PING: i64 = i64::MIN;

/// More deadlines than this, missed while one trace is made, add nothing to the report.
const MAX_REASONS: usize = 4;

#[derive(Debug)]
struct Hang {
    name: String,
    pid: i32,
    app: Uid,
    reasons: Vec<String>,
    package: String,
    /// The process, as it was when it missed the deadline.
    head: String,
    stack: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Timer {
    /// For the next ping.
    Round,
    /// For the answer to a ping.
    Pong(ProcId),
}

impl From<Timer> for manager::Timer {
    fn from(timer: Timer) -> Self {
        Self::Hangs(timer)
    }
}

#[derive(Debug, Default)]
pub(super) struct Hangs {
    traced: BTreeMap<ProcId, Hang>,
    pinged: BTreeSet<ProcId>,
    is_round_set: bool,
}

impl Hangs {
    pub(super) fn begin(&mut self, env: &mut Env, id: ProcId, reason: String) {
        let Some(process) = env.processes.get(id) else { return };
        let (name, pid) = (process.name.clone(), process.pid.unwrap_or(0));
        let app = process.application.uid;
        let package = process.application.package_name.clone();
        let head = env.describe_process(process, env.processes.links.rank(id).oom_adj());
        let hang = self.traced.entry(id).or_insert_with(|| {
            env.ask_shell(ProcessEffect::TraceHang(id));
            // The shell keeps to the deadline itself, unless the kernel holds it up.
            env.set_timer(HangTrace(id).into(), env.deadlines.anr_report.saturating_mul(2));
            Hang { name, pid, app, reasons: Vec::new(), package, head, stack: None }
        });
        if hang.reasons.len() < MAX_REASONS {
            hang.reasons.push(reason);
        }
    }

    pub(super) fn on_pong(&mut self, env: &mut Env, id: ProcId) {
        self.pinged.remove(&id);
        env.cancel_timer(Timer::Pong(id).into());
    }

    pub(super) fn under_way(&self, what: &mut Vec<String>) {
        what.extend(
            self.traced.values().map(|hang| format!("the ANR in {} is being traced", hang.name)),
        );
    }
}

impl Manager {
    /// Ends an event.
    pub(super) fn watch_for_hangs(&mut self, env: &mut Env) {
        let is_wanted = !env.hangs.ping_interval.is_zero()
            && self.restarts_hung_apps(env)
            && self.activities.front_process().is_some();
        match (std::mem::replace(&mut self.hangs.is_round_set, is_wanted), is_wanted) {
            (false, true) => env.set_timer(Timer::Round.into(), env.hangs.ping_interval),
            (true, false) => env.cancel_timer(Timer::Round.into()),
            _ => {}
        }
    }

    pub(super) fn ping_if_in_front(&mut self, env: &mut Env, id: ProcId) {
        let is_due = self.restarts_hung_apps(env) && self.activities.front_process() == Some(id);
        if is_due && self.hangs.pinged.insert(id) {
            env.call(id, AppCall::IdleCheck(PING));
            env.set_deadline(Timer::Pong(id).into(), id, env.deadlines.input);
        }
    }

    pub(super) fn on_hang_timer(&mut self, env: &mut Env, timer: Timer) {
        match timer {
            Timer::Round => {
                self.hangs.is_round_set = false;
                if let Some(id) = self.activities.front_process() {
                    self.ping_if_in_front(env, id);
                }
            }
            Timer::Pong(id) => {
                self.hangs.pinged.remove(&id);
                let reason = format!("Its main thread was busy for {:?}", env.deadlines.input);
                env.app_not_responding(id, reason);
            }
        }
    }

    fn restarts_hung_apps(&self, env: &Env) -> bool {
        match env.hangs.restart {
            Restart::Never => false,
            Restart::WhileLocked => self.activities.locked().is_some(),
            Restart::Always => true,
        }
    }

    /// Comes before `on_hang_traced`, if the process has told where its main thread is.
    pub(crate) fn on_main_stack(&mut self, id: ProcId, stack: String) {
        if let Some(hang) = self.hangs.traced.get_mut(&id) {
            hang.stack = Some(stack);
        }
    }

    /// A process that a debugger holds is not at fault.
    pub(crate) fn excuse_hang(&mut self, env: &mut Env, id: ProcId) {
        let Some(Hang { name, app, .. }) = self.hangs.traced.remove(&id) else { return };
        env.cancel_timer(HangTrace(id).into());
        let message = format!("Skipping the ANR in {name}, to which a debugger is attached");
        env.log_about(app, Level::Info, message);
    }

    /// Reports a missed deadline, and kills the process unless the user would notice.
    pub(crate) fn on_hang_traced(&mut self, env: &mut Env, id: ProcId, trace: Vec<String>) {
        let Some(Hang { name, pid, app, reasons, package, head, stack }) =
            self.hangs.traced.remove(&id)
        else {
            return;
        };
        env.cancel_timer(HangTrace(id).into());
        let mut lines = vec![format!("ANR in {name}"), format!("PID: {pid}")];
        lines.extend(reasons.iter().map(|reason| format!("Reason: {reason}")));
        let floods = self.floods(env, id, app);
        if floods.is_empty() {
            self.updates.on_hang(env, id);
        }
        lines.extend(floods);
        let conclusion = trace.last().map(|line| format!(". {line}")).unwrap_or_default();
        lines.extend(trace);
        let report = lines.join("\n");
        let stack = stack.map(|stack| format!("\n\n{stack}")).unwrap_or_default();
        env.note_trace(id, &format!("{report}{stack}"));
        env.record_incident(IncidentTag::Anr, &package, format!("{head}\n\n{report}{stack}"));
        env.log_about(app, Level::Error, report);

        self.update_ranks(env, Some(id));
        let reasons = reasons.join("; ");
        if env.processes.links.rank(id) < Importance::Perceptible {
            let why = format!("not responding in the background: {reasons}{conclusion}");
            env.kill_process_for(id, ExitReason::ANR, &why);
        } else if self.restarts_hung_apps(env) {
            self.activities.keep_for_restart(id);
            let why = format!("not responding, and so restarted: {reasons}{conclusion}");
            env.kill_process_for(id, ExitReason::ANR, &why);
        }
    }

    /// Names the other apps that have sent the process more than it is given at a time.
    fn floods(&self, env: &Env, id: ProcId, app: Uid) -> Vec<String> {
        let mut backlog = env.deliveries.backlog(id);
        for (sender, count) in self.services.backlog(id) {
            *backlog.entry(sender).or_default() += count;
        }
        backlog.retain(|sender, count| is_stranger(*sender, app) && *count > WINDOW);
        let line = |(sender, count)| {
            let packages = env.packages.packages_for_uid(sender).join(", ");
            format!("Flooded by {packages} (uid {sender}): {count} of its calls wait")
        };
        backlog.into_iter().map(line).collect()
    }
}
