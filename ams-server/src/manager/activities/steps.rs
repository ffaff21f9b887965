//! The lifecycle steps: each tells the app, notes the new state, and sets the deadline for the
//! answer. They take for granted that the step is the right one.

use std::time::Duration;

use bindery_binder::Binder;
use bindery_proto::app::i_application_thread::LaunchData;

use super::mail::Mail;
use super::record::{ActivityId, State};
use super::{Activities, Timer};
use crate::manager::deliveries::{BURST, WINDOW};
use crate::manager::{self, AppCall, Env};

impl Activities {
    /// Creates an instance, which ends up resumed or else paused.
    pub(super) fn launch_if_attached(&mut self, env: &mut Env, id: ActivityId, resume: bool) {
        let Some(record) = self.records.get(id) else { return };
        if !record.process.is_some_and(|process| env.processes.is_attached(process)) {
            return;
        }
        let package = record.class.package();
        let Some(application) = env.packages.application_info(package, record.user) else { return };
        let Mail { new_intents, results } =
            if resume { self.take_mail(env, id, BURST) } else { Mail::default() };
        let Some(record) = self.records.get_mut(id) else { return };
        record.configuration.clone_from(env.configuration);
        let data = LaunchData {
            intent: record.intent.clone(),
            info: record.info.clone(),
            application,
            configuration: record.configuration.clone(),
            referrer: record.referrer.clone(),
            saved_state: record.saved_state.as_ref().map(|state| state.bundle.clone()),
            persistent_state: record.persistent_state.as_ref().map(|state| state.bundle.clone()),
            results,
            new_intents,
            resume,
            ..LaunchData::default()
        };
        self.tell(env, id, |token| AppCall::LaunchActivity { token, data });
        self.note_new_instance(env, id, resume);
    }

    /// Lets the instance know the current configuration. Returns true if that takes a new
    /// instance, which then ends up resumed or else paused.
    pub(super) fn update_configuration(
        &mut self,
        env: &mut Env,
        id: ActivityId,
        resume: bool,
    ) -> bool {
        let Some(record) = self.records.get_mut(id) else { return false };
        let mut changes = record.configuration.diff(env.configuration);
        if changes == 0 {
            return false;
        }
        let configuration = env.configuration.clone();
        let package = record.info.component.name.package();
        changes |= env.packages.screen_changes(package, &record.configuration, &configuration);
        record.configuration = configuration.clone();
        if changes & !record.info.config_changes == 0 {
            self.tell(env, id, |token| AppCall::ActivityConfigurationChanged {
                token,
                configuration,
            });
            return false;
        }
        let Mail { new_intents, results } =
            if resume { self.take_mail(env, id, BURST) } else { Mail::default() };
        self.tell(env, id, |token| AppCall::RelaunchActivity {
            token,
            configuration,
            results,
            new_intents,
            resume,
        });
        self.note_new_instance(env, id, resume);
        true
    }

    pub(super) fn deliver_mail(&mut self, env: &mut Env, id: ActivityId) {
        let window = if self.front == Some(id) { WINDOW } else { BURST };
        self.deliver_mail_within(env, id, window);
    }

    fn deliver_mail_within(&mut self, env: &mut Env, id: ActivityId, window: usize) {
        let Mail { new_intents: intents, results } = self.take_mail(env, id, window);
        if !intents.is_empty() {
            self.tell(env, id, |token| AppCall::NewIntent { token, intents });
        }
        if !results.is_empty() {
            self.tell(env, id, |token| AppCall::SendResult { token, results });
        }
    }

    pub(super) fn resume(&mut self, env: &mut Env, id: ActivityId) {
        self.tell(env, id, |token| AppCall::ResumeActivity { token });
        self.enter(env, id, State::Resuming);
    }

    pub(super) fn restart(&mut self, env: &mut Env, id: ActivityId) {
        self.tell(env, id, |token| AppCall::WindowVisibility { token, visible: true });
        self.enter(env, id, State::Started);
    }

    pub(super) fn pause(&mut self, env: &mut Env, id: ActivityId, user_leaving: bool) {
        if self.records.is(id, |record| record.mailbox.is_behind()) {
            self.deliver_mail_within(env, id, BURST);
        }
        let Some(record) = self.records.get_mut(id) else { return };
        record.unanswered.pauses += 1;
        let finishing = record.finishing;
        let user_leaving = user_leaving && !finishing;
        self.tell(env, id, |token| AppCall::PauseActivity { token, finishing, user_leaving });
        self.enter(env, id, State::Pausing);
    }

    pub(super) fn stop(&mut self, env: &mut Env, id: ActivityId) {
        let Some(record) = self.records.get_mut(id) else { return };
        record.unanswered.stops += 1;
        self.previous = record.process;
        if self.is_asleep {
            self.tell(env, id, |token| AppCall::Sleeping { token, sleeping: true });
        } else {
            self.tell(env, id, |token| AppCall::StopActivity { token });
        }
        self.enter(env, id, State::Stopping);
    }

    pub(super) fn destroy(&mut self, env: &mut Env, id: ActivityId) {
        self.tell(env, id, |token| AppCall::DestroyActivity { token, finishing: true });
        self.enter(env, id, State::Destroying);
    }

    /// The one place where a state changes, so `front` and the timer always agree with it.
    pub(super) fn enter(&mut self, env: &mut Env, id: ActivityId, state: State) {
        let Some(record) = self.records.get_mut(id) else { return };
        record.state = state;
        if matches!(state, State::Resuming | State::Resumed | State::Pausing) {
            self.front = Some(id);
        } else {
            self.front.take_if(|front| *front == id);
        }
        let timer = manager::Timer::Activities(Timer(id));
        match deadline(env, state) {
            Some(deadline) => env.set_timer(timer, deadline),
            None => env.cancel_timer(timer),
        }
    }

    fn take_mail(&mut self, env: &Env, id: ActivityId, window: usize) -> Mail {
        let Some(record) = self.records.get_mut(id) else { return Mail::default() };
        let Some(process) = record.process else { return Mail::default() };
        let mail = record.mailbox.send(env, process, record.uid, window);
        if !record.restorable {
            record.mailbox.confirm();
        }
        mail
    }

    fn note_new_instance(&mut self, env: &mut Env, id: ActivityId, resumed: bool) {
        self.enter(env, id, if resumed { State::Resuming } else { State::Paused });
    }

    fn tell(&mut self, env: &mut Env, id: ActivityId, call: impl FnOnce(Binder) -> AppCall) {
        if let Some(record) = self.records.get_mut(id)
            && let Some(process) = record.process
        {
            env.call_in_order(process, call(record.token.clone()));
            record.mailbox.await_confirmation(env, process);
        }
    }
}

/// How long an activity may stay in a state, if it is one that waits for an answer.
pub(super) fn deadline(env: &Env, state: State) -> Option<Duration> {
    match state {
        State::Resuming => Some(env.deadlines.activity_idle),
        State::Pausing => Some(env.deadlines.activity_pause),
        State::Stopping => Some(env.deadlines.activity_stop),
        State::Destroying => Some(env.deadlines.activity_destroy),
        State::Absent | State::Resumed | State::Paused | State::Started | State::Stopped => None,
    }
}
