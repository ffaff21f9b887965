//! A ticket machine for a waiting room. The system brings back whichever half of it dies.

mod screen;
mod service;

use bindery_app::prelude::*;

fn main() -> ExitCode {
    App::new()
        .application::<Kiosk>(".Kiosk")
        .activity::<screen::Screen>(".Screen")
        .service::<service::TicketService>(".TicketService")
        .run()
}

#[derive(Default)]
struct Kiosk;

impl Application for Kiosk {
    /// `persistent` keeps the process, and this keeps the service in it, with or without a screen.
    fn on_create(&mut self, cx: &mut ApplicationContext<Self>) -> Result<()> {
        cx.start_service(&service::intent()?)?;
        Ok(())
    }
}
