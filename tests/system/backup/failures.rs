//! Agents that fail, hang, die or write too much. None of them harms what is stored.

use std::thread;

use super::*;
use crate::harness::{Signal, signal, wait_for_exit};

/// Makes a good backup, and then gives the app another agent. Gives the stored bytes.
fn replace_agent(system: &System, agent: &str) -> Vec<u8> {
    install(system, 1, KEYS);
    bmgr(system, "backupnow");
    install(system, 1, &format!(r#"android:backupAgent="{agent}""#));
    fs::read(stored_file(system)).unwrap()
}

fn has_crashed(system: &System) -> bool {
    system.log().iter().any(|line| line.message.contains("FATAL EXCEPTION"))
}

#[test]
fn an_agent_that_cannot_be_created_crashes_a_backup_but_not_a_restore() {
    let system = System::boot();
    let stored = replace_agent(&system, ".Stillborn");
    assert_says(&refusal(&system, "restore"), "its agent could not be created");
    assert!(!has_crashed(&system));

    let said = refusal(&system, "backupnow");
    assert_says(&said, "Package test.backup with result: Agent error");
    assert_says(&said, "its process crashed");
    let crash = system.wait_for_log("FATAL EXCEPTION").message;
    assert_says(&crash, "Unable to create BackupAgent test.backup.Stillborn: out of luck");
    assert_eq!(fs::read(stored_file(&system)).unwrap(), stored);
}

#[test]
fn an_error_in_a_backup_fails_that_alone() {
    let system = System::boot();
    let stored = replace_agent(&system, ".Failing");
    assert_says(&refusal(&system, "backupnow"), "Error: test.backup: out of luck");
    system.wait_for_callback("Failing.onDestroy");
    assert!(system.pid_of(APP).is_some() && !has_crashed(&system));
    assert_eq!(fs::read(stored_file(&system)).unwrap(), stored);
}

#[test]
fn an_agent_at_work_ranks_as_one_and_its_death_ends_the_backup() {
    let system = System::boot();
    let stored = replace_agent(&system, ".Stuck");
    let command = system.command(&["bmgr", "backupnow", APP]);
    let backup = thread::spawn(move || crate::harness::finish(command));
    let pid = system.wait_for_callback("Stuck.onBackup").pid;
    let processes = system.json(&["dumpsys", "activity", "processes", "--json"]);
    let process = processes.as_array().unwrap().iter().find(|it| it["pid"] == pid).unwrap();
    assert_eq!(process["oom_adj"], 300);

    signal(pid, Signal::SIGKILL);
    assert_says(&backup.join().unwrap().stderr, "its process died");
    assert_eq!(fs::read(stored_file(&system)).unwrap(), stored);
}

#[test]
fn an_agent_that_hangs_is_killed_at_the_deadline() {
    let system = System::boot_with(&["deadline.backup=200ms"]);
    install(&system, 1, r#"android:backupAgent=".Stuck""#);
    assert_says(&refusal(&system, "backupnow"), "did not finish within 200ms");
    wait_for_exit(system.wait_for_callback("Stuck.onCreate").pid);
    assert!(!stored_file(&system).exists());
}

#[test]
fn an_agent_is_told_when_it_is_over_its_quota() {
    let system = System::boot_with(&["limit.backup-bytes=1024"]);
    install(&system, 1, "");
    act(&system, "file", "files/large", &"x".repeat(2000));
    let said = refusal(&system, "backupnow");
    assert_says(&said, "with result: Size quota exceeded");
    assert_says(&said, "limit.backup-bytes is 1024");
    system.wait_for_callback("FullBackupAgent.onQuotaExceeded");
    assert!(!stored_file(&system).exists());
}
