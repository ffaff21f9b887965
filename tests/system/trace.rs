//! `bindery trace`.

use std::collections::BTreeMap;
use std::fs;

use serde_json::Value;

use crate::harness::{Output, System, manifest};

const START: &[&str] = &["am", "start", "-W", "-n", "org.a/.Main"];

fn boot() -> System {
    let system = System::boot();
    let components = r#"<activity android:name=".Main"/>
                        <service android:name=".Sync" android:process=":sync"/>"#;
    system.install_stand_in(&manifest("org.a", components));
    system
}

fn trace(system: &System, format: &str, command: &[&str]) -> (Output, String) {
    let file = system.scratch().join("trace");
    let options = ["trace", "--format", format, "-o", file.to_str().unwrap(), "--"];
    let output = system.run(&[&options, command].concat());
    (output, fs::read_to_string(file).unwrap())
}

fn events(system: &System, command: &[&str]) -> Vec<Value> {
    let (output, text) = trace(system, "perfetto", command);
    assert_eq!((output.status, output.stderr.as_str()), (0, ""));
    serde_json::from_str::<Value>(&text).unwrap()["traceEvents"].as_array().unwrap().clone()
}

#[track_caller]
fn find<'a>(events: &'a [Value], category: &str, name: &str) -> &'a Value {
    let found = events.iter().find(|event| event["cat"] == category && event["name"] == name);
    found.unwrap_or_else(|| panic!("no {category} is named {name}: {events:#?}"))
}

/// Whether the moment `at` lies in `slice`, on its thread.
fn is_within(at: &Value, slice: &Value) -> bool {
    let (time, begin) = (at["ts"].as_f64().unwrap(), slice["ts"].as_f64().unwrap());
    at["tid"] == slice["tid"] && (begin..=begin + slice["dur"].as_f64().unwrap()).contains(&time)
}

fn has_arrow(events: &[Value], from: &Value, to: &Value) -> bool {
    let mut arrows: BTreeMap<u64, Vec<&Value>> = BTreeMap::new();
    for end in events.iter().filter(|event| event["cat"] == "flow") {
        arrows.entry(end["id"].as_u64().unwrap()).or_default().push(end);
    }
    arrows.values().any(|ends| is_within(ends[0], from) && is_within(ends[1], to))
}

#[test]
fn arrows_lead_from_the_command_to_the_new_processs_callbacks() {
    let system = boot();
    let events = events(&system, START);
    let app = system.pid_of("org.a").unwrap();
    let is_name_of_app = |event: &Value| event["name"] == "process_name" && event["pid"] == app;
    assert_eq!(events.iter().find(|it| is_name_of_app(it)).unwrap()["args"]["name"], "org.a");
    assert_eq!(find(&events, "start", "fork")["pid"], system.daemon_pid());

    let launch = "IApplicationThread.scheduleLaunchActivity";
    let (call, handler) = (find(&events, "call", launch), find(&events, "handler", launch));
    let message = find(&events, "message", "Looper: scheduleLaunchActivity");
    assert_eq!((&call["pid"], &handler["pid"]), (&system.daemon_pid().into(), &app.into()));
    assert_eq!(message["tid"], app, "on the main thread");
    assert!(has_arrow(&events, call, handler) && has_arrow(&events, handler, message));
    assert!(!has_arrow(&events, message, call));
    assert!(is_within(find(&events, "mark", "Main.onCreate"), message));
}

#[test]
fn a_diagram_shows_a_launch_in_order() {
    let (output, diagram) = trace(&boot(), "mermaid", &[&["bindery"], START].concat());
    assert!(output.stdout.contains("Status: ok"), "{output:?}");
    let mut lines = diagram.lines().map(str::trim);
    for expected in [
        "sequenceDiagram",
        "participant p0 as bindery",
        "participant p1 as system",
        "participant p2 as org.a",
        "p0->>p1: IActivityManager.startActivityAndWait",
        "p1-->>p2: fork",
        "p1-)p2: IApplicationThread.bindApplication",
        "Note over p2: Application.onCreate",
        "Note over p2: Main.onResume",
    ] {
        assert!(lines.any(|line| line == expected), "{expected} is not in its place:\n{diagram}");
    }
    assert!(!diagram.contains("waitForIdle"), "{diagram}");
}

#[test]
fn a_running_app_is_traced_each_time_anew() {
    let system = boot();
    system.ok(START);
    let bound = events(&system, &["stand-in", "org.a/.Main", "bind-service", "-n", "org.a/.Sync"]);
    assert_eq!(find(&bound, "mark", "Sync.onBind")["pid"], system.pid_of("org.a:sync").unwrap());
    find(&bound, "mark", "Main.onServiceConnected");

    let unbound = events(&system, &["stand-in", "org.a/.Main", "unbind-service"]);
    find(&unbound, "mark", "Sync.onDestroy");
    assert!(unbound.iter().all(|event| event["name"] != "Sync.onBind"));
}

#[test]
fn a_failing_command_keeps_its_status_and_its_trace() {
    let (output, diagram) = trace(&boot(), "mermaid", &["am", "start", "-n", "org.a/.Missing"]);
    assert_eq!(output.status, 1, "{output:?}");
    assert!(diagram.contains("startActivityAsUser"), "{diagram}");
}

#[test]
fn a_second_trace_is_refused_while_one_runs() {
    let system = boot();
    let inner = system.scratch().join("inner");
    let command = ["trace", "-o", inner.to_str().unwrap(), "--", "am", "wait-idle"];
    let (output, _) = trace(&system, "perfetto", &command);
    assert_eq!(output.status, 1);
    assert!(output.stderr.contains("another trace of this system is running"), "{output:?}");
    assert!(!inner.exists());
}
