//! The clients of a service whose program publishes a binder.
//!
//! onBind returns at once, and the system gets its answer when the program has given one. The system
//! keeps that answer for as long as the service lives, and takes it back only if the host ends.

use std::collections::{HashMap, HashSet};
use std::time::Duration;

use bindery_app::MessageId;
use bindery_app::internal::answer_bind;
use bindery_app::prelude::*;
use bindery_proto::content::pm::ComponentInfo;
use bindery_proto::host::programs::{BINDER_KEY, BINDER_SECONDS};
use bindery_proto::{FilterKey, Value};

use super::ProgramService;

type Cx = ServiceContext<ProgramService>;

/// Clients whose intents are filter-equal count as one. The system bounds their number.
#[derive(Default)]
pub(super) struct Clients {
    patience: Duration,
    /// What the running program has published.
    binder: Option<Binder>,
    waiting: HashMap<FilterKey, Intent>,
    /// Runs while some wait.
    timer: Option<MessageId>,
    /// Those that are bound, and were given a binder.
    served: HashSet<FilterKey>,
    has_served: bool,
    /// Whether the system may have kept the binder of a program that has ended.
    is_outdated: bool,
}

impl Clients {
    /// None if the service's program publishes no binder.
    pub(super) fn of(service: &ComponentInfo) -> Result<Option<Self>> {
        let seconds = match service.meta_data.value(BINDER_KEY) {
            None | Some(Value::Bool(false)) => return Ok(None),
            Some(Value::Bool(true)) => BINDER_SECONDS,
            Some(&Value::Int(seconds)) if seconds > 0 => seconds.cast_unsigned(),
            Some(other) => {
                return Err(Error::other(format!(
                    "{BINDER_KEY} of {} is {other}, and must be true or a number of seconds",
                    service.name
                )));
            }
        };
        Ok(Some(Self { patience: Duration::from_secs(seconds.into()), ..Self::default() }))
    }

    pub(super) fn add(&mut self, cx: &Cx, intent: &Intent) -> Result<()> {
        self.waiting.insert(intent.filter_key(), intent.clone_filter());
        if self.binder.is_some() {
            return self.answer(cx);
        }
        if self.timer.is_none() {
            self.timer =
                cx.handle().post_delayed(self.patience, |service: &mut ProgramService, cx| {
                    service.clients.as_mut().map_or(Ok(()), |clients| clients.give_up(cx))
                });
        }
        Ok(())
    }

    pub(super) fn remove(&mut self, cx: &Cx, intent: &Intent) {
        self.served.remove(&intent.filter_key());
        self.waiting.remove(&intent.filter_key());
        if self.waiting.is_empty() {
            self.stop_timer(cx);
        }
    }

    pub(super) fn on_published(&mut self, cx: &Cx, binder: Binder) -> Result<()> {
        self.binder = Some(binder);
        self.answer(cx)
    }

    /// Gives those that wait the program's binder, or the news that there is none.
    pub(super) fn answer(&mut self, cx: &Cx) -> Result<()> {
        self.stop_timer(cx);
        for (key, intent) in self.waiting.drain() {
            answer_bind(cx, &intent, self.binder.as_ref())?;
            if self.binder.is_some() {
                self.served.insert(key);
                self.has_served = true;
            }
        }
        Ok(())
    }

    /// True if clients are left with its binder.
    pub(super) fn on_program_ended(&mut self) -> bool {
        self.binder = None;
        self.is_outdated = self.has_served;
        !self.served.is_empty()
    }

    pub(super) fn is_outdated(&self) -> bool {
        self.is_outdated
    }

    /// The crash has the system try again, after the clients have heard that there is no binder.
    fn give_up(&mut self, cx: &Cx) -> Result<()> {
        self.answer(cx)?;
        Err(Error::other(format!(
            "the program of {} has published no binder, and a client has waited for {:?}, which is \
             the limit in {BINDER_KEY}",
            cx.component_name(),
            self.patience
        )))
    }

    fn stop_timer(&mut self, cx: &Cx) {
        if let Some(timer) = self.timer.take() {
            cx.handle().remove(timer);
        }
    }
}
