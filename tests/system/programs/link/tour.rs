//! One tour of all that a program can do, which each language's program makes in the same way.

use bindery_proto::Intent;

use super::*;
use crate::harness::{Signal, signal};

#[test]
fn a_rust_program_makes_the_tour() {
    let system = boot(&[]);
    install_script(&system, &["--service", "--binder"], "play tour");
    check(&system);
}

pub(super) fn check(system: &System) {
    let intent =
        Intent::new().component(MAIN).unwrap().action("TOUR").extra("bytes", vec![7_u8; 3]);
    system.activity_manager().start_service(None, &intent, None, 0).unwrap();
    bind_from_peer(system);
    let lines = wait_for_lines(system, 2);
    let pid: i32 = lines[1].rsplit(' ').next().unwrap().parse().expect(&lines[1]);
    assert_ne!(Some(pid), system.pid_of(PACKAGE), "the peer sees the host's pid");
    let greeting = format!("hello, {PACKAGE} {pid}");
    let expected = [
        "intent TOUR 3",
        &greeting,
        "refused -1",
        "refused -3",
        "pong 42",
        "inserted content://peer/planets",
        "updated 1",
        "columns name moons",
        "row Earth 1",
        "row Mars 2",
        "deleted 3",
        "called repeat abab for org.test.program",
        "refused -1",
        "started org.test.peer.Started",
        "stopped 1",
        "published",
    ];
    assert_eq!(wait_for_lines(system, expected.len()), expected);
    system.wait_for_callback("Screen.onResume");
    assert_eq!(heard_by_peer(system, 1), ["hi, org.test.peer"]);
    wait_for_charges(system, "service bindings", 1);
    // The one that is left is the host's own.
    wait_for_charges(system, "registered receivers", 1);

    system.kill_process("org.test.peer:greeter");
    let lines = wait_for_lines(system, expected.len() + 2);
    assert_eq!(lines[expected.len()..], ["disconnected", &greeting]);

    // The peer's binding keeps it running. A start that is to be redelivered would delay its restart.
    system.run(&["am", "stopservice", "-n", MAIN]);
    signal(pid, Signal::SIGKILL);
    assert_eq!(heard_by_peer(system, 3)[1..], ["disconnected", "hi, org.test.peer"]);
    system.wait_for_callback("Greeter.onUnbind");
    wait_for_charges(system, "connections of wrapped programs", 1);
}
