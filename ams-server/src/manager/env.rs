//! What every state machine is handed with each event: the time, the shared tables, and the ways
//! to have an effect.
//!
//! Nothing here calls back into a machine. A process that is killed leaves the table at once, but
//! `on_process_died` runs only after the current event, and so does every [`Notice`].

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use bindery_binder::{Binder, Exception};
use bindery_proto::content::Configuration;
use bindery_proto::host::truncate;
use bindery_proto::{Intent, PendingIntent};
use log::Level;

use super::clock::Clocks;
use super::deliveries::Deliveries;
use super::grants::Grants;
use super::processes::{Death, Processes};
use super::timers::{Deadline, Timers};
use super::users::RunningUsers;
use super::{
    Accounts, Answer, AppCall, Charge, ClientCall, Cost, Effect, ProcId, Ticket, Timer, Uid,
    UserId, notifications,
};
use crate::packages::Packages;
use crate::settings::{
    Deadlines, HangSettings, JobSettings, Limits, MemorySettings, RollbackSettings, ScreenSettings,
    Settings,
};

/// A line may quote what an app has sent.
const MAX_LINE_BYTES: usize = 32 << 10;

/// What one machine tells the others.
#[derive(Debug)]
pub(crate) enum Notice {
    ProcessDied(Box<Death>),
    NotResponding {
        process: ProcId,
        reason: String,
    },
    /// The user has removed the task whose root was started by `intent`.
    TaskRemoved {
        package: String,
        user: UserId,
        intent: Intent,
    },
    /// An activity's record is gone, and with it what was bound in its name.
    ActivityGone(Binder),
    /// It can never be sent again, so its alarm is of no use.
    PendingIntentCanceled(PendingIntent),
    /// A foreground service that showed this notification is no longer running.
    LeftForeground(notifications::Key),
    /// An activity of this process has missed the deadline of a step.
    SlowActivity(ProcId),
    /// There has been no input for as long as the screen is to stay on.
    ScreenIdle,
    /// The clock has been set, or the machine has slept.
    ClocksJumped,
}

/// The state that the machines share. A machine's own tests need only this and a [`Packages`].
#[derive(Debug, Default)]
pub(crate) struct Shared {
    pub(crate) settings: Settings,
    pub(crate) configuration: Configuration,
    pub(crate) clocks: Clocks,
    pub(crate) processes: Processes,
    pub(crate) users: RunningUsers,
    pub(crate) grants: Grants,
    pub(crate) accounts: Accounts,
    pub(crate) deliveries: Deliveries,
    pub(crate) timers: Timers,
    pub(crate) effects: Vec<Effect>,
    pub(crate) notices: VecDeque<Notice>,
}

impl Shared {
    pub(crate) fn new(settings: Settings, accounts: Accounts) -> Self {
        Self { settings, accounts, ..Self::default() }
    }

    /// The environment of one event.
    pub(crate) fn env<'a>(&'a mut self, now: Instant, packages: &'a Packages) -> Env<'a> {
        Env {
            now,
            packages,
            deadlines: &self.settings.deadlines,
            limits: &self.settings.limits,
            memory: &self.settings.memory,
            rollbacks: &self.settings.rollbacks,
            screen: &self.settings.screen,
            hangs: &self.settings.hangs,
            jobs: &self.settings.jobs,
            clocks: &mut self.clocks,
            configuration: &mut self.configuration,
            processes: &mut self.processes,
            users: &mut self.users,
            grants: &mut self.grants,
            accounts: &self.accounts,
            deliveries: &mut self.deliveries,
            timers: &mut self.timers,
            effects: &mut self.effects,
            notices: &mut self.notices,
        }
    }
}

/// The world during one event. Starting and killing processes is in [`super::processes`].
#[derive(Debug)]
pub(crate) struct Env<'a> {
    pub(crate) now: Instant,
    pub(crate) packages: &'a Packages,
    pub(crate) deadlines: &'a Deadlines,
    pub(crate) limits: &'a Limits,
    pub(crate) memory: &'a MemorySettings,
    pub(crate) rollbacks: &'a RollbackSettings,
    pub(crate) screen: &'a ScreenSettings,
    pub(crate) hangs: &'a HangSettings,
    pub(crate) jobs: &'a JobSettings,
    pub(super) clocks: &'a mut Clocks,
    pub(crate) configuration: &'a mut Configuration,
    pub(crate) processes: &'a mut Processes,
    pub(crate) users: &'a mut RunningUsers,
    pub(crate) grants: &'a mut Grants,
    pub(crate) accounts: &'a Accounts,
    pub(super) deliveries: &'a mut Deliveries,
    timers: &'a mut Timers,
    effects: &'a mut Vec<Effect>,
    notices: &'a mut VecDeque<Notice>,
}

