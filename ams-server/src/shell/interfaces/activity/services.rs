//! IActivityManager's methods for services.

use bindery_binder::{Binder, Interface, Result};
use bindery_proto::app::{Notification, ServiceConnectionProxy};
use bindery_proto::{BindFlags, ComponentName, Intent};

use crate::manager::{BindRequest, ServiceIntent, StartKind};
use crate::shell::gate::Gate;
use crate::shell::interfaces::notification::posting;

pub(super) async fn start_service(
    gate: &Gate,
    package: Option<String>,
    mut target: ServiceIntent,
    kind: StartKind,
) -> Result<Option<ComponentName>> {
    gate.take_intent("intent", &mut target.intent)?;
    gate.call(move |manager, env, caller| manager.start_service(env, caller, package, target, kind))
        .await
}

pub(super) async fn stop_service(
    gate: &Gate,
    intent: Intent,
    resolved_type: Option<String>,
    user: i32,
) -> Result<bool> {
    let target = ServiceIntent { intent, resolved_type, user };
    gate.call(move |manager, env, caller| manager.stop_service(env, caller, target)).await
}

pub(super) async fn stop_service_token(gate: &Gate, token: Binder, start_id: i32) -> Result<bool> {
    gate.app("stopServiceToken", move |manager, env, caller, _| {
        manager.services.stop_service_token(env, caller, &token, start_id)
    })
    .await
}

pub(super) async fn bind_service(
    gate: &Gate,
    package: Option<String>,
    activity: Option<Binder>,
    mut target: ServiceIntent,
    connection: ServiceConnectionProxy,
    flags: i32,
) -> Result<bool> {
    gate.take_intent("intent", &mut target.intent)?;
    let (connection, flags) = (connection.as_binder().clone(), BindFlags::from_bits_retain(flags));
    let request = BindRequest { target, connection, flags, activity };
    gate.call(move |manager, env, caller| manager.bind_service(env, caller, package, request)).await
}

pub(super) async fn unbind_service(
    gate: &Gate,
    connection: ServiceConnectionProxy,
) -> Result<bool> {
    gate.call(move |manager, env, caller| {
        manager.services.unbind_service(env, caller, connection.as_binder())
    })
    .await
}

pub(super) async fn publish_service(
    gate: &Gate,
    token: Binder,
    intent: Intent,
    service: Option<Binder>,
) -> Result<()> {
    gate.app("publishService", move |manager, env, caller, _| {
        manager.services.publish_service(env, caller, &token, &intent, service);
    })
    .await
}

pub(super) async fn unbind_finished(
    gate: &Gate,
    token: Binder,
    intent: Intent,
    rebind: bool,
) -> Result<()> {
    gate.app("unbindFinished", move |manager, env, caller, _| {
        manager.services.unbind_finished(env, caller, &token, &intent, rebind);
    })
    .await
}

pub(super) async fn service_done_executing(
    gate: &Gate,
    token: Binder,
    start_id: i32,
    mode: i32,
) -> Result<()> {
    gate.app("serviceDoneExecuting", move |manager, env, caller, _| {
        manager.services.service_done_executing(env, caller, &token, start_id, mode);
    })
    .await
}

pub(super) async fn start_foreground(
    gate: &Gate,
    token: Binder,
    id: i32,
    mut shown: Notification,
) -> Result<()> {
    gate.check_payload("notification", &shown)?;
    gate.pack(&mut shown.extras)?;
    gate.call(move |manager, env, caller| {
        manager.start_foreground(env, caller, &token, id, posting(caller, shown))
    })
    .await
}

pub(super) async fn stop_foreground(
    gate: &Gate,
    token: Binder,
    remove_notification: bool,
) -> Result<()> {
    gate.app("stopForeground", move |manager, env, caller, _| {
        manager.stop_foreground(env, caller, &token, remove_notification);
    })
    .await
}
