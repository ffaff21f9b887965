//! IActivityManager's methods for broadcasts and their receivers.

use bindery_binder::{Interface, Result};
use bindery_proto::app::i_activity_manager::BroadcastRequest;
use bindery_proto::content::{BroadcastResult, IntentReceiverProxy};
use bindery_proto::{Intent, IntentFilter};

use crate::manager::{Registration, access};
use crate::shell::gate::Gate;

pub(super) async fn register_receiver(
    gate: &Gate,
    package: Option<String>,
    receiver: Option<IntentReceiverProxy>,
    filter: IntentFilter,
    sender_permission: Option<String>,
    exported: bool,
    user: i32,
) -> Result<Option<Intent>> {
    gate.check_payload("filter", &filter)?;
    gate.call(move |manager, env, caller| {
        let registration = Registration {
            owner: caller.clone(),
            package: access::calling_package(env, caller, package)?,
            user: access::any_user(env, caller, user)?,
            filter,
            sender_permission,
            exported,
        };
        let receiver = receiver.map(|receiver| receiver.as_binder().clone());
        manager.broadcasts.register_receiver(env, receiver, registration)
    })
    .await
}

pub(super) async fn unregister_receiver(gate: &Gate, receiver: IntentReceiverProxy) -> Result<()> {
    gate.call(move |manager, env, caller| {
        manager.broadcasts.unregister_receiver(env, caller, receiver.as_binder())
    })
    .await
}

pub(super) async fn broadcast_intent(
    gate: &Gate,
    mut request: BroadcastRequest,
    user: i32,
) -> Result<()> {
    gate.check_payload("broadcast", &request)?;
    gate.call(move |manager, env, caller| {
        access::calling_package(env, caller, request.calling_package.take())?;
        let user = access::user_to_tell(env, caller, user)?;
        manager.broadcasts.broadcast_intent(env, caller, request, user)
    })
    .await
}

pub(super) async fn unbroadcast_intent(gate: &Gate, intent: Intent, user: i32) -> Result<()> {
    gate.call(move |manager, env, caller| {
        let user = access::user_to_tell(env, caller, user)?;
        manager.broadcasts.unbroadcast_intent(env, caller, &intent, user)
    })
    .await
}

pub(super) async fn finish_receiver(gate: &Gate, id: i64, result: BroadcastResult) -> Result<()> {
    // A result that is refused must not hold the broadcast up.
    let checked = gate.check_payload("broadcast result", &result);
    let result = checked.is_ok().then_some(result);
    gate.call(move |manager, env, caller| {
        manager.broadcasts.finish_receiver(env, caller, id, result);
        checked
    })
    .await
}
