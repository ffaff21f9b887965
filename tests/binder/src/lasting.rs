//! A service and a client that outlast their broker with no code of their own for that.

use crate::{CallbackProxy, ICallback, own_pid};
use bindery_binder::{
    CallOptions, Interface, ProcessOptions, ReconnectingClient, ReconnectingProcess,
    ReconnectingService, Result,
};
use std::time::Duration;

const BRIEFLY: Duration = Duration::from_millis(20);

/// Answers with its own pid, or with what the service at that place among its clients answers.
#[derive(Clone)]
struct Relay(Vec<ReconnectingClient<CallbackProxy>>);

impl ICallback for Relay {
    fn call(&self, place: i64) -> Result<i64> {
        let client = usize::try_from(place).ok().and_then(|place| self.0.get(place));
        let Some(client) = client else { return Ok(own_pid().into()) };
        let service = client.get_timeout(BRIEFLY)?;
        service.with_options(CallOptions::new().timeout(BRIEFLY * 50)).call(-1)
    }
}

/// Publishes a relay as `name`, and keeps calling `services`. Its pool has at most two threads.
pub fn serve_lastingly(socket: &str, name: &str, services: &[&str]) -> Result<()> {
    let _process = ReconnectingProcess::with_options(socket, ProcessOptions::new().max_threads(1))?;
    let clients = services.iter().map(|service| ReconnectingClient::new(socket, service));
    let relay = Relay(clients.collect::<Result<_>>()?);
    let service =
        ReconnectingService::new(socket, name, CallbackProxy::new(relay.clone()).as_binder())?;
    for (place, _) in (0..).zip(services) {
        let relay = relay.clone();
        std::thread::spawn(move || {
            loop {
                let _ = relay.call(place);
                std::thread::sleep(BRIEFLY / 4);
            }
        });
    }
    Err(service.join())
}
