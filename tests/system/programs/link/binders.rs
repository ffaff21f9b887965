//! The binder that a service's program hands to its clients, and programs that fail to.

use bindery_aidl_tests::tour::GreeterProxy;
use bindery_proto::Intent;

use super::*;

const GREETED: &str = "hi, org.test.peer";

fn begin(system: &System, binder: &str, script: &str) {
    system.ok(&["am", "force-stop", "org.test.peer"]);
    install_script(system, &["--service", binder], script);
    system.clear_logs();
}

#[test]
fn clients_wait_for_the_binder_and_never_keep_a_dead_one() {
    let system = boot(&[]);
    let go = system.home().join("data/0/org.test.program/files/go");
    let late =
        r#"echo waits; until [ -e "$HOME/go" ]; do sleep 0.05; done; play publish publish stay"#;
    begin(&system, "--binder", late);
    // Extras that are refused do not keep the program from all who bind with this intent.
    let binding =
        system.bind_service_with(&Intent::new().component(MAIN).unwrap().extra("x", "\0"));
    bind_from_peer(&system);
    wait_for_lines(&system, 1);
    // So the main thread does not wait with them.
    system.wait_idle();
    std::fs::write(go, "").unwrap();
    assert_eq!(heard_by_peer(&system, 1), [GREETED]);
    system.wait_for_log("the program has published its binder already");

    let greeter: GreeterProxy = binding.wait_for_connection();
    assert!(greeter.greet("goodbye").unwrap_err().is_dead_object());
    assert_eq!(heard_by_peer(&system, 3)[1..], ["disconnected", GREETED]);
    assert!(binding.wait_for_connection::<GreeterProxy>().greet("again").is_ok());
    assert_eq!(system.ok(&["logcat", "-d", "-b", "crash"]), "");
}

#[test]
fn a_program_that_has_no_binder_to_give_leaves_no_client_waiting() {
    let system = boot(&[]);
    begin(&system, "--binder", "true");
    bind_from_peer(&system);
    assert_eq!(heard_by_peer(&system, 1), ["null"]);

    begin(&system, "--binder=1", "sleep 600");
    bind_from_peer(&system);
    assert_eq!(heard_by_peer(&system, 1), ["null"]);
    system.wait_for_log("has published no binder, and a client has waited for 1s");

    begin(&system, "--binder", "play publish stay; sleep 600");
    let binding = system.bind_service(MAIN);
    binding.wait_for_connection::<GreeterProxy>().greet("goodbye").unwrap_err();
    system.wait_for_log("the process that published the binder of");
}
