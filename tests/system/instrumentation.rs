//! `am instrument`.

use std::thread;

use crate::harness::{Output, System, finish, manifest};

const APP: &str = "test.instrumented";
const RUNNER: &str = "org.tests/test.instrumented.Runner";

/// The manifest, with an `<instrumentation>` added.
fn declaring(manifest: &str, class: &str, target: &str) -> String {
    let element = format!(
        r#"<instrumentation android:name="{class}" android:targetPackage="{target}"/><application"#
    );
    manifest.replace("<application", &element)
}

/// The app, and its tests in a package of their own.
fn boot() -> System {
    let system = System::boot();
    let app = manifest(APP, r#"<activity android:name=".Screen"/>"#);
    system.install_test_app(&app.replace("<application", r#"<application android:name=".Target""#));
    system.install_test_app(&declaring(
        &manifest("org.tests", ""),
        "test.instrumented.Runner",
        APP,
    ));
    system
}

fn run(system: &System, task: &str) -> Output {
    system.run(&["am", "instrument", "-w", "-e", "do", task, RUNNER])
}

#[test]
fn an_instrumentation_drives_an_activity_in_a_new_process_of_its_target() {
    let system = boot();
    system.ok(&["am", "start", "-W", "-n", "test.instrumented/.Screen"]);
    system.wait_idle();
    let former = system.pid_of(APP).unwrap();
    system.clear_logs();

    let output = run(&system, "drive");
    let expected = "INSTRUMENTATION_RESULT: hits=1\n\
        INSTRUMENTATION_RESULT: own=org.tests\n\
        INSTRUMENTATION_RESULT: process=test.instrumented\n\
        INSTRUMENTATION_RESULT: resumes=1\n\
        INSTRUMENTATION_CODE: -1\n";
    assert_eq!((output.status, output.stdout.as_str()), (0, expected), "{output:?}");
    assert_ne!(system.wait_for_callback("Screen.onResume").pid, former);
    assert_eq!(system.pid_of(APP), None);

    let steps = system.log().into_iter().filter(|line| line.tag == "Step");
    let steps: Vec<_> = steps.map(|line| line.message).collect();
    assert_eq!(steps, ["create Instrumentation", "create Runner", "create Target", "start Runner"]);
}

#[test]
fn reports_are_printed_as_text_or_raw() {
    let system = boot();
    assert_eq!(run(&system, "report").stdout, "Login:.\nOK (1 test)\n");
    let expected = "INSTRUMENTATION_STATUS: stream=Login:\n\
        INSTRUMENTATION_STATUS: test=opens\n\
        INSTRUMENTATION_STATUS_CODE: 1\n\
        INSTRUMENTATION_STATUS: stream=.\n\
        INSTRUMENTATION_STATUS_CODE: 0\n\
        INSTRUMENTATION_RESULT: stream=\nOK (1 test)\n\
        INSTRUMENTATION_CODE: -1\n";
    assert_eq!(
        system.ok(&["am", "instrument", "-wr", "-e", "do", "report", "org.tests"]),
        expected
    );
}

#[test]
fn a_crash_is_the_result() {
    let system = boot();
    let output = run(&system, "panic");
    let end = "INSTRUMENTATION_RESULT: shortMsg=Process crashed.\nINSTRUMENTATION_CODE: 0\n";
    assert!(output.status == 1 && output.stdout.ends_with(end), "{output:?}");
    assert!(output.stdout.contains("out of luck"), "{output:?}");

    system.install_test_app(&declaring(&manifest("org.tests", ""), ".Missing", APP));
    let output = system.run(&["am", "instrument", "-w", "org.tests/.Missing"]);
    assert!(output.stdout.contains("Unable to instantiate instrumentation"), "{output:?}");
    assert!(output.stdout.contains("add .instrumentation::<YourType>"), "{output:?}");
}

#[test]
fn a_run_is_in_the_foreground_until_a_force_stop_ends_it() {
    let system = boot();
    let command = system.command(&["am", "instrument", "-w", "-e", "do", "linger", RUNNER]);
    let waiting = thread::spawn(move || finish(command));
    let pid = system.wait_for_log("start Runner").pid;
    let processes = system.json(&["dumpsys", "activity", "processes", "--json"]);
    let process = processes.as_array().unwrap().iter().find(|it| it["pid"] == pid).unwrap();
    assert_eq!(process["oom_adj"], 0);

    system.ok(&["am", "force-stop", APP]);
    assert!(waiting.join().unwrap().stdout.contains("shortMsg=Process crashed."));
}

#[test]
fn without_w_the_command_does_not_wait() {
    let system = boot();
    assert_eq!(system.ok(&["am", "instrument", "-e", "do", "linger", RUNNER]), "");
    assert_eq!(Some(system.wait_for_log("start Runner").pid), system.pid_of(APP));
}

#[test]
fn a_stand_in_reports_its_arguments() {
    let system = System::boot();
    system.install_stand_in(&declaring(&manifest("org.a", ""), ".Tests", "org.a"));
    let listed = system.ok(&["pm", "list", "instrumentation"]);
    assert_eq!(listed, "instrumentation:org.a/.Tests (target=org.a)\n");
    assert_eq!(system.ok(&["pm", "list", "instrumentation", "org.b"]), "");

    let output = system.ok(&["am", "instrument", "-w", "-e", "size", "-1 é", "org.a/.Tests"]);
    let expected = "INSTRUMENTATION_STATUS: size=-1 é\nINSTRUMENTATION_STATUS_CODE: 0\n\
        INSTRUMENTATION_RESULT: target=org.a\nINSTRUMENTATION_CODE: -1\n";
    assert_eq!(output, expected);
    assert_eq!(system.callbacks(), ["Application.attachBaseContext", "Application.onCreate"]);
}

#[test]
fn a_run_needs_its_declaration_and_a_target_of_the_same_signer() {
    let system = System::boot();
    let refusal = |why: &str, component: &str| {
        let Output { status, stdout, stderr, .. } =
            system.run(&["am", "instrument", "-w", component]);
        assert!(status == 1 && stderr.contains("INSTRUMENTATION_FAILED: org.b"), "{stderr}");
        assert!(stdout.contains(why) && stdout.ends_with("STATUS_CODE: -1\n"), "{stdout}");
    };
    system.install_stand_in(&declaring(&manifest("org.b", ""), ".Tests", "org.a"));
    refusal("Error=Unable to find instrumentation info for", "org.b/.Absent");
    refusal("Error=Unable to find instrumentation target package: org.a", "org.b/.Tests");
    system.install_stand_in(&manifest("org.a", ""));
    refusal("does not have a signature matching the target org.a", "org.b/.Tests");
    assert!(system.run(&["am", "instrument", "org.a"]).stderr.contains("No instrumentation found"));
}
