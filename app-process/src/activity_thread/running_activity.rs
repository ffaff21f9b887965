//! One instance of an activity on its way through the lifecycle.
//!
//! Each `perform_` method takes the instance from whatever stage it is in, and skips what does not
//! apply. The activity manager cannot always know the stage: an activity that finishes in
//! `on_create` is never started, though the manager asked for a resume.

use std::any::Any;
use std::io::Write;
use std::mem;
use std::rc::Rc;

use bindery_proto::app::ActivityTaskManagerProxy;
use bindery_proto::content::Configuration;
use bindery_proto::{Bundle, PersistableBundle};

use super::activity_record::ActivityClientRecord;
use crate::component::activity::{AttachedActivity, Callback};
use crate::component::activity_context::ActivityState;
use crate::component::id::ComponentId;
use crate::view::{Host, WindowEvent};
use crate::{Context, Result};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    Created,
    /// Started, or paused.
    Visible,
    Resumed,
    Stopped,
}

pub(super) struct RunningActivity {
    pub(super) record: ActivityClientRecord,
    activity: Box<dyn AttachedActivity>,
    state: Rc<ActivityState>,
    stage: Stage,
}

impl RunningActivity {
    /// `activity` has had its `on_create`.
    pub(super) fn new(
        record: ActivityClientRecord,
        activity: Box<dyn AttachedActivity>,
        state: Rc<ActivityState>,
    ) -> Self {
        Self { record, activity, state, stage: Stage::Created }
    }

    pub(super) fn id(&self) -> &ComponentId {
        self.state.outer.base.owner()
    }

    pub(super) fn handle(&self) -> Result<Box<dyn Any>> {
        self.activity.handle()
    }

    pub(super) fn stage(&self) -> Stage {
        self.stage
    }

    pub(super) fn is_finishing(&self) -> bool {
        self.state.finishing.get()
    }

    pub(super) fn mark_finishing(&self) {
        self.state.finishing.set(true);
    }

    pub(super) fn dump(&self, args: &[String], out: &mut dyn Write) -> Result<()> {
        if args == ["--view"] {
            return self.state.window.dump_views(out);
        }
        self.activity.dump(args, out)
    }

    pub(super) fn perform_window_event(&self, event: WindowEvent) {
        self.state.window.handle(&self.window_host(), event);
    }

    pub(super) fn is_flushed(&self) -> bool {
        self.state.window.root.is_flushed()
    }

    pub(super) fn perform_memory_warning(&self, warning: super::MemoryWarning) {
        self.call("trim the memory of", Callback::MemoryWarning(warning));
    }

    pub(super) fn perform_first_start(&mut self) {
        let saved = self.record.saved_state.take();
        if self.is_finishing() {
            return;
        }
        self.call("start", Callback::Start);
        self.stage = Stage::Visible;
        let persistent = self.record.persistent_state.as_ref();
        if self.record.is_persistable() && (saved.is_some() || persistent.is_some()) {
            self.call("start", Callback::RestorePersistable(saved.as_ref(), persistent));
        } else if let Some(saved) = &saved {
            self.call("start", Callback::RestoreInstanceState(saved));
        }
        self.call("start", Callback::PostCreate(saved.as_ref()));
    }

    /// Makes a stopped activity visible, and delivers what has waited for that.
    pub(super) fn perform_restart(&mut self) {
        if self.stage == Stage::Stopped && !self.is_finishing() {
            self.record.saved_state = None;
            self.call("restart", Callback::Restart);
            self.call("start", Callback::Start);
            self.stage = Stage::Visible;
        }
        if self.stage == Stage::Visible {
            self.deliver_pending();
        }
    }

    pub(super) fn perform_resume(&mut self) {
        self.perform_restart();
        if self.stage == Stage::Visible && !self.is_finishing() {
            self.state.retained.take();
            self.call("resume", Callback::Resume);
            self.stage = Stage::Resumed;
        }
    }

