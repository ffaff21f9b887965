//! The service manager.

use super::binder::bindery_binder;
use super::boundary::{Context, Kept, NewTextList, Out, Outcome, Text};
use super::boundary::{attempt, bindery_release_fn, need, timeout};
use super::connection::{bindery_connection, bindery_registration};
use super::error::bindery_status;
use super::handle::Handle;
use crate::failure::{Failure, Result};
use ::bindery_binder::ServiceManager;

fn manager(connection: Option<&bindery_connection>) -> Result<ServiceManager> {
    Ok(need(connection, "connection")?.process.service_manager())
}

/// Publishes `service` under `name`, until its process is gone. A name is 1 to 127 of
/// `A-Za-z0-9_-./`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_add_service(
    connection: Option<&bindery_connection>,
    name: Text,
    service: Option<&bindery_binder>,
) -> Outcome {
    attempt(|| {
        Ok(manager(connection)?.add_service(name.get("name")?, need(service, "service")?.get())?)
    })
}

/// Withdraws a name, if it is there. Clients keep their references.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_remove_service(
    connection: Option<&bindery_connection>,
    name: Text,
) -> Outcome {
    attempt(|| Ok(manager(connection)?.remove_service(name.get("name")?).map(drop)?))
}

/// Finds a service, and waits for it if need be. Fails with `BINDERY_STATUS_NAME_NOT_FOUND` when the
/// time is up.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_get_service(
    connection: Option<&bindery_connection>,
    name: Text,
    timeout_us: i64,
    service: Out<Option<Handle<bindery_binder>>>,
) -> Outcome {
    service.create(|| {
        let (manager, name) = (manager(connection)?, name.get("name")?);
        let found = match timeout_us {
            0 => manager.check_service(name)?,
            _ => manager.wait_for_service_timeout(name, timeout(timeout_us))?,
        };
        let message = || format!("there is no service {name:?}");
        let found = found.ok_or_else(|| Failure::Own(bindery_status::NameNotFound, message()))?;
        Ok(found.into())
    })
}

/// The names of the services, sorted.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_list_services(
    connection: Option<&bindery_connection>,
    names: Out<NewTextList>,
) -> Outcome {
    names.fill(|| Ok(NewTextList::new(&manager(connection)?.list_services()?)))
}

/// Is told which service has a name now. `service` is null if none has.
pub type bindery_watch_fn =
    Option<extern "C" fn(context: Context, service: Option<&bindery_binder>)>;

/// Calls `on_change` with the service that has the name now, if any, and then at each change. The
/// calls come in order, one at a time.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_watch_service(
    connection: Option<&bindery_connection>,
    name: Text,
    on_change: bindery_watch_fn,
    context: Context,
    release: bindery_release_fn,
    registration: Out<Option<Handle<bindery_registration>>>,
) -> Outcome {
    let kept = Kept::new(context, release);
    registration.create(|| {
        let on_change = need(on_change, "on_change")?;
        let watch = manager(connection)?.watch(name.get("name")?, move |service| {
            on_change(kept.context(), service.map(bindery_binder::from).as_ref());
        })?;
        Ok(bindery_registration::new(watch))
    })
}
