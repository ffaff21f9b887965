//! What an activity can do beyond any other context, and what the framework knows of an instance.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use bindery_binder::Binder;
use bindery_proto::{ComponentName, Intent, PendingIntent, Uri};

use super::{ComponentContext, ComponentHandle};
use crate::activity_thread::Message;
use crate::instrumentation::Source;
use crate::os::lock;
use crate::res::{StyleId, Theme};
use crate::view::{PhoneWindow, Window, WindowManager};
use crate::{Activity, Context, ContextImpl, ContextThemeWrapper, Result, SendOptions};

/// The result of an activity that did what it was asked.
pub const RESULT_OK: i32 = -1;
/// The result of an activity that set none, or crashed.
pub const RESULT_CANCELED: i32 = 0;
/// The first result whose meaning is the app's to choose.
pub const RESULT_FIRST_USER: i32 = 1;

/// The `cx` of an [`Activity`]'s callbacks.
pub type ActivityContext<A> = ComponentContext<A, ActivityScope>;

/// Posts work to an [`Activity`].
pub type ActivityHandle<A> = ComponentHandle<A, ActivityScope>;

/// What makes a [`ComponentContext`] an [`ActivityContext`].
#[derive(Debug)]
pub struct ActivityScope(pub(super) Rc<ActivityState>);

/// One instance of an activity, as its `cx` and its record share it on the main thread.
#[derive(Debug)]
pub(crate) struct ActivityState {
    pub(crate) outer: Arc<ActivityOuterContext>,
    pub(crate) application: Arc<dyn Context>,
    pub(crate) window: Window,
    pub(crate) title: RefCell<String>,
    /// The package that started it, or that sent the intent in `on_new_intent`.
    pub(crate) referrer: RefCell<Option<String>>,
    pub(crate) result: RefCell<(i32, Option<Intent>)>,
    pub(crate) retained: RefCell<Option<Box<dyn Any>>>,
    pub(crate) finishing: Cell<bool>,
    pub(crate) changing_configurations: Cell<bool>,
}

/// An activity's context: a `ContextThemeWrapper` whose starts come from the activity.
#[derive(Debug)]
pub(crate) struct ActivityOuterContext {
    pub(crate) themed: ContextThemeWrapper,
    pub(crate) base: Arc<ContextImpl>,
    pub(crate) token: Binder,
    pub(crate) intent: Mutex<Intent>,
    pub(crate) provide_referrer: fn(&Intent) -> Option<Uri>,
}

impl ActivityOuterContext {
    pub(crate) fn intent(&self) -> Intent {
        lock(&self.intent).clone()
    }

    fn start_activity_for_result(&self, intent: &Intent, request_code: i32) -> Result<()> {
        self.base.check_alive()?;
        self.base.owner().trace("onProvideReferrer");
        let referrer = (self.provide_referrer)(&self.intent());
        let source = Source { token: &self.token, request_code, referrer };

        let thread = self.base.activity_thread();
        let blocked =
            thread.instrumentation().exec_start_activity(&self.base, Some(source), intent)?;
        if let Some(result) = blocked.filter(|_| request_code >= 0) {
            thread.send(Message::SendResult { token: self.token.clone(), results: vec![result] });
        }
        Ok(())
    }
}

impl Context for ActivityOuterContext {
    fn base_context(&self) -> &dyn Context {
        self.themed.base_context()
    }

    fn theme(&self) -> Theme {
        self.themed.theme()
    }

    fn set_theme(&self, theme: StyleId<'_>) {
        self.themed.set_theme(theme);
    }

    fn start_activity(&self, intent: &Intent) -> Result<()> {
        self.start_activity_for_result(intent, -1)
    }
}

impl<A: Activity> ActivityContext<A> {
    fn state(&self) -> &ActivityState {
        &self.scope.0
    }

    /// The activity's package and class. For an alias, they are its target's.
    pub fn component_name(&self) -> &ComponentName {
        &self.state().outer.base.owner().name
    }

