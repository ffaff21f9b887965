//! An agent's life and its data, in each of the four modes.

use super::*;
use crate::harness::Lifecycle;

const WHOLE_START: [&str; 3] = ["App.attachBaseContext", "Store.onCreate", "App.onCreate"];
const RESTRICTED_START: [&str; 2] = ["Application.attachBaseContext", "Application.onCreate"];

fn stand_in(attributes: &str) -> System {
    let system = System::boot();
    let components = r#"<service android:name=".Sync"/>
        <provider android:name=".Store" android:authorities="store"/>"#;
    let attributes = format!(r#"android:name=".App" {attributes}"#);
    system.install_stand_in(&manifest_with(1, &attributes, components));
    system
}

/// A process's `start`, and then the life of an agent that does `work`.
fn life(start: &[&str], agent: &str, work: &[&str]) -> Vec<String> {
    let own = [&["attachBaseContext", "onCreate", "onBind"], work, &["onDestroy"]].concat();
    let own = own.into_iter().map(|callback| format!("{agent}.{callback}"));
    start.iter().map(ToString::to_string).chain(own).collect()
}

#[track_caller]
fn in_stand_in(system: &System, verb: &[&str]) -> String {
    system.ok(&["am", "startservice", "-n", "test.backup/.Sync"]);
    system.wait_idle();
    system.ok(&[&["stand-in", "test.backup/.Sync"], verb].concat())
}

#[test]
fn a_key_value_backup_runs_in_the_whole_app_and_its_restore_in_a_restricted_process() {
    let system = stand_in(r#"android:backupAgent=".Agent""#);
    assert_eq!(bmgr(&system, "backupnow"), life(&WHOLE_START, "Agent", &["onBackup"]));
    let (first, pid) = (system.wait_for_callback("Agent.onCreate"), system.pid_of(APP));
    assert_eq!((first.kind.as_str(), Some(first.pid)), ("backup-agent", pid));

    in_stand_in(&system, &["write-file", "note", "old"]);
    assert_eq!(bmgr(&system, "backupnow"), life(&[], "Agent", &["onBackup"]));
    let second = system.wait_for_callback("Agent.onCreate");
    assert!(second.pid == first.pid && second.instance != first.instance);

    in_stand_in(&system, &["write-file", "note", "new"]);
    let work = ["onRestore", "onRestoreFinished"];
    assert_eq!(bmgr(&system, "restore"), life(&RESTRICTED_START, "Agent", &work));
    assert_eq!(system.pid_of(APP), None);
    assert_eq!(in_stand_in(&system, &["read-file", "note"]), "old");
}

#[test]
fn without_an_agent_a_default_one_backs_the_files_up_in_a_restricted_process() {
    let (system, agent) = (stand_in(""), "FullBackupAgent");
    in_stand_in(&system, &["write-file", "note", "old"]);
    system.ok(&["am", "force-stop", APP]);
    assert_eq!(bmgr(&system, "backupnow"), life(&RESTRICTED_START, agent, &["onFullBackup"]));
    assert_eq!(system.pid_of(APP), None);

    system.ok(&["pm", "clear", APP]);
    // One for the folder, and one for the file.
    let work = ["onRestoreFile", "onRestoreFile", "onRestoreFinished"];
    assert_eq!(bmgr(&system, "restore"), life(&RESTRICTED_START, agent, &work));
    assert_eq!(in_stand_in(&system, &["read-file", "note"]), "old");
}

#[test]
fn a_persistent_app_is_restored_in_a_restricted_process_too_and_then_comes_back() {
    let system = stand_in(r#"android:backupAgent=".Agent" android:persistent="true""#);
    bmgr(&system, "backupnow");
    bmgr(&system, "restore");
    let agent = system.wait_for_callback("Agent.onRestore");
    let is_back = |it: &Lifecycle| it.short() == "App.onCreate" && it.time_nanos > agent.time_nanos;
    let all = system.wait_for_lifecycle(|all| all.iter().any(is_back));
    let own: Vec<_> = all.iter().filter(|it| it.pid == agent.pid).map(Lifecycle::short).collect();
    assert_eq!(own, life(&RESTRICTED_START, "Agent", &["onRestore", "onRestoreFinished"]));
}

#[test]
fn an_agent_gets_its_old_state_and_a_restore_gets_all_keys_and_their_version() {
    let system = boot(KEYS);
    bmgr(&system, "backupnow");
    system.wait_for_log(r#"Agent: mode 0 after """#);
    bmgr(&system, "backupnow");
    system.wait_for_log(r#"Agent: mode 0 after "+""#);

    install(&system, 2, KEYS);
    bmgr(&system, "restore");
    assert!(system.wait_for_log("Agent: mode 2").message.ends_with("version 1 with b=2 c=3"));
    bmgr(&system, "backupnow");
    system.wait_for_log(r#"Agent: mode 0 after "restored""#);

    system.ok(&["bmgr", "backupnow", "--non-incremental", APP]);
    bmgr(&system, "restore");
    assert!(system.wait_for_log("Agent: mode 2").message.ends_with("version 2 with a=1 b=2"));
}

#[test]
fn a_full_backup_leaves_out_the_caches_and_no_backup_and_outlasts_an_uninstall() {
    let system = boot("");
    let kept = ["files/deep/ノート", "databases/main.db", "top"];
    let left_out = ["cache/a", "code_cache/a"];
    kept.iter().chain(&left_out).for_each(|path| act(&system, "file", path, "text"));
    act(&system, "secret", "key", "text");
    assert!(file(&system, "no_backup/key").is_some());
    bmgr(&system, "backupnow");

    system.ok(&["pm", "uninstall", APP]);
    install(&system, 1, "");
    act(&system, "file", "files/newer", "text");
    bmgr(&system, "restore");
    for path in kept {
        assert_eq!(file(&system, path).as_deref(), Some("text"), "{path}");
    }
    for path in left_out.into_iter().chain(["no_backup/key", "files/newer"]) {
        assert_eq!(file(&system, path), None, "{path}");
    }
}

#[test]
fn an_agent_chooses_the_files_of_a_full_backup() {
    let system = boot(r#"android:backupAgent=".Picky" android:fullBackupOnly="true""#);
    act(&system, "file", "files/chosen", "old");
    act(&system, "file", "files/other", "old");
    bmgr(&system, "backupnow");
    system.wait_for_log("Agent: mode 1");

    act(&system, "file", "files/chosen", "new");
    act(&system, "file", "files/other", "new");
    bmgr(&system, "restore");
    system.wait_for_log("Agent: mode 3");
    assert_eq!(file(&system, "files/chosen").unwrap(), "old");
    assert_eq!(file(&system, "files/other").unwrap(), "new");
}

#[test]
fn helpers_keep_preferences_and_files_and_forget_what_is_deleted() {
    let system = boot(r#"android:backupAgent=".Helped""#);
    act(&system, "count", "settings", "launches");
    act(&system, "file", "files/notes/kept", "text");
    act(&system, "file", "files/notes/gone", "text");
    bmgr(&system, "backupnow");
    act(&system, "delete", "files/notes/gone", "-");
    bmgr(&system, "backupnow");
    bmgr(&system, "backupnow");
    system.wait_for_log("is complete: 0 bytes");

    system.ok(&["pm", "clear", APP]);
    bmgr(&system, "restore");
    assert_eq!(file(&system, "files/notes/kept").unwrap(), "text");
    assert_eq!(file(&system, "files/notes/gone"), None);
    act(&system, "count", "settings", "launches");
    assert_says(&file(&system, "shared_prefs/settings.xml").unwrap(), r#"value="2""#);
}

#[test]
fn a_change_is_backed_up_after_the_delay() {
    let system = System::boot_with(&["deadline.backup-delay=10ms"]);
    install(&system, 1, KEYS);
    act(&system, "changed", "-", "-");
    system.wait_for_log("Backup of test.backup for user 0 is complete");
    assert!(stored_file(&system).exists());
}

#[test]
fn a_change_outlasts_a_reboot_and_is_backed_up_once() {
    let mut system = boot(KEYS);
    act(&system, "changed", "-", "-");
    assert_eq!(system.ok(&["bmgr", "list", "packages"]), "");
    system.reboot();
    system.ok(&["bmgr", "run"]);
    system.ok(&["bmgr", "run"]);
    assert_eq!(system.callbacks().iter().filter(|it| *it == "Keys.onBackup").count(), 1);
}
