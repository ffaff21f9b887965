//! The forker and the zygotes: what a process starts with, and that nothing is left of it.

use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};
use std::time::Duration;

use bindery_binder::{CallOptions, Interface};
use bindery_proto::{ComponentName, Intent};
use serde_json::Value;

use crate::harness::{self, Lifecycle, Signal, System, signal, wait_for_exit};

/// Installs the probe of `tests/apps`, with one process for each of its two services.
pub(crate) fn install_probe(system: &System, package: &str) {
    system.install_test_app(&probe_manifest(package));
}

/// Has a service of the probe act, and waits until it has.
pub(crate) fn ask(system: &System, package: &str, class: &str, action: &str) {
    start(system, package, class, action);
    system.wait_idle();
}

fn start(system: &System, package: &str, class: &str, action: &str) {
    system.ok(&[
        "am",
        "startservice",
        "-a",
        action,
        "-n",
        &format!("{package}/test.probe.{class}"),
    ]);
}

fn probe_manifest(package: &str) -> String {
    let services = r#"<service android:name="test.probe.One" android:process=":one" />
        <service android:name="test.probe.Two" android:process=":two" />"#;
    harness::manifest(package, services)
}

fn install_script(system: &System, package: &str, script: &str) {
    let path = system.scratch().join(package);
    fs::write(&path, script).unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o755)).unwrap();
    system.install_executable(&probe_manifest(package), &path);
}

/// Starts `test.probe:one`, and gives its pid.
fn start_one(system: &System) -> i32 {
    ask(system, "test.probe", "One", "nothing");
    system.pid_of("test.probe:one").expect("a process")
}

fn start_helper(system: &System, action: &str) -> i32 {
    system.clear_logs();
    ask(system, "test.probe", "One", action);
    system.wait_for_log("helper ").message["helper ".len()..].parse().unwrap()
}

fn status_field(pid: i32, name: &str) -> Option<String> {
    let status = fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
    status.lines().find_map(|line| Some(line.strip_prefix(name)?.strip_prefix(":\t")?.to_owned()))
}

pub(crate) fn parent(pid: i32) -> i32 {
    status_field(pid, "PPid").expect("a live process").parse().unwrap()
}

fn forker(system: &System) -> i32 {
    children(system.daemon_pid())[0]
}

/// Zombies too.
pub(crate) fn children(pid: i32) -> Vec<i32> {
    let names = fs::read_dir("/proc").unwrap().flatten().map(|entry| entry.file_name());
    let pids = names.filter_map(|name| name.to_str()?.parse().ok());
    pids.filter(|&other| status_field(other, "PPid") == Some(pid.to_string())).collect()
}

/// The sockets and pipes of a process, by their inodes.
fn channels(pid: i32) -> BTreeSet<String> {
    let fds = fs::read_dir(format!("/proc/{pid}/fd")).unwrap().flatten();
    let targets = fds.filter_map(|fd| Some(fs::read_link(fd.path()).ok()?.display().to_string()));
    targets.filter(|it| it.starts_with("socket:") || it.starts_with("pipe:")).collect()
}

