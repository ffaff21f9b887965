//! A program's bindings to services.

use std::sync::{Arc, Weak};

use bindery_app::prelude::*;
use bindery_binder::{CallOptions, WhenFull};
use bindery_proto::app::{ConnectionEvent, ServiceConnectionProxy};

use crate::TAG;

/// Unbinds when it is dropped.
pub(super) struct Binding {
    context: Weak<dyn Context>,
    connection: ServiceConnection,
}

pub(super) fn bind(
    context: &Arc<dyn Context>,
    intent: &Intent,
    flags: BindFlags,
    program: &ServiceConnectionProxy,
) -> Result<Binding> {
    // The main thread never waits for a program.
    let program = program.with_options(CallOptions::new().when_full(WhenFull::Fail));
    let connection = context.bind_service(intent, flags, move |event| pass_on(&program, &event))?;
    Ok(Binding { context: Arc::downgrade(context), connection })
}

fn pass_on(program: &ServiceConnectionProxy, event: &ServiceEvent<AnyProxy>) {
    let (kind, service) = match event {
        ServiceEvent::Connected { service, .. } => {
            (ConnectionEvent::CONNECTED, Some(service.as_binder()))
        }
        ServiceEvent::Disconnected { .. } => (ConnectionEvent::DISCONNECTED, None),
        ServiceEvent::BindingDied { .. } => (ConnectionEvent::BINDING_DIED, None),
        ServiceEvent::NullBinding { .. } => (ConnectionEvent::NULL_BINDING, None),
        _ => return,
    };
    let name = event.name();
    if let Err(error) = program.connected(name, kind, service)
        && !error.is_dead_object()
    {
        log::error!(target: TAG, "The program misses {kind:?} of {name}: {error}");
    }
}

impl Drop for Binding {
    fn drop(&mut self) {
        // A context that has ended has unbound by itself.
        let _ = self.context.upgrade().map(|context| context.unbind_service(&self.connection));
    }
}
