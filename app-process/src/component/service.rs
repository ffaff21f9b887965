//! The component that works without a screen: started, bound, or both.

use std::fmt;
use std::io::Write;
use std::rc::Rc;
use std::sync::{Arc, LazyLock};

use bindery_binder::Binder;
use bindery_proto::app::job::JobParameters;
use bindery_proto::app::{Notification, TrimLevel};
use bindery_proto::content::Configuration;
use bindery_proto::{ComponentName, Intent};

use super::id::ComponentId;
use super::{Attached, ComponentContext, ComponentHandle, Contexts};
use crate::activity_thread::MemoryWarning;
use crate::view::ServiceWindows;
use crate::{Context, ContextImpl, ContextWrapper, Error, JobService, Result};

/// Lives while it is started, or bound with `AUTO_CREATE`. Its callbacks run on the main thread;
/// calls to the binder that it hands out run on the Binder pool.
#[allow(unused_variables)]
pub trait Service: Sized + 'static {
    /// The first callback. What it returns becomes the base of the service's context.
    fn attach_base_context(&mut self, base: Arc<dyn Context>) -> Result<Arc<dyn Context>> {
        Ok(base)
    }

    /// Runs once, before the first start or bind.
    fn on_create(&mut self, cx: &mut ServiceContext<Self>) -> Result<()> {
        Ok(())
    }

    /// Someone has started the service. A sticky one that is restarted gets no intent.
    fn on_start_command(
        &mut self,
        cx: &mut ServiceContext<Self>,
        intent: Option<&Intent>,
        flags: StartFlags,
        start_id: i32,
    ) -> Result<StartMode> {
        Ok(StartMode::Sticky)
    }

    /// Gives the binder for all clients whose intents are filter-equal to this one.
    fn on_bind(
        &mut self,
        cx: &mut ServiceContext<Self>,
        intent: &Intent,
    ) -> Result<Option<Binder>> {
        Ok(None)
    }

    /// The last client of this intent has left. True asks for `on_rebind` when the next comes.
    fn on_unbind(&mut self, cx: &mut ServiceContext<Self>, intent: &Intent) -> Result<bool> {
        Ok(false)
    }

    /// A client has come after `on_unbind` returned true. It gets the old binder.
    fn on_rebind(&mut self, cx: &mut ServiceContext<Self>, intent: &Intent) -> Result<()> {
        Ok(())
    }

    /// A task of the package has been removed. `root` is the intent that began it.
    fn on_task_removed(
        &mut self,
        cx: &mut ServiceContext<Self>,
        root: Option<&Intent>,
    ) -> Result<()> {
        Ok(())
    }

    /// A good time to let go of caches; `level` says how pressing that is.
    fn on_trim_memory(&mut self, cx: &mut ServiceContext<Self>, level: TrimLevel) -> Result<()> {
        Ok(())
    }

    /// Memory is short, and no cached process is left to kill.
    fn on_low_memory(&mut self, cx: &mut ServiceContext<Self>) -> Result<()> {
        Ok(())
    }

    /// The system's configuration has changed.
    fn on_configuration_changed(
        &mut self,
        cx: &mut ServiceContext<Self>,
        configuration: &Configuration,
    ) -> Result<()> {
        Ok(())
    }

    /// The last callback. It does not run when the process is killed.
    fn on_destroy(&mut self, cx: &mut ServiceContext<Self>) -> Result<()> {
        Ok(())
    }

    /// The system's owner asks the service to describe itself. An error goes to the owner, and
    /// does not crash the app.
    fn dump(
        &mut self,
        cx: &mut ServiceContext<Self>,
        args: &[String],
        out: &mut dyn Write,
    ) -> Result<()> {
        Ok(())
    }
}

/// What becomes of a started service if its process is killed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StartMode {
    /// It is created again, but not started.
    StickyCompatibility = 0,
    /// It is created again, and started with no intent.
    Sticky = 1,
    /// It stays down.
    NotSticky = 2,
    /// It is created again, and gets each start that it had not stopped.
    RedeliverIntent = 3,
}

/// Whether a service has seen a start before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StartFlags(pub(crate) i32);

impl StartFlags {
    /// It returned [`StartMode::RedeliverIntent`] for this start, and was killed.
    pub fn is_redelivery(self) -> bool {
        self.0 & 1 != 0
    }

    /// It was killed before `on_start_command` returned for this start.
    pub fn is_retry(self) -> bool {
        self.0 & 2 != 0
    }
}

/// What becomes of its notification when a service leaves the foreground.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StopForeground {
    /// It is removed.
    Remove,
    /// It stays, as an ordinary notification of the app.
    Detach,
}

