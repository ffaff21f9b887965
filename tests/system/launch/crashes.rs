//! What an error or a panic does to a process, and what the crash log says of it.

use bindery_binder::Interface;
use bindery_proto::{Message, Messenger};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use serde_json::json;

use super::{manifest_with, start};
use crate::harness::{System, manifest, wait_for_exit};

const BROKEN: &str = "org.a/test.failures.Broken";

/// Runs `am ARGS`, and gives the crash report's thread and cause once the process has ended.
#[track_caller]
fn crash(manifest: &str, args: &[&str]) -> (String, String) {
    let system = System::boot();
    system.install_test_app(manifest);
    system.ok(&[&["am"], args, &["--include-stopped-packages"]].concat());

    let report = system.wait_for_log("FATAL EXCEPTION");
    wait_for_exit(report.pid);
    assert!(!system.callbacks().iter().any(|callback| callback.ends_with("onDestroy")));
    let [thread, process, cause] = report.message.lines().collect::<Vec<_>>()[..] else {
        panic!("{report:?}");
    };
    assert_eq!(process, format!("Process: org.a, PID: {}", report.pid));
    (thread.strip_prefix("FATAL EXCEPTION: ").unwrap().to_owned(), cause.to_owned())
}

#[track_caller]
fn crash_of(element: &str, verb: &str, class: &str) -> String {
    let manifest = manifest("org.a", &format!(r#"<{element} android:name="{class}"/>"#));
    let (thread, cause) = crash(&manifest, &[verb, "-n", &format!("org.a/{class}")]);
    assert_eq!(thread, "main");
    cause
}

#[test]
fn an_error_in_a_callback_names_the_step_the_component_and_the_cause() {
    let cases = [
        ("activity", "start", "start activity"),
        ("service", "startservice", "create service"),
        ("receiver", "broadcast", "start receiver"),
    ];
    for (element, verb, step) in cases {
        let cause = crash_of(element, verb, "test.failures.Broken");
        assert_eq!(cause, format!("Unable to {step} {BROKEN}: out of luck"));
    }
}

#[test]
fn a_class_that_the_executable_lacks_cannot_be_instantiated() {
    for (element, verb) in
        [("activity", "start"), ("service", "startservice"), ("receiver", "broadcast")]
    {
        let cause = crash_of(element, verb, ".Absent");
        let expected = format!("Unable to instantiate {element} org.a/org.a.Absent: Didn't find");
        assert!(cause.starts_with(&expected), "{cause}");
    }
}

#[test]
fn a_failing_application_or_provider_ends_the_process_as_it_starts() {
    let main = r#"<activity android:name="test.launch.Main"/>"#;
    let provider = r#"<provider android:name="test.failures.Broken" android:authorities="a"/>"#;
    let cases = [
        (r#"android:name="test.failures.Broken""#, "", format!("create application {BROKEN}")),
        (r#"android:name=".Absent""#, "", "instantiate application org.a/org.a.Absent".into()),
        ("", provider, format!("get provider {BROKEN}")),
    ];
    for (attributes, provider, step) in cases {
        let manifest = manifest_with("org.a", attributes, &format!("{main}{provider}"));
        let (_, cause) = crash(&manifest, &["start", "-n", "org.a/test.launch.Main"]);
        assert!(cause.starts_with(&format!("Unable to {step}: ")), "{cause}");
    }
}

#[test]
fn a_panic_is_reported_like_an_error_with_its_place() {
    for (class, step) in [("Stillborn", "instantiate"), ("Fuse", "resume")] {
        let cause = crash_of("activity", "start", &format!("test.failures.{class}"));
        let expected = format!(
            "Unable to {step} activity org.a/test.failures.{class}: \
             panicked at tests/apps/failures.rs:"
        );
        assert!(cause.starts_with(&expected) && cause.ends_with(": out of luck"), "{cause}");
    }
}

#[test]
fn a_panic_on_another_thread_or_an_error_in_posted_work_is_fatal() {
    let manifest = manifest("org.a", r#"<activity android:name="test.failures.Fuse"/>"#);
    for (action, expected_thread) in [("thread", "loader"), ("post", "main")] {
        let (thread, cause) =
            crash(&manifest, &["start", "-n", "org.a/test.failures.Fuse", "-a", action]);
        assert_eq!(thread, expected_thread);
        assert!(cause.contains("out of luck"), "{cause}");
    }
}

#[test]
fn a_failure_that_the_instrumentation_handles_costs_only_the_component() {
    let system = System::boot();
    let components = r#"<activity android:name="test.failures.Forgiven"/>
                        <service android:name="test.failures.Forgiven"/>"#;
    system.install_test_app(&manifest("org.a", components));
    start(&system, "start", "org.a/test.failures.Forgiven");
    start(&system, "startservice", "org.a/test.failures.Forgiven");

    let log = system.log();
    let handled: Vec<_> = log.iter().filter(|it| it.message.ends_with("out of luck")).collect();
    assert_eq!(handled.len(), 2);
    assert_eq!(system.pid_of("org.a"), Some(handled[0].pid));
    assert_eq!(system.json(&["dumpsys", "activity", "activities", "--json"]), json!([]));
    assert_eq!(system.json(&["dumpsys", "contexts", "--json"])[0]["total"], 2);
}

#[test]
fn a_crashed_process_ends_by_itself_and_drops_no_component() {
    let system = System::boot();
    system
        .install_test_app(&manifest("org.a", r#"<service android:name="test.failures.Clinger"/>"#));
    let binding = system.bind_service("org.a/test.failures.Clinger");
    let service: Messenger = binding.wait_for_connection();
    service.as_binder().ping().unwrap();
    let pid = system.pid_of("org.a").unwrap();

    // Otherwise the daemon would kill it.
    let daemon = Pid::from_raw(system.daemon_pid());
    kill(daemon, Signal::SIGSTOP).unwrap();
    service.send(&Message::new(0)).unwrap();
    wait_for_exit(pid);
    kill(daemon, Signal::SIGCONT).unwrap();
}
