//! The half that owns the numbers. A real machine would drive its printer from here.

use bindery_app::prelude::*;
use kiosk::{ITickets, TicketsProxy};

pub(crate) fn intent() -> Result<Intent> {
    Ok(Intent::new().component("org.example.kiosk/.TicketService")?)
}

#[derive(Default)]
pub(crate) struct TicketService;

impl Service for TicketService {
    fn on_bind(&mut self, cx: &mut ServiceContext<Self>, _: &Intent) -> Result<Option<Binder>> {
        let tickets = Tickets { store: cx.shared_preferences("tickets")? };
        Ok(Some(TicketsProxy::new(tickets).as_binder().clone()))
    }
}

/// Calls arrive on Binder threads, several at once.
struct Tickets {
    store: SharedPreferences,
}

impl ITickets for Tickets {
    fn take(&self) -> binder::Result<i32> {
        // The number is on disk before anyone sees it, so a kill cannot make it come twice.
        let number = self.store.update("last", |last: Option<i32>| last.unwrap_or(0) + 1)?;
        log::info!("Ticket {number}");
        Ok(number)
    }
}
