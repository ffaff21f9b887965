//! The care of processes: crashes, restarts, hangs, ranks and memory.

mod bugreport;
mod crashes;
mod debugging;
mod dropbox;
mod exits;
mod hangs;
mod idle;
mod isolated;
mod memory;
pub(crate) mod ranks;
mod restarts;

use std::thread;
use std::time::{Duration, Instant};

use bindery_app::content::ContentResolver;
use bindery_proto::{BindFlags, Uri};
use serde_json::Value;

use crate::harness::{PATIENCE, System, manifest};
use crate::services::kill;

/// No service comes back within a test.
const NO_RESTARTS: &str = "deadline.service-restart=60min";

/// The app of `tests/apps/health.rs`, with more attributes for its `<application>`.
fn manifest_of(package: &str, attributes: &str) -> String {
    let components = format!(
        r#"<activity android:name="test.health.Main" android:exported="true"/>
        <service android:name="test.health.Worker" android:exported="true"/>
        <service android:name="test.health.Hermit" android:isolatedProcess="true"/>
        <receiver android:name="test.health.Bell" android:exported="true"/>
        <provider android:name="test.health.Orders" android:authorities="{package}"
            android:exported="true"/>
        <provider android:name="test.providers.Library" android:authorities="{package}.library"
            android:exported="true"/>"#
    );
    let head = format!(
        r#"<uses-permission android:name="android.permission.INTERNET"/>
        <application android:name="test.health.App" {attributes}>"#
    );
    manifest(package, &components).replace("<application>", &head)
}

fn boot(settings: &[&str], packages: &[&str]) -> System {
    let system = System::boot_with(settings);
    for package in packages {
        system.install_test_app(&manifest_of(package, ""));
    }
    system
}

fn component(package: &str, class: &str) -> String {
    format!("{package}/test.health.{class}")
}

/// Brings the app's activity to the front.
#[track_caller]
fn show(system: &System, package: &str) {
    system.ok(&["am", "start", "-W", "-n", &component(package, "Main")]);
    system.wait_idle();
}

/// Starts the app's service, without waiting for it.
#[track_caller]
fn start(system: &System, package: &str, action: &str) {
    system.ok(&["am", "startservice", "-a", action, "-n", &component(package, "Worker")]);
}

/// Has the app's receiver run, which leaves a new process cached.
#[track_caller]
fn ring(system: &System, package: &str) {
    let bell = component(package, "Bell");
    system.ok(&["am", "broadcast", "--include-stopped-packages", "-n", &bell]);
    system.wait_idle();
}

#[track_caller]
fn order(system: &System, package: &str, order: &str, arg: &str) {
    let resolver = ContentResolver::new(&system.connect()).unwrap();
    resolver.call(&Uri::parse(&format!("content://{package}")), order, Some(arg), None).unwrap();
}

#[track_caller]
fn bind(system: &System, client: &str, host: &str, flags: BindFlags) {
    order(system, client, "bind", &format!("{host} {}", (flags | BindFlags::AUTO_CREATE).bits()));
    system.wait_idle();
}

/// What the components of a process have said.
fn said(system: &System, process: &str) -> Vec<String> {
    let own = system.log().into_iter().filter(|it| it.tag == "Health" && it.process == process);
    own.map(|line| line.message).collect()
}

#[track_caller]
fn wait_until_said(system: &System, process: &str, text: &str) {
    system.wait_for_log_entry(text, |line| line.process == process && line.message == text);
}

fn dump(system: &System, what: &[&str]) -> Vec<Value> {
    system.json(&[&["dumpsys", "activity"], what, &["--json"]].concat()).as_array().unwrap().clone()
}

/// The names of the running processes, in the order of the alphabet.
fn running(system: &System) -> Vec<String> {
    let mut names = column(&dump(system, &["processes"]), "name");
    names.sort();
    names
}

/// The records of all processes that have ended, oldest first.
fn exits(system: &System) -> Vec<Value> {
    dump(system, &["exit-info"]).into_iter().rev().collect()
}

#[track_caller]
fn last_exit(system: &System) -> Value {
    exits(system).pop().expect("a process that has ended")
}

fn column(rows: &[Value], field: &str) -> Vec<String> {
    rows.iter().map(|row| row[field].as_str().unwrap().to_owned()).collect()
}

fn pid_in(row: &Value) -> i32 {
    row["pid"].as_i64().unwrap().try_into().unwrap()
}

/// For a state that no log line announces.
#[track_caller]
pub(crate) fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < PATIENCE, "not within {PATIENCE:?}: {what}");
        thread::sleep(Duration::from_millis(50));
    }
}