#[test]
fn processes_share_the_preload_and_nothing_else() {
    let (system, package) = (System::boot(), "test.preload.good");
    install_probe(&system, package);
    ask(&system, package, "One", "describe");
    ask(&system, package, "Two", "describe");

    let log = system.log();
    let described: Vec<_> = log.iter().filter(|line| line.tag == "description").collect();
    let [one, two] = described[..] else { panic!("{described:?}") };
    let zygote = parent(one.pid);
    assert_eq!(parent(two.pid), zygote);
    assert_eq!(parent(parent(zygote)), system.daemon_pid());

    let mut hashes = BTreeSet::new();
    for line in [one, two] {
        let description: Value = serde_json::from_str(&line.message).unwrap();
        assert_eq!(description["preloaded_by"], zygote);
        assert_eq!(description["position"], 1, "each has a position of its own in the file");
        assert!(hashes.insert(description["hash"].to_string()), "both have the same hash keys");
        let variables = description["variables"].to_string();
        assert!(!variables.contains("BINDERY") && variables.contains("PATH"), "{variables}");

        assert_eq!(status_field(line.pid, "SigBlk").unwrap().trim_matches('0'), "");
        let title = fs::read_to_string(format!("/proc/{}/cmdline", line.pid)).unwrap();
        assert_eq!(title.trim_end_matches('\0'), line.process);
    }
    for ancestor in [zygote, parent(zygote)] {
        assert!(channels(one.pid).is_disjoint(&channels(ancestor)));
    }
    assert!(channels(one.pid).is_disjoint(&channels(two.pid)));

    // What the preload left in the buffer of standard output comes out once, from the zygote.
    system.ok(&["am", "force-stop", package]);
    assert_eq!(system.wait_for_log("preloading").pid, zygote);
    assert_eq!(system.log().iter().filter(|line| line.message.contains("preloading")).count(), 1);
}

#[test]
fn a_bad_preload_is_refused_with_its_cause() {
    let system = System::boot();
    let cases = [
        ("thread", "cannot fork while other threads are running: [\"left-behind\"]"),
        ("socket", "is still open after the preload"),
        ("error", "the preload failed: the model is missing"),
        ("panic", "the preload failed: it panicked: the model is damaged"),
    ];
    for (kind, cause) in cases {
        let package = format!("test.preload.{kind}");
        install_probe(&system, &package);
        ask(&system, &package, "One", "nothing");
        let log = system.log();
        let mut from_system = log.iter().filter(|line| line.pid == system.daemon_pid());
        assert!(from_system.any(|line| line.message.contains(cause)), "{kind}");
    }
    assert_eq!(system.lifecycle(), []);
}

#[test]
fn an_endless_preload_holds_up_nobody_and_can_be_stopped() {
    let system = System::boot();
    install_probe(&system, "test.preload.endless");
    install_probe(&system, "test.probe");
    start(&system, "test.preload.endless", "One", "nothing");
    let zygote = system.wait_for_log("preloading for good").pid;

    start(&system, "test.probe", "One", "nothing");
    system.wait_for_callback("One.onStartCommand");
    system.ok(&["am", "force-stop", "test.preload.endless"]);
    wait_for_exit(zygote);
    system.wait_idle();
}

#[test]
fn an_executable_that_is_no_app_is_named_as_such() {
    let system = System::boot();
    install_script(&system, "test.exits", "#!/bin/sh\necho usage >&2\nexit 3\n");
    ask(&system, "test.exits", "One", "nothing");
    system.wait_for_log("ended (exit status 3) without becoming a zygote");
    assert_eq!(system.wait_for_log("usage").process, "zygote test.exits");

    install_script(&system, "test.foreign", "#!/no/such/interpreter\n");
    ask(&system, "test.foreign", "One", "nothing");
    system.wait_for_log("cannot execute");
}

#[test]
fn an_executable_that_never_answers_is_killed() {
    let system = System::boot_with(&["deadline.zygote=200ms"]);
    install_script(&system, "test.silent", "#!/bin/sh\nexec sleep 600\n");
    ask(&system, "test.silent", "One", "nothing");
    system.wait_for_log("did not become a zygote within 200ms");
    assert_eq!(children(forker(&system)), [0; 0]);
}

#[test]
fn a_preload_that_takes_too_long_is_killed() {
    let system = System::boot_with(&["deadline.preload=200ms"]);
    install_probe(&system, "test.preload.endless");
    ask(&system, "test.preload.endless", "One", "nothing");
    system.wait_for_log("did not preload and fork within 200ms");
    children(forker(&system)).into_iter().for_each(wait_for_exit);
}

