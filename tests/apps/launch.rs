//! Components that tell, under the tag Step, what the lifecycle log cannot show: when they are
//! constructed, and what they are given.

use std::any::Any;
use std::fmt::Display;

use bindery_app::prelude::*;

pub(crate) fn register(app: App) -> App {
    app.application::<Shell>("test.launch.Shell")
        .activity::<Main>("test.launch.Main")
        .activity::<Main>("test.launch.Other")
        .activity::<Quitter>("test.launch.Quitter")
        .service::<Worker>("test.launch.Worker")
        .receiver::<Listener>("test.launch.Listener")
        .provider::<Store>("test.launch.Early")
        .provider::<Store>("test.launch.Late")
}

pub(crate) fn step(what: impl Display) {
    log::info!(target: "Step", "{what}");
}

struct Shell;

impl Default for Shell {
    fn default() -> Self {
        step("new Application");
        Self
    }
}

impl Application for Shell {
    fn attach_base_context(&mut self, base: Arc<dyn Context>) -> Result<Arc<dyn Context>> {
        let known = base.application_context().is_some();
        step(format_args!("attach Application, application context: {known}"));
        Ok(base)
    }

    fn on_create(&mut self, cx: &mut ApplicationContext<Self>) -> Result<()> {
        step(format_args!("create Application of {} in {}", cx.package_name(), cx.process_name()));
        Ok(())
    }
}

struct Main;

impl Default for Main {
    fn default() -> Self {
        step("new Activity");
        Self
    }
}

impl Activity for Main {
    fn on_create(&mut self, _: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        step("create Activity");
        Ok(())
    }

    fn on_restore_instance_state(
        &mut self,
        cx: &mut ActivityContext<Self>,
        saved: &Bundle,
    ) -> Result<()> {
        let retained = cx.take_last_non_configuration_instance::<&str>();
        let locale = cx.configuration().locale;
        step(format_args!("restore {saved}, retained {retained:?}, in {locale}"));
        Ok(())
    }

    fn on_save_instance_state(
        &mut self,
        cx: &mut ActivityContext<Self>,
        state: &mut Bundle,
    ) -> Result<()> {
        state.put("draft", "hello");
        if let Some(size) = cx.intent().get_extra::<i32>("picture") {
            state.put("picture", vec![0_u8; size.unsigned_abs() as usize]);
        }
        Ok(())
    }

    fn on_retain_non_configuration_instance(
        &mut self,
        cx: &mut ActivityContext<Self>,
    ) -> Result<Option<Box<dyn Any>>> {
        assert!(cx.is_changing_configurations() && !cx.is_finishing());
        Ok(Some(Box::new("a download")))
    }
}

/// Finishes in the callback that its intent's action names.
#[derive(Default)]
struct Quitter;

fn finish_in(callback: &str, cx: &ActivityContext<Quitter>) -> Result<()> {
    if cx.intent().get_action() == Some(callback) { cx.finish() } else { Ok(()) }
}

impl Activity for Quitter {
    fn on_pause(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        finish_in("onPause", cx)
    }

    fn on_stop(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        finish_in("onStop", cx)
    }
}

struct Worker;

impl Default for Worker {
    fn default() -> Self {
        step("new Service");
        Self
    }
}

impl Service for Worker {
    fn on_create(&mut self, _: &mut ServiceContext<Self>) -> Result<()> {
        step("create Service");
        Ok(())
    }
}

struct Listener;

impl Default for Listener {
    fn default() -> Self {
        step("new Receiver");
        Self
    }
}

impl BroadcastReceiver for Listener {
    fn on_receive(&mut self, _: &dyn Context, _: &mut Broadcast) -> Result<()> {
        step("receive");
        Ok(())
    }
}

#[derive(Default)]
struct Store;

impl ContentProvider for Store {
    fn on_create(&mut self, context: &Arc<dyn Context>, _: &ProviderInfo) -> Result<()> {
        let is_application =
            context.application_context().is_some_and(|it| Arc::ptr_eq(&it, context));
        let kind = if is_application { "the Application" } else { "a package context" };
        step(format_args!("create Provider with {kind} of {}", context.package_name()));
        Ok(())
    }
}
