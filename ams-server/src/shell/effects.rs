//! Carries out the manager's effects. One that fails is an event of its own, whose effects come
//! after those already decided.

use super::apps::Undelivered;
use super::{Shell, TAG, calls};
use crate::manager::{ClientCall, Effect};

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
            Effect::DropZygote(package) => self.outside.launcher.drop_zygote(&package),
            Effect::TrimZygotes => self.outside.launcher.trim(),
            Effect::CallApp { process, thread, call } => {
                if let Err(failure) = self.apps.send(process, thread, call) {
                    self.call_failed(&failure);
                }
            }
            Effect::CallClient(call) => self.call_client(&call),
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
            Effect::Announce(announcement) => self.announce(*announcement),
            Effect::SetCurrentUser(user) => self.outside.packages.set_current_user(user),
            Effect::Configure(configuration) => {
                bindery_app::internal::apply_configuration(&self.outside.system, configuration);
            }
            Effect::WindAlarmClock(clock, due) => self.alarm_clocks.wind(clock, due),
            Effect::Compose(composition) => self.compose(composition),
            Effect::DropFrame(watcher) => self.drop_frame(watcher),
            Effect::Keep { table, key, row } => self.outside.kept.put(table, &key, row),
            Effect::Log(level, message) => log::log!(target: TAG, level, "{message}"),
        }
    }

    pub(super) fn retry_unsent(&mut self) {
        for failure in self.apps.retry(&self.shared.settings) {
            self.call_failed(&failure);
        }
        self.carry_out_effects();
    }

    fn call_failed(&mut self, failure: &Undelivered) {
        let Undelivered { process, call, why } = failure;
        self.decide(|manager, env| manager.on_call_failed(env, *process, call, why));
    }

    /// A plain program cannot be killed, so one that takes no calls loses what it has registered.
    fn call_client(&mut self, call: &ClientCall) {
        if let Err(error) = calls::send_to_client(call) {
            if !error.is_dead_object() {
                log::warn!(target: TAG, "Dropping a callback that takes no calls: {error}");
            }
            self.decide(|manager, env| manager.on_binder_died(env, call.binder()));
        }
    }
}
