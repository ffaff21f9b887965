//! What the dropbox keeps of crashes, hangs and the daemon's own faults, and who may read it.

use std::fs;

use super::*;
use crate::harness::{Signal, manifest_with, signal, wait_for_exit};

const READ_LOGS: &str = "android.permission.READ_LOGS";

fn entries(system: &System) -> Vec<Value> {
    system.json(&["dumpsys", "dropbox", "--json"]).as_array().unwrap().clone()
}

/// Each entry must have its tag and package, and all of its words.
#[track_caller]
fn assert_entries(system: &System, expected: &[(&str, &str, &[&str])]) {
    let entries = entries(system);
    assert_eq!(entries.len(), expected.len(), "{entries:#?}");
    for (entry, (tag, package, words)) in entries.iter().zip(expected) {
        let text = entry["text"].as_str().unwrap();
        assert!(entry["tag"] == *tag && entry["package"] == *package, "{entry:#}");
        assert!(entry["time_ms"].is_i64() && words.iter().all(|it| text.contains(it)), "{text}");
    }
}

#[test]
fn crashes_and_unclean_ends_are_kept_across_boots_and_a_clean_end_is_not() {
    let mut system = boot(&[NO_RESTARTS], &["org.a", "org.b", "org.c"]);
    for (package, action) in [("org.a", "panic"), ("org.b", "bus")] {
        start(&system, package, action);
        system.wait_for_log(&format!("Scheduling restart of service {package}"));
    }
    ring(&system, "org.c");
    system.ok(&["am", "force-stop", "org.c"]);
    let panic = ["Package: org.a v", "the plot is lost", "backtrace:", "lose_the_plot"];
    let mut expected: Vec<(_, _, &[&str])> =
        vec![("crash", "org.a", &panic), ("crash", "org.b", &["SIGBUS", "touch_bad_memory"])];
    assert_entries(&system, &expected);

    signal(system.daemon_pid(), Signal::SIGKILL);
    system.reboot();
    expected.push(("system", "android", &["its daemon was killed"]));
    system.shutdown();
    // What a power cut leaves: the mark of another of the machine's boots.
    fs::write(system.home().join("running-0000"), "").unwrap();
    system.reboot();
    expected.push(("system", "android", &["the machine has restarted"]));
    system.shutdown();
    system.reboot();
    assert_entries(&system, &expected);
    system.shutdown();
    assert_entries(&system, &expected);
    let shown = system.ok(&["dumpsys", "dropbox", "--print", "crash", "org.b"]);
    assert!(
        shown.starts_with("Drop box contents: 1 entries") && shown.contains("\nProcess: org.b\n")
    );
}

#[test]
#[cfg_attr(not(debug_assertions), ignore = "only a debug build panics when asked to")]
fn the_daemons_panics_are_kept_with_the_end_that_they_lead_to() {
    let mut system = System::boot();
    let manager = system.activity_manager();
    (0..5).for_each(|_| assert!(manager.dump("panic").is_err()));
    wait_for_exit(system.daemon_pid());
    system.reboot();
    let mut expected: Vec<(_, _, &[&str])> =
        vec![("system", "android", &["a test has asked for this", "backtrace:", "system.rs"]); 5];
    expected.push(("system", "android", &["has panicked 5 times"]));
    assert_entries(&system, &expected);
}

#[test]
fn a_hang_is_kept_with_the_stack_of_the_main_thread_which_goes_on_unharmed() {
    let settings = [
        "deadline.receiver-foreground=1ms",
        "deadline.service-foreground=60min",
        "deadline.anr-report=60s",
        NO_RESTARTS,
    ];
    let system = boot(&settings, &["org.a", "org.b"]);
    let worker = component("org.a", "Worker");
    for (action, callee, function) in [
        ("sleep", "org.a", "health::stuck_in_a_sleep"),
        ("lock", "org.a", "health::stuck_on_a_lock"),
        ("relay", "org.b", "ContentResolver"),
        ("loop", "org.a", "health::stuck_in_a_loop"),
    ] {
        system.ok(&["am", "force-stop", "org.a"]);
        system.clear_logs();
        // In view, so that it is not killed.
        show(&system, "org.a");
        system.ok(&["am", "startservice", "-a", action, "--es", "apps", "org.b", "-n", &worker]);
        wait_until_said(&system, callee, "hanging");
        system.ok(&["am", "broadcast", "--receiver-foreground", "-n", &component("org.a", "Bell")]);
        system.wait_for_log("ANR in org.a");

        let entry = entries(&system).pop().unwrap();
        let (head, stack) = entry["text"].as_str().unwrap().split_once("main thread:\n").unwrap();
        assert!(entry["tag"] == "anr" && head.contains("Foreground: Yes"), "{head}");
        assert!(stack.contains(function) && stack.contains("on_start_command"), "{stack}");
        assert!(!stack.contains("main_stack"), "{stack}");
    }
    order(&system, "org.a", "release", "");
    wait_until_said(&system, "org.a", "released");
    system.wait_idle();
    assert_eq!(column(&entries(&system), "tag"), ["anr"; 4]);
}

#[test]
fn the_device_owner_and_a_holder_of_read_logs_hear_and_read_and_no_other_app() {
    let system = boot(&[], &["org.a"]);
    let head = format!(r#"<uses-permission android:name="{READ_LOGS}"/>"#);
    for package in ["org.owner", "org.granted", "org.nosy"] {
        let components = format!(
            r#"<receiver android:name="test.health.Bell" android:exported="true"><intent-filter>
              <action android:name="android.intent.action.DROPBOX_ENTRY_ADDED"/>
            </intent-filter></receiver>
            <provider android:name="test.health.Orders" android:authorities="{package}"/>"#
        );
        system.install_test_app(&manifest_with(package, &head, &components));
    }
    system.ok(&["dpm", "set-device-owner", "org.owner"]);
    system.ok(&["pm", "grant", "org.granted", READ_LOGS]);
    ["org.a", "org.owner", "org.granted", "org.nosy"].into_iter().for_each(|it| ring(&system, it));

    system.ok(&["am", "crash", "org.a"]);
    for reader in ["org.owner", "org.granted"] {
        wait_until_said(&system, reader, "dropbox: crash org.a");
    }
    system.wait_idle();
    assert_eq!(said(&system, "org.owner").len(), 1);
    order(&system, "org.nosy", "dropbox", "");
    let said = said(&system, "org.nosy");
    assert!(said.len() == 1 && said[0].ends_with(&format!("requires {READ_LOGS}")), "{said:?}");
}
