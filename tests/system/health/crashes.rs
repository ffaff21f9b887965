//! What a panic or a fault leaves to go by, in the log and in the record of the process's end.

use super::*;

/// Has the service crash, and gives its crash log and its record.
#[track_caller]
fn crash(system: &System, action: &str) -> (String, Value) {
    system.ok(&["am", "force-stop", "org.a"]);
    system.clear_logs();
    start(system, "org.a", action);
    system.wait_for_log("Scheduling restart of service");
    let (log, exit) = (system.ok(&["logcat", "-d", "-b", "crash"]), last_exit(system));
    assert!(log.contains(&format!("Process: org.a, PID: {}", exit["pid"])), "{log}");
    (log, exit)
}

/// The function is among the first frames, in the log as in the record.
#[track_caller]
fn assert_blamed(function: &str, log: &str, exit: &Value) {
    let trace = exit["trace"].as_array().unwrap().iter().map(|line| line.as_str().unwrap());
    let mut above = trace.skip(1).take(8).take_while(|frame| !frame.contains("bindery_app::"));
    let frame = above.find(|frame| frame.contains(function));
    let frame = frame.unwrap_or_else(|| panic!("{function} is not blamed: {exit:#}"));
    assert!(log.contains(frame), "{log}");
}

#[test]
fn a_panic_is_reported_with_its_message_and_its_backtrace() {
    for isolation in ["isolation=best-effort", "isolation=off"] {
        let system = boot(&[isolation, NO_RESTARTS], &["org.a"]);
        for (action, thread) in [("panic", "main"), ("panic-elsewhere", "<unnamed>")] {
            let (log, exit) = crash(&system, action);
            assert!(log.contains(&format!("FATAL EXCEPTION: {thread}")), "{log}");
            assert_eq!(exit["reason"], "CRASH");
            let description = exit["description"].as_str().unwrap();
            assert!(description.ends_with("the plot is lost") && log.contains(description));
            assert_blamed("lose_the_plot", &log, &exit);
        }
    }
}

#[test]
fn a_fault_is_reported_with_its_signal_and_its_backtrace() {
    let cases = [
        ("bus", 7, "(SIGBUS) in thread main", "touch_bad_memory"),
        ("abort", 6, "(SIGABRT) in thread main", "give_up"),
    ];
    for isolation in ["isolation=best-effort", "isolation=off"] {
        let system = boot(&[isolation, NO_RESTARTS], &["org.a"]);
        for (action, signal, words, function) in cases {
            let (log, exit) = crash(&system, action);
            let summary = format!("Fatal signal {signal} {words}");
            assert!(log.contains(&summary), "{log}");
            assert_eq!(
                (&exit["reason"], &exit["status"]),
                (&"CRASH_NATIVE".into(), &signal.into())
            );
            assert_eq!(exit["description"], summary);
            assert_blamed(function, &log, &exit);
        }
    }
}

#[test]
fn a_stack_overflow_is_named_on_any_thread() {
    let system = boot(&[NO_RESTARTS], &["org.a"]);
    for action in ["overflow", "overflow-elsewhere"] {
        let (log, exit) = crash(&system, action);
        assert!(log.contains("(SIGSEGV)") && log.contains(": stack overflow"), "{log}");
        assert_blamed("dig", &log, &exit);
    }
}

#[test]
fn the_fault_of_a_forked_child_is_not_put_down_to_the_app() {
    let system = boot(&[NO_RESTARTS], &["org.a"]);
    start(&system, "org.a", "abort-a-child");
    system.wait_for_log("Scheduling restart of service");
    system.wait_for_log("(SIGABRT)");
    let exit = last_exit(&system);
    assert_eq!(exit["status"], 9);
    assert!(!exit.to_string().contains("abort_a_child"), "{exit:#}");
}

#[test]
fn an_isolated_process_reports_its_crash_too() {
    let system = boot(&[NO_RESTARTS], &["org.a"]);
    system.ok(&["am", "startservice", "-a", "abort", "-n", &component("org.a", "Hermit")]);
    system.wait_for_log("Scheduling restart of service");
    assert_blamed("give_up", &system.ok(&["logcat", "-d", "-b", "crash"]), &last_exit(&system));
}

#[test]
fn a_crash_finishes_the_activity_in_front_and_shows_the_one_below() {
    let system = boot(&[], &["org.below", "org.a"]);
    show(&system, "org.below");
    show(&system, "org.a");
    system.clear_logs();
    system.ok(&["am", "crash", "org.a"]);
    system.wait_idle();
    assert_eq!(system.wait_for_callback("Main.onResume").process, "org.below");
    assert_eq!(dump(&system, &["activities"]).len(), 1);
    assert!(!system.callbacks().contains(&"Main.onDestroy".to_owned()));
}

#[test]
fn a_process_whose_main_thread_is_stuck_can_be_crashed_too() {
    let system = boot(&["deadline.dump=1ms", NO_RESTARTS], &["org.a"]);
    start(&system, "org.a", "relay");
    wait_until_said(&system, "org.a", "hanging");
    system.ok(&["am", "crash", "org.a"]);
    assert_eq!(last_exit(&system)["description"], "shell-induced crash");
    assert!(system.run(&["am", "crash", "org.a"]).stderr.contains("Unknown process: org.a"));
}
