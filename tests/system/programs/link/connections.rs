//! Who gets a connection, what it costs, and what is left when it ends.

use bindery_binder::{Binder, ExceptionKind, Interface};
use bindery_proto::app::{ProcessManagerProxy, ProgramHostProxy};

use super::*;

const CONNECTIONS: &str = "connections of wrapped programs";
const CONNECTED: &str = "is org.test.program with its own pid: true";

fn run(system: &System, script: &str, lines: usize) -> Vec<String> {
    install_script(system, &["--service"], script);
    system.clear_logs();
    system.ok(&["am", "startservice", "-n", MAIN]);
    wait_for_lines(system, lines)
}

#[test]
fn each_process_of_a_script_has_a_connection_for_as_long_as_it_runs() {
    let system = boot(&["limit.processes=6"]);
    assert_eq!(run(&system, "echo idle; sleep 600", 1), ["idle"]);
    assert_eq!(charged(&system, CONNECTIONS), 0);

    // A script has the low numbers for itself.
    let script = "exec 3>&1 4>&1 5>&1 6>&1 7>&1 8>&1 9>&1
        play identity; play identity; play identity; sleep 600";
    assert_eq!(run(&system, script, 3), [CONNECTED; 3]);
    wait_for_charges(&system, CONNECTIONS, 0);

    let mut lines = run(&system, "for n in 1 2 3 4 5 6 7; do play identity stay & done; wait", 7);
    lines.sort();
    assert_eq!(lines[..6], [CONNECTED; 6]);
    assert!(lines[6].contains("Too many connections of wrapped programs"), "{lines:?}");
    assert!(lines[6].ends_with("has 6, and the limit is 6"), "{lines:?}");
    system.run(&["am", "stopservice", "-n", MAIN]);
    wait_for_charges(&system, CONNECTIONS, 0);

    // Descriptor 1 stands for whatever has taken the number of a closed door.
    let script = "BINDERY_APP_SOCKET=99 play; BINDERY_APP_SOCKET=1 play; BINDERY_APP_SOCKET= play
        play publish system";
    let expected = [
        "the descriptor 99, which BINDERY_APP_SOCKET names, has been closed",
        "the descriptor 1, which BINDERY_APP_SOCKET names, has been closed",
        "no part of a program that `bindery wrap` has made an app of",
        "make it with `bindery wrap --service --binder`",
        "is not a running app process",
    ];
    for (line, words) in run(&system, script, 5).iter().zip(expected) {
        assert!(line.contains(words), "{line}");
    }

    let manager: ProcessManagerProxy = system.service(ProcessManagerProxy::SERVICE_NAME);
    let admitted = manager.admit_program(&ProgramHostProxy::from_binder(Binder::token()));
    for error in [admitted.unwrap_err(), manager.get_program_host().unwrap_err()] {
        assert_eq!(error.exception().unwrap().kind(), ExceptionKind::Security, "{error}");
    }
}

#[test]
fn what_the_host_holds_for_a_program_is_bounded_and_freed() {
    let system = boot(&["limit.receivers=2000"]);
    let lines = run(&system, "play rows; play stuck; play hoard; sleep 600", 3);
    assert_eq!(lines[0], r#"30000 rows of ["_id", "title", "rating"]"#);
    assert_eq!(lines[1], "the other receiver has all in order: true");
    system.wait_for_log("misses broadcasts");
    assert!(lines[2].ends_with("the program has 1024, and the limit is 1024"), "{lines:?}");
    system.wait_for_log("closed the cursor of 7 rows");
    wait_for_charges(&system, "registered receivers", 1);
}

#[test]
fn an_activity_starts_another_in_its_own_task() {
    let system = boot(&[]);
    install_script(&system, &[], "play activity stay");
    system.ok(&["am", "start", "-n", MAIN]);
    system.wait_for_callback("Screen.onResume");
    system.ok(&["input", "keyevent", "BACK"]);
    system.wait_for_callback("Screen.onDestroy");
    system.wait_idle();
    let resumed = system.callbacks().into_iter().rfind(|it| it.ends_with(".onResume"));
    assert_eq!(resumed.as_deref(), Some("Main.onResume"));
    assert_eq!(printed(&system), [""; 0]);
}
