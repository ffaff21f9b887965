//! Clients and services that outlast a restart.

use ::bindery_binder::{ReconnectingClient, ReconnectingService};

use super::binder::bindery_binder;
use super::boundary::{Out, Outcome, Text, attempt, free, need, timeout};
use super::connection::socket_path;
use super::handle::Handle;
use crate::logger;

/// Finds the service of one name, also after it or the broker has restarted.
///
/// All clients and publications for one socket share a connection of their own, which ends with the
/// last of them. References that came by it cannot be sent through a `bindery_connection`.
pub struct bindery_client(ReconnectingClient<bindery_binder>);

/// Starts to look for `name`. Neither it nor the broker need be there yet. `path` is as for
/// `bindery_connect`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_client_new(
    path: Text,
    name: Text,
    client: Out<Option<Handle<bindery_client>>>,
) -> Outcome {
    logger::install();
    client.create(|| {
        Ok(bindery_client(ReconnectingClient::new(socket_path(path)?, name.get("name")?)?))
    })
}

/// Waits for a live reference. Ask for one at each call, or again after `BINDERY_STATUS_DEAD_OBJECT`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_client_get(
    client: Option<&bindery_client>,
    timeout_us: i64,
    service: Out<Option<Handle<bindery_binder>>>,
) -> Outcome {
    service.create(|| Ok(need(client, "client")?.0.get_timeout(timeout(timeout_us))?))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_client_free(client: Option<Handle<bindery_client>>) {
    free(client);
}

/// Keeps a service published, also after the broker has restarted.
pub struct bindery_publication(ReconnectingService);

/// Starts to publish an object of this process. The broker need not be there yet.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_publication_new(
    path: Text,
    name: Text,
    service: Option<&bindery_binder>,
    publication: Out<Option<Handle<bindery_publication>>>,
) -> Outcome {
    logger::install();
    publication.create(|| {
        let (name, service) = (name.get("name")?, need(service, "service")?.get());
        Ok(bindery_publication(ReconnectingService::new(socket_path(path)?, name, service)?))
    })
}

/// Waits until clients can find the service.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_publication_wait(
    publication: Option<&bindery_publication>,
    timeout_us: i64,
) -> Outcome {
    attempt(|| Ok(need(publication, "publication")?.0.published_timeout(timeout(timeout_us))?))
}

/// Waits until it has given up, because the broker refuses the name or another service has taken it.
/// So it always gives an error.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_publication_join(publication: Option<&bindery_publication>) -> Outcome {
    attempt(|| Err(need(publication, "publication")?.0.join().into()))
}

/// Withdraws the name.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_publication_free(publication: Option<Handle<bindery_publication>>) {
    free(publication);
}
