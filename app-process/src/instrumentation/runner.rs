//! An `<instrumentation>`: code that `am instrument` runs inside an app, to drive and test it.

use std::any::type_name;
use std::sync::{Arc, mpsc};

use bindery_proto::app::i_activity_manager::StartRequest;
use bindery_proto::app::{InstrumentationManagerProxy, InstrumentationWatcherProxy};
use bindery_proto::{Bundle, ComponentName, Intent, IntentFlags};

use super::check_start_activity_result;
use crate::os::lock;
use crate::preferences::queued_work;
use crate::{
    Activity, ActivityContext, ActivityHandle, Context, ContextFlags, Error, Instrumentation,
    Result, crash,
};

/// The class of an `<instrumentation>`. It runs in a new main process of its target, as the target.
///
/// An error or a panic that leaves a callback crashes that process, which `am instrument` reports.
#[allow(unused_variables)]
pub trait InstrumentationRunner: Send + 'static {
    /// Runs on the main thread, after the target's providers have been created and before its
    /// Application's `on_create`. `arguments` are those of `am instrument -e`.
    fn on_create(&mut self, cx: &InstrumentationContext, arguments: &Bundle) -> Result<()> {
        Ok(())
    }

    /// Runs on a thread of its own, after the Application's `on_create`. The run goes on until
    /// [`finish`](InstrumentationContext::finish).
    fn on_start(&mut self, cx: &InstrumentationContext) -> Result<()> {
        Ok(())
    }
}

/// What an [`InstrumentationRunner`] can do. It can be cloned, and used from any thread; the
/// methods that end in `_sync` are an error on the main thread.
#[derive(Clone, Debug)]
pub struct InstrumentationContext {
    name: ComponentName,
    target: Arc<dyn Context>,
    watcher: Option<InstrumentationWatcherProxy>,
}

impl InstrumentationContext {
    /// The key of a text that `am instrument` prints as it is, in place of the whole bundle.
    pub const REPORT_KEY_STREAMRESULT: &str = "stream";

    pub(crate) fn new(
        name: ComponentName,
        target: Arc<dyn Context>,
        watcher: Option<InstrumentationWatcherProxy>,
    ) -> Self {
        Self { name, target, watcher }
    }

    /// The instrumentation's package and class.
    pub fn component_name(&self) -> &ComponentName {
        &self.name
    }

    /// A new context of the instrumentation's own package, for its resources and assets.
    pub fn context(&self) -> Result<Arc<dyn Context>> {
        self.target.create_package_context(self.name.package(), ContextFlags::empty())
    }

    /// The context of the target's Application.
    pub fn target_context(&self) -> &Arc<dyn Context> {
        &self.target
    }

    /// The process's [`Instrumentation`], which takes activity monitors.
    pub fn instrumentation(&self) -> &Instrumentation {
        self.target.activity_thread().instrumentation()
    }

    /// Reports to whoever waits for the run, and returns once that has it. With nobody waiting any
    /// more, it does nothing.
    pub fn send_status(&self, code: i32, results: &Bundle) -> Result<()> {
        match self.watcher.as_ref().map(|watcher| watcher.instrumentation_status(code, results)) {
            Some(Err(error)) if !error.is_dead_object() => Err(error.into()),
            _ => Ok(()),
        }
    }

    /// Ends the run, and with it the target's processes. It may not return.
    pub fn finish(&self, code: i32, results: &Bundle) -> Result<()> {
        queued_work::wait_to_finish();
        let manager: InstrumentationManagerProxy =
            self.target.required_service(InstrumentationManagerProxy::SERVICE_NAME)?;
        Ok(manager.finish_instrumentation(code, results)?)
    }

    /// Runs `work` on the main thread, and gives its value. Its panic is an error.
    pub fn run_on_main_sync<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T> {
        self.check_not_main_thread()?;
        let (sender, done) = mpsc::channel();
        let handler = self.target.activity_thread().handler();
        handler.post(move || _ = sender.send(crash::catch_panic(|| Ok(work()))));
        done.recv().map_err(Error::other)?
    }

    /// Runs `work` on a live activity, on the main thread, and gives its value.
    pub fn run_on_activity_sync<A: Activity, T: Send + 'static>(
        &self,
        activity: &ActivityHandle<A>,
        work: impl FnOnce(&mut A, &mut ActivityContext<A>) -> T + Send + 'static,
    ) -> Result<T> {
        let activity = activity.clone();
        self.run_on_main_sync(move || {
            let mut value = None;
            activity.call_if_alive(|it, cx| value = Some(work(it, cx)))?;
            value.ok_or_else(|| Error::IllegalState("The activity has been destroyed".into()))
        })?
    }

    /// Returns once the main thread has run out of messages that are due.
    pub fn wait_for_idle_sync(&self) -> Result<()> {
        self.check_not_main_thread()?;
        let (sender, idle) = mpsc::channel();
        self.target.activity_thread().handler().looper().add_idle_handler(move || {
            let _ = sender.send(());
            false
        });
        idle.recv().map_err(Error::other)
    }

    /// Starts an activity of this process, in a task of its own, and returns once it is resumed and
    /// idle. It is an error if the activity is no `A`, or has finished by then.
    pub fn start_activity_sync<A: Activity>(&self, intent: &Intent) -> Result<ActivityHandle<A>> {
        self.check_not_main_thread()?;
        let (thread, user) = (self.target.activity_thread().clone(), self.target.user().id());
        let (declared, class) = self.resolve(intent)?;
        let mut intent = intent.clone();
        intent.add_flags(IntentFlags::ACTIVITY_NEW_TASK);
        intent.set_component(Some(declared));

        let calling_package = Some(self.target.package_name().to_owned());
        let request = StartRequest { calling_package, intent, ..StartRequest::default() };
        let hit =
            lock(&self.instrumentation().monitors).iter().find(|it| it.hit(&request)).cloned();
        if hit.is_some_and(|monitor| monitor.result(request.request_code).is_some()) {
            return Err(Error::IllegalState(format!("A monitor blocks the start of {class}")));
        }
        let waited = thread.activity_manager()?.start_activity_and_wait(&request, user)?;
        check_start_activity_result(waited.result, &request.intent)?;

        let message = format!("{class} has no live instance, or is no {}", type_name::<A>());
        let found = self.run_on_main_sync(move || thread.newest_activity::<A>(&class))?;
        found.ok_or(Error::IllegalState(message))
    }

    /// The activity that an intent means: as it is declared, and its class, which for an alias is
    /// another.
    fn resolve(&self, intent: &Intent) -> Result<(ComponentName, ComponentName)> {
        let packages = self.target.package_manager()?;
        let found = packages.query_intent_activities(intent)?;
        let info = match found.first() {
            Some(best) => packages.activity_info(&best.component.name)?,
            None => None,
        };
        let missing =
            || Error::ActivityNotFound(format!("Unable to resolve activity for: {intent}"));
        let info = info.ok_or_else(missing)?;
        let (own, theirs) = (self.target.process_name(), &info.component.process_name);
        if own != theirs {
            return Err(Error::IllegalArgument(format!(
                "Intent in process {own} resolved to different process {theirs}: {intent}"
            )));
        }
        let declared = info.component.name;
        let class = info.target_activity.as_deref().unwrap_or(declared.class());
        Ok((declared.clone(), ComponentName::new(declared.package(), class)))
    }

    fn check_not_main_thread(&self) -> Result<()> {
        if self.target.activity_thread().handler().looper().is_current_thread() {
            let message = "This method can not be called from the main application thread";
            return Err(Error::IllegalState(message.into()));
        }
        Ok(())
    }
}
