//! Why each process ended.

use super::*;
use crate::zygote::{ask, install_probe};

#[test]
fn each_way_to_end_has_its_reason_and_the_app_can_read_them() {
    let system = boot(&[], &["org.a", "org.b"]);
    let exit = || {
        order(&system, "org.a", "exit", "");
        system.wait_for_log("has died");
    };
    let am = |verb| drop(system.ok(&["am", verb, "org.a"]));
    let ways: [(&dyn Fn(), &str, i32); 7] = [
        (&exit, "EXIT_SELF", 7),
        (&|| kill(&system, "org.a"), "SIGNALED", 9),
        (&|| am("crash"), "CRASH", 0),
        (&|| am("kill"), "USER_REQUESTED", 0),
        (&|| am("force-stop"), "USER_REQUESTED", 0),
        (&|| drop(system.ok(&["pm", "clear", "org.a"])), "PACKAGE_STATE_CHANGE", 0),
        (&|| system.install_test_app(&manifest_of("org.a", "")), "PACKAGE_STATE_CHANGE", 0),
    ];
    for (end, reason, status) in ways {
        ring(&system, "org.a");
        let pid = system.pid_of("org.a").unwrap();
        end();
        let exit = last_exit(&system);
        assert_eq!(pid_in(&exit), pid);
        assert_eq!((&exit["reason"], &exit["status"]), (&reason.into(), &status.into()));
    }

    let newest_first: Vec<_> = ways.iter().rev().map(|(_, reason, _)| *reason).collect();
    for (package, reasons) in [("org.a", newest_first.join(" ")), ("org.b", String::new())] {
        order(&system, package, "exits", "");
        assert_eq!(said(&system, package), [format!("exits: {reasons}")]);
    }
    system.ok(&["pm", "uninstall", "org.a"]);
    assert!(dump(&system, &["exit-info", "org.a"]).is_empty());
}

#[test]
fn a_process_that_does_not_attach_is_killed_and_its_service_brought_down() {
    let system = System::boot_with(&["deadline.attach=1ms"]);
    install_probe(&system, "test.lie.mute");
    ask(&system, "test.lie.mute", "One", "nothing");
    let exit = last_exit(&system);
    assert_eq!(exit["reason"], "INITIALIZATION_FAILURE");
    assert_eq!(exit["description"], "it did not attach within 1ms");
    crate::harness::wait_for_exit(pid_in(&exit));
    assert!(dump(&system, &["services"]).is_empty());
}

#[test]
fn a_force_stop_ends_every_process_of_the_package_and_no_other() {
    let system = boot(&[], &["org.a", "org.b"]);
    show(&system, "org.a");
    system.ok(&["am", "startservice", &component("org.a", "Hermit")]);
    ring(&system, "org.b");
    system.clear_logs();
    system.ok(&["am", "force-stop", "org.a"]);
    system.wait_idle();
    assert_eq!(column(&exits(&system), "reason"), ["USER_REQUESTED"; 2]);
    assert_eq!(running(&system), ["org.b"]);
    assert!(system.callbacks().is_empty() && dump(&system, &["services"]).is_empty());
}
