//! Processes that miss a deadline: the report, and then the verdict.
//!
//! The shell first finds out what the process waits for, which a kill would spoil. That has a
//! deadline of its own, so a process is judged a little after it has missed one.

use std::collections::BTreeMap;

use bindery_proto::app::ExitReason;
use log::Level;

use super::deliveries::{WINDOW, is_stranger};
use super::processes::{ProcessEffect, Timer};
use super::{Env, Importance, Manager, ProcId, Uid};

/// More deadlines than this, missed while one trace is made, add nothing to the report.
const MAX_REASONS: usize = 4;

#[derive(Debug)]
struct Hang {
    name: String,
    pid: i32,
    app: Uid,
    reasons: Vec<String>,
}

/// The hangs that are being traced.
#[derive(Debug, Default)]
pub(super) struct Hangs(BTreeMap<ProcId, Hang>);

impl Hangs {
    pub(super) fn begin(&mut self, env: &mut Env, id: ProcId, reason: String) {
        let Some(process) = env.processes.get(id) else { return };
        let (name, pid) = (process.name.clone(), process.pid.unwrap_or(0));
        let app = process.application.uid;
        let hang = self.0.entry(id).or_insert_with(|| {
            env.ask_shell(ProcessEffect::TraceHang(id));
            // The shell keeps to the deadline itself, unless the kernel holds it up.
            env.set_timer(Timer::HangTrace(id).into(), env.deadlines.anr_report.saturating_mul(2));
            Hang { name, pid, app, reasons: Vec::new() }
        });
        if hang.reasons.len() < MAX_REASONS {
            hang.reasons.push(reason);
        }
    }

    pub(super) fn under_way(&self, what: &mut Vec<String>) {
        what.extend(
            self.0.values().map(|hang| format!("the ANR in {} is being traced", hang.name)),
        );
    }
}

impl Manager {
    /// Reports a missed deadline, and kills the process unless the user would notice.
    pub(crate) fn on_hang_traced(&mut self, env: &mut Env, id: ProcId, trace: Vec<String>) {
        let Some(Hang { name, pid, app, reasons }) = self.hangs.0.remove(&id) else { return };
        env.cancel_timer(Timer::HangTrace(id).into());
        let mut lines = vec![format!("ANR in {name}"), format!("PID: {pid}")];
        lines.extend(reasons.iter().map(|reason| format!("Reason: {reason}")));
        lines.extend(self.floods(env, id, app));
        let conclusion = trace.last().map(|line| format!(". {line}")).unwrap_or_default();
        lines.extend(trace);
        let report = lines.join("\n");
        env.note_trace(id, &report);
        env.log_about(app, Level::Error, report);

        self.update_ranks(env, Some(id));
        if env.processes.links.rank(id) < Importance::Perceptible {
            let reasons = reasons.join("; ");
            let why = format!("not responding in the background: {reasons}{conclusion}");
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