/// The `cx` of a [`Service`]'s callbacks.
pub type ServiceContext<S> = ComponentContext<S, ServiceScope>;

/// Posts work to a [`Service`].
pub type ServiceHandle<S> = ComponentHandle<S, ServiceScope>;

/// What makes a [`ComponentContext`] a [`ServiceContext`].
#[derive(Debug)]
pub struct ServiceScope {
    token: Binder,
    base: Arc<ContextImpl>,
    application: Arc<dyn Context>,
    windows: Rc<ServiceWindows>,
}

impl<S: Service> ServiceContext<S> {
    /// The service's package and class.
    pub fn component_name(&self) -> &ComponentName {
        &self.scope.base.owner().name
    }

    /// The context of the package's Application.
    pub fn application(&self) -> &Arc<dyn Context> {
        &self.scope.application
    }

    /// Undoes all starts. The service lives on while it is bound.
    pub fn stop_self(&self) -> Result<()> {
        self.stop_self_result(-1).map(drop)
    }

    /// Stops the service only if no start has come after `start_id`, and says whether it did.
    /// Either way, the starts up to that one are never redelivered.
    pub fn stop_self_result(&self, start_id: i32) -> Result<bool> {
        Ok(self.scope.base.activity_manager()?.stop_service_token(&self.scope.token, start_id)?)
    }

    /// Enters the foreground, and shows the notification under `id`, which may not be 0. This
    /// does not start the service. Calling it again replaces the notification.
    pub fn start_foreground(&self, id: i32, notification: &Notification) -> Result<()> {
        let manager = self.scope.base.activity_manager()?;
        Ok(manager.start_foreground(&self.scope.token, id, notification)?)
    }

    /// Leaves the foreground. This does not stop the service.
    pub fn stop_foreground(&self, notification: StopForeground) -> Result<()> {
        let remove = notification == StopForeground::Remove;
        Ok(self.scope.base.activity_manager()?.stop_foreground(&self.scope.token, remove)?)
    }

    pub(crate) fn base_and_windows(&self) -> (&Arc<ContextImpl>, &Rc<ServiceWindows>) {
        (&self.scope.base, &self.scope.windows)
    }
}

/// What `on_bind` returns if the service will call [`answer_bind`] instead.
pub fn answer_later() -> Binder {
    static LATER: LazyLock<Binder> = LazyLock::new(Binder::token);
    LATER.clone()
}

/// Gives the clients of `intent` their binder, unless they have had an answer.
pub fn answer_bind<S: Service>(
    cx: &ServiceContext<S>,
    intent: &Intent,
    binder: Option<&Binder>,
) -> Result<()> {
    Ok(cx.scope.base.activity_manager()?.publish_service(&cx.scope.token, intent, binder)?)
}

/// What a service is attached to.
pub(crate) struct ServiceAttachment<'a> {
    pub(crate) token: &'a Binder,
    pub(crate) base: &'a Arc<ContextImpl>,
    pub(crate) outer: Arc<ContextWrapper>,
    pub(crate) application: Arc<dyn Context>,
}

/// Which of a job service's callbacks is meant.
#[derive(Clone, Copy, Debug)]
pub(crate) enum JobStep {
    Start,
    Stop,
}

type OnJob<S> = fn(&mut S, &mut ServiceContext<S>, JobStep, &JobParameters) -> Result<bool>;

type Attach = dyn FnOnce(ServiceAttachment<'_>) -> Result<Box<dyn AttachedService>>;

/// A new [`Service`] of any type, as an [`AppComponentFactory`](crate::AppComponentFactory)
/// returns it.
pub struct AnyService(Box<Attach>);

impl AnyService {
    /// Hides the type of `service`.
    pub fn new<S: Service>(service: S) -> Self {
        Self::hide(service, |_, _, _, _| {
            let advice = "it is no job service; register it with App::job_service";
            Err(Error::IllegalState(advice.to_owned()))
        })
    }

    /// The same, for a service that runs jobs.
    pub fn with_jobs<S: JobService>(service: S) -> Self {
        Self::hide(service, |it, cx, step, params| match step {
            JobStep::Start => it.on_start_job(cx, params),
            JobStep::Stop => it.on_stop_job(cx, params),
        })
    }

    fn hide<S: Service>(service: S, on_job: OnJob<S>) -> Self {
        Self(Box::new(move |ServiceAttachment { token, base, outer, application }| {
            let contexts = Contexts { base, wrapper: &outer, outer: outer.clone() };
            let windows = Rc::<ServiceWindows>::default();
            let scope = ServiceScope {
                token: token.clone(),
                base: base.clone(),
                application,
                windows: windows.clone(),
            };
            let attached = Attached::attach(service, S::attach_base_context, contexts, scope)?;
            Ok(Box::new(Running { attached, id: base.owner().clone(), windows, on_job }))
        }))
    }

    pub(crate) fn attach(self, to: ServiceAttachment<'_>) -> Result<Box<dyn AttachedService>> {
        self.0(to)
    }
}

impl fmt::Debug for AnyService {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnyService").finish_non_exhaustive()
    }
}