#[test]
fn a_faulty_zygote_is_killed_and_nothing_else() {
    let system = System::boot();
    let mut bystander = Command::new("cat").stdin(Stdio::piped()).spawn().unwrap();
    let cases = [
        ("version".to_owned(), "speaks version 999"),
        ("chatter".to_owned(), "broke the protocol"),
        (format!("pid{}", bystander.id()), "broke the protocol"),
    ];
    for (lie, cause) in cases {
        let package = format!("test.lie.{lie}");
        install_probe(&system, &package);
        system.clear_logs();
        ask(&system, &package, "One", "nothing");
        system.wait_for_log(cause);
        system.ok(&["am", "force-stop", &package]);
    }
    assert_eq!(children(forker(&system)), [0; 0]);
    // `wait` closes its input, so it ends well unless it was killed.
    assert!(bystander.wait().unwrap().success());
}

#[test]
fn a_zygote_that_claims_a_pid_ahead_of_time_makes_no_liar_of_the_next_to_report_it() {
    // No process can have it. The zero only makes the second package's name differ.
    const PID: i32 = 2_000_000_000;
    let system = System::boot();
    let packages = [format!("test.lie.pid{PID}"), format!("test.lie.pid0{PID}")];
    packages.iter().for_each(|package| install_probe(&system, package));
    packages.iter().for_each(|package| start(&system, package, "One", "nothing"));
    for package in &packages {
        let exit = harness::eventually(|| {
            let exits = system.json(&["dumpsys", "activity", "exit-info", package, "--json"]);
            exits.as_array().unwrap().last().cloned().ok_or(format!("{package} has no exit"))
        });
        assert_eq!(exit["pid"], PID, "{exit}");
    }
}

