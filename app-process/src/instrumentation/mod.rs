//! What stands between the framework and an app's components: it makes Applications and
//! activities, sees every start of an activity, and is asked about every failure.

mod monitor;
mod runner;

use std::fmt;
use std::sync::{Arc, Mutex};

use bindery_binder::Binder;
use bindery_proto::app::i_activity_manager::{StartRequest, StartResult};
use bindery_proto::app::i_application_thread::ResultInfo;
use bindery_proto::{ComponentName, Intent, Uri};

pub use monitor::ActivityMonitor;
pub use runner::{InstrumentationContext, InstrumentationRunner};

use crate::app::Code;
use crate::component::application::AttachedApplication;
use crate::os::lock;
use crate::{AnyActivity, Context, ContextImpl, ContextWrapper, Error, Result};

/// The part of [`Instrumentation`] that an app can override, through
/// [`App::instrumentation_hooks`](crate::App::instrumentation_hooks).
pub trait InstrumentationHooks: Send + Sync + 'static {
    /// The process's providers are up, and its first Application is about to be created.
    fn on_create(&self, _application: &dyn Context) -> Result<()> {
        Ok(())
    }

    /// A component could not be made, or one of its callbacks failed. True lets the process live
    /// on; an activity or a service that had not yet been created is given up.
    fn on_exception(&self, _component: &ComponentName, _error: &Error) -> bool {
        false
    }
}

pub(crate) struct DefaultHooks;

impl InstrumentationHooks for DefaultHooks {}

/// One per process, from [`ActivityThread::instrumentation`](crate::ActivityThread).
pub struct Instrumentation {
    pub(crate) hooks: Arc<dyn InstrumentationHooks>,
    monitors: Mutex<Vec<Arc<ActivityMonitor>>>,
}

/// The activity that starts another.
pub(crate) struct Source<'a> {
    pub(crate) token: &'a Binder,
    pub(crate) request_code: i32,
    /// What its `on_provide_referrer` returned.
    pub(crate) referrer: Option<Uri>,
}

impl Instrumentation {
    pub(crate) fn new(hooks: Arc<dyn InstrumentationHooks>) -> Self {
        Self { hooks, monitors: Mutex::default() }
    }

    /// Shows `monitor` the activity starts of this process. Of those that match a start, only the
    /// first that was added counts it.
    pub fn add_monitor(&self, monitor: ActivityMonitor) -> Arc<ActivityMonitor> {
        let monitor = Arc::new(monitor);
        lock(&self.monitors).push(monitor.clone());
        monitor
    }

    /// Undoes [`add_monitor`](Self::add_monitor).
    pub fn remove_monitor(&self, monitor: &Arc<ActivityMonitor>) {
        lock(&self.monitors).retain(|other| !Arc::ptr_eq(other, monitor));
    }

    /// Instantiates an Application and attaches it to its context.
    pub(crate) fn new_application(
        &self,
        code: &Code,
        base: &Arc<ContextImpl>,
        outer: &Arc<ContextWrapper>,
    ) -> Result<Box<dyn AttachedApplication>> {
        let application =
            code.factory.instantiate_application(&code.classes, &base.owner().name)?;
        application.attach(base, outer)
    }

    pub(crate) fn new_activity(
        &self,
        code: &Code,
        name: &ComponentName,
        intent: &Intent,
    ) -> Result<AnyActivity> {
        code.factory.instantiate_activity(&code.classes, name, intent)
    }

    /// Asks the activity manager for a start. If a monitor blocks it, gives that monitor's result.
    pub(crate) fn exec_start_activity(
        &self,
        who: &ContextImpl,
        source: Option<Source<'_>>,
        intent: &Intent,
    ) -> Result<Option<ResultInfo>> {
        let manager = who.activity_manager()?;
        let mut request = StartRequest {
            calling_package: Some(who.op_package_name().to_owned()),
            intent: intent.clone(),
            resolved_type: who.resolve_type_if_needed(intent)?,
            ..StartRequest::default()
        };
        if let Some(source) = source {
            request.source = Some(source.token.clone());
            request.request_code = source.request_code;
            if let Some(referrer) = source.referrer {
                request.intent.extras_mut().put(Intent::EXTRA_REFERRER, referrer);
            }
        }

        let hit = lock(&self.monitors).iter().find(|monitor| monitor.hit(&request)).cloned();
        if let Some(result) = hit.and_then(|monitor| monitor.result(request.request_code)) {
            return Ok(Some(result));
        }

        let result = if who.user() == who.activity_thread().user() {
            manager.start_activity(&request)?
        } else {
            manager.start_activity_as_user(&request, who.user().id())?
        };
        check_start_activity_result(result, intent).map(|()| None)
    }
}

impl fmt::Debug for Instrumentation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Instrumentation").field("monitors", &self.monitors).finish_non_exhaustive()
    }
}

fn check_start_activity_result(result: StartResult, intent: &Intent) -> Result<()> {
    match result {
        StartResult::SUCCESS | StartResult::TASK_TO_FRONT | StartResult::DELIVERED_TO_TOP => Ok(()),
        StartResult::INTENT_NOT_RESOLVED | StartResult::CLASS_NOT_FOUND => {
            Err(Error::ActivityNotFound(match intent.get_component() {
                Some(name) => format!(
                    "Unable to find explicit activity class {{{name}}}; \
                     have you declared this activity in your AndroidManifest.xml?"
                ),
                None => format!("No Activity found to handle {intent}"),
            }))
        }
        StartResult::FORWARD_AND_REQUEST_CONFLICT => Err(Error::AndroidRuntime(
            "FORWARD_RESULT_FLAG used while also requesting a result".into(),
        )),
        StartResult::NOT_CURRENT_USER_ACTIVITY => {
            log::warn!(
                target: "Instrumentation",
                "Not showing {intent}: its user is in the background, or a task is locked"
            );
            Ok(())
        }
        other => Err(Error::AndroidRuntime(format!(
            "Unknown error code {other:?} when starting {intent}"
        ))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_start_for_a_user_in_the_background_is_no_error() {
        let result = StartResult::NOT_CURRENT_USER_ACTIVITY;
        assert!(check_start_activity_result(result, &Intent::new()).is_ok());
    }
}
