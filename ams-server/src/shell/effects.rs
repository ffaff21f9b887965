//! Carries out the manager's effects. One that fails is an event of its own, whose effects come
//! after those already decided.

use std::time::Instant;

use super::unsent::Undelivered;
use super::{Shell, TAG, calls};
use crate::logs;
use crate::manager::{AppCall, Cost, Effect, Kind};

impl Shell {
    pub(super) fn carry_out_effects(&mut self) {
        while !self.shared.effects.is_empty() {
            for effect in std::mem::take(&mut self.shared.effects) {
                self.carry_out(effect);
            }
        }
    }

    fn carry_out(&mut self, effect: Effect) {
        match effect {
            Effect::StartProcess { process, name, application } => {
                if let Err(why) = self.launch(process, name, *application) {
                    self.process_gone(process, Err(why));
                }
            }
            Effect::KillProcess(process) => self.kill(process),
            Effect::Process(effect) => self.carry_out_for_process(effect),
            Effect::Update(effect) => self.carry_out_for_update(effect),
            Effect::DropZygote(package) => self.outside.spawner.drop_zygote(&package),
            Effect::TrimZygotes => self.outside.spawner.trim(),
            Effect::CallApp { process, thread, call } => {
                let shared = &self.shared;
                let charge = |call: &AppCall| {
                    let app = shared.processes.get(process)?.application.uid;
                    let cost = Cost::new(app, Kind::UnreadCall, calls::uncharged_bytes(call)?);
                    Some(shared.accounts.impose(cost))
                };
                if let Err(failure) = self.unsent.send_to_app(process, thread, call, charge) {
                    self.call_failed(failure);
                }
            }
            Effect::CallClient(call, charge) => {
                if let Err(failure) = self.unsent.send_to_program(call, charge) {
                    self.call_failed(failure);
                }
            }
            Effect::Watch(binder) => self.watches.add(binder, &self.outside.mailbox),
            Effect::Unwatch(binder) => self.watches.remove(&binder),
            Effect::Answer(ticket, answer) => {
                if let Some(reply) = self.tickets.remove(&ticket) {
                    reply.send(answer);
                }
            }
            Effect::SetStopped { package, user, stopped } => {
                self.outside.packages.set_stopped(&package, user, stopped);
            }
            Effect::StoreLock(lock) => self.outside.packages.set_stored_lock(lock),
            Effect::Announce(announcement) => self.announce(*announcement),
            Effect::SetCurrentUser(user) => self.outside.packages.set_current_user(user),
            Effect::Configure(configuration) => {
                bindery_app::internal::apply_configuration(&self.outside.system, configuration);
            }
            Effect::WindAlarmClock(clock, due) => self.alarm_clocks.wind(clock, due),
            Effect::WatchNetwork(wanted) => self.network.set_wanted(wanted, &self.outside.mailbox),
            Effect::Compose(composition) => self.compose(composition),
            Effect::DropFrame(watcher) => self.drop_frame(watcher),
            Effect::Keep { table, key, row } => self.outside.kept.put(table, &key, row),
            Effect::Incident(incident) => self.outside.dropbox.add(incident, Instant::now()),
            Effect::Log { level, message, about } => {
                logs::about(about, || log::log!(target: TAG, level, "{message}"));
            }
        }
    }

    pub(super) fn retry_unsent(&mut self) {
        for failure in self.unsent.retry(&self.shared.settings) {
            self.call_failed(failure);
        }
        self.carry_out_effects();
    }

    fn call_failed(&mut self, failure: Undelivered) {
        match failure {
            Undelivered::App { process, call, why } => {
                self.decide(|manager, env| manager.on_call_failed(env, process, &call, &why));
            }
            // A plain program cannot be killed, so it loses what it has registered.
            Undelivered::Program { object, why } => {
                if let Some(why) = why {
                    log::warn!(target: TAG, "Dropping a callback that takes no calls: {why}");
                }
                self.decide(|manager, env| manager.on_binder_died(env, &object));
            }
        }
    }
}