impl Env<'_> {
    pub(crate) fn emit(&mut self, effect: Effect) {
        self.effects.push(effect);
    }

    /// Sends a oneway call to an attached process. One that is gone gets nothing: its
    /// `on_process_died` is on its way.
    pub(crate) fn call(&mut self, process: ProcId, call: AppCall) {
        if let Some(thread) = self.processes.thread_for_call(process, &call) {
            self.emit(Effect::CallApp { process, thread, call: Box::new(call) });
        }
    }

    /// Refuses what its app has no room for.
    pub(crate) fn charge(&self, cost: Cost) -> Result<Charge, Exception> {
        self.accounts.charge(self.limits, cost)
    }

    /// The same, for what is about to take the place of `replaced`.
    pub(crate) fn charge_instead(
        &self,
        cost: Cost,
        replaced: Option<&Charge>,
    ) -> Result<Charge, Exception> {
        self.accounts.charge_instead(self.limits, cost, replaced)
    }

    /// Calls a connection: through its process, to keep the order of the main thread,
    /// or directly if it belongs to a plain program.
    pub(crate) fn call_client(&mut self, process: Option<ProcId>, call: ClientCall) {
        match process {
            Some(process) => self.call(process, AppCall::Client(call)),
            None => self.emit(Effect::CallClient(Box::new(call), None)),
        }
    }

    /// Lets a waiting caller return. It does no harm if the caller has died.
    pub(crate) fn answer(&mut self, ticket: Ticket, answer: Answer) {
        self.emit(Effect::Answer(ticket, Ok(answer)));
    }

    /// Lets a waiting caller fail.
    pub(crate) fn refuse(&mut self, ticket: Ticket, why: Exception) {
        self.emit(Effect::Answer(ticket, Err(why)));
    }

    /// Sets the timer, or moves it if it is set.
    pub(crate) fn set_timer(&mut self, timer: Timer, after: Duration) {
        match self.now.checked_add(after) {
            Some(due) => self.timers.set(timer, due),
            None => self.timers.cancel(timer),
        }
    }

    /// Sets the timer by which a process must have answered the last call to it. The time that
    /// it spends on what others had sent before does not count.
    pub(crate) fn set_deadline(&mut self, timer: Timer, process: ProcId, length: Duration) {
        let deadline = Deadline { process, call: self.processes.last_call(), length };
        self.timers.set_deadline(timer, deadline, self.now);
    }

    /// For a deadline whose call waits behind others.
    pub(super) fn deadline_is_for_later_call(&mut self, timer: Timer) {
        self.timers.move_deadline(timer, u64::MAX);
    }

    /// For a deadline that was set before its call could be sent.
    pub(super) fn deadline_is_for_last_call(&mut self, timer: Timer) {
        self.timers.move_deadline(timer, self.processes.last_call());
    }

    /// The process is through with the call of this number, which `sender` had caused.
    pub(super) fn note_progress(&mut self, process: ProcId, sender: Uid, call: u64) {
        if self.processes.get(process).is_some_and(|it| it.application.uid != sender) {
            self.timers.renew_deadlines_behind(process, call, self.now);
        }
    }

    pub(crate) fn cancel_timer(&mut self, timer: Timer) {
        self.timers.cancel(timer);
    }

    pub(crate) fn notify(&mut self, notice: Notice) {
        self.notices.push_back(notice);
    }

    pub(super) fn has_notices(&self) -> bool {
        !self.notices.is_empty()
    }

    pub(super) fn next_notice(&mut self) -> Option<Notice> {
        self.notices.pop_front()
    }

    pub(super) fn next_timer(&mut self) -> Option<Timer> {
        self.timers.pop_due(self.now)
    }

    /// For a line that no app can cause.
    pub(crate) fn log(&mut self, level: Level, message: impl Into<String>) {
        self.emit(Effect::Log { level, message: message.into(), about: None });
    }

    /// For a line that an app has caused. It takes its room in the logs from that app's share.
    pub(crate) fn log_about(&mut self, app: Uid, level: Level, message: impl AsRef<str>) {
        let message = truncate(message.as_ref(), MAX_LINE_BYTES).to_owned();
        self.emit(Effect::Log { level, message, about: Some(app) });
    }
}
