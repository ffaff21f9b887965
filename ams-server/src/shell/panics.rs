//! What becomes of a panic on the shell's thread, which is always a fault of ours.
//!
//! The event is abandoned where it stood, and its caller gets an error. If an app had caused it,
//! that app is stopped, which also clears the records that the event may have left half changed.
//! The others go on. If panics keep coming, the state cannot be trusted: the daemon then ends with
//! an error, for its supervisor to boot it afresh.

use std::any::Any;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use bindery_binder::Exception;
use bindery_proto::user::user_id;

use super::{End, Shell, TAG};
use crate::manager::{Ticket, Uid};

const MAX_PANICS: usize = 5;
const PERIOD: Duration = Duration::from_secs(60);

/// When the latest panics were, oldest first.
#[derive(Debug, Default)]
pub(super) struct Panics(VecDeque<Instant>);

pub(super) fn internal_error() -> Exception {
    Exception::illegal_state("The system has met a fault of its own; its log has the details")
}

impl Shell {
    /// Does one piece of work, which `cause` has asked for if that is an app.
    pub(super) fn guarded(&mut self, cause: Option<Uid>, work: impl FnOnce(&mut Self)) {
        let last_ticket = self.last_ticket;
        if let Err(panic) = catch_unwind(AssertUnwindSafe(|| work(self))) {
            self.recover(&*panic, cause, last_ticket);
        }
    }

    /// The tickets after `last_ticket` were made by the work that has panicked.
    fn recover(&mut self, panic: &(dyn Any + Send), cause: Option<Uid>, last_ticket: u64) {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        log::error!(target: TAG, "The activity manager has panicked, and goes on: {text}");
        for ticket in (last_ticket + 1..=self.last_ticket).map(Ticket) {
            self.tickets.remove(&ticket).into_iter().for_each(|it| it.send(Err(internal_error())));
        }

        let now = Instant::now();
        self.panics.0.retain(|then| now - *then < PERIOD);
        self.panics.0.push_back(now);
        if self.panics.0.len() >= MAX_PANICS {
            self.end = Some(End::Panics(MAX_PANICS));
            return;
        }
        self.guarded(None, |shell| shell.stop_culprit(cause));
    }

    /// With no culprit, this only carries out what the event had decided.
    fn stop_culprit(&mut self, culprit: Option<Uid>) {
        self.event(|manager, env| {
            let Some(uid) = culprit else { return };
            for package in env.packages.packages_for_uid(uid) {
                log::error!(target: TAG, "Stopping {package}, whose call has caused the panic");
                manager.end_package(env, &package, user_id(uid));
            }
        });
    }
}
