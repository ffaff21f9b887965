//! `org.test.services`: services that do what their intents say, and log what they see.

use std::sync::mpsc;
use std::thread;

use bindery_app::prelude::*;

pub(crate) fn register(app: App) -> App {
    app.service::<Scripted>("org.test.services.Scripted")
        .service::<Broken>("org.test.services.Broken")
        .service::<Client>("org.test.services.Client")
}

fn say(line: impl AsRef<str>) {
    log::info!(target: "Said", "{}", line.as_ref());
}

fn action(intent: &Intent) -> &str {
    intent.get_action().unwrap_or("-")
}

#[derive(Default)]
struct Scripted;

impl Service for Scripted {
    fn on_create(&mut self, _: &mut ServiceContext<Self>) -> Result<()> {
        say("create");
        Ok(())
    }

    fn on_start_command(
        &mut self,
        cx: &mut ServiceContext<Self>,
        intent: Option<&Intent>,
        flags: StartFlags,
        id: i32,
    ) -> Result<StartMode> {
        let redelivery = if flags.is_redelivery() { " redelivery" } else { "" };
        let retry = if flags.is_retry() { " retry" } else { "" };
        say(format!("start {} #{id}{redelivery}{retry}", intent.map_or("null", action)));
        let Some(intent) = intent else { return Ok(StartMode::Sticky) };
        if let Some(id) = intent.get_extra::<i32>("stop") {
            say(format!("stop self {id}: {}", cx.stop_self_result(id)?));
        }
        match action(intent) {
            "hang" if !flags.is_retry() => loop {
                thread::park();
            },
            "compatibility" => Ok(StartMode::StickyCompatibility),
            "not-sticky" => Ok(StartMode::NotSticky),
            "redeliver" => Ok(StartMode::RedeliverIntent),
            _ => Ok(StartMode::Sticky),
        }
    }

    fn on_bind(&mut self, _: &mut ServiceContext<Self>, intent: &Intent) -> Result<Option<Binder>> {
        say(format!("bind {}", action(intent)));
        Ok((action(intent) != "null").then(Binder::token))
    }

    fn on_unbind(&mut self, _: &mut ServiceContext<Self>, intent: &Intent) -> Result<bool> {
        say(format!("unbind {}", action(intent)));
        Ok(action(intent) == "again")
    }

    fn on_rebind(&mut self, _: &mut ServiceContext<Self>, intent: &Intent) -> Result<()> {
        say(format!("rebind {}", action(intent)));
        Ok(())
    }

    fn on_destroy(&mut self, _: &mut ServiceContext<Self>) -> Result<()> {
        say("destroy");
        Ok(())
    }
}

#[derive(Default)]
struct Broken;

impl Service for Broken {
    fn on_create(&mut self, _: &mut ServiceContext<Self>) -> Result<()> {
        Err(Error::other("it is broken"))
    }
}

/// Binds to `Scripted` in the way that its intent's action names.
#[derive(Default)]
struct Client {
    has_connected: bool,
}

impl Client {
    /// The first time, waits for the service to die before it calls it.
    fn call_late(&mut self, event: ServiceEvent<AnyProxy>) -> Result<()> {
        let Some(service) = event.connected() else {
            say("client: disconnected");
            return Ok(());
        };
        if !std::mem::replace(&mut self.has_connected, true) {
            let (died, death) = mpsc::channel();
            service.as_binder().link_to_death(move || _ = died.send(()))?;
            say("client: waiting");
            death.recv().map_err(Error::other)?;
        }
        match service.as_binder().ping() {
            Ok(()) => say("client: call answered"),
            Err(error) => say(format!("client: call failed, dead={}", error.is_dead_object())),
        }
        Ok(())
    }
}

impl Service for Client {
    fn on_start_command(
        &mut self,
        cx: &mut ServiceContext<Self>,
        intent: Option<&Intent>,
        _: StartFlags,
        _: i32,
    ) -> Result<StartMode> {
        let target = Intent::new().component("org.test.services/.Scripted")?;
        let (flags, main) = (BindFlags::AUTO_CREATE, thread::current().id());
        let report = move |_: ServiceEvent<AnyProxy>| {
            say(format!("client: event, main={}", thread::current().id() == main));
        };
        match intent.map(action) {
            Some("from-thread") => {
                let context = cx.context();
                let bound = thread::spawn(move || context.bind_service(&target, flags, report));
                bound.join().expect("the thread does not panic")?;
                say("client: bound");
            }
            Some("and-unbind") => {
                let connection = cx.context().bind_service(&target, flags, report)?;
                cx.unbind_service(&connection)?;
            }
            _ => _ = cx.bind_service(&target, flags, |this, _, event| this.call_late(event))?,
        }
        Ok(StartMode::NotSticky)
    }
}
