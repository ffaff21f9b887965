//! The activity manager's decisions, as state machines with no I/O, threads or clock.
//!
//! Whoever drives the manager makes an [`Env`] for each event, calls [`Manager::sweep`], one
//! method and [`Manager::settle`], and then carries out the [`Effect`]s. A method that concerns one
//! kind of component is that machine's; what concerns several is here; and what a caller may ask
//! for is checked in `requests`, unless it depends on a machine's records.

// A panic here would cost more than one app; see `shell/panics.rs`.
#![cfg_attr(
    not(test),
    deny(
        clippy::expect_used,
        clippy::indexing_slicing,
        clippy::panic,
        clippy::string_slice,
        clippy::unreachable,
        clippy::unwrap_used
    )
)]

mod access;
mod account;
mod activities;
mod alarms;
mod backup;
mod broadcasts;
mod caller;
mod census;
mod clipboard;
mod clock;
mod debugging;
mod deliveries;
mod device_policy;
mod devices;
mod dump;
mod effect;
mod env;
pub(crate) mod grants;
mod hangs;
mod idle;
mod ids;
mod incidents;
mod index;
mod input_method;
mod instrumentation;
pub(crate) mod jobs;
pub(crate) mod kept;
mod machines;
mod memory;
mod notifications;
mod overrides;
mod pending_intents;
mod persistable;
mod processes;
mod providers;
mod ranking;
mod requests;
mod screen;
mod services;
pub(crate) mod shares;
mod shutdown;
mod stopping;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
mod timers;
mod updates;
pub(crate) mod users;
mod windows;

use bindery_binder::{Binder, Exception};
use bindery_proto::app::i_application_thread::BindData;
use bindery_proto::app::{ApplicationThreadProxy, ExitReason};
use bindery_proto::content::Configuration;
use bindery_proto::user::{USER_SYSTEM, user_id};
use bindery_proto::view::KeyCode;
use bindery_proto::{ComponentName, Intent, IntentFlags};

pub(crate) use self::account::{Accounts, Charge, Cost, Kind, Weigh, weigh_filter};
pub(crate) use self::activities::OfferedState;
pub(crate) use self::alarms::AlarmRequest;
pub(crate) use self::backup::{AgentRequest, Transfer};
use self::broadcasts::Registration;
pub(crate) use self::caller::Caller;
pub(crate) use self::clock::Reading;
pub(crate) use self::debugging::DebugApp;
pub(crate) use self::effect::{Answer, AppCall, ClientCall, Effect};
use self::env::Notice;
pub(crate) use self::env::{Env, Shared};
pub(crate) use self::ids::{ProcId, Ticket, USER_ALL, USER_CURRENT, Uid, UserId};
pub(crate) use self::incidents::{Incident, IncidentTag};
use self::machines::Machine;
pub(crate) use self::memory::Shortage;
pub(crate) use self::notifications::{Notifications, Poster, Posting};
pub(crate) use self::persistable::check_persistable;
use self::processes::{Death, DeathCause, StartedBy};
pub(crate) use self::processes::{
    Importance, PROCESS_DESCRIPTORS, ProcessEffect, ZYGOTE_DESCRIPTORS,
};
use self::providers::check_uri_length;
pub(crate) use self::requests::{ReceiverRequest, StartKind, UriRequest};
pub(crate) use self::services::{BindRequest, ServiceIntent};
use self::timers::Timer;
pub(crate) use self::updates::{Audience, Done, JobId, UpdateEffect, Work};
pub(crate) use self::users::Announcement;
pub(crate) use self::windows::{Composition, Content, Picture, Pointers, WatcherId};
use crate::packages::{ChangeKind, PackageChange};

