//! An ordinary app. It reports each intent that has a witness, and works a little on any other.
//! Any error of its own ends it, which the test would see.

use std::thread;
use std::time::Duration;

use bindery_app::content::ContentObserver;
use bindery_app::prelude::*;

use super::cast::VICTIM;
use super::{component, report};

const WORK: Duration = Duration::from_millis(2);

pub(super) fn register(app: App) -> App {
    app.activity::<Screen>("test.floods.Screen")
        .service::<Worker>("test.floods.Worker")
        .receiver::<Ear>("test.floods.Ear")
        .provider::<Store>("test.floods.Store")
}

fn handle(intent: &Intent, what: &str) -> Result<()> {
    if !report(intent, what)? {
        thread::sleep(WORK);
    }
    Ok(())
}

/// Shows the `color` of the latest intent that has one.
#[derive(Default)]
struct Screen {
    color: u32,
}

struct Fill;

impl View<Screen> for Fill {
    fn draw(
        &mut self,
        screen: &mut Screen,
        _: &mut ActivityContext<Screen>,
        canvas: &mut Canvas<'_>,
    ) -> Result<()> {
        canvas.pixels().fill(screen.color);
        Ok(())
    }
}

impl Activity for Screen {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        cx.window().set_content_view(Fill);
        self.on_new_intent(cx, &cx.intent())
    }

    fn on_new_intent(&mut self, cx: &mut ActivityContext<Self>, intent: &Intent) -> Result<()> {
        if let Some(color) = intent.get_extra::<i32>("color") {
            self.color = color.cast_unsigned();
            cx.window().invalidate();
        }
        handle(intent, "activity")
    }
}

#[derive(Default)]
struct Worker {
    observer: Option<ContentObserver>,
}

impl Service for Worker {
    fn on_create(&mut self, cx: &mut ServiceContext<Self>) -> Result<()> {
        if cx.package_name() == VICTIM {
            self.observer =
                Some(cx.content_resolver()?.register_content_observer(&store(), true, drop)?);
        }
        Ok(())
    }

    fn on_start_command(
        &mut self,
        cx: &mut ServiceContext<Self>,
        intent: Option<&Intent>,
        _: StartFlags,
        _: i32,
    ) -> Result<StartMode> {
        let Some(intent) = intent else { return Ok(StartMode::NotSticky) };
        let witnessed = |to: Intent| to.extras(intent.get_extras().clone());
        match intent.get_action() {
            Some("listen") => {
                let filter = IntentFilter::new().action("floods.NEWS").action("floods.NOISE");
                let application = cx.application_context().ok_or_else(|| Error::other("none"))?;
                let hear = |_: &dyn Context, it: &mut Broadcast| handle(it.intent(), "registered");
                application.register_receiver(&filter, ReceiverOptions::EXPORTED, hear)?;
            }
            // The culprit hears these too, slowly or never.
            Some("announce") => {
                cx.send_broadcast(&witnessed(Intent::new().action("floods.NEWS")))?;
                cx.content_resolver()?.notify_change(&store(), None)?;
            }
            Some("visit") => {
                cx.start_service(&witnessed(component(VICTIM, "Worker")))?;
                cx.content_resolver()?.call(&store(), "answer", None, None)?;
                report(intent, "provider")?;
                let bound = witnessed(Intent::new());
                let on_event =
                    move |_: &mut Self, _: &mut _, event: ServiceEvent<AnyProxy>| match event
                        .connected()
                    {
                        Some(_) => report(&bound, "binding").map(drop),
                        None => Ok(()),
                    };
                let round = intent.get_extra::<i32>("round").unwrap_or(0).to_string();
                let target = component(VICTIM, "Worker").identifier(round);
                cx.bind_service(&target, BindFlags::AUTO_CREATE, on_event)?;
            }
            _ => handle(intent, "service")?,
        }
        Ok(StartMode::NotSticky)
    }

    fn on_bind(&mut self, cx: &mut ServiceContext<Self>, _: &Intent) -> Result<Option<Binder>> {
        Ok(Some(cx.new_messenger(|_, _, _| thread::sleep(WORK)).as_binder().clone()))
    }
}

fn store() -> Uri {
    Uri::parse(&format!("content://{VICTIM}"))
}

#[derive(Default)]
struct Ear;

impl BroadcastReceiver for Ear {
    fn on_receive(&mut self, cx: &dyn Context, broadcast: &mut Broadcast) -> Result<()> {
        if cx.package_name() == VICTIM { handle(broadcast.intent(), "manifest") } else { Ok(()) }
    }
}

#[derive(Default)]
struct Store;

impl ContentProvider for Store {
    fn call(&self, method: &str, _: Option<&str>, _: Option<&Bundle>) -> Result<Option<Bundle>> {
        if method == "sleep" {
            thread::sleep(Duration::from_secs(2));
        }
        Ok(None)
    }
}
