//! Backup agents and `bmgr`.

mod agents;
mod failures;
mod stored;

use std::fs;
use std::path::PathBuf;

use crate::harness::{System, manifest};

const APP: &str = "test.backup";
const KEYS: &str = r#"android:backupAgent=".Keys""#;

/// `attributes` are those of the `<application>`.
fn manifest_with(version: u32, attributes: &str, components: &str) -> String {
    manifest(APP, components)
        .replace("<application", &format!("<application {attributes}"))
        .replace(" package=", &format!(r#" android:versionCode="{version}" package="#))
}

fn install(system: &System, version: u32, attributes: &str) {
    let writer = r#"<service android:name=".Writer"/>"#;
    system.install_test_app(&manifest_with(version, attributes, writer));
}

fn boot(attributes: &str) -> System {
    let system = System::boot();
    install(&system, 1, attributes);
    system
}

/// Has the app's Writer act.
#[track_caller]
fn act(system: &System, action: &str, name: &str, text: &str) {
    let start = ["am", "startservice", "-n", "test.backup/.Writer", "-a", action];
    system.ok(&[&start[..], &["--es", "name", name, "--es", "text", text]].concat());
    system.wait_idle();
}

fn file(system: &System, path: &str) -> Option<String> {
    fs::read_to_string(system.home().join("data/0").join(APP).join(path)).ok()
}

fn stored_file(system: &System) -> PathBuf {
    system.home().join("backups/0/test.backup.backup")
}

/// Runs `bmgr VERB` on the app, and gives the callbacks that it set off.
#[track_caller]
fn bmgr(system: &System, verb: &str) -> Vec<String> {
    system.wait_idle();
    system.clear_logs();
    system.ok(&["bmgr", verb, APP]);
    system.wait_idle();
    system.callbacks()
}

/// All that a `bmgr VERB` that must fail has printed.
#[track_caller]
fn refusal(system: &System, verb: &str) -> String {
    let output = system.run(&["bmgr", verb, APP]);
    assert_eq!(output.status, 1, "{output:?}");
    output.stdout + &output.stderr
}

#[track_caller]
fn assert_says(text: &str, words: &str) {
    assert!(text.contains(words), "no {words:?} in {text:?}");
}