/// All of the machines.
#[derive(Debug, Default)]
pub(crate) struct Manager {
    pub(crate) activities: activities::Activities,
    pub(crate) services: services::Services,
    pub(crate) broadcasts: broadcasts::Broadcasts,
    pub(crate) providers: providers::Providers,
    pub(crate) pending_intents: pending_intents::PendingIntents,
    pub(crate) notifications: Notifications,
    pub(crate) alarms: alarms::Alarms,
    pub(crate) jobs: jobs::Jobs,
    pub(crate) windows: windows::Windows,
    pub(crate) input_methods: input_method::InputMethods,
    pub(crate) clipboards: clipboard::Clipboards,
    pub(crate) devices: devices::Devices,
    pub(crate) backups: backup::Backups,
    pub(crate) updates: updates::Updates,
    pub(crate) instrumentations: instrumentation::Instrumentations,
    pub(crate) idle: idle::Idle,
    pub(crate) census: census::Census,
    debugging: debugging::Debugging,
    ranking: ranking::Ranking,
    hangs: hangs::Hangs,
    overrides: overrides::Overrides,
    policy: device_policy::DevicePolicy,
    ticks: clock::Ticks,
    warnings: memory::Warnings,
    persistent: processes::PersistentApps,
    /// A key whose press the system has taken, so that no app gets its release.
    held_key: Option<KeyCode>,
    exit_waiters: Vec<stopping::ExitWaiter>,
    /// The system's own broadcasts that have not come back from the system context yet.
    announcements: usize,
    /// The spare processes that the shell has asked for, and that are not parked yet.
    pub(crate) parking_spares: usize,
}

impl Manager {
    /// Begins an event: frees what was let go of since the last one, without an event of its own.
    pub(crate) fn sweep(&mut self, env: &mut Env) {
        self.pending_intents.sweep(env);
    }

    /// Ends an event: passes on what the machines have to tell each other, and lets go of the
    /// callers that need wait no longer.
    pub(crate) fn settle(&mut self, env: &mut Env) {
        while let Some(notice) = env.next_notice() {
            self.machines().for_each(|machine| machine.on_notice(env, &notice));
            match notice {
                Notice::ProcessDied(death) => self.on_process_died(env, &death),
                Notice::NotResponding { process, reason } => self.hangs.begin(env, process, reason),
                Notice::TaskRemoved { package, user, intent } => {
                    self.services.on_task_removed(env, &package, user, &intent);
                }
                Notice::ActivityGone(token) => {
                    env.grants.end(&token);
                    self.services.on_activity_gone(env, &token);
                }
                Notice::SlowActivity(process) => self.ping_if_in_front(env, process),
                Notice::ScreenIdle => self.set_screen_on(env, false),
                _ => {}
            }
        }
        self.follow_lock(env);
        self.watch_for_hangs(env);
        self.windows.show_outage(self.activities.outage());
        self.jobs.settle(env, &mut self.services);
        self.follow_minutes(env);
        self.activities.store_changed_tasks(env);
        self.windows.show_activities(env, &self.activities.shown(), self.activities.is_asleep());
        self.follow_text_field(env);
        self.windows.settle(env);
        if env.has_notices() {
            return self.settle(env);
        }
        self.release_exit_waiters(env);
        if self.idle.wants_to_know() && self.under_way(env).is_empty() {
            // Whoever waits is to find the ranks in force, and what they lead to done.
            self.adjust(env);
            if env.has_notices() {
                return self.settle(env);
            }
            self.idle.on_quiet(env);
        }
    }

    /// Handles the first timer that is due, as one event.
    pub(crate) fn fire_timer(&mut self, env: &mut Env) {
        let Some(timer) = env.next_timer() else { return };
        match timer {
            Timer::Attach(process) => env.attach_timed_out(process),
            Timer::Processes(processes::Timer::Revival) => self.persistent.on_timer(env),
            Timer::Processes(processes::Timer::HangTrace(process)) => {
                self.on_hang_traced(env, process, vec!["It could not be traced in time".into()]);
            }
            Timer::Processes(processes::Timer::InducedCrash(process)) => {
                env.process_crashed(process, stopping::INDUCED_CRASH);
            }
            Timer::Processes(processes::Timer::Debugger(process)) => {
                env.ask_shell(ProcessEffect::LookForDebugger(process));
            }
            Timer::Activities(timer) => self.activities.on_timer(env, timer),
            Timer::Fallback => self.activities.on_fallback_due(env),
            Timer::Hangs(timer) => self.on_hang_timer(env, timer),
            Timer::Services(timer) => self.services.on_timer(env, timer),
            Timer::Broadcasts(timer) => self.broadcasts.on_timer(env, timer),
            Timer::Providers(timer) => self.providers.on_timer(env, timer),
            Timer::WaitIdle(ticket) => {
                let what = self.under_way(env);
                self.idle.give_up(env, ticket, what);
            }
            Timer::Tick => self.tick(env),
            Timer::Census(serial) => self.census.finish(env, serial),
            Timer::StopUser(stop) => self.finish_user_stop(env, stop),
            _ => self.machines().for_each(|machine| machine.on_timer(env, timer)),
        }
    }

