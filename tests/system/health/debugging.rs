//! `am start -D`, with a real gdb.

use std::process::Command;

use super::*;
use crate::harness::finish;

/// Gives the pid of the process that waits.
fn start_for_debugging(system: &System) -> String {
    let said = system.ok(&["am", "start", "-D", "-n", &component("org.a", "Main")]);
    let (_, pid) = said.trim_end().split_once("Waiting for a debugger: gdb -p ").expect(&said);
    pid.to_owned()
}

#[test]
fn an_app_runs_nothing_until_gdb_is_there_and_stops_before_its_application() {
    if Command::new("gdb").arg("--version").output().is_err() {
        return bindery_skip::skip("there is no gdb");
    }
    let system = boot(&[], &["org.a"]);
    show(&system, "org.a");
    system.clear_logs();
    let pid = start_for_debugging(&system);
    assert!(system.lifecycle().iter().all(|callback| callback.pid.to_string() != pid));

    let mut gdb = Command::new("gdb");
    // Reading all of the debug information would take many seconds.
    gdb.args(["-batch", "-nx", "--readnever", "-p", &pid]).env_remove("DEBUGINFOD_URLS");
    gdb.args(["-iex", "set sysroot /"]);
    for step in ["set language c", "break prctl", "continue", "backtrace 2", "detach"] {
        gdb.args(["-ex", step]);
    }
    let output = finish(gdb);
    if output.stderr.contains("ptrace: Operation not permitted") {
        return bindery_skip::skip("this user may not attach a debugger");
    }
    // A process takes its name first of all.
    assert!(output.stdout.contains("prctl::set_name"), "{output:#?}");
    assert_eq!(system.wait_for_callback("Main.onResume").pid.to_string(), pid);
}

#[test]
fn a_debug_app_can_be_let_go_or_stopped_and_only_its_next_process_waits() {
    let system = boot(&[], &["org.a"]);
    start_for_debugging(&system);
    system.ok(&["am", "force-stop", "org.a"]);
    show(&system, "org.a");

    system.clear_logs();
    let pid = start_for_debugging(&system);
    system.ok(&["am", "clear-debug-app"]);
    assert_eq!(system.wait_for_callback("Main.onResume").pid.to_string(), pid);
    let absent = system.run(&["am", "start", "-D", "-n", "org.a/.Absent"]);
    assert!(absent.stderr.contains("does not exist"), "{absent:?}");
}
