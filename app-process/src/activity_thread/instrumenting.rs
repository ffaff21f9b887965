//! The main thread's part in an instrumentation: creating it, and finding its activities.

use std::any::Any;
use std::sync::Arc;

use bindery_proto::ComponentName;
use bindery_proto::app::i_instrumentation_manager::Launch;

use super::ActivityThread;
use crate::{
    Activity, ActivityHandle, Context, Error, InstrumentationContext, InstrumentationRunner,
    Result, crash,
};

/// An instrumentation whose `on_create` has run.
pub(super) struct Created {
    runner: Box<dyn InstrumentationRunner>,
    cx: InstrumentationContext,
}

impl ActivityThread {
    /// A failure crashes the process, whatever the hooks would say: nothing else would end the run.
    pub(super) fn create_instrumentation(
        &self,
        launch: Launch,
        target: &Arc<dyn Context>,
    ) -> Result<Created> {
        let (Launch { name, arguments, watcher, .. }, code) = (launch, self.code());
        let made =
            crash::catch_panic(|| code.factory.instantiate_instrumentation(&code.classes, &name));
        let mut runner = made.map_err(|error| {
            Error::AndroidRuntime(format!("Unable to instantiate instrumentation {name}: {error}"))
        })?;
        let cx = InstrumentationContext::new(name.clone(), target.clone(), watcher);
        crash::catch_panic(|| runner.on_create(&cx, &arguments)).map_err(|error| {
            Error::AndroidRuntime(format!("Exception thrown in onCreate() of {name}: {error}"))
        })?;
        Ok(Created { runner, cx })
    }

    /// The live activity of that name that was launched last, if it is an `A`. Main thread only.
    pub(crate) fn newest_activity<A: Activity>(
        &self,
        name: &ComponentName,
    ) -> Option<ActivityHandle<A>> {
        let h = self.h.get()?;
        let h = h.try_borrow().ok()?;
        let named = h.activities.values().filter(|running| running.id().name == *name);
        let newest = named.max_by_key(|running| running.id().instance())?;
        let handle: Box<dyn Any> = newest.handle().ok()?;
        handle.downcast().ok().map(|handle| *handle)
    }
}

impl Created {
    pub(super) fn start(self) -> Result<()> {
        let Self { mut runner, cx } = self;
        let name = cx.component_name().clone();
        std::thread::Builder::new().name(format!("Instr: {}", name.class())).spawn(move || {
            if let Err(error) = runner.on_start(&cx) {
                crash::uncaught(&format!("Exception thrown in onStart() of {name}: {error}"));
            }
        })?;
        Ok(())
    }
}
