//! SharedPreferences, as an app's processes share them. The app is `tests/apps/preferences.rs`.

use std::fs;

use crate::harness::{Signal, System, signal, wait_for_exit};

const MANIFEST: &str = r#"
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.prefs">
  <application android:name="test.preferences.Named">
    <service android:name="test.preferences.Writer"/>
    <service android:name="test.preferences.RemoteWriter" android:process=":remote"/>
    <receiver android:name="test.preferences.Receiver"/>
    <activity android:name="test.preferences.Screen"/>
  </application>
</manifest>"#;

const WRITER: &str = "org.prefs/test.preferences.Writer";
const REMOTE_WRITER: &str = "org.prefs/test.preferences.RemoteWriter";

fn boot() -> System {
    let system = System::boot();
    system.install_test_app(MANIFEST);
    system
}

fn start(system: &System, service: &str, action: &str) {
    system.ok(&["am", "startservice", "-n", service, "-a", action]);
}

fn file(system: &System) -> String {
    fs::read_to_string(system.home().join("data/0/org.prefs/shared_prefs/shared.xml")).unwrap()
}

#[track_caller]
fn number(file: &str, key: &str) -> i64 {
    let (_, rest) = file.split_once(&format!("name=\"{key}\" value=\"")).expect(key);
    rest.split('"').next().unwrap().parse().unwrap()
}

#[test]
fn two_processes_that_start_and_write_together_lose_nothing() {
    let system = boot();
    std::thread::scope(|scope| {
        scope.spawn(|| start(&system, WRITER, "race"));
        scope.spawn(|| start(&system, REMOTE_WRITER, "race"));
    });
    system.wait_idle();

    let file = file(&system);
    assert_eq!(number(&file, "rounds"), 50);
    for process in ["org.prefs", "org.prefs:remote"] {
        assert_eq!(number(&file, &format!("applications in {process}")), 1);
        for round in 0..25 {
            assert_eq!(number(&file, &format!("{process} applied {round}")), round);
            assert_eq!(number(&file, &format!("{process} committed {round}")), round);
        }
    }
}

#[test]
fn a_running_process_reads_what_another_wrote() {
    let system = boot();
    start(&system, REMOTE_WRITER, "read");
    system.wait_for_log("Read: None");
    start(&system, WRITER, "apply");
    system.wait_idle();
    start(&system, REMOTE_WRITER, "read");
    system.wait_for_log("Read: Some(true)");
}

#[test]
fn what_was_applied_is_written_before_a_component_is_reported_done() {
    for command in [
        ["am", "startservice", "-n", WRITER, "-a", "apply"],
        ["am", "broadcast", "-n", "org.prefs/test.preferences.Receiver", "-a", "apply"],
        ["am", "start", "-n", "org.prefs/test.preferences.Screen", "-a", "apply"],
    ] {
        let system = boot();
        system.ok(&command);
        system.wait_idle();
        assert!(
            file(&system).contains(r#"<boolean name="applied" value="true" />"#),
            "{command:?}"
        );
    }
}

#[test]
fn a_writer_that_is_killed_leaves_a_whole_file_and_no_lock() {
    let system = boot();
    start(&system, WRITER, "endless");
    system.wait_idle();
    let assert_whole = || {
        let file = file(&system);
        assert!(file.ends_with("</map>\n"), "{file}");
        assert_eq!(number(&file, "left"), number(&file, "right"));
    };
    (0..500).for_each(|_| assert_whole());

    let pid = system.pid_of("org.prefs").unwrap();
    signal(pid, Signal::SIGKILL);
    wait_for_exit(pid);
    assert_whole();
    start(&system, REMOTE_WRITER, "race");
    system.wait_idle();
    assert_eq!(number(&file(&system), "rounds"), 25);
}

#[test]
fn contexts_share_one_object_whose_listeners_run_on_the_main_thread() {
    let system = boot();
    start(&system, WRITER, "listen");
    let heard = system.wait_for_log("Heard:").message;
    assert_eq!(heard, r#"Heard: Some("news"), on the main thread: true"#);
}
