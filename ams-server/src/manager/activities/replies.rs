//! The ends of the lifecycle steps: the app's answers, and the deadlines that stand in for them.
//!
//! An answer can come late, twice, or for an activity that is gone. Such a one is ignored.

use bindery_binder::{Binder, Exception};
use log::Level;

use super::record::{ActivityId, State};
use super::{Activities, OfferedState, Timer, steps};
use crate::manager::{Caller, Env, Notice};

impl Activities {
    pub(crate) fn activity_idle(&mut self, env: &mut Env, caller: &Caller, token: &Binder) {
        if let Some(id) = self.own_activity(caller, token) {
            self.complete(env, id, State::Resuming);
        }
    }

    pub(crate) fn activity_paused(&mut self, env: &mut Env, caller: &Caller, token: &Binder) {
        if let Some(id) = self.own_activity(caller, token)
            && let Some(record) = self.records.get_mut(id)
            && is_last_answer(&mut record.unanswered.pauses)
        {
            self.complete(env, id, State::Pausing);
        }
    }

    /// Fails if the state is too large to keep. The activity counts as stopped all the same.
    pub(crate) fn activity_stopped(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        token: &Binder,
        saved_state: Option<OfferedState>,
    ) -> Result<(), Exception> {
        let Some(id) = self.own_activity(caller, token) else { return Ok(()) };
        let Some(record) = self.records.get_mut(id) else { return Ok(()) };
        if !is_last_answer(&mut record.unanswered.stops)
            || !matches!(record.state, State::Stopping | State::Stopped)
        {
            return Ok(());
        }
        record.launches.0 = 0;
        self.forget_state(id);
        let kept = saved_state.map_or(Ok(()), |state| self.keep_state(env, id, state));
        self.complete(env, id, State::Stopping);
        kept
    }

    pub(crate) fn activity_destroyed(&mut self, env: &mut Env, caller: &Caller, token: &Binder) {
        if let Some(id) = self.own_activity(caller, token) {
            self.complete(env, id, State::Destroying);
        }
    }

    /// Goes on without an answer.
    pub(crate) fn on_timer(&mut self, env: &mut Env, Timer(id): Timer) {
        let Some(record) = self.records.get(id) else { return };
        let state = record.state;
        let step = match state {
            State::Resuming => "idle",
            State::Pausing => "pause",
            State::Stopping => "stop",
            _ => "destroy",
        };
        let (name, waited) =
            (record.class.short(), steps::deadline(env, state).unwrap_or_default());
        let message = format!("Activity {step} timeout for {name} after {waited:?}");
        env.log_about(record.uid, Level::Warn, message);
        record.process.into_iter().for_each(|process| env.notify(Notice::SlowActivity(process)));
        if state == State::Resuming {
            self.waiters.fail(env, id, &format!("it was still busy after {waited:?}"));
        }
        self.complete(env, id, state);
    }

    /// Ends a step, if it is the one that the activity is taking.
    fn complete(&mut self, env: &mut Env, id: ActivityId, step: State) {
        if self.records.state(id) != Some(step) {
            return;
        }
        match step {
            State::Resuming => {
                self.forget_state(id);
                self.enter(env, id, State::Resumed);
            }
            State::Pausing => {
                self.forget_state(id);
                self.enter(env, id, State::Paused);
            }
            State::Stopping => self.enter(env, id, State::Stopped),
            State::Destroying => self.remove(env, id),
            _ => return,
        }
        self.settle(env);
    }

    /// The instance has run since its state was saved, so that state is out of date.
    fn forget_state(&mut self, id: ActivityId) {
        let Some(record) = self.records.get_mut(id) else { return };
        (record.restorable, record.saved_state) = (false, None);
        record.mailbox.confirm();
    }

    fn keep_state(
        &mut self,
        env: &mut Env,
        id: ActivityId,
        state: OfferedState,
    ) -> Result<(), Exception> {
        let Some(record) = self.records.get_mut(id) else { return Ok(()) };
        match state.keep(env, record.uid) {
            Ok(state) => {
                record.saved_state = Some(state);
                record.restorable = true;
                Ok(())
            }
            Err(why) => {
                let message =
                    format!("Unable to keep the state of {}: {why}", record.class.short());
                env.log_about(record.uid, Level::Error, &message);
                Err(Exception::illegal_argument(message))
            }
        }
    }
}

/// Counts an answer, and says whether it is the one to the latest step.
fn is_last_answer(unanswered: &mut usize) -> bool {
    let is_last = *unanswered == 1;
    *unanswered = unanswered.saturating_sub(1);
    is_last
}
