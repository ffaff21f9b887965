//! Installs by apps and by plain programs.

use std::io::{self, Read, Write};

use bindery_app::{Error, InstallOutcome, InstallStatus};

use super::*;
use crate::harness::{Footprint, eventually};

const UPDATER: &str = "org.updater";

/// Has the updater do something, and waits for this in the log.
#[track_caller]
fn order(system: &System, order: &str, expected: &str) {
    system.clear_logs();
    system.ok(&["am", "startservice", "-n", "org.updater/test.updates.Updater", "-a", order]);
    system.wait_for_log(expected);
}

#[track_caller]
fn refusal<T: std::fmt::Debug>(result: bindery_app::Result<T>) -> InstallOutcome {
    match result {
        Err(Error::Install(outcome)) => *outcome,
        other => panic!("{other:?}"),
    }
}

#[test]
fn an_app_installs_uninstalls_and_updates_itself_and_takes_that_back() {
    let system = booted(&[]);
    Release::new(UPDATER, 1).install(&system, &SessionParams::new()).unwrap();
    let files = system.home().join("data/0/org.updater/files");
    fs::create_dir(&files).unwrap();
    for (name, release) in [
        ("ledger", Release::new(LEDGER, 1)),
        ("own", Release::new(UPDATER, 2)),
        ("forged", Release { key: 2, ..Release::new(UPDATER, 2) }),
    ] {
        fs::copy(release.zip(&system), files.join(name)).unwrap();
    }

    order(&system, "install:ledger", "requires android.permission.INSTALL_PACKAGES");
    system.ok(&["pm", "grant", UPDATER, "android.permission.INSTALL_PACKAGES"]);
    order(&system, "install:ledger", r#"hears status 0, INSTALL_SUCCEEDED for ["org.ledger"]"#);
    assert_eq!(ledger(&resolver(&system), "read").unwrap(), [1, 0, 0]);
    order(&system, "uninstall:org.ledger", "requires android.permission.DELETE_PACKAGES");
    system.ok(&["pm", "grant", UPDATER, "android.permission.DELETE_PACKAGES"]);
    order(&system, "uninstall:org.ledger", "hears status 0, DELETE_SUCCEEDED");
    assert_eq!(version_of(&system, LEDGER), None);

    order(
        &system,
        "install:forged",
        "Version 1 hears status 5, INSTALL_FAILED_UPDATE_INCOMPATIBLE",
    );
    order(&system, "install:own", "Version 2 hears status 0");
    order(&system, "roll-back:org.updater", "Version 1 hears rollback status 0");
    system.wait_for_log("Version 1 hears of a rollback; version 2 is bad: true");
    order(&system, "roll-back:org.updater", "Version 1 hears rollback status 2");
}

#[test]
fn a_bad_stalled_or_endless_zip_is_refused_holds_up_nobody_and_leaves_nothing() {
    let system = booted(&["limit.staged-bytes=1MiB"]);
    let (installer, any) = (installer(&system), SessionParams::new());
    let zip = fs::read(Release::new(LEDGER, 2).zip(&system)).unwrap();
    let (first_half, second_half) = zip.split_at(zip.len() / 2);
    let descriptors = || Footprint::of(system.daemon_pid()).fds.len();
    let before = descriptors();

    let mut stalled = installer.create_session(&any.clone().size(zip.len() as u64)).unwrap();
    let mut progress = installer.progress(stalled.id());
    assert_eq!(progress.next(), Some(0.0));
    stalled.write_all(first_half).unwrap();
    assert!((0.39..=0.4).contains(&progress.next().unwrap()));

    let other = any.clone().app_package_name("org.other");
    for (zip, params, status, words) in [
        (
            &mut &[][..] as &mut dyn Read,
            &any,
            InstallStatus::FAILURE_INVALID,
            "nothing was written",
        ),
        (&mut &*first_half, &any, InstallStatus::FAILURE_INVALID, "NOT_APK: \"session "),
        (&mut &*zip, &other, InstallStatus::FAILURE_INVALID, "its zip holds org.ledger"),
        (&mut io::repeat(0), &any, InstallStatus::FAILURE_STORAGE, "limit.staged-bytes"),
    ] {
        let outcome = refusal(installer.install(zip, params));
        assert!(outcome.status == status && outcome.message.contains(words), "{outcome:?}");
    }
    assert_eq!(version_of(&system, LEDGER), None);
    assert_eq!(system.json(&["dumpsys", "package_installer", "--json"])[0]["id"], stalled.id());

    stalled.write_all(second_half).unwrap();
    assert_eq!(stalled.commit_and_wait().unwrap(), [LEDGER]);
    assert_eq!((progress.next(), installer.my_sessions().unwrap()), (None, Vec::new()));
    let outcome = refusal(Release::new(LEDGER, 1).install(&system, &any));
    assert!(outcome.message.starts_with("INSTALL_FAILED_VERSION_DOWNGRADE"), "{outcome}");
    eventually(|| match descriptors() {
        now if now <= before => Ok(()),
        now => Err(format!("the daemon has {now} descriptors, and had {before}")),
    });
}