    pub(super) fn perform_user_leaving(&self) {
        if self.stage == Stage::Resumed {
            self.call("pause", Callback::UserLeaveHint);
        }
    }

    pub(super) fn perform_pause(&mut self) {
        if self.stage == Stage::Resumed {
            self.call("pause", Callback::Pause);
            self.stage = Stage::Visible;
        }
    }

    pub(super) fn perform_stop(&mut self) {
        self.perform_pause();
        if self.stage == Stage::Visible {
            self.call("stop", Callback::Stop);
            self.stage = Stage::Stopped;
        }
    }

    /// Stops the activity, and leaves its state in the record unless it is finishing.
    pub(super) fn perform_stop_and_save(&mut self) {
        self.perform_stop();
        if self.record.saved_state.is_none() && !self.is_finishing() {
            let mut state = Bundle::new();
            if self.record.is_persistable() {
                let mut persistent = PersistableBundle::new();
                self.call("save state of", Callback::SavePersistable(&mut state, &mut persistent));
                self.report_persistent_state(&persistent);
                self.record.persistent_state = Some(persistent);
            } else {
                self.call("save state of", Callback::SaveInstanceState(&mut state));
            }
            self.record.saved_state = Some(state);
        }
    }

    fn report_persistent_state(&self, state: &PersistableBundle) {
        let base: &dyn Context = &*self.state.outer.base;
        let tasks = base
            .required_service::<ActivityTaskManagerProxy>(ActivityTaskManagerProxy::SERVICE_NAME);
        let saved = tasks.and_then(|it| Ok(it.save_persistent_state(&self.record.token, state)?));
        if let Err(error) = saved {
            let name = self.id();
            log::error!(target: "ActivityThread", "The state of {name} will not outlast a boot: {error}");
        }
    }

    /// Delivers the record's new intents and results, or leaves them for the next start.
    pub(super) fn perform_delivery(&mut self) {
        match self.stage {
            _ if self.is_finishing() => {}
            Stage::Resumed => {
                self.perform_pause();
                self.perform_resume();
            }
            Stage::Visible => self.deliver_pending(),
            Stage::Created | Stage::Stopped => {}
        }
    }

    fn deliver_pending(&mut self) {
        if self.is_finishing() {
            return;
        }
        for new in mem::take(&mut self.record.pending_intents) {
            let launcher = self.state.referrer.replace(new.referrer);
            self.call("deliver a new intent to", Callback::NewIntent(&new.intent));
            self.state.referrer.replace(launcher);
        }
        for result in mem::take(&mut self.record.pending_results) {
            self.call("deliver a result to", Callback::ActivityResult(&result));
        }
    }

    pub(super) fn perform_configuration_changed(&mut self, new: Configuration) {
        self.state.outer.base.set_override_configuration(new.clone());
        self.state.window.on_configuration_changed();
        self.call("reconfigure", Callback::ConfigurationChanged(&new));
        self.record.configuration = new;
    }

    pub(super) fn perform_destroy(mut self) -> ActivityClientRecord {
        self.perform_stop();
        self.call("destroy", Callback::Destroy);
        self.record.window_link = self.state.window.destroy(&self.window_host());
        let Self { mut record, activity, state, .. } = self;
        record.intent = state.outer.intent();
        let base = state.outer.base.clone();
        drop((activity, state));
        base.perform_final_cleanup();
        record
    }

    /// Destroys the instance, and gives what its successor needs.
    pub(super) fn perform_retire(mut self) -> (ActivityClientRecord, Option<Box<dyn Any>>) {
        self.state.changing_configurations.set(true);
        self.perform_stop_and_save();
        let mut retained = None;
        self.call("retain", Callback::RetainNonConfigurationInstance(&mut retained));
        (self.perform_destroy(), retained)
    }

    fn window_host(&self) -> Host<'_> {
        Host { state: &self.state, activity: &*self.activity }
    }

    fn call(&self, verb: &str, callback: Callback<'_>) {
        self.window_host().guard(verb, || self.activity.perform(callback));
    }
}