#[test]
fn starts_that_are_called_off_while_the_forker_stalls_do_not_pile_up() {
    let system = System::boot_with(&["limit.processes=1"]);
    system.install_stand_in(&harness::manifest("test.many", r#"<service android:name=".S" />"#));
    let manager = system.activity_manager();
    let hasty = manager.with_options(CallOptions::new().timeout(Duration::from_millis(10)));
    let intent = Intent::new().class(ComponentName::new("test.many", "test.many.S"));

    let forker = forker(&system);
    signal(forker, Signal::SIGSTOP);
    harness::eventually(|| {
        manager.start_service(None, &intent, None, 0).unwrap();
        // It would wait for the forker.
        let _ = hasty.force_stop_package("test.many", 0);
        let refusal = "its app has 34 processes or zygotes";
        let is_refused = system.log().iter().any(|line| line.message.contains(refusal));
        is_refused.then_some(()).ok_or("no start is refused".to_owned())
    });
    signal(forker, Signal::SIGCONT);
    system.wait_idle();
    manager.start_service(None, &intent, None, 0).unwrap();
    system.wait_for_callback("S.onStartCommand");
}

#[test]
fn an_app_that_is_run_by_hand_says_how_to_start_it() {
    let output = harness::finish(Command::new(harness::test_apps()));
    assert_eq!(output.status, 1);
    assert!(output.stderr.contains("bindery pm install"), "{output:?}");
}

#[test]
fn everything_dies_with_the_daemon() {
    let mut system = System::boot();
    install_probe(&system, "test.probe");
    let runaway = start_helper(&system, "runaway");
    let app = start_one(&system);
    let (zygote, forker) = (parent(app), parent(parent(app)));
    signal(zygote, Signal::SIGSTOP);

    signal(system.daemon_pid(), Signal::SIGKILL);
    for pid in [forker, zygote, app, runaway] {
        wait_for_exit(pid);
    }
    system.reboot();
    start_one(&system);
}

#[test]
fn shutdown_returns_when_every_process_is_reaped() {
    let mut system = System::boot();
    install_probe(&system, "test.probe");
    let runaway = start_helper(&system, "runaway");
    let app = start_one(&system);
    let all = [runaway, app, parent(app), parent(parent(app))];
    system.shutdown();
    assert_eq!(all.map(|pid| status_field(pid, "State")), [const { None }; 4]);
}

#[test]
fn the_forkers_death_ends_the_system() {
    let system = System::boot();
    install_probe(&system, "test.probe");
    let app = start_one(&system);
    let zygote = parent(app);
    signal(parent(zygote), Signal::SIGKILL);
    for pid in [zygote, app, system.daemon_pid()] {
        wait_for_exit(pid);
    }
}

#[test]
fn a_killed_zygote_takes_its_processes_along_and_is_replaced() {
    let system = System::boot();
    install_probe(&system, "test.probe");
    let app = start_one(&system);
    let zygote = parent(app);
    signal(zygote, Signal::SIGKILL);
    system.wait_for_log("signal 9 (SIGKILL)");
    wait_for_exit(app);

    ask(&system, "test.probe", "Two", "nothing");
    assert_ne!(parent(system.pid_of("test.probe:two").unwrap()), zygote);
}

#[test]
fn a_death_is_noticed_while_the_zygote_is_stopped() {
    let system = System::boot();
    install_probe(&system, "test.probe");
    let app = start_one(&system);
    signal(parent(app), Signal::SIGSTOP);
    signal(app, Signal::SIGKILL);
    system.wait_for_log("unknown status");
    assert_eq!(system.pid_of("test.probe:one"), None);
}

#[test]
fn each_death_is_reaped_with_its_status_and_its_helpers() {
    let system = System::boot_with(&["start.spares=0"]);
    install_probe(&system, "test.probe");
    let zygote = parent(start_one(&system));

    // The last is a real-time signal, which has no name.
    for number in ["9", "15", "40"] {
        let helper = start_helper(&system, "helper");
        let app = parent(helper);
        assert_eq!(parent(app), zygote);
        let kill = format!("kill -{number} {app}");
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        system.wait_for_log(&format!("signal {number}"));
        assert_eq!(children(zygote), [0; 0]);
        wait_for_exit(helper);
    }
}

#[test]
fn an_apps_many_zygotes_hold_up_no_other_apps() {
    const HERMITS: usize = 6;
    let system = System::boot();
    let hermit = |n| format!(r#"<service android:name=".S{n}" android:isolatedProcess="true" />"#);
    let hermits: String = (0..HERMITS).map(hermit).collect();
    system.install_stand_in(&harness::manifest("test.many", &hermits));
    system.install_stand_in(&harness::manifest("test.other", r#"<service android:name=".S" />"#));

    let forker = forker(&system);
    signal(forker, Signal::SIGSTOP);
    for n in 0..HERMITS {
        system.ok(&["am", "startservice", "-n", &format!("test.many/.S{n}")]);
    }
    system.ok(&["am", "startservice", "-n", "test.other/.S"]);
    signal(forker, Signal::SIGCONT);
    system.wait_idle();
    // In the order of their births, also if the pids have wrapped around.
    let mut zygotes = children(forker);
    zygotes.sort_by_key(|&pid| (pid < forker, pid));
    assert_eq!(zygotes.len(), HERMITS + 1);
    assert_eq!(zygotes[1], parent(system.pid_of("test.other").unwrap()));
}

#[test]
fn starts_wait_for_a_stopped_zygote_while_the_daemon_goes_on() {
    const PROCESSES: usize = 8;
    let system = System::boot();
    let service = |n| format!(r#"<service android:name=".S{n}" android:process=":p{n}" />"#);
    let services: String = (0..PROCESSES).map(service).collect();
    system.install_stand_in(&harness::manifest("test.many", &services));
    let start = |n| system.ok(&["am", "startservice", "-n", &format!("test.many/.S{n}")]);

    start(0);
    let zygote = parent(system.wait_for_callback("S0.onStartCommand").pid);
    signal(zygote, Signal::SIGSTOP);
    for n in 1..PROCESSES {
        start(n);
    }
    signal(zygote, Signal::SIGCONT);
    let is_start = |it: &&Lifecycle| it.callback == "onStartCommand";
    let all = system.wait_for_lifecycle(|all| all.iter().filter(is_start).count() == PROCESSES);
    let started: BTreeSet<_> = all.iter().filter(is_start).map(|it| it.pid).collect();
    assert_eq!(started, children(zygote).into_iter().collect());
}
