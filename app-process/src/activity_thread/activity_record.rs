//! What outlasts the instances of an activity, and how an instance is made from it.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::mem;
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use bindery_binder::Binder;
use bindery_proto::app::i_application_thread::{LaunchData, ReferrerIntent, ResultInfo};
use bindery_proto::content::Configuration;
use bindery_proto::content::pm::{ActivityInfo, ApplicationInfo, PersistableMode};
use bindery_proto::host::ComponentKind;
use bindery_proto::{Bundle, ComponentName, Intent, PersistableBundle};

use super::ActivityThread;
use super::running_activity::RunningActivity;
use crate::component::activity::Callback;
use crate::component::activity_context::{ActivityOuterContext, ActivityState};
use crate::component::id::ComponentId;
use crate::loaded_apk::OnCreate;
use crate::res::StyleId;
use crate::view::{self, Window};
use crate::{
    AnyActivity, Context, ContextImpl, ContextThemeWrapper, LoadedApk, RESULT_CANCELED, Result,
};

/// Filled on a Binder thread, and carried from one instance to the next in a relaunch.
pub(crate) struct ActivityClientRecord {
    pub(super) token: Binder,
    pub(super) intent: Intent,
    pub(super) configuration: Configuration,
    /// From the last stop until the next start.
    pub(super) saved_state: Option<Bundle>,
    /// Of a persistable activity, until it saves the next.
    pub(super) persistent_state: Option<PersistableBundle>,
    pub(super) pending_intents: Vec<ReferrerIntent>,
    pub(super) pending_results: Vec<ResultInfo>,
    pub(super) window_link: view::Link,
    info: ActivityInfo,
    application: ApplicationInfo,
    referrer: Option<String>,
}

impl ActivityClientRecord {
    pub(super) fn new(token: &Binder, data: &LaunchData) -> Self {
        let data = data.clone();
        Self {
            token: token.clone(),
            intent: data.intent,
            configuration: data.configuration,
            saved_state: data.saved_state,
            persistent_state: data.persistent_state,
            pending_intents: data.new_intents,
            pending_results: data.results,
            window_link: view::Link::default(),
            info: data.info,
            application: data.application,
            referrer: data.referrer,
        }
    }

    pub(super) fn is_persistable(&self) -> bool {
        self.info.persistable_mode == PersistableMode::ACROSS_REBOOTS
    }

    /// The class to instantiate: an alias becomes its target.
    fn component(&self) -> ComponentName {
        let declared = &self.info.component.name;
        match &self.info.target_activity {
            Some(target) => ComponentName::new(declared.package(), target),
            None => declared.clone(),
        }
    }

    /// Makes an instance, and creates and starts it. `None` if that failed and the instrumentation
    /// handled the failure.
    pub(super) fn perform_launch_activity(
        mut self,
        thread: &Arc<ActivityThread>,
        retained: Option<Box<dyn Any>>,
    ) -> Result<Option<RunningActivity>> {
        let name = &self.component();
        let apk = thread.get_package_info(&self.application, true);
        let activity =
            thread.guard(name, format_args!("Unable to instantiate activity {name}"), || {
                thread.instrumentation().new_activity(thread.code(), name, &self.intent)
            });
        let Some(activity) = activity else { return Ok(None) };
        let application = apk.make_application(thread, OnCreate::Now)?;

        let outer = self.create_base_context_for_activity(thread, &apk, &activity);
        let base = outer.base.clone();
        let title = view::title_of_manifest(&base.resources(), &self.info);
        let window = Window::new(&outer, &self.info, mem::take(&mut self.window_link));
        let state = Rc::new(ActivityState {
            outer,
            application,
            window,
            title: RefCell::new(title),
            referrer: RefCell::new(self.referrer.clone()),
            result: RefCell::new((RESULT_CANCELED, None)),
            retained: RefCell::new(retained),
            finishing: Cell::new(false),
            changing_configurations: Cell::new(false),
        });

        let created = thread.guard(name, format_args!("Unable to start activity {name}"), || {
            let activity = activity.attach(&state)?;
            if let Some(theme) = self.info.theme.as_deref().and_then(StyleId::parse) {
                state.outer.set_theme(theme);
            }
            state.window.note_manifest_look(&state);
            let saved = self.saved_state.as_ref();
            activity.perform(if self.is_persistable() {
                Callback::CreatePersistable(saved, self.persistent_state.as_ref())
            } else {
                Callback::Create(saved)
            })?;
            Ok(activity)
        });
        let Some(activity) = created else {
            drop(state);
            base.perform_final_cleanup();
            return Ok(None);
        };
        let mut running = RunningActivity::new(self, activity, state);
        running.perform_first_start();
        Ok(Some(running))
    }

    fn create_base_context_for_activity(
        &self,
        thread: &Arc<ActivityThread>,
        apk: &Arc<LoadedApk>,
        activity: &AnyActivity,
    ) -> Arc<ActivityOuterContext> {
        let id = ComponentId::new(ComponentKind::Activity, self.component());
        let base = ContextImpl::create_activity_context(thread, apk, id, &self.token);
        base.set_override_configuration(self.configuration.clone());
        let outer = Arc::new(ActivityOuterContext {
            themed: ContextThemeWrapper::for_activity(thread),
            base,
            token: self.token.clone(),
            intent: Mutex::new(self.intent.clone()),
            provide_referrer: activity.provide_referrer,
        });
        outer.base.set_outer_context(&(outer.clone() as Arc<dyn Context>));
        outer
    }
}
