//! The messages for activities, and their answers to the activity manager.
//!
//! A message that has an answer gets it even if its activity is gone: the manager is waiting.

use std::any::Any;

use bindery_binder::{Binder, Parcel};
use bindery_proto::app::i_application_thread::{ReferrerIntent, ResultInfo};
use bindery_proto::content::Configuration;
use bindery_proto::{Bundle, Value};

use super::activity_record::ActivityClientRecord;
use super::h::H;
use super::running_activity::{RunningActivity, Stage};
use crate::preferences::queued_work;
use crate::{RESULT_CANCELED, Result};

pub(crate) struct Relaunch {
    pub(super) configuration: Configuration,
    pub(super) results: Vec<ResultInfo>,
    pub(super) new_intents: Vec<ReferrerIntent>,
    pub(super) resume: bool,
}

impl H {
    pub(super) fn handle_launch_activity(
        &mut self,
        record: ActivityClientRecord,
        resume: bool,
    ) -> Result<()> {
        let token = record.token.clone();
        self.launch(record, None)?;
        self.show(&token, resume);
        Ok(())
    }

    pub(super) fn handle_resume_activity(&mut self, token: &Binder) {
        self.with_activity(token, RunningActivity::perform_resume);
        let (thread, token) = (self.thread.clone(), token.clone());
        self.thread.handler.looper().add_idle_handler(move || {
            thread.report(|manager| manager.activity_idle(&token));
            false
        });
    }

    pub(super) fn handle_pause_activity(&mut self, token: &Binder, finishing: bool, leaving: bool) {
        self.with_activity(token, |activity| {
            if finishing {
                activity.mark_finishing();
            }
            if leaving {
                activity.perform_user_leaving();
            }
            activity.perform_pause();
        });
        self.thread.report(|manager| manager.activity_paused(token));
    }

    pub(super) fn handle_stop_activity(&mut self, token: &Binder) {
        self.with_activity(token, RunningActivity::perform_stop_and_save);
        queued_work::wait_to_finish();
        let state = self.activities.get(token).and_then(|it| it.record.saved_state.as_ref());
        self.thread.report(|manager| {
            let sent = manager.activity_stopped(token, state);
            let (Err(error), Some(key)) = (&sent, state.and_then(largest_key)) else { return sent };
            log::error!(
                target: "ActivityThread",
                "An activity's state will not outlive this process: {error}. \
                 Its largest key is {key:?}."
            );
            // An exception shows that the manager has had its answer.
            if error.exception().is_some() { Ok(()) } else { manager.activity_stopped(token, None) }
        });
    }

    pub(super) fn handle_destroy_activity(&mut self, token: &Binder, finishing: bool) {
        if let Some(activity) = self.activities.remove(token) {
            if finishing {
                activity.mark_finishing();
            }
            activity.perform_destroy();
        }
        queued_work::wait_to_finish();
        self.thread.report(|manager| manager.activity_destroyed(token));
    }

    pub(super) fn handle_relaunch_activity(&mut self, token: &Binder, new: Relaunch) -> Result<()> {
        if let Some(old) = self.take_unless_finishing(token) {
            let (mut record, retained) = old.perform_retire();
            record.configuration = new.configuration;
            record.pending_intents.extend(new.new_intents);
            record.pending_results.extend(new.results);
            self.launch(record, retained)?;
        }
        self.show(token, new.resume);
        Ok(())
    }

    /// The activity manager takes no part: the new instance ends where the old one was.
    pub(super) fn handle_recreate_activity(&mut self, token: &Binder) -> Result<()> {
        let Some(old) = self.take_unless_finishing(token) else { return Ok(()) };
        let stage = old.stage();
        let (record, retained) = old.perform_retire();
        self.launch(record, retained)?;
        self.with_activity(token, |activity| {
            activity.perform_resume();
            match stage {
                Stage::Created | Stage::Resumed => {}
                Stage::Visible => activity.perform_pause(),
                Stage::Stopped => activity.perform_stop_and_save(),
            }
        });
        Ok(())
    }

    pub(super) fn handle_new_intent(&mut self, token: &Binder, intents: Vec<ReferrerIntent>) {
        self.with_activity(token, |activity| {
            activity.record.pending_intents.extend(intents);
            activity.perform_delivery();
        });
    }

    pub(super) fn handle_send_result(&mut self, token: &Binder, results: Vec<ResultInfo>) {
        self.with_activity(token, |activity| {
            activity.record.pending_results.extend(results);
            activity.perform_delivery();
        });
    }

    pub(super) fn handle_window_visibility(&mut self, token: &Binder, visible: bool) {
        if visible {
            self.with_activity(token, RunningActivity::perform_restart);
        } else {
            self.with_activity(token, RunningActivity::perform_stop);
        }
    }

    pub(super) fn handle_sleeping(&mut self, token: &Binder, sleeping: bool) {
        if sleeping {
            self.handle_stop_activity(token);
        } else {
            self.with_activity(token, RunningActivity::perform_restart);
        }
    }

    pub(super) fn handle_activity_configuration_changed(
        &mut self,
        token: &Binder,
        configuration: Configuration,
    ) {
        self.with_activity(token, |activity| activity.perform_configuration_changed(configuration));
    }

    fn launch(
        &mut self,
        record: ActivityClientRecord,
        retained: Option<Box<dyn Any>>,
    ) -> Result<()> {
        let token = record.token.clone();
        match record.perform_launch_activity(&self.thread, retained)? {
            Some(activity) => drop(self.activities.insert(token, activity)),
            None => {
                self.thread
                    .report(|manager| manager.finish_activity(&token, RESULT_CANCELED, None));
            }
        }
        Ok(())
    }

    /// As on Android, a new instance that is not in front is resumed all the same, and then paused.
    fn show(&mut self, token: &Binder, in_front: bool) {
        if in_front {
            self.handle_resume_activity(token);
        } else {
            self.with_activity(token, RunningActivity::perform_resume);
            self.with_activity(token, RunningActivity::perform_pause);
        }
    }

    fn take_unless_finishing(&mut self, token: &Binder) -> Option<RunningActivity> {
        if self.activities.get(token)?.is_finishing() {
            return None;
        }
        self.activities.remove(token)
    }

    fn with_activity(&mut self, token: &Binder, step: impl FnOnce(&mut RunningActivity)) {
        if let Some(activity) = self.activities.get_mut(token) {
            step(activity);
        }
    }
}

fn largest_key(state: &Bundle) -> Option<&str> {
    let size = |value: &Value| {
        let mut parcel = Parcel::new();
        parcel.write(value);
        parcel.len()
    };
    state.iter().max_by_key(|(_, value)| size(value)).map(|(key, _)| key.as_str())
}
