//! IActivityManager's methods for broadcasts and their receivers.

use bindery_binder::{Interface, Result};
use bindery_proto::app::i_activity_manager::BroadcastRequest;
use bindery_proto::content::{BroadcastResult, IntentReceiverProxy};
use bindery_proto::{Intent, IntentFilter};

use crate::manager::ReceiverRequest;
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
    let receiver = receiver.map(|receiver| receiver.as_binder().clone());
    let request = ReceiverRequest { package, receiver, filter, sender_permission, exported, user };
    gate.call(move |manager, env, caller| manager.register_receiver(env, caller, request)).await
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
    gate.pack(request.intent.extras_mut())?;
    request.initial_result.extras.iter_mut().try_for_each(|extras| gate.pack(extras))?;
    gate.call(move |manager, env, caller| manager.broadcast_intent(env, caller, request, user))
        .await
}

pub(super) async fn unbroadcast_intent(gate: &Gate, intent: Intent, user: i32) -> Result<()> {
    gate.call(move |manager, env, caller| manager.unbroadcast_intent(env, caller, &intent, user))
        .await
}

pub(super) async fn finish_receiver(
    gate: &Gate,
    id: i64,
    mut result: BroadcastResult,
) -> Result<()> {
    // A result that is refused must not hold the broadcast up.
    let checked = gate.check_payload("broadcast result", &result);
    let checked = checked.and_then(|()| result.extras.iter_mut().try_for_each(|it| gate.pack(it)));
    let result = checked.is_ok().then_some(result);
    gate.call(move |manager, env, caller| {
        checked.and(manager.broadcasts.finish_receiver(env, caller, id, result))
    })
    .await
}
