//! What has nothing to do takes no CPU.
//!
//! A thread that sleeps, and has not been switched to, has made no system call.

use std::collections::BTreeMap;
use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};

use bindery_proto::host::Home;
use bindery_proto::view::DisplayProxy;

use super::*;
use crate::harness::{Signal, signal, test_apps, wait_until_readable};
use crate::zygote::children;

/// Long enough to catch a tick of a second.
const WINDOW: Duration = Duration::from_millis(1500);

/// The state and the counts of context switches of each thread.
fn switches(pids: &[i32]) -> BTreeMap<String, String> {
    let mut threads = BTreeMap::new();
    for pid in pids {
        for task in fs::read_dir(format!("/proc/{pid}/task")).unwrap().flatten() {
            let status = fs::read_to_string(task.path().join("status")).unwrap_or_default();
            let is_telling = |line: &&str| line.starts_with("State:") || line.contains("ctxt_sw");
            let telling = status.lines().filter(is_telling).collect();
            threads.insert(task.path().display().to_string(), telling);
        }
    }
    threads
}

/// What was under way may take a moment to end, so the first window need not be the quiet one.
#[track_caller]
fn assert_falls_asleep(pids: &[i32]) {
    let began = Instant::now();
    loop {
        let before = switches(pids);
        thread::sleep(WINDOW);
        let after = switches(pids);
        if before == after && after.values().all(|thread| thread.contains("S (sleeping)")) {
            return;
        }
        assert!(began.elapsed() < PATIENCE, "never at rest: {before:#?} {after:#?}");
    }
}

/// The daemon and all below it.
fn whole_system(system: &System) -> Vec<i32> {
    let mut pids = vec![system.daemon_pid()];
    let mut next = 0;
    while let Some(&pid) = pids.get(next) {
        pids.extend(children(pid));
        next += 1;
    }
    pids
}

#[test]
fn an_idle_system_with_apps_and_a_window_never_wakes() {
    let system = boot(&[], &["org.front", "org.host"]);
    let display: DisplayProxy = system.service(DisplayProxy::SERVICE_NAME);
    let screen = display.watch().unwrap();
    show(&system, "org.front");
    screen.next_frame(0).unwrap();
    bind(&system, "org.front", "org.host", BindFlags::empty());
    order(&system, "org.front", "hold", "org.host");
    start(&system, "org.host", "foreground");
    system.wait_idle();
    assert_eq!(system.json(&["dumpsys", "window", "--json"])["windows"][0]["focused"], true);

    let pids = whole_system(&system);
    assert_eq!(pids.len(), 6, "the daemon, the forker, two zygotes and two apps");
    assert_falls_asleep(&pids);
}

#[test]
fn a_service_that_crashes_at_its_start_costs_no_cpu_and_little_log() {
    let system = boot(&["deadline.service-restart=10ms"], &["org.a"]);
    start(&system, "org.a", "panic");
    system.wait_for_log("its process keeps crashing");
    system.wait_idle();
    assert_falls_asleep(&whole_system(&system));
    assert_eq!(column(&exits(&system), "reason"), ["CRASH"; 2]);
    let log = system.ok(&["logcat", "-d", "-s", "ActivityManager", "AndroidRuntime"]);
    assert!(log.contains("Scheduling restart") && log.len() < 32 << 10, "{log}");
}

#[test]
fn a_client_whose_daemon_is_taken_away_gets_one_error_and_rests() {
    let system = System::boot();
    let mut client = Command::new(test_apps());
    client.arg("plain-client").env(Home::VARIABLE, system.home());
    client.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut client = client.spawn().unwrap();
    let mut stdout = BufReader::new(client.stdout.take().unwrap());
    let mut next_line = || {
        wait_until_readable(stdout.get_ref());
        let mut line = String::new();
        stdout.read_line(&mut line).unwrap();
        line
    };
    assert_eq!(next_line(), "connected\n");

    signal(system.daemon_pid(), Signal::SIGKILL);
    assert_eq!(next_line(), "dead=true\n");
    assert_falls_asleep(&[client.id().cast_signed()]);

    let (mut stderr, mut complaints) = (client.stderr.take().unwrap(), String::new());
    assert!(client.wait().unwrap().success());
    stderr.read_to_string(&mut complaints).unwrap();
    assert_eq!(complaints, "");
}
