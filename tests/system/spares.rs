//! What is kept for fast starts: spare processes, and zygotes with no process.

use std::fs;

use crate::harness::{self, Signal, System, signal, wait_for_exit};
use crate::zygote::{children, parent};

/// Installs a stand-in with a receiver in its main process and one in another.
fn install(system: &System, package: &str) {
    let receivers = r#"<receiver android:name=".Main" android:exported="true" />
        <receiver android:name=".Other" android:exported="true" android:process=":other" />"#;
    system.install_stand_in(&harness::manifest(package, receivers));
}

/// Has a receiver run, and gives the pid that it ran in.
fn wake(system: &System, package: &str, class: &str) -> i32 {
    system.clear_logs();
    let component = format!("{package}/.{class}");
    system.ok(&["am", "broadcast", "--include-stopped-packages", "-n", &component]);
    system.wait_idle();
    system.wait_for_callback(&format!("{class}.onReceive")).pid
}

/// Runs the package once and kills its process. Gives its zygote.
fn run_and_kill(system: &System, package: &str) -> i32 {
    let zygote = parent(wake(system, package, "Main"));
    system.ok(&["am", "kill", package]);
    system.wait_idle();
    zygote
}

fn only_child(zygote: i32) -> i32 {
    let [child] = children(zygote)[..] else { panic!("{:?}", children(zygote)) };
    child
}

fn title(pid: i32) -> String {
    let command_line = fs::read_to_string(format!("/proc/{pid}/cmdline")).unwrap();
    command_line.trim_end_matches(['\0', ' ']).to_owned()
}

#[test]
fn a_death_parks_a_spare_that_becomes_any_process_of_the_app() {
    let system = System::boot();
    install(&system, "test.a");
    let zygote = run_and_kill(&system, "test.a");
    let spare = only_child(zygote);
    assert_eq!(title(spare), "spare test.a");
    assert_eq!(system.json(&["dumpsys", "activity", "processes", "--json"]), serde_json::json!([]));

    assert_eq!(wake(&system, "test.a", "Other"), spare);
    assert_eq!(system.wait_for_callback("Other.onReceive").process, "test.a:other");
    assert_eq!((system.pid_of("test.a:other"), title(spare)), (Some(spare), "test.a:other".into()));
    assert_eq!(children(zygote), [spare], "a running app needs no spare");
}

#[test]
fn a_spare_serves_its_own_app_only() {
    let system = System::boot();
    install(&system, "test.a");
    install(&system, "test.b");
    let spare = only_child(run_and_kill(&system, "test.a"));
    assert_ne!(wake(&system, "test.b", "Main"), spare);
    assert_eq!(wake(&system, "test.a", "Main"), spare);
}

#[test]
fn a_dead_spare_is_not_replaced_and_not_missed() {
    let system = System::boot();
    install(&system, "test.a");
    let zygote = run_and_kill(&system, "test.a");
    let spare = only_child(zygote);
    signal(spare, Signal::SIGKILL);
    wait_for_exit(spare);

    let process = wake(&system, "test.a", "Main");
    assert_ne!(process, spare);
    assert_eq!(children(zygote), [process]);
}

#[test]
fn a_force_stop_and_an_update_end_the_spare_and_its_zygote() {
    let system = System::boot();
    install(&system, "test.a");
    let manifest = system.scratch().join("AndroidManifest.xml");
    let receiver = r#"<receiver android:name=".Main" android:exported="true" />"#;
    fs::write(&manifest, harness::manifest("test.a", receiver)).unwrap();
    let update = ["pm", "install", "-r", "--stand-in", manifest.to_str().unwrap()];

    for command in [&["am", "force-stop", "test.a"][..], &update] {
        let zygote = run_and_kill(&system, "test.a");
        let spare = only_child(zygote);
        system.ok(command);
        wait_for_exit(spare);
        wait_for_exit(zygote);
    }
}

#[test]
fn the_oldest_spare_and_the_oldest_idle_zygote_go_first() {
    let system = System::boot_with(&["start.spares=1", "start.idle-zygotes=2"]);
    for package in ["test.a", "test.b", "test.c"] {
        install(&system, package);
    }
    let first = run_and_kill(&system, "test.a");
    let first_spare = only_child(first);
    let second = run_and_kill(&system, "test.b");
    wait_for_exit(first_spare);
    assert_eq!(title(first), "zygote test.a");

    run_and_kill(&system, "test.c");
    wait_for_exit(first);
    assert_eq!(parent(wake(&system, "test.b", "Main")), second);
}

#[test]
fn spares_can_be_turned_off() {
    let system = System::boot_with(&["start.spares=0"]);
    install(&system, "test.a");
    assert_eq!(children(run_and_kill(&system, "test.a")), [0; 0]);
}

#[test]
fn a_spare_that_never_parks_does_not_keep_the_system_busy() {
    let system = System::boot_with(&["deadline.attach=3s"]);
    install(&system, "test.a");
    let process = wake(&system, "test.a", "Main");
    let zygote = parent(process);
    signal(zygote, Signal::SIGSTOP);
    signal(process, Signal::SIGKILL);
    system.wait_for_log("unknown status");
    system.wait_idle();

    signal(zygote, Signal::SIGCONT);
    assert_eq!(parent(wake(&system, "test.a", "Main")), zygote);
}