    /// The context of the package's Application.
    pub fn application(&self) -> &Arc<dyn Context> {
        &self.state().application
    }

    /// The intent that started the activity.
    pub fn intent(&self) -> Intent {
        self.state().outer.intent()
    }

    /// Changes what [`intent`](Self::intent) gives, also after a relaunch.
    pub fn set_intent(&self, intent: Intent) {
        *lock(&self.state().outer.intent) = intent;
    }

    /// At first the manifest's label, or else the class's name.
    pub fn title(&self) -> String {
        self.state().title.borrow().clone()
    }

    /// Changes the title.
    pub fn set_title(&self, title: impl Into<String>) {
        self.state().title.replace(title.into());
        self.state().window.invalidate();
    }

    /// The activity's window.
    pub fn window(&self) -> PhoneWindow<A> {
        PhoneWindow::new(self.scope.0.clone(), self.handle())
    }

    /// What adds dialogs over that window.
    pub fn window_manager(&self) -> WindowManager<A> {
        self.window().window_manager()
    }

    /// Who started the activity: the intent's `EXTRA_REFERRER`, or else `android-app://<package>`.
    /// The sender chooses the extra, so this is no ground for trust.
    pub fn referrer(&self) -> Option<Uri> {
        let stated = self.intent().get_extra::<&Uri>(Intent::EXTRA_REFERRER).cloned();
        let package = self.state().referrer.borrow();
        stated.or_else(|| package.as_ref().map(|name| Uri::parse(&format!("android-app://{name}"))))
    }

    /// Starts an activity whose result comes to `on_activity_result`, with `request_code`. Below
    /// zero, no result is wanted.
    pub fn start_activity_for_result(&self, intent: &Intent, request_code: i32) -> Result<()> {
        self.state().outer.start_activity_for_result(intent, request_code)
    }

    /// Starts a PendingIntent's activity in this task, with its creator's rights. Below zero,
    /// `request_code` asks for no result.
    pub fn start_intent_sender_for_result(
        &self,
        pending: &PendingIntent,
        request_code: i32,
        mut options: SendOptions,
    ) -> Result<()> {
        options.start_for_result = Some(request_code);
        self.send_pending_intent_with(pending, options)
    }

    /// Sets what [`finish`](Self::finish) returns to the activity that started this one.
    pub fn set_result(&self, result_code: i32, data: Option<Intent>) {
        self.state().result.replace((result_code, data));
    }

    /// Asks for the activity's end. The remaining callbacks come after this one has returned.
    pub fn finish(&self) -> Result<()> {
        let state = self.state();
        let (result_code, data) = state.result.borrow().clone();
        let manager = state.outer.base.activity_manager()?;
        if manager.finish_activity(&state.outer.token, result_code, data.as_ref())? {
            state.finishing.set(true);
        }
        Ok(())
    }

    /// Whether the activity is on its way to its end, and not just to the background.
    pub fn is_finishing(&self) -> bool {
        self.state().finishing.get()
    }

    /// Sends the activity's task behind all others.
    pub fn move_task_to_back(&self) -> Result<()> {
        let outer = &self.state().outer;
        outer.base.activity_manager()?.move_task_to_back(&outer.token)?;
        Ok(())
    }

    /// Replaces this instance with a new one, after this callback, as a configuration change does.
    pub fn recreate(&self) {
        let outer = &self.state().outer;
        let token = outer.token.clone();
        outer.base.activity_thread().send(Message::RecreateActivity { token });
    }

    /// Whether this instance is being taken down in order to be replaced.
    pub fn is_changing_configurations(&self) -> bool {
        self.state().changing_configurations.get()
    }

    /// What the previous instance retained, if that is a `T`. It is dropped at the first resume.
    pub fn take_last_non_configuration_instance<T: Any>(&self) -> Option<T> {
        let retained = self.state().retained.borrow_mut().take_if(|value| (**value).is::<T>())?;
        retained.downcast().ok().map(|value| *value)
    }
}
