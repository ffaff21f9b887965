//! The component that stands for a package in a process.

use std::any::{Any, type_name};
use std::fmt;
use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::Arc;

use bindery_proto::app::TrimLevel;
use bindery_proto::content::Configuration;

use super::id::ComponentId;
use super::{Attached, ComponentContext, ComponentHandle, Contexts};
use crate::activity_thread::MemoryWarning;
use crate::{Context, ContextImpl, ContextWrapper, Error, Result};

/// The class of an `<application>` that names none.
pub(crate) const DEFAULT_APPLICATION_CLASS: &str = "android.app.Application";

/// Made once for each package in each of its processes, before any other component. It is never
/// destroyed. Other components reach it with `with_application`.
#[allow(unused_variables)]
pub trait Application: Sized + 'static {
    /// The first callback. What it returns becomes the base of the Application's context.
    fn attach_base_context(&mut self, base: Arc<dyn Context>) -> Result<Arc<dyn Context>> {
        Ok(base)
    }

    /// Runs after the process's providers have been created, and before all else.
    fn on_create(&mut self, cx: &mut ApplicationContext<Self>) -> Result<()> {
        Ok(())
    }

    /// A good time to let go of caches; `level` says how pressing that is.
    fn on_trim_memory(
        &mut self,
        cx: &mut ApplicationContext<Self>,
        level: TrimLevel,
    ) -> Result<()> {
        Ok(())
    }

    /// Memory is short, and no cached process is left to kill.
    fn on_low_memory(&mut self, cx: &mut ApplicationContext<Self>) -> Result<()> {
        Ok(())
    }

    /// The system's configuration has changed.
    fn on_configuration_changed(
        &mut self,
        cx: &mut ApplicationContext<Self>,
        configuration: &Configuration,
    ) -> Result<()> {
        Ok(())
    }
}

/// The `cx` of an [`Application`]'s callbacks.
pub type ApplicationContext<A> = ComponentContext<A, ApplicationScope>;

/// Posts work to an [`Application`].
pub type ApplicationHandle<A> = ComponentHandle<A, ApplicationScope>;

/// What makes a [`ComponentContext`] an [`ApplicationContext`].
#[derive(Debug)]
pub struct ApplicationScope {
    /// A `cx` stays on the main thread.
    not_send: PhantomData<Rc<()>>,
}

pub(crate) struct DefaultApplication;

impl Application for DefaultApplication {}

type Attach =
    dyn FnOnce(&Arc<ContextImpl>, &Arc<ContextWrapper>) -> Result<Box<dyn AttachedApplication>>;

/// A new [`Application`] of any type, as an [`AppComponentFactory`](crate::AppComponentFactory)
/// returns it.
pub struct AnyApplication(Box<Attach>);

impl AnyApplication {
    /// Hides the type of `application`.
    pub fn new<A: Application>(application: A) -> Self {
        Self(Box::new(|base, outer| {
            let contexts = Contexts { base, wrapper: outer, outer: outer.clone() };
            let scope = ApplicationScope { not_send: PhantomData };
            let attached = Attached::attach(application, A::attach_base_context, contexts, scope)?;
            Ok(Box::new(Running { attached, id: base.owner().clone() }))
        }))
    }

    pub(crate) fn attach(
        self,
        base: &Arc<ContextImpl>,
        outer: &Arc<ContextWrapper>,
    ) -> Result<Box<dyn AttachedApplication>> {
        self.0(base, outer)
    }
}

impl fmt::Debug for AnyApplication {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnyApplication").finish_non_exhaustive()
    }
}

/// Makes an Application's callbacks, and logs them. Main thread only.
pub(crate) trait AttachedApplication: Any + Send + Sync {
    fn on_create(&self) -> Result<()>;
    fn on_memory_warning(&self, warning: MemoryWarning) -> Result<()>;
    fn on_configuration_changed(&self, configuration: &Configuration) -> Result<()>;
}

struct Running<A> {
    attached: Attached<A, ApplicationScope>,
    id: Arc<ComponentId>,
}

impl<A: Application> AttachedApplication for Running<A> {
    fn on_create(&self) -> Result<()> {
        self.id.trace("onCreate");
        self.attached.call(A::on_create)
    }

    fn on_memory_warning(&self, warning: MemoryWarning) -> Result<()> {
        self.id.trace(warning.name());
        self.attached.call(|application, cx| match warning {
            MemoryWarning::Trim(level) => application.on_trim_memory(cx, level),
            MemoryWarning::Low => application.on_low_memory(cx),
        })
    }

    fn on_configuration_changed(&self, configuration: &Configuration) -> Result<()> {
        self.id.trace("onConfigurationChanged");
        self.attached
            .call(|application, cx| application.on_configuration_changed(cx, configuration))
    }
}

/// The Application itself.
impl dyn Context {
    /// Lends the package's Application to `work`: Android's `getApplication()` with a cast. It is
    /// an error off the main thread, within a callback of the Application, or if that is no `A`.
    pub fn with_application<A: Application, R>(
        &self,
        work: impl FnOnce(&mut A, &mut ApplicationContext<A>) -> R,
    ) -> Result<R> {
        let package = self.package_name();
        let context = self.application_context();
        let Some(instance) = context.as_ref().and_then(|c| c.loaded_apk().application_instance())
        else {
            return Err(Error::IllegalState(format!("{package} has no Application here")));
        };
        let Some(running) = (instance as &dyn Any).downcast_ref::<Running<A>>() else {
            let message = format!("The Application of {package} is no {}", type_name::<A>());
            return Err(Error::IllegalArgument(message));
        };
        running.attached.call(|application, cx| Ok(work(application, cx)))
    }
}
