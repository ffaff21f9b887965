//! The half that visitors see. It keeps nothing that matters.

use bindery_app::prelude::*;
use bindery_ui::egui::RichText;
use bindery_ui::{EguiView, Ui, Widgets};
use kiosk::TicketsProxy;

use crate::service;

#[derive(Default)]
pub(crate) struct Screen {
    connection: Option<ServiceConnection>,
    /// None while the service's process is not running.
    tickets: Option<TicketsProxy>,
    latest: Option<binder::Result<i32>>,
}

impl Activity for Screen {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        cx.window().set_content_view(EguiView::new(Self::show));

        // The binding outlives the service's process, so this hears of each death and each return.
        let connection =
            cx.bind_service(&service::intent()?, BindFlags::AUTO_CREATE, |this, cx, event| {
                this.tickets = event.connected();
                cx.window().invalidate();
            })?;
        self.connection = Some(connection);
        Ok(())
    }

    /// A visitor cannot leave the screen.
    fn on_back_pressed(&mut self, _: &mut ActivityContext<Self>) -> Result<()> {
        Ok(())
    }

    fn on_destroy(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        match self.connection.take() {
            Some(connection) => cx.unbind_service(&connection),
            None => Ok(()),
        }
    }
}

impl Screen {
    fn show(&mut self, cx: &mut ActivityContext<Self>, ui: &mut Ui) -> Result<()> {
        let headline = match &self.latest {
            None => "Welcome".to_owned(),
            Some(Ok(number)) => format!("You are number {number}"),
            Some(Err(_)) => "Please try again".to_owned(),
        };
        ui.page(|ui| {
            ui.card(|ui| ui.label(RichText::new(headline).size(56.0)));
            let Some(tickets) = &self.tickets else {
                ui.label("One moment, please");
                return Ok(());
            };
            if ui.primary_button("Take a ticket").clicked() {
                Self::take_ticket(cx, tickets.clone())?;
            }
            Ok(())
        })
    }

    /// On a thread, since the service waits for the disk and the screen should not.
    fn take_ticket(cx: &ActivityContext<Self>, tickets: TicketsProxy) -> Result<()> {
        let take = move || tickets.take().inspect_err(|error| log::warn!("No ticket: {error}"));
        cx.spawn(take, |this, cx, ticket| {
            this.latest = Some(ticket);
            cx.window().invalidate();
        })
    }
}
