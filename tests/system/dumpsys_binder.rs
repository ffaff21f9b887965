//! `bindery dumpsys binder`.

use bindery_binder::Binder;
use serde_json::{Value, json};

use crate::harness::{Signal, System, manifest, signal};

const APP: &str = "org.example.dumped";

fn boot_with_an_app() -> (System, i32) {
    let system = System::boot();
    system.install_stand_in(&manifest(
        APP,
        r#"<activity android:name=".Main" android:exported="true"/>"#,
    ));
    system.ok(&["am", "start", "-W", "-n", &format!("{APP}/.Main")]);
    let pid = system.pid_of(APP).unwrap();
    (system, pid)
}

fn with_pid(records: &Value, pid: impl Into<i64>) -> &Value {
    let pid = pid.into();
    let found = records.as_array().unwrap().iter().find(|record| record["pid"] == pid);
    found.unwrap_or_else(|| panic!("no pid {pid} in {records:#}"))
}

#[test]
fn it_shows_each_process_with_its_objects_and_peers_and_no_capability() {
    let (system, app) = boot_with_an_app();
    let own = system.connect();
    own.service_manager().add_service("token", &Binder::token()).unwrap();

    let dump = system.json(&["dumpsys", "binder", "--json"]);
    let app = with_pid(&dump, app);
    assert_eq!([&app["package"], &app["role"], &app["state"]], [APP, "app", "running"]);
    assert!(app["objects"].to_string().contains("IApplicationThread"), "{app:#}");
    assert!(with_pid(&app["peers"], system.daemon_pid())["proxies"].as_u64().unwrap() > 0);
    let token = json!([{"interface": "", "count": 1}]);
    assert!(dump.as_array().unwrap().iter().any(|record| record["objects"] == token), "{dump:#}");

    let text = system.ok(&["dumpsys", "binder"]);
    assert!(text.contains(APP) && text.contains("OBJECTS_HELD"), "{text}");
    for process in own.service_manager().list_processes().unwrap() {
        let id = serde_json::to_string(&process.process()).unwrap();
        assert!(!text.contains(&id) && !dump.to_string().contains(&id));
    }
}

#[test]
fn a_stopped_process_is_reported_and_not_asked() {
    let (system, app) = boot_with_an_app();
    signal(app, Signal::SIGSTOP);
    // Nothing tells anyone but its parent when a process has stopped.
    let stat = format!("/proc/{app}/stat");
    while !std::fs::read_to_string(&stat).unwrap().contains(") T ") {
        std::thread::yield_now();
    }
    let dump = system.json(&["dumpsys", "binder", "--json"]);
    signal(app, Signal::SIGCONT);
    assert_eq!(with_pid(&dump, app)["state"], "stopped");
    assert_eq!(with_pid(&dump, system.daemon_pid())["state"], "running");
}
