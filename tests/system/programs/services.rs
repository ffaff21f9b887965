//! A service's program: its turns, its ends, and what it takes.

use std::fs;

use super::*;
use crate::harness::{eventually, manifest, wait_for_exit};

const MAIN: &str = "org.daemon/.Main";

type Stop<'a> = &'a dyn Fn(&mut System);

#[test]
fn it_is_asked_to_end_and_nothing_is_left_however_it_is_stopped() {
    let mut system = System::boot();
    let script = format!(
        r#"{STRAY}; trap 'echo saved > "$HOME/note"; exit' TERM; echo "daemon $$"; sleep 600 & wait"#
    );
    install(&system, "org.daemon", &["--service"], &script);
    let note = system.home().join("data/0/org.daemon/files/note");
    let stops: [(Stop<'_>, bool); 4] = [
        (&|system| _ = system.run(&["am", "stopservice", "-n", MAIN]), true),
        (&|system| _ = system.ok(&["am", "force-stop", "org.daemon"]), false),
        (&|system| install(system, "org.daemon", &["--service"], &script), false),
        (&|system| system.shutdown(), true),
    ];
    for (stop, is_polite) in stops {
        system.wait_idle();
        system.clear_logs();
        system.ok(&["am", "startservice", "-n", MAIN]);
        let pids = [said_pid(&system, "stray"), said_pid(&system, "daemon")];
        stop(&mut system);
        pids.into_iter().for_each(wait_for_exit);
        assert_eq!(fs::remove_file(&note).is_ok(), is_polite);
    }
}

#[test]
fn a_failure_restarts_it_with_its_intent_and_other_starts_wait_their_turn() {
    let system = System::boot_with(&["deadline.service-restart=50ms"]);
    let script = r#"cd; echo "run $BINDERY_EXTRA_job"; mkdir failed 2>/dev/null && exit 4
        while [ ! -e go ]; do sleep 0.05; done"#;
    install(&system, "org.daemon", &["--service"], script);
    let start = |job| system.ok(&["am", "startservice", "-n", MAIN, "--es", "job", job]);
    start("a");
    system.wait_for_log("sh ended with exit status 4");
    system.wait_for_log("Scheduling restart of service org.daemon/.Main");
    wait_for_lines(&system, 2);

    ["a", "b", "b"].into_iter().for_each(|job| _ = start(job));
    system.wait_idle();
    fs::write(system.home().join("data/0/org.daemon/files/go"), "").unwrap();
    system.wait_for_callback("Main.onDestroy");
    assert_eq!(wait_for_lines(&system, 3), ["run a", "run a", "run b"]);
}

#[test]
fn it_runs_while_it_is_bound() {
    let system = System::boot();
    install(&system, "org.daemon", &["--service"], r#"echo "up $$"; exec sleep 600"#);
    system.install_stand_in(&manifest("org.client", r#"<activity android:name=".Main"/>"#));
    system.start_activity("org.client/.Main");
    system.ok(&["stand-in", "org.client/.Main", "bind-service", "-n", MAIN]);
    let pid = said_pid(&system, "up");
    system.ok(&["stand-in", "org.client/.Main", "unbind-service"]);
    wait_for_exit(pid);
}

#[test]
fn a_boot_service_starts_by_itself() {
    let mut system = System::boot();
    install(&system, "org.daemon", &["--service", "--boot"], r#"echo "up $$"; exec sleep 600"#);
    let first = said_pid(&system, "up");
    system.reboot();
    assert_ne!(said_pid(&system, "up"), first);
}

#[test]
fn its_children_count_in_the_memory_and_the_score_of_its_app() {
    let system = System::boot();
    let script = r#"(hoard=$(printf %30000000s x); printf %s "$hoard" > $TMPDIR/hoard; echo full; sleep 600; :) & echo "child $!"; wait"#;
    install(&system, "org.daemon", &["--service"], script);
    system.ok(&["am", "startservice", "-n", MAIN]);
    said(&system, "full");

    let row = system.json(&["dumpsys", "meminfo", "--json"])["processes"][0].take();
    let host = fs::read_to_string(format!("/proc/{}/statm", row["pid"])).unwrap();
    let host_kib = host.split(' ').nth(1).unwrap().parse::<u64>().unwrap() * 4;
    let has_tmp = system.json(&["doctor", "--json"])["running"]["programs"][0]["in_force"] == true;
    let least = host_kib + if has_tmp { 58_000 } else { 29_000 };
    assert!(row["rss_kib"].as_u64().unwrap() > least, "{row}, of which {host_kib} is the host's");

    let file = format!("/proc/{}/oom_score_adj", said(&system, "child"));
    let has_score = |wanted: &str| {
        let score = fs::read_to_string(&file).unwrap();
        if score.trim() == wanted { Ok(()) } else { Err(format!("its score is {score}")) }
    };
    eventually(|| has_score("500"));
}