    /// A new process is ready.
    pub(crate) fn attach_application(
        &mut self,
        env: &mut Env,
        id: ProcId,
        thread: ApplicationThreadProxy,
    ) -> Result<(), Exception> {
        if self.debugging.holds_back(env, id, &thread) {
            return Ok(());
        }
        self.bind_application(env, id, thread)
    }

    /// Binds a process to its application, and sends what has waited for it.
    fn bind_application(
        &mut self,
        env: &mut Env,
        id: ProcId,
        thread: ApplicationThreadProxy,
    ) -> Result<(), Exception> {
        let mut process = env.attach_process(id, thread)?;
        let providers = if self.backups.is_restricted(id) {
            process.application.class_name = None;
            Vec::new()
        } else {
            self.providers.bind_providers(env, id)
        };
        let data = BindData {
            process_name: process.name,
            application: process.application,
            configuration: env.configuration.clone(),
            providers,
            instrumentation: self.instrumentations.take_launch(id),
            ..BindData::default()
        };
        env.call(id, AppCall::BindApplication(data));
        self.providers.on_process_attached(env, id);
        self.activities.on_process_attached(env, id);
        self.services.on_process_attached(env, id);
        self.broadcasts.on_process_attached(env, id);
        self.machines().for_each(|machine| machine.on_process_attached(env, id));
        Ok(())
    }

    fn on_process_died(&mut self, env: &mut Env, death: &Death) {
        env.deliveries.on_process_died(death.process.id);
        self.services.on_process_died(env, death);
        self.providers.on_process_died(env, death);
        self.activities.on_process_died(env, death);
        self.broadcasts.on_process_died(env, death);
        self.machines().for_each(|machine| machine.on_process_died(env, death));
        self.idle.on_process_died(death.process.id);
        self.census.on_process_died(env, death.process.id);
        self.hangs.on_pong(env, death.process.id);
        self.debugging.forget(env, death.process.id);
        self.ranking.forget(death.process.id);
        self.warnings.forget(death.process.id);
        self.persistent.on_process_died(env, death);
    }

    /// A process's main thread has come to an idle check, or to the mark behind a delivery.
    pub(crate) fn idle_check_done(&mut self, env: &mut Env, process: ProcId, serial: i64) {
        if serial == hangs::PING {
            return self.hangs.on_pong(env, process);
        }
        if serial >= 0 {
            return self.idle.check_done(process, serial);
        }
        env.confirm(process, serial);
        self.activities.on_caught_up(env, process);
    }

    /// A call could not be sent. A process that has missed one is of no more use.
    pub(crate) fn on_call_failed(&mut self, env: &mut Env, id: ProcId, call: &AppCall, why: &str) {
        if let AppCall::Receiver { delivery, .. } = call {
            self.broadcasts.on_undelivered(delivery.id);
        }
        env.kill_process_for(id, ExitReason::UNKNOWN, why);
    }

    /// A plain program's connection, receiver, observer or listener has died, or takes no calls.
    pub(crate) fn on_binder_died(&mut self, env: &mut Env, binder: &Binder) {
        self.services.on_binder_died(env, binder);
        self.broadcasts.on_binder_died(env, binder);
        self.providers.on_binder_died(env, binder);
        self.machines().for_each(|machine| machine.on_binder_died(env, binder));
    }

    pub(crate) fn on_boot(&mut self, env: &mut Env) {
        self.set_up_screen(env);
        self.activities.on_boot(env);
        self.persistent.on_boot(env);
        self.announce_boot(env, USER_SYSTEM);
    }

