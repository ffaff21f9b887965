//! Which ends and hangs get into the dropbox, and the process that is spared for a debugger.

use bindery_proto::app::ExitReason;

use super::*;
use crate::manager::{Caller, DebugApp, Env, IncidentTag};

const SEGV: Exit = Exit::Signal(libc::SIGSEGV);

/// What the entries say below their heads, after these things have happened to a process.
fn reports_after(events: impl FnOnce(&mut Env, ProcId)) -> Vec<String> {
    let rig = &mut rig();
    let id = rig.app(ONE).process.unwrap();
    rig.run();
    rig.event(|_, env| events(env, id));
    rig.run();
    assert!(rig.incidents.iter().all(|it| it.tag == IncidentTag::Crash && it.package == ONE));
    rig.incidents.iter().map(|it| it.text.split_once("\n\n").unwrap().1.to_owned()).collect()
}

#[test]
fn a_crash_is_reported_once_however_the_news_of_it_arrives() {
    let told = reports_after(|env, id| {
        env.note_crash_details(id, "panicked", "backtrace");
        env.process_crashed(id, "panicked");
    });
    assert_eq!(told, ["panicked\nbacktrace"]);
    let after_a_failed_call = reports_after(|env, id| {
        env.note_crash_details(id, "Fatal signal", "backtrace");
        env.kill_process_for(id, ExitReason::UNKNOWN, "a call failed");
    });
    assert_eq!(after_a_failed_call, ["Fatal signal\nbacktrace"]);
    let silent = reports_after(|env, id| {
        env.note_trace(id, "an earlier hang");
        env.process_exited(id, SEGV);
    });
    assert_eq!(silent, [SEGV.to_string()]);
    let gave_up = reports_after(|env, id| env.process_exited(id, Exit::Code(3)));
    assert_eq!(gave_up, [Exit::Code(3).to_string()]);
    let too_large = reports_after(|env, id| {
        env.note_out_of_memory(id, "its limit is 1 MiB".into());
        env.process_exited(id, Exit::Signal(libc::SIGKILL));
    });
    assert_eq!(too_large, ["Out of memory: its limit is 1 MiB"]);
}

#[test]
fn a_kill_or_an_exit_is_no_crash() {
    assert!(reports_after(|env, id| env.kill_process(id, "it is cached")).is_empty());
    assert!(reports_after(|env, id| env.process_exited(id, Exit::Code(0))).is_empty());
    assert!(reports_after(|env, id| env.kill_process_for(id, ExitReason::UNKNOWN, "")).is_empty());
}

#[test]
fn a_process_waits_for_its_debugger_for_ever_and_then_gets_no_anr() {
    let rig = &mut rig();
    let app = Some(DebugApp { process_name: ONE.into(), waits: true, is_persistent: false });
    let stranger = rig.app(TWO);
    assert!(rig.event(|manager, env| manager.set_debug_app(env, &stranger, app.clone())).is_err());
    rig.event(|manager, env| manager.set_debug_app(env, &Caller::owner(1), app)).unwrap();
    let id = start(rig, ONE, ONE, StartedBy::User).unwrap();
    rig.run();
    rig.advance(Duration::from_secs(60));
    assert!(rig.process(ONE) == Some(id) && rig.sent.iter().all(|(to, _)| *to != Some(id)));

    rig.event(|manager, env| manager.on_debugger_sought(env, id, true));
    assert!(rig.shared.processes.is_attached(id) && rig.next_timer().is_none());
    rig.event(|_, env| env.app_not_responding(id, "a breakpoint".into()));
    assert_eq!((rig.process(ONE), rig.incidents.len()), (Some(id), 0));

    rig.kill(ONE);
    let next = rig.app(ONE).process.unwrap();
    rig.event(|_, env| env.app_not_responding(next, "a loop".into()));
    assert!(matches!(&rig.incidents[..], [only] if only.tag == IncidentTag::Anr));
}
