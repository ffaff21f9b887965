//! Every JSON field of the released command. Each build's system plays the same scene, which fills
//! every list of objects, and the fields that the two print are compared.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::mpsc;
use std::{fs, thread};

use bindery_testing::{PATIENCE, System, manifest};
use serde_json::Value;
use witness::{Named, WitnessProxy};

use crate::assert_none;
use crate::builds::Build::{self, Released, Today};
use crate::builds::run_errand;

const HOST: &str = "org.witness.host";
const GUEST: &str = "org.witness.guest";

const DUMPS: [&str; 16] = [
    "activity",
    "activity activities",
    "activity broadcasts",
    "activity exit-info",
    "activity intents",
    "activity permissions",
    "activity processes",
    "activity providers",
    "activity services",
    "alarm",
    "binder",
    "contexts",
    "meminfo",
    "notification",
    "package",
    "window",
];

/// Lists that the scene fills by chance at most: some of strings, and two that are compared in
/// `dumpsys activity broadcasts`.
const MAY_BE_EMPTY: [&str; 5] =
    [".actions", ".clients", ".trace", ".broadcasts.background", ".broadcasts.foreground"];

/// The JSON types that were seen at each path, such as `dumpsys window: .windows[].pid`.
#[derive(Debug, Default)]
struct Fields(BTreeMap<String, BTreeSet<&'static str>>);

impl Fields {
    fn add(&mut self, path: &str, value: &Value) {
        let kind = match value {
            Value::Null => "null",
            Value::Bool(_) => "boolean",
            Value::Number(_) => "number",
            Value::String(_) => "string",
            Value::Array(elements) => {
                elements.iter().for_each(|element| self.add(&format!("{path}[]"), element));
                "array"
            }
            Value::Object(fields) => {
                fields.iter().for_each(|(key, field)| self.add(&format!("{path}.{key}"), field));
                "object"
            }
        };
        self.0.entry(path.to_owned()).or_default().insert(kind);
    }

    fn add_output(&mut self, system: &System, command: &str, more: &[&str]) {
        let args: Vec<_> = command.split(' ').chain(more.iter().copied()).collect();
        for value in serde_json::Deserializer::from_str(&system.ok(&args)).into_iter() {
            self.add(&format!("{command}: "), &value.expect(command));
        }
    }

    fn add_dump(&mut self, system: &System, dump: &str) {
        self.add_output(system, &format!("dumpsys {dump}"), &["--json"]);
    }

    /// A field that can be null may be so in one run and not in the other.
    fn broken_by(&self, today: &Self) -> Vec<String> {
        let mut broken = Vec::new();
        for (path, before) in &self.0 {
            let is_always_null = before.iter().all(|&kind| kind == "null");
            let is_chance = MAY_BE_EMPTY.iter().any(|list| path.contains(&format!("{list}[]")));
            match today.0.get(path) {
                None if is_chance => {}
                Some(now) if is_always_null || now.is_subset(before) => {}
                Some(now) if now.len() > 1 && now.difference(before).eq(&["null"]) => {}
                Some(now) => broken.push(format!("{path} was {before:?}, and is {now:?}")),
                None => broken.push(format!("{path} is gone")),
            }
        }
        broken
    }
}

fn set_the_scene(system: &System, build: Build) {
    build.install(system, HOST);
    build.install(system, GUEST);
    run_errand(system, GUEST, "wake", "");
    system.ok(&["am", "crash", GUEST]);
    system.clear_logs();
    for errand in ["listen", "notify", "grant"] {
        run_errand(system, HOST, errand, GUEST);
    }
    for errand in ["call", "broadcast", "query", "take-grant"] {
        run_errand(system, GUEST, errand, HOST);
    }
    system.start_activity(&format!("{HOST}/.Paint"));
    system.start_activity(&format!("{HOST}/.Counter"));
    system.wait_for_text(&format!("{HOST}/.Counter"), "Tapped 0 times");
}

/// Takes the dumps while an app waits in a call to the test, which then counts as a slow one.
fn add_dumps(fields: &mut Fields, system: &System) {
    let binding = system.bind_service(&format!("{HOST}/.Errands"));
    let witness: WitnessProxy = binding.wait_for_connection();
    let (arrivals, arrived) = mpsc::channel();
    let waiter = WitnessProxy::new(Named(move || {
        let (hold, answer) = mpsc::channel::<()>();
        arrivals.send(hold).unwrap();
        answer.recv().unwrap_err().to_string()
    }));
    let call = thread::spawn(move || witness.ask(&waiter));
    let answer = arrived.recv_timeout(PATIENCE).unwrap();
    DUMPS.iter().for_each(|dump| fields.add_dump(system, dump));
    drop(answer);
    call.join().unwrap().unwrap();
    fields.add_dump(system, "binder");

    fields.add_dump(system, &format!("view {HOST}/.Counter"));
    system.press_key("MENU");
    fields.add_dump(system, "window");
}

/// A service that waits for its restart, and broadcasts that wait for a blocked receiver.
fn add_waits(fields: &mut Fields, system: &System) {
    let components = r#"<service android:name=".Worker"/>
        <receiver android:name=".Receiver" android:exported="true"/>"#;
    for package in ["org.killed", "org.blocked"] {
        system.install_stand_in(&manifest(package, components));
        system.ok(&["am", "startservice", "-n", &format!("{package}/.Worker")]);
    }
    system.wait_idle();
    system.kill_process("org.killed");
    fields.add_dump(system, "activity services");

    let sender = r#"<service android:name=".Worker"/>"#;
    system.install_stand_in(&manifest("org.sender", sender));
    system.ok(&["am", "startservice", "-n", "org.sender/.Worker"]);
    system.wait_idle();
    system.ok(&["stand-in", "org.blocked/.Worker", "block", "600000"]);
    let send = ["stand-in", "org.sender/.Worker", "broadcast", "-n", "org.blocked/.Receiver"];
    system.ok(&send);
    system.ok(&[&send[..], &["--receiver-foreground"]].concat());
    fields.add_dump(system, "activity broadcasts");
}

fn fields_of(build: Build) -> Fields {
    let system = build.system().set("deadline.service-restart=1h").boot();
    let mut fields = Fields::default();
    set_the_scene(&system, build);
    add_dumps(&mut fields, &system);

    let scratch = |name: &str| system.scratch().join(name).display().to_string();
    let (zip, trace) = (scratch("app.zip"), scratch("trace.json"));
    let folder = build.lay_out(&system, "org.witness.packed");
    // It is never run, and the real one takes long to compress.
    fs::write(format!("{folder}/witness-app"), "#!/bin/sh\n").unwrap();
    system.ok(&["pack", &folder, "-o", &zip]);
    fields.add_output(&system, "pm inspect", &[&zip, "--json"]);
    fields.add_output(&system, "doctor", &["--json"]);
    fields.add_output(&system, "service call activity getConfiguration", &[]);
    for buffer in ["main", "lifecycle"] {
        fields.add_output(&system, &format!("logcat -b {buffer}"), &["-d", "-v", "json"]);
    }
    system.ok(&["trace", "-o", &trace, "--", "am", "start", "-W", &format!("{GUEST}/.Paint")]);
    fields.add("trace: ", &serde_json::from_slice(&fs::read(trace).unwrap()).unwrap());

    add_waits(&mut fields, &system);
    fields
}

#[test]
#[ignore = "needs a release, which .ci/promises builds"]
fn every_json_field_is_still_there_with_its_type() {
    let released = fields_of(Released);
    let is_empty_list = |path: &&String| !released.0.contains_key(&format!("{path}[]"));
    let lists =
        released.0.iter().filter(|(_, kinds)| kinds.contains("array")).map(|(path, _)| path);
    for path in lists.filter(is_empty_list) {
        assert!(MAY_BE_EMPTY.iter().any(|end| path.ends_with(end)), "the scene has no {path}");
    }
    assert_none(&released.broken_by(&fields_of(Today)));
}

#[test]
fn a_field_may_be_added_or_be_null_at_times_but_not_go_or_change_its_type() {
    let fields = |json: &str| {
        let mut fields = Fields::default();
        fields.add("", &serde_json::from_str(json).unwrap());
        fields
    };
    let released = fields(r#"[{"a": 1, "b": null, "c": "x"}, {"a": 2, "b": null, "c": null}]"#);
    let broken = |json| released.broken_by(&fields(json));
    assert_eq!(broken(r#"[{"a": 1, "b": true, "c": null, "d": 0}]"#), [""; 0]);
    assert_eq!(broken(r#"[{"a": 1, "c": "x"}]"#), ["[].b is gone"]);
    assert_eq!(broken(r#"[{"a": "1", "b": null, "c": 1}]"#).len(), 2);
    assert_eq!(broken(r#"[{"a": null, "b": null, "c": "x"}]"#).len(), 1);
}