    pub(crate) fn on_package_changed(&mut self, env: &mut Env, change: &PackageChange) {
        let removed = matches!(change.kind, ChangeKind::Removed | ChangeKind::RemovedKeepingData);
        if removed && env.packages.packages_for_uid(change.uid).is_empty() {
            self.recall_what_was_sent(env, change.uid);
            self.broadcasts.forget_app(change.uid);
            self.services.forget_client(change.uid);
            env.accounts.forget_refusals(change.uid);
        }
        if removed || change.kind == ChangeKind::DataCleared {
            self.cancel_what_is_pending(env, &change.package, change.uid);
            let poster = Poster::new(&change.package, user_id(change.uid));
            self.notifications.forget_package(env, &poster);
            grants::forget_package(env, &change.package, user_id(change.uid));
        }
        if change.kind == ChangeKind::Removed {
            let (package, user) = (change.package.clone(), user_id(change.uid));
            env.ask_shell(ProcessEffect::ForgetExits { package, user });
        }
        if change.kind == ChangeKind::ComponentChanged {
            self.activities.finish_disabled(env, &change.package, user_id(change.uid));
            self.services.bring_down_disabled(env, &change.package, user_id(change.uid));
        }
        self.machines().for_each(|machine| machine.on_package_changed(env, change));
        self.activities.on_package_changed(env, &change.package);
        self.persistent.on_package_changed(env, &change.package);
        for intent in change.broadcasts() {
            self.announce_to(env, intent, user_id(change.uid));
        }
    }

    /// Tells every process, activity and receiver that a change concerns.
    pub(crate) fn update_configuration(&mut self, env: &mut Env, configuration: Configuration) {
        let changes = env.configuration.diff(&configuration);
        if changes == 0 {
            return;
        }
        *env.configuration = configuration.clone();
        self.windows.reconfigure(&configuration);
        env.emit(Effect::Configure(configuration.clone()));
        let attached = env.processes.iter().filter(|process| process.is_attached());
        for id in attached.map(|process| process.id).collect::<Vec<_>>() {
            env.call(id, AppCall::ConfigurationChanged(configuration.clone()));
        }
        self.activities.on_configuration_changed(env);

        let urgent = |action| Intent::new().action(action).flags(IntentFlags::RECEIVER_FOREGROUND);
        let changed = urgent(Intent::ACTION_CONFIGURATION_CHANGED);
        self.announce(env, changed.flags(IntentFlags::RECEIVER_REGISTERED_ONLY));
        if changes & Configuration::CHANGE_LOCALE != 0 {
            self.announce(env, urgent(Intent::ACTION_LOCALE_CHANGED));
        }
    }

    /// The process and token of the newest live activity or service of that name.
    pub(crate) fn newest_instance(
        &self,
        name: &ComponentName,
        user: UserId,
    ) -> Option<(ProcId, Binder)> {
        self.activities.newest_instance(name, user).or_else(|| self.services.instance(name, user))
    }

    fn announce(&mut self, env: &mut Env, intent: Intent) {
        self.send_announcement(env, Announcement::new(intent));
    }

    /// The system context has sent one announcement.
    pub(crate) fn on_announced(&mut self) {
        self.announcements = self.announcements.saturating_sub(1);
    }

    fn under_way(&mut self, env: &Env) -> Vec<String> {
        let mut what = Vec::new();
        env.processes.under_way(&mut what);
        self.persistent.under_way(env.now, &mut what);
        self.hangs.under_way(&mut what);
        env.users.under_way(&mut what);
        self.activities.under_way(&mut what);
        self.services.under_way(&mut what);
        self.broadcasts.under_way(&mut what);
        for process in env.deliveries.behind().filter_map(|id| env.processes.get(id)) {
            what.push(format!("deliveries wait for the main thread of {}", process.name));
        }
        self.providers.under_way(&mut what);
        self.machines().for_each(|machine| machine.under_way(&mut what));
        if self.parking_spares > 0 {
            what.push("a spare process is starting".to_owned());
        }
        if self.announcements > 0 {
            what.push("the system is sending a broadcast".to_owned());
        }
        what
    }
}
