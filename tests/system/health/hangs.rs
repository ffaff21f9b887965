//! The report of a hang, and what becomes of the process.
//!
//! A test first lets its processes get stuck, with no deadline in sight. Only then does it send a
//! broadcast whose deadline is over at once.

use super::*;
use crate::harness::{Signal, signal, wait_for_exit};

const SETTINGS: &[&str] = &[
    "deadline.receiver-foreground=1ms",
    "deadline.service-foreground=60min",
    "deadline.publish-providers=60min",
    "deadline.anr-report=60s",
    NO_RESTARTS,
];
const CALL: &str = "IContentProvider.call";

/// Has the service call these apps, one through the other, from its onStartCommand.
fn relay(system: &System, from: &str, apps: &str) {
    let worker = component(from, "Worker");
    system.ok(&["am", "startservice", "-a", "relay", "--es", "apps", apps, "-n", &worker]);
}

/// The report's lines after the reason, without pids.
#[track_caller]
fn report(system: &System, package: &str) -> Vec<String> {
    let processes = dump(system, &["processes"]);
    system.ok(&["am", "broadcast", "--receiver-foreground", "-n", &component(package, "Bell")]);
    let mut report = system.wait_for_log(&format!("ANR in {package}\n")).message;
    for process in processes {
        report = report.replace(&format!(" (pid {})", process["pid"]), "");
    }
    let lines: Vec<_> = report.lines().map(str::to_owned).collect();
    assert!(lines[2].starts_with("Reason: ") && lines[2].contains("Bell"), "{report}");
    lines[3..].to_vec()
}

/// Each line must match its pattern, in which one `*` stands for any text.
#[track_caller]
fn assert_reads(lines: &[String], patterns: &[&str]) {
    let fits = |(line, pattern): (&String, &&str)| match pattern.split_once('*') {
        Some((head, tail)) => line.starts_with(head) && line.ends_with(tail),
        None => line == pattern,
    };
    assert!(lines.len() == patterns.len() && lines.iter().zip(patterns).all(fits), "{lines:#?}");
}

#[test]
fn the_report_follows_the_call_to_the_process_that_holds_it_up() {
    let system = boot(SETTINGS, &["org.a", "org.b", "org.c"]);
    relay(&system, "org.a", "org.b org.c");
    wait_until_said(&system, "org.c", "hanging");
    let (pid, lines) = (system.pid_of("org.a").unwrap(), report(&system, "org.a"));
    assert_reads(
        &lines,
        &[
            "org.a is in org.a/test.health.Worker.onStartCommand",
            &format!("org.a waits on thread main for *{CALL} in org.b"),
            &format!("org.b waits on thread *{CALL} in org.c"),
            &format!("Held up by org.c: it is busy in *{CALL}"),
        ],
    );

    wait_for_exit(pid);
    let exit = last_exit(&system);
    assert_eq!((&exit["reason"], &exit["trace"][0]), (&"ANR".into(), &"ANR in org.a".into()));
    assert_eq!(running(&system), ["org.b", "org.c"]);
}

#[test]
fn a_process_that_is_stopped_is_named_without_waiting_for_it() {
    let system = boot(SETTINGS, &["org.a", "org.b"]);
    relay(&system, "org.a", "org.b");
    wait_until_said(&system, "org.b", "hanging");
    let pid = system.pid_of("org.b").unwrap();
    signal(pid, Signal::SIGSTOP);
    let status = || std::fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
    eventually("it stops", || status().contains("T (stopped)"));
    let conclusion = report(&system, "org.a").pop().unwrap();
    assert_eq!(conclusion, "Held up by org.b: it is stopped by a signal or a debugger");
}

#[test]
fn two_apps_that_wait_for_each_other_are_reported_as_a_cycle() {
    let system = boot(SETTINGS, &["org.a", "org.b"]);
    ring(&system, "org.b");
    for (from, to) in [("org.a", "org.b"), ("org.b", "org.a")] {
        relay(&system, from, to);
        wait_until_said(&system, to, "hanging");
    }
    let conclusion = report(&system, "org.a").pop().unwrap();
    assert_eq!(conclusion, "Held up by a cycle, probably a deadlock: org.a -> org.b -> org.a");
}

#[test]
fn a_wait_for_a_provider_leads_to_the_callback_that_is_creating_it() {
    let system = boot(SETTINGS, &["org.a"]);
    let stuck = r#"<provider android:name="test.providers.Stuck" android:authorities="stuck"
        android:exported="true"/>"#;
    system.install_test_app(&manifest("org.stuck", stuck));
    relay(&system, "org.a", "stuck");
    system.wait_for_callback("Stuck.onCreate");
    assert_reads(
        &report(&system, "org.a")[1..],
        &[
            "org.a waits on thread main for *.getContentProvider in the system",
            "the system waits for org.stuck to publish the provider",
            "org.stuck is in org.stuck/test.providers.Stuck.onCreate",
            "Held up by org.stuck: its main thread waits for no Binder call",
        ],
    );
}

#[test]
fn a_process_that_the_user_sees_is_reported_and_spared() {
    let system = boot(SETTINGS, &["org.a"]);
    show(&system, "org.a");
    let pid = system.pid_of("org.a");
    start(&system, "org.a", "relay");
    wait_until_said(&system, "org.a", "hanging");
    report(&system, "org.a");
    assert_eq!(system.pid_of("org.a"), pid);

    kill(&system, "org.a");
    assert_eq!(last_exit(&system)["trace"][0], "ANR in org.a");
}

#[test]
fn a_start_from_the_background_has_the_other_deadline_and_other_apps_go_on() {
    let settings = ["deadline.service-background=2s", "deadline.service-foreground=60min"];
    let system = boot(&[&settings[..], &[NO_RESTARTS]].concat(), &["org.a", "org.b", "org.c"]);
    for package in ["org.a", "org.b", "org.c"] {
        start(&system, package, "nothing");
    }
    system.wait_idle();
    start(&system, "org.b", "relay");
    order(&system, "org.c", "start-hanging", "org.a");

    let report = system.wait_for_log("ANR in ").message;
    assert_reads(
        &report.lines().map(str::to_owned).collect::<Vec<_>>(),
        &[
            "ANR in org.a",
            "PID: *",
            "Reason: executing service org.a/test.health.Worker (onStartCommand)",
            "org.a *is in org.a/test.health.Worker.onStartCommand",
            "Held up by org.a *its main thread waits for no Binder call",
        ],
    );
    // org.b hangs on, within the deadline of a caller in the foreground.
    system.ok(&["am", "start", "-W", "-n", &component("org.c", "Main")]);
    assert_eq!(running(&system), ["org.b", "org.c"]);
}
