//! The callers of startActivityAndWait.
//!
//! They all wait for the same activity: the one that the latest start put on top. So an activity
//! that only hands on to another counts as shown when that one is.

use std::time::Instant;

use bindery_binder::Exception;
use bindery_proto::ComponentName;
use bindery_proto::app::i_activity_manager::{StartResult, WaitResult};

use super::record::ActivityId;
use crate::manager::{Answer, Env, Ticket};

#[derive(Debug)]
struct Waiter {
    ticket: Ticket,
    result: StartResult,
    since: Instant,
}

#[derive(Debug)]
struct Awaited {
    id: ActivityId,
    name: ComponentName,
    since: Instant,
}

#[derive(Debug, Default)]
pub(super) struct Waiters {
    waiters: Vec<Waiter>,
    /// Set while there are waiters.
    awaited: Option<Awaited>,
}

impl Waiters {
    /// Notes that a start has put an activity on top, and its caller if that waits.
    pub(super) fn await_start(
        &mut self,
        env: &Env,
        top: ActivityId,
        name: &ComponentName,
        ticket: Option<Ticket>,
        result: StartResult,
    ) {
        self.waiters.extend(ticket.map(|ticket| Waiter { ticket, result, since: env.now }));
        if !self.waiters.is_empty() {
            self.awaited = Some(Awaited { id: top, name: name.clone(), since: env.now });
        }
    }

    /// Tells those who wait for this activity that it will not be shown.
    pub(super) fn fail(&mut self, env: &mut Env, id: ActivityId, reason: &str) {
        let Some(awaited) = self.awaited.take_if(|awaited| awaited.id == id) else { return };
        let message = format!("Activity {} was not shown: {reason}", awaited.name.short());
        for waiter in self.waiters.drain(..) {
            env.refuse(waiter.ticket, Exception::illegal_state(&message));
        }
    }

    /// Answers, unless the awaited activity is on top and not yet idle.
    pub(super) fn answer(&mut self, env: &mut Env, top: Option<ActivityId>, top_is_idle: bool) {
        let is_over = |awaited: &mut Awaited| top_is_idle || top != Some(awaited.id);
        let Some(awaited) = self.awaited.take_if(is_over) else { return };
        let now = env.now;
        let nanos_since =
            |then: Instant| i64::try_from((now - then).as_nanos()).unwrap_or(i64::MAX);
        for waiter in self.waiters.drain(..) {
            let outcome = WaitResult {
                result: waiter.result,
                activity: Some(awaited.name.clone()),
                shown: top == Some(awaited.id),
                this_time_nanos: nanos_since(awaited.since),
                total_time_nanos: nanos_since(waiter.since),
                ..WaitResult::default()
            };
            env.answer(waiter.ticket, Answer::Started(outcome));
        }
    }

    #[cfg(test)]
    pub(super) fn is_empty(&self) -> bool {
        self.waiters.is_empty()
    }
}
