//! The command's output, and who may have which stored backup.

use super::*;

#[test]
fn the_command_prints_what_android_does() {
    let system = boot("");
    system.install_stand_in(
        &manifest_with(1, r#"android:allowBackup="false""#, "").replace(APP, "org.shy"),
    );
    assert_eq!(system.ok(&["bmgr", "list", "sets"]), "No restore sets\n");
    assert_says(&refusal(&system, "restore"), "it has no backup");

    let output = system.run(&["bmgr", "backupnow", APP, "org.shy", "org.absent"]);
    let expected = "Running incremental backup for 3 requested packages.\n\
        Package test.backup with result: Success\n\
        Package org.shy with result: Backup is not allowed\n\
        Package org.absent with result: Package not found\n\
        Backup finished with result: Success\n";
    assert_eq!((output.status, output.stdout.as_str()), (1, expected));
    assert!(!system.ok(&["bmgr", "backupnow", "--all"]).contains("org.shy"));

    let expected =
        "restoreStarting: 1 packages\nonUpdate: 0 = test.backup\nrestoreFinished: 0\ndone\n";
    assert_eq!(system.ok(&["bmgr", "restore", APP]), expected);
    assert!(system.ok(&["bmgr", "restore", "1"]).ends_with(expected));
    assert_eq!(system.ok(&["bmgr", "list", "packages"]), "package:test.backup\n");

    system.ok(&["bmgr", "wipe", APP]);
    assert_says(&refusal(&system, "wipe"), "has no backup");
    assert_says(&system.run(&["bmgr", "wipe", "../0/x"]).stderr, "is not the name of a package");
    assert_eq!(system.run(&["bmgr", "backupnow"]).status, 2);
}

#[test]
fn a_damaged_backup_is_refused_until_a_new_one_replaces_it() {
    let system = boot("");
    act(&system, "file", "files/note", "old");
    bmgr(&system, "backupnow");
    act(&system, "file", "files/note", "new");
    let good = fs::read(stored_file(&system)).unwrap();
    let changed = [&good[..good.len() - 1], b"?"].concat();
    for bytes in [&changed[..], &good[..good.len() - 1], &good[..9], b""] {
        fs::write(stored_file(&system), bytes).unwrap();
        assert_says(&refusal(&system, "restore"), "test.backup.backup\": it is damaged");
    }
    assert_eq!(file(&system, "files/note").unwrap(), "new");
    assert!(system.pid_of(APP).is_some());

    bmgr(&system, "backupnow");
    bmgr(&system, "restore");
}

#[test]
fn a_backup_of_a_later_release_is_neither_read_nor_replaced() {
    let system = boot("");
    bmgr(&system, "backupnow");
    let later = "{\"format\":2}\n";
    fs::write(stored_file(&system), later).unwrap();
    for verb in ["restore", "backupnow"] {
        assert_says(&refusal(&system, verb), "it has format 2 and this release reads up to 1");
    }
    assert_eq!(fs::read_to_string(stored_file(&system)).unwrap(), later);
}

#[test]
fn a_backup_goes_neither_to_an_older_version_nor_to_another_signer() {
    let system = System::boot();
    install(&system, 2, KEYS);
    bmgr(&system, "backupnow");
    system.ok(&["pm", "uninstall", APP]);
    install(&system, 1, KEYS);
    assert_says(&refusal(&system, "restore"), "its backup is of version 2");
    install(&system, 1, &format!(r#"{KEYS} android:restoreAnyVersion="true""#));
    bmgr(&system, "restore");

    system.ok(&["pm", "uninstall", APP]);
    system.install_stand_in(&manifest_with(2, KEYS, ""));
    assert_says(&refusal(&system, "restore"), "another signer");

    // A stand-in's signer is the same at each install.
    bmgr(&system, "backupnow");
    system.ok(&["pm", "uninstall", APP]);
    system.install_stand_in(&manifest_with(2, KEYS, ""));
    bmgr(&system, "restore");
}

#[test]
fn each_user_has_backups_of_its_own_which_go_with_it() {
    let system = boot("");
    system.ok(&["pm", "create-user", "Guest"]);
    let back_up = ["bmgr", "--user", "10", "backupnow", APP];
    assert_says(&system.run(&back_up).stderr, "user 10 is stopped");
    system.ok(&["am", "start-user", "10"]);
    system.ok(&back_up);
    assert_says(&refusal(&system, "restore"), "it has no backup");
    system.ok(&["bmgr", "--user", "10", "restore", APP]);

    let folder = system.home().join("backups/10");
    assert!(folder.exists());
    system.ok(&["pm", "remove-user", "10"]);
    assert!(!folder.exists());
}

#[test]
fn an_app_can_neither_reach_backups_nor_start_an_instrumentation() {
    let system = boot("");
    system.install_stand_in(&manifest("org.other", ""));
    act(&system, "overstep", "org.other", "-");
    let log = system.log();
    let refusals: Vec<_> = log.iter().filter(|it| it.message.starts_with("Refused: ")).collect();
    assert_eq!(refusals.len(), 7);
    refusals.iter().for_each(|refusal| assert_says(&refusal.message, "Permission Denial"));
}
