//! `dumpsys contexts`: asks every process for its counts, and waits for the answers.

use std::collections::BTreeMap;

use bindery_proto::app::i_activity_manager::ContextCounts;
use serde_json::{Value, json};

use super::{Answer, AppCall, Env, ProcId, Ticket, Timer};

#[derive(Debug)]
struct Count {
    ticket: Ticket,
    /// None for a process that has not answered.
    answers: BTreeMap<ProcId, Option<ContextCounts>>,
}

/// The counts that are being taken.
#[derive(Debug, Default)]
pub(crate) struct Census {
    open: BTreeMap<i64, Count>,
    last_serial: i64,
}

impl Census {
    pub(super) fn begin(&mut self, env: &mut Env, ticket: Ticket) {
        self.last_serial += 1;
        let serial = self.last_serial;
        let attached = env.processes.iter().filter(|process| process.is_attached());
        let answers: BTreeMap<_, _> = attached.map(|process| (process.id, None)).collect();
        for process in answers.keys() {
            env.call(*process, AppCall::CountContexts(serial));
        }
        self.open.insert(serial, Count { ticket, answers });
        env.set_timer(Timer::Census(serial), env.deadlines.dump);
        self.finish_complete(env);
    }

    pub(crate) fn report(
        &mut self,
        env: &mut Env,
        process: ProcId,
        serial: i64,
        counts: ContextCounts,
    ) {
        if let Some(slot) = self.open.get_mut(&serial).and_then(|c| c.answers.get_mut(&process)) {
            *slot = Some(counts);
            self.finish_complete(env);
        }
    }

    pub(super) fn on_process_died(&mut self, env: &mut Env, process: ProcId) {
        for count in self.open.values_mut() {
            count.answers.remove(&process);
        }
        self.finish_complete(env);
    }

    fn finish_complete(&mut self, env: &mut Env) {
        let complete = self.open.iter().filter(|(_, c)| c.answers.values().all(Option::is_some));
        for serial in complete.map(|(serial, _)| *serial).collect::<Vec<_>>() {
            self.finish(env, serial);
        }
    }

    /// Answers with what has come. A process that has not answered is listed with null counts.
    pub(super) fn finish(&mut self, env: &mut Env, serial: i64) {
        let Some(Count { ticket, answers }) = self.open.remove(&serial) else { return };
        env.cancel_timer(Timer::Census(serial));
        let row = |(id, counts): (&ProcId, &Option<ContextCounts>)| {
            let process = env.processes.get(*id)?;
            let counts = counts.as_ref();
            Some(json!({
                "pid": process.pid,
                "process": process.name,
                "applications": counts.map(|counts| counts.applications),
                "activities": counts.map(|counts| counts.activities),
                "services": counts.map(|counts| counts.services),
                "context_impls": counts.map(|counts| counts.context_impls),
                "total": counts.map(|counts| counts.total),
                "leaked": counts.map(|counts| counts.leaked),
            }))
        };
        let rows: Value = answers.iter().filter_map(row).collect();
        env.answer(ticket, Answer::Json(rows.to_string()));
    }
}
