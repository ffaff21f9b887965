//! Rollbacks by command and by the system itself.

use serde_json::json;

use super::*;
use crate::harness::{eventually, manifest};

#[test]
fn a_release_that_migrates_its_database_and_keeps_crashing_goes_by_itself_after_a_boot() {
    let quick = ["deadline.service-restart=1ms"];
    let mut system = booted(&["rollback.failures=0"]);
    let release = |version| Release { is_persistent: true, ..Release::new(LEDGER, version) };
    release(1).install(&system, &SessionParams::new()).unwrap();
    ledger(&resolver(&system), "add-row")
        .and_then(|_| ledger(&resolver(&system), "count"))
        .unwrap();

    let broken = Release { is_broken: true, ..release(2) };
    broken.install(&system, &SessionParams::new().enable_rollback()).unwrap();
    system.wait_for_log("this release is broken");
    assert_eq!(version_of(&system, LEDGER), Some(2));
    boot(&mut system, &quick);
    let line = system.wait_for_log("Rolled org.ledger back from version 2 to 1").message;
    assert!(line.contains("5 crashes and 0 hangs"), "{line}");
    assert_eq!(ledger(&resolver(&system), "read").unwrap(), [1, 1, 1]);
    assert!(rollback_manager(&system).was_rolled_back(LEDGER, 2).unwrap());
    let reports = system.json(&["dumpsys", "dropbox", "rollback", "--json"]);
    assert_eq!((&reports[0]["package"], &reports[0]["text"]), (&LEDGER.into(), &line.into()));
}

#[test]
fn a_stand_in_goes_back_by_command_or_when_it_hangs_until_its_rollback_expires() {
    const WORKER: &str = "org.app/.Worker";
    let mut system = System::boot();
    let file = system.scratch().join("manifest");
    let update = |system: &System, version: i64| {
        let text = manifest("org.app", r#"<service android:name=".Worker"/>"#);
        let versioned = format!(r#"android:versionCode="{version}" package="#);
        fs::write(&file, text.replace("package=", &versioned)).unwrap();
        system.ok(&[
            "pm",
            "install",
            "-r",
            "--enable-rollback",
            "--stand-in",
            file.to_str().unwrap(),
        ]);
    };
    let tell = |system: &System, verb: &[&str]| {
        system.ok(&["am", "startservice", WORKER]);
        system.wait_idle();
        system.ok(&[&["stand-in", WORKER], verb].concat())
    };
    update(&system, 1);
    tell(&system, &["write-file", "note", "old"]);
    update(&system, 2);
    tell(&system, &["write-file", "note", "new"]);
    let parts = json!([{"package": "org.app", "from_version": 2, "to_version": 1}]);
    assert_eq!(system.json(&["dumpsys", "rollback", "--json"])["available"][0]["packages"], parts);
    assert_eq!(system.ok(&["pm", "rollback-app", "org.app"]), "Success\n");
    assert_eq!(
        (tell(&system, &["read-file", "note"]), version_of(&system, "org.app")),
        ("old".into(), Some(1))
    );
    assert_eq!(system.json(&["dumpsys", "rollback", "--json"])["committed"][0]["packages"], parts);
    let again = system.run(&["pm", "rollback-app", "org.app"]);
    assert_eq!((again.status, &*again.stderr), (1, "No available rollbacks for: org.app\n"));

    boot(
        &mut system,
        &[
            "rollback.failures=1",
            "deadline.service-foreground=1s",
            "deadline.service-background=1s",
        ],
    );
    update(&system, 3);
    // On a busy machine it may miss its deadline sooner, with the same result.
    for command in [
        &["am", "startservice", WORKER][..],
        &["am", "wait-idle"],
        &["stand-in", WORKER, "block", "60000"],
        &["am", "startservice", WORKER],
    ] {
        system.run(command);
    }
    system.wait_for_log("from version 3 to 1: org.app had 0 crashes and 1 hangs");

    boot(&mut system, &["rollback.lifetime=300ms"]);
    update(&system, 4);
    system.wait_for_log("The rollback of org.app has expired");
    eventually(|| match fs::read_dir(system.home().join("data/.snapshots/0")).unwrap().next() {
        Some(left) => Err(format!("{left:?} is left")),
        None => Ok(()),
    });
    assert_eq!(version_of(&system, "org.app"), Some(4));
}
