//! IActivityManager's methods for PendingIntents.

use bindery_binder::Result;
use bindery_proto::PendingIntent;
use bindery_proto::app::{PendingIntentInfo, PendingIntentRequest, SendRequest, SendResult};

use crate::shell::gate::Gate;

pub(super) async fn get_intent_sender(
    gate: &Gate,
    mut request: PendingIntentRequest,
    user: i32,
) -> Result<Option<PendingIntent>> {
    gate.check_payload("intent", &request)?;
    gate.pack(request.intent.extras_mut())?;
    gate.call(move |manager, env, caller| {
        manager.pending_intents.get_intent_sender(env, caller, request, user)
    })
    .await
}

pub(super) async fn send_intent_sender(
    gate: &Gate,
    sender: PendingIntent,
    mut request: SendRequest,
) -> Result<SendResult> {
    gate.check_payload("intent", &request)?;
    request.fill_in.iter_mut().try_for_each(|intent| gate.pack(intent.extras_mut()))?;
    gate.call(move |manager, env, caller| {
        manager.send_intent_sender(env, caller.process, &sender, request)
    })
    .await
}

pub(super) async fn cancel_intent_sender(gate: &Gate, sender: PendingIntent) -> Result<()> {
    gate.call(move |manager, env, caller| manager.pending_intents.cancel(env, caller, &sender))
        .await
}

pub(super) async fn get_info_for_intent_sender(
    gate: &Gate,
    sender: PendingIntent,
) -> Result<Option<PendingIntentInfo>> {
    gate.call(move |manager, _, _| Ok(manager.pending_intents.info(&sender))).await
}
