//! IActivityManager's methods for activities and tasks.

use bindery_binder::{Binder, Exception, Result, Role};
use bindery_proto::app::i_activity_manager::{StartRequest, StartResult, WaitResult};
use bindery_proto::{Bundle, Intent};

use crate::calling::calling_identity;
use crate::manager::{Answer, OfferedState};
use crate::shell::gate::Gate;
use crate::shell::interfaces::mismatch;

fn check_start(gate: &Gate, request: &mut StartRequest) -> Result<()> {
    gate.check_payload("intent", request)?;
    gate.pack(request.intent.extras_mut())?;
    if calling_identity().role() == Role::Isolated {
        let message = format!("Not allowed to start activity {}", request.intent);
        return Err(Exception::security(message + " from an isolated process").into());
    }
    Ok(())
}

/// With no user, for the caller's own.
pub(super) async fn start_activity(
    gate: &Gate,
    mut request: StartRequest,
    user: Option<i32>,
) -> Result<StartResult> {
    check_start(gate, &mut request)?;
    gate.call(move |manager, env, caller| manager.start_activity(env, caller, request, user)).await
}

pub(super) async fn start_activity_and_wait(
    gate: &Gate,
    mut request: StartRequest,
    user: i32,
) -> Result<WaitResult> {
    check_start(gate, &mut request)?;
    let answer = gate.wait(move |manager, env, caller, ticket| {
        manager.start_activity_and_wait(env, caller, request, user, ticket)
    });
    match answer.await? {
        Answer::Started(result) => Ok(result),
        other => Err(mismatch(&other)),
    }
}

pub(super) async fn finish_activity(
    gate: &Gate,
    token: Binder,
    code: i32,
    mut data: Option<Intent>,
) -> Result<bool> {
    data.iter_mut().try_for_each(|data| gate.take_intent("result", data))?;
    gate.call(move |manager, env, caller| {
        manager.activities.grant_result(env, caller, &token, data.as_ref())?;
        Ok(manager.activities.finish_activity(env, caller, &token, code, data))
    })
    .await
}

pub(super) async fn move_task_to_back(gate: &Gate, token: Binder) -> Result<bool> {
    gate.call(move |manager, env, caller| {
        Ok(manager.activities.move_task_to_back(env, caller, &token))
    })
    .await
}

pub(super) async fn remove_task(gate: &Gate, task: i32) -> Result<bool> {
    gate.call(move |manager, env, caller| manager.activities.remove_task(env, caller, task)).await
}

pub(super) async fn activity_idle(gate: &Gate, token: Binder) -> Result<()> {
    gate.app("activityIdle", move |manager, env, caller, _| {
        manager.activities.activity_idle(env, caller, &token);
    })
    .await
}

pub(super) async fn activity_paused(gate: &Gate, token: Binder) -> Result<()> {
    gate.app("activityPaused", move |manager, env, caller, _| {
        manager.activities.activity_paused(env, caller, &token);
    })
    .await
}

pub(super) async fn activity_stopped(
    gate: &Gate,
    token: Binder,
    state: Option<Bundle>,
) -> Result<()> {
    let state = state.map(OfferedState::from);
    gate.call(move |manager, env, caller| {
        manager.activities.activity_stopped(env, caller, &token, state)
    })
    .await
}

pub(super) async fn activity_destroyed(gate: &Gate, token: Binder) -> Result<()> {
    gate.app("activityDestroyed", move |manager, env, caller, _| {
        manager.activities.activity_destroyed(env, caller, &token);
    })
    .await
}
