//! Components that fail, and the instrumentation of all test apps.

use std::thread;

use bindery_app::InstrumentationHooks;
use bindery_app::prelude::*;

use crate::launch::step;

pub(crate) fn register(app: App) -> App {
    app.instrumentation_hooks(Hooks)
        .application::<Broken>("test.failures.Broken")
        .activity::<Broken>("test.failures.Broken")
        .service::<Broken>("test.failures.Broken")
        .receiver::<Broken>("test.failures.Broken")
        .provider::<Broken>("test.failures.Broken")
        .activity::<Broken>("test.failures.Forgiven")
        .service::<Broken>("test.failures.Forgiven")
        .activity::<Stillborn>("test.failures.Stillborn")
        .activity::<Fuse>("test.failures.Fuse")
        .service::<Clinger>("test.failures.Clinger")
}

struct Hooks;

impl InstrumentationHooks for Hooks {
    fn on_create(&self, _: &dyn Context) -> Result<()> {
        step("create Instrumentation");
        Ok(())
    }

    fn on_exception(&self, component: &ComponentName, error: &Error) -> bool {
        log::info!("Outcome: {} failed: {error}", component.class());
        component.class().ends_with(".Forgiven")
    }
}

#[derive(Default)]
struct Broken;

fn fail() -> Result<()> {
    Err(Error::other("out of luck"))
}

impl Application for Broken {
    fn on_create(&mut self, _: &mut ApplicationContext<Self>) -> Result<()> {
        fail()
    }
}

impl Activity for Broken {
    fn on_create(&mut self, _: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        fail()
    }
}

impl Service for Broken {
    fn on_create(&mut self, _: &mut ServiceContext<Self>) -> Result<()> {
        fail()
    }
}

impl BroadcastReceiver for Broken {
    fn on_receive(&mut self, _: &dyn Context, _: &mut Broadcast) -> Result<()> {
        fail()
    }
}

impl ContentProvider for Broken {
    fn on_create(&mut self, _: &Arc<dyn Context>, _: &ProviderInfo) -> Result<()> {
        fail()
    }
}

struct Stillborn;

impl Default for Stillborn {
    fn default() -> Self {
        panic!("out of luck")
    }
}

impl Activity for Stillborn {}

/// Fails once it is resumed, in the way that its intent's action names.
#[derive(Default)]
struct Fuse;

impl Activity for Fuse {
    fn on_resume(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        match cx.intent().get_action() {
            Some("thread") => {
                thread::Builder::new().name("loader".into()).spawn(|| fail().unwrap())?;
            }
            Some("post") => drop(cx.handle().post(|_, _| fail())),
            _ => panic!("out of luck"),
        }
        Ok(())
    }
}

/// Fails at its first message, and never lets itself be dropped.
#[derive(Default)]
struct Clinger;

impl Service for Clinger {
    fn on_bind(&mut self, cx: &mut ServiceContext<Self>, _: &Intent) -> Result<Option<Binder>> {
        Ok(Some(cx.new_messenger(|_, _, _| fail()).as_binder().clone()))
    }
}

impl Drop for Clinger {
    fn drop(&mut self) {
        loop {
            thread::park();
        }
    }
}
