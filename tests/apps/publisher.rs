//! A service that publishes a system service, or finds one and sends it a message, as it is told.

use bindery_app::prelude::*;

pub(crate) fn register(app: App) -> App {
    app.service::<Publisher>("test.Publisher")
}

#[derive(Default)]
struct Publisher;

fn obey(cx: &dyn Context, order: &Intent) -> Result<String> {
    let name = order.get_extra::<&str>("name").unwrap_or_default();
    if order.get_action() == Some("publish") {
        let package = cx.package_name().to_owned();
        let messenger = Messenger::new(move |_| log::info!("{package} is called"));
        cx.service_manager().add_service(name, messenger.as_binder())?;
        return Ok("published".to_owned());
    }
    let Some(service) = cx.get_system_service::<Messenger>(name)? else {
        return Ok("not found".to_owned());
    };
    service.send(&Message::new(1))?;
    Ok("found".to_owned())
}

impl Service for Publisher {
    fn on_start_command(
        &mut self,
        cx: &mut ServiceContext<Self>,
        order: Option<&Intent>,
        _: StartFlags,
        _: i32,
    ) -> Result<StartMode> {
        if let Some(outcome) = order.map(|order| obey(cx.as_context(), order)) {
            log::info!("Outcome: {}", outcome.unwrap_or_else(|error| error.to_string()));
        }
        Ok(StartMode::NotSticky)
    }
}
