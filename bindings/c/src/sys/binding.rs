//! A wrapped program's bindings to other apps' services.

use std::sync::{Arc, Condvar, Mutex, PoisonError};

use bindery_proto::BindFlags;
use bindery_proto::app::ConnectionEvent;
use bindery_proto::host::inherited::{Registration, ServiceEvent};

use super::app::inherited;
use super::binder::bindery_binder;
use super::boundary::{Context, Kept, Out, Outcome};
use super::boundary::{bindery_release_fn, free, need, timeout};
use super::connection::bindery_connection;
use super::error::bindery_status;
use super::handle::Handle;
use super::intent::bindery_intent;
use crate::failure::{Failure, Result};
use crate::lock;

/// The usual flag of a binding: it starts the service, and keeps it alive. Android's other flags have
/// their values too.
#[allow(dead_code, reason = "for the header")]
pub const BINDERY_BIND_AUTO_CREATE: i32 = 1;

/// What has become of a binding. Later releases may add more.
#[repr(C)]
pub enum bindery_binding_event {
    /// The service is ready for calls. This comes again after each restart.
    Connected = 0,
    /// The service is gone. The binding stays.
    Disconnected = 1,
    /// The binding will never connect again. Free it, and bind anew.
    Died = 2,
    /// The service has no binder for this intent.
    Null = 3,
}

/// Is told of a `bindery_binding_event`. `service` is null unless it has connected.
pub type bindery_binding_fn =
    Option<extern "C" fn(context: Context, event: i32, service: Option<&bindery_binder>)>;

/// A binding to a service of an app.
pub struct bindery_binding {
    _registration: Registration,
    latest: Arc<Latest>,
}

#[derive(Default)]
struct Latest {
    event: Mutex<Option<ServiceEvent>>,
    changed: Condvar,
}

/// Binds to the service that `intent` names. Its events come in order, one at a time. `on_event` may
/// be null.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_app_bind_service(
    app: Option<&bindery_connection>,
    intent: Option<&bindery_intent>,
    flags: i32,
    on_event: bindery_binding_fn,
    context: Context,
    release: bindery_release_fn,
    binding: Out<Option<Handle<bindery_binding>>>,
) -> Outcome {
    let kept = Kept::new(context, release);
    binding.create(|| {
        let latest = Arc::new(Latest::default());
        let noted = Arc::clone(&latest);
        let tell = move |event: ServiceEvent| {
            let _earlier = lock(&noted.event).replace(event.clone());
            noted.changed.notify_all();
            if let Some(on_event) = on_event {
                let service = event.service.map(bindery_binder::from);
                on_event(kept.context(), kind_of(event.kind) as i32, service.as_ref());
            }
        };
        let (intent, flags) = (need(intent, "intent")?, BindFlags::from_bits_retain(flags));
        let _registration = inherited(app)?.bind_service(intent, flags, tell)?;
        Ok(bindery_binding { _registration, latest })
    })
}

fn kind_of(event: ConnectionEvent) -> bindery_binding_event {
    match event {
        ConnectionEvent::CONNECTED => bindery_binding_event::Connected,
        ConnectionEvent::BINDING_DIED => bindery_binding_event::Died,
        ConnectionEvent::NULL_BINDING => bindery_binding_event::Null,
        _ => bindery_binding_event::Disconnected,
    }
}

/// Waits until the service is connected. It fails with `BINDERY_STATUS_TIMED_OUT`; with
/// `BINDERY_STATUS_NAME_NOT_FOUND` if the service has no binder; or with `BINDERY_STATUS_DEAD_OBJECT` if
/// the binding has died. Events come where handlers run, so do not wait in the only such place.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_binding_get_service(
    binding: Option<&bindery_binding>,
    timeout_us: i64,
    service: Out<Option<Handle<bindery_binder>>>,
) -> Outcome {
    service.create(|| {
        let (latest, patience) = (&need(binding, "binding")?.latest, timeout(timeout_us));
        let is_open = |event: &mut Option<_>| event.as_ref().and_then(answer).is_none();
        let waited = latest.changed.wait_timeout_while(lock(&latest.event), patience, is_open);
        let (event, _) = waited.unwrap_or_else(PoisonError::into_inner);
        event.as_ref().and_then(answer).unwrap_or_else(|| {
            let message = format!("the service has not connected within {patience:?}");
            Err(Failure::Own(bindery_status::TimedOut, message))
        })
    })
}

/// None while the service may yet connect.
fn answer(event: &ServiceEvent) -> Option<Result<bindery_binder>> {
    let failure = |status, what| Some(Err(Failure::Own(status, format!("{} {what}", event.name))));
    match event.kind {
        ConnectionEvent::NULL_BINDING => failure(bindery_status::NameNotFound, "has no binder"),
        ConnectionEvent::BINDING_DIED => failure(bindery_status::DeadObject, "has been stopped"),
        _ => event.service.clone().filter(|service| service.is_alive()).map(|it| Ok(it.into())),
    }
}

/// Unbinds, also from inside the callback. An event that is on its way may still come, so free the
/// callback's context in its `bindery_release_fn`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_binding_free(binding: Option<Handle<bindery_binding>>) {
    free(binding);
}
