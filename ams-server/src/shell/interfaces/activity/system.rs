//! IActivityManager's methods for processes, and the system as a whole.

use std::time::Duration;

use bindery_binder::{Interface, ParcelFileDescriptor, Result};
use bindery_proto::ComponentName;
use bindery_proto::app::ApplicationThreadProxy;
use bindery_proto::app::i_activity_manager::ContextCounts;
use bindery_proto::content::Configuration;

use crate::manager::{Answer, Manager};
use crate::shell::calls;
use crate::shell::gate::Gate;
use crate::shell::interfaces::mismatch;

pub(super) async fn attach_application(gate: &Gate, thread: ApplicationThreadProxy) -> Result<()> {
    gate.attach(calls::impatient(thread.as_binder())).await
}

pub(super) async fn handle_application_crash(gate: &Gate, message: String) -> Result<()> {
    gate.app("handleApplicationCrash", move |manager, env, _, process| {
        manager.instrumentations.note_crash(process, &message);
        env.process_crashed(process, &message);
    })
    .await
}

pub(super) async fn report_crash_details(
    gate: &Gate,
    message: String,
    backtrace: String,
) -> Result<()> {
    gate.app("reportCrashDetails", move |_, env, _, process| {
        env.note_crash_details(process, &message, &backtrace);
    })
    .await
}

pub(super) async fn idle_check_done(gate: &Gate, serial: i64) -> Result<()> {
    gate.app("idleCheckDone", move |manager, env, _, process| {
        manager.idle_check_done(env, process, serial);
    })
    .await
}

pub(super) async fn report_contexts(gate: &Gate, serial: i64, counts: ContextCounts) -> Result<()> {
    gate.app("reportContexts", move |manager, env, _, process| {
        manager.census.report(env, process, serial, counts);
    })
    .await
}

pub(super) async fn check_permission(gate: &Gate, permission: String, uid: i32) -> Result<bool> {
    gate.call(move |_, env, _| Ok(Manager::check_permission(env, &permission, uid))).await
}

pub(super) async fn get_configuration(gate: &Gate) -> Result<Configuration> {
    gate.call(|_, env, _| Ok(env.configuration.clone())).await
}

pub(super) async fn update_configuration(gate: &Gate, configuration: Configuration) -> Result<()> {
    gate.check_payload("configuration", &configuration)?;
    gate.call(move |manager, env, caller| manager.change_configuration(env, caller, configuration))
        .await
}

pub(super) async fn force_stop_package(gate: &Gate, package: String, user: i32) -> Result<()> {
    let answer = gate.wait(move |manager, env, caller, ticket| {
        manager.force_stop_for(env, caller, &package, user, ticket)
    });
    answer.await.map(drop)
}

pub(super) async fn kill_background_processes(
    gate: &Gate,
    package: String,
    user: i32,
) -> Result<()> {
    let answer = gate.wait(move |manager, env, caller, ticket| {
        manager.kill_background_for(env, caller, &package, user, ticket)
    });
    answer.await.map(drop)
}

pub(super) async fn wait_for_idle(gate: &Gate, timeout_millis: i64) -> Result<Vec<String>> {
    let timeout = Duration::from_millis(timeout_millis.try_into().unwrap_or(0));
    let answer = gate.wait(move |manager, env, caller, ticket| {
        manager.wait_for_idle(env, caller, timeout, ticket)
    });
    match answer.await? {
        Answer::UnderWay(what) => Ok(what),
        other => Err(mismatch(&other)),
    }
}

pub(super) async fn dump(gate: &Gate, section: String) -> Result<String> {
    match section.as_str() {
        "isolation" => return gate.dump_isolation().await,
        "quota" => return gate.dump_quota().await,
        _ => {}
    }
    let answer = gate.wait(move |manager, env, caller, ticket| {
        Manager::may_dump(env, caller)?;
        // So that a test can see what becomes of a fault of ours.
        debug_assert!(section != "panic", "a test has asked for this");
        manager.dump(env, &section, ticket)
    });
    match answer.await? {
        Answer::Json(text) => Ok(text),
        other => Err(mismatch(&other)),
    }
}

pub(super) async fn dump_component(
    gate: &Gate,
    name: ComponentName,
    args: Vec<String>,
    output: ParcelFileDescriptor,
    user: i32,
) -> Result<bool> {
    gate.check_payload("arguments", &args)?;
    gate.call(move |manager, env, caller| {
        manager.dump_component(env, caller, (&name, user), args, output)
    })
    .await
}