/// Makes a service's callbacks, and logs them.
pub(crate) trait AttachedService {
    fn on_create(&self) -> Result<()>;
    fn on_start_command(&self, intent: Option<&Intent>, flags: i32, id: i32) -> Result<StartMode>;
    fn on_bind(&self, intent: &Intent) -> Result<Option<Binder>>;
    fn on_unbind(&self, intent: &Intent) -> Result<bool>;
    fn on_rebind(&self, intent: &Intent) -> Result<()>;
    fn on_task_removed(&self, root: Option<&Intent>) -> Result<()>;
    fn on_job(&self, step: JobStep, params: &JobParameters) -> Result<bool>;
    fn on_configuration_changed(&self, configuration: &Configuration) -> Result<()>;
    fn on_memory_warning(&self, warning: MemoryWarning) -> Result<()>;
    fn on_destroy(&self) -> Result<()>;
    fn dump(&self, args: &[String], out: &mut dyn Write) -> Result<()>;
    fn windows(&self) -> &ServiceWindows;
}

struct Running<S> {
    attached: Attached<S, ServiceScope>,
    id: Arc<ComponentId>,
    windows: Rc<ServiceWindows>,
    on_job: OnJob<S>,
}

impl<S: Service> Running<S> {
    fn call<R>(
        &self,
        name: &str,
        callback: impl FnOnce(&mut S, &mut ServiceContext<S>) -> Result<R>,
    ) -> Result<R> {
        self.id.trace(name);
        self.attached.call(callback)
    }
}

impl<S: Service> AttachedService for Running<S> {
    fn on_create(&self) -> Result<()> {
        self.call("onCreate", S::on_create)
    }

    fn on_start_command(&self, intent: Option<&Intent>, flags: i32, id: i32) -> Result<StartMode> {
        self.call("onStartCommand", |it, cx| it.on_start_command(cx, intent, StartFlags(flags), id))
    }

    fn on_bind(&self, intent: &Intent) -> Result<Option<Binder>> {
        self.call("onBind", |it, cx| it.on_bind(cx, intent))
    }

    fn on_unbind(&self, intent: &Intent) -> Result<bool> {
        self.call("onUnbind", |it, cx| it.on_unbind(cx, intent))
    }

    fn on_rebind(&self, intent: &Intent) -> Result<()> {
        self.call("onRebind", |it, cx| it.on_rebind(cx, intent))
    }

    fn on_task_removed(&self, root: Option<&Intent>) -> Result<()> {
        self.call("onTaskRemoved", |it, cx| it.on_task_removed(cx, root))
    }

    fn on_job(&self, step: JobStep, params: &JobParameters) -> Result<bool> {
        let name = match step {
            JobStep::Start => "onStartJob",
            JobStep::Stop => "onStopJob",
        };
        self.call(name, |it, cx| (self.on_job)(it, cx, step, params))
    }

    fn on_configuration_changed(&self, configuration: &Configuration) -> Result<()> {
        self.windows.all().iter().for_each(|window| window.invalidate());
        self.call("onConfigurationChanged", |it, cx| it.on_configuration_changed(cx, configuration))
    }

    fn on_memory_warning(&self, warning: MemoryWarning) -> Result<()> {
        self.call(warning.name(), |it, cx| match warning {
            MemoryWarning::Trim(level) => it.on_trim_memory(cx, level),
            MemoryWarning::Low => it.on_low_memory(cx),
        })
    }

    fn on_destroy(&self) -> Result<()> {
        self.call("onDestroy", S::on_destroy)
    }

    /// Not logged: looking at a service is no part of its life.
    fn dump(&self, args: &[String], out: &mut dyn Write) -> Result<()> {
        if args == ["--view"] && !self.windows.all().is_empty() {
            return self.windows.dump_views(out);
        }
        self.attached.call(|it, cx| it.dump(cx, args, out))
    }

    fn windows(&self) -> &ServiceWindows {
        &self.windows
    }
}
