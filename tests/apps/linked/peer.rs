//! `org.test.peer`: the Rust app on the other side of a wrapped program.

use bindery_aidl_tests::tour::GreeterProxy;
use bindery_app::content::MemoryProvider;
use bindery_app::prelude::*;
use bindery_binder::calling_identity;

pub(crate) fn register(app: App) -> App {
    app.service::<Greeter>("org.test.peer.Greeter")
        .service::<Client>("org.test.peer.Client")
        .service::<Client>("org.test.peer.Started")
        .activity::<Screen>("org.test.peer.Screen")
        .receiver::<Ponger>("org.test.peer.Ponger")
        .provider::<MemoryProvider>("org.test.peer.Rows")
        .provider::<Repeater>("org.test.peer.Repeater")
}

pub(super) fn component(class: &str) -> Intent {
    Intent::new().class(ComponentName::new("org.test.peer", format!("org.test.peer.{class}")))
}

#[derive(Default)]
struct Greeter;

impl Service for Greeter {
    fn on_bind(&mut self, _: &mut ServiceContext<Self>, _: &Intent) -> Result<Option<Binder>> {
        Ok(Some(GreeterProxy::new(super::Greeter).as_binder().clone()))
    }
}

/// Binds to the component that its intent's extra `to` names, and greets it at each connection.
#[derive(Default)]
struct Client;

impl Service for Client {
    fn on_start_command(
        &mut self,
        cx: &mut ServiceContext<Self>,
        intent: Option<&Intent>,
        _: StartFlags,
        _: i32,
    ) -> Result<StartMode> {
        if let Some(target) = intent.and_then(|intent| intent.get_extra("to")) {
            let target = Intent::new().component(target)?;
            cx.bind_service(&target, BindFlags::AUTO_CREATE, |_, _, event| report(event))?;
        }
        Ok(StartMode::NotSticky)
    }
}

fn report(event: ServiceEvent<GreeterProxy>) -> Result<()> {
    let line = match event {
        ServiceEvent::Connected { service, .. } => service.greet("hi")?,
        ServiceEvent::Disconnected { .. } => "disconnected".into(),
        ServiceEvent::NullBinding { .. } => "null".into(),
        _ => "died".into(),
    };
    log::info!(target: "Client", "{line}");
    Ok(())
}

#[derive(Default)]
struct Screen;

impl Activity for Screen {}

#[derive(Default)]
struct Ponger;

impl BroadcastReceiver for Ponger {
    fn on_receive(&mut self, context: &dyn Context, broadcast: &mut Broadcast) -> Result<()> {
        let next = broadcast.intent().get_extra::<i32>("n").map(|n| n + 1);
        context.send_broadcast(&Intent::new().action("org.test.PONG").extra("n", next))
    }
}

/// Answers with the method, the argument `n` times, and the caller's package.
#[derive(Default)]
struct Repeater;

impl ContentProvider for Repeater {
    fn call(
        &self,
        method: &str,
        arg: Option<&str>,
        extras: Option<&Bundle>,
    ) -> Result<Option<Bundle>> {
        let times = extras.and_then(|extras| extras.get::<i32>("n")).unwrap_or(0);
        let repeated = arg.unwrap_or_default().repeat(times.unsigned_abs() as usize);
        let text = format!("{method} {repeated} for {}", calling_identity().package().unwrap());
        Ok(Some(Bundle::new().with("text", text)))
    }
}
