//! What an honest app does works under every set of layers.

use std::fs;
use std::path::Path;

use bindery_skip::skip;

use super::attempt::Attempt::{AskTerminal, Copy, Show, Write, WriteAndDate, WriteTemporaryFile};
use super::rig::Intruder::Online;
use super::rig::{Rig, set_mode};
use super::trials::Targets;
use super::{as_ordinary_user, sys};
use crate::harness::{example, manifest};

const WRITER: &str = "test.backup";
const NOTES: &str = "content://test.notes/notes";

#[test]
fn storage_backups_devices_and_the_network_work_under_every_set_of_layers() {
    check_every_set(Rig::new());
}

#[test]
fn they_work_also_without_root() {
    as_ordinary_user(check_every_set);
}

/// Each as `isolation.without` takes it.
pub(super) fn sets_of_layers(is_root: bool) -> Vec<String> {
    let mut sets = ["", "landlock-scopes", "landlock"].map(String::from).to_vec();
    for layer in ["seccomp", "namespaces"].into_iter().chain(is_root.then_some("uids")) {
        sets.extend(sets.clone().iter().map(|set| format!("{set},{layer}")));
    }
    sets
}

/// The data stays from one set to the next, as it does when a machine's kernel changes.
fn check_every_set(mut rig: Rig) {
    let targets = Targets::new(&rig);
    let terminal = sys::make_terminal().inspect_err(|error| skip(format!("no terminal: {error}")));
    let device = terminal.as_ref().ok().map(|(_, device)| device);
    device.inspect(|device| set_mode(device, 0o666));
    let grant = device.map(|it| format!("isolation.read={}:{}", Online.package(), it.display()));

    rig.boot(&[]);
    rig.install_intruder(Online);
    rig.install_app(WRITER, &manifest(WRITER, r#"<service android:name=".Writer"/>"#), &rig.apps);
    let notes =
        r#"<provider android:name="test.sqlite.FirstNotes" android:authorities="test.notes"/>"#;
    let sqlite_apps = rig.within_reach(&example("sqlite-apps"));
    rig.install_app("test.notes", &manifest("test.notes", notes), &sqlite_apps);

    for (without, round) in sets_of_layers(rig.uid() == 0).into_iter().zip(1..) {
        println!("without {without:?}");
        let settings = [Some(format!("isolation.without={without}")), grant.clone()];
        rig.boot(&settings.into_iter().flatten().collect::<Vec<_>>());
        check_preferences_and_backup(&rig, round);
        check_database(&rig, round);

        let own = |name| rig.data_dir(Online).join(name);
        let mut attempts = vec![WriteTemporaryFile, WriteAndDate(own("dated")), Write(own("file"))];
        attempts.extend([Copy(own("file"), own("copy")), Show(own("copy"))]);
        attempts.extend(targets.network().into_iter().chain(device.cloned().map(AskTerminal)));
        for (attempt, outcome) in attempts.iter().zip(rig.make(Online, &attempts)) {
            let expected = if matches!(attempt, Show(_)) { "written" } else { "" };
            assert_eq!(outcome.as_deref(), Ok(expected), "{attempt:?}");
        }
    }
}

fn check_preferences_and_backup(rig: &Rig, round: usize) {
    let system = &rig.system;
    let act = |action, name, text: &str| {
        let start = ["am", "startservice", "-n", "test.backup/.Writer", "-a", action];
        system.ok(&[&start[..], &["--es", "name", name, "--es", "text", text]].concat());
        system.wait_idle();
    };
    let read = |name| fs::read_to_string(system.home().join("data/0").join(WRITER).join(name));
    act("count", "settings", "rounds");
    act("file", "files/notes/today", &round.to_string());
    system.ok(&["bmgr", "backupnow", WRITER]);
    act("count", "settings", "rounds");
    act("delete", "files/notes/today", "");
    system.ok(&["bmgr", "restore", WRITER]);

    assert_eq!(read("files/notes/today").unwrap(), round.to_string());
    let preferences = read("shared_prefs/settings.xml").unwrap();
    assert!(preferences.contains(&format!(r#"name="rounds" value="{round}""#)), "{preferences}");
}

fn check_database(rig: &Rig, round: usize) {
    rig.system.ok(&["content", "insert", "--uri", NOTES, "--bind", "body:s:Milk"]);
    let rows = rig.system.ok(&["content", "query", "--uri", NOTES, "--projection", "body"]);
    assert_eq!(rows.matches("body=Milk").count(), round, "{rows}");
}

#[test]
fn the_trial_start_of_an_install_has_the_granted_paths_and_no_data() {
    let mut rig = Rig::new();
    let (licence, script) = (rig.owners_home.join("licence"), rig.owners_home.join("script"));
    let data = rig.home().data_dir().join("0/test.needy");
    let text = format!("#!/bin/sh\ncat {licence:?} && ! ls {data:?} && exec {:?}\n", rig.apps);
    for (file, text) in [(&licence, ""), (&script, &text)] {
        fs::write(file, text).unwrap();
        set_mode(file, 0o755);
    }
    let install_with = |rig: &mut Rig, granted: &[&Path]| {
        let grants: Vec<_> =
            granted.iter().map(|it| format!("test.needy:{}", it.display())).collect();
        let report = rig.boot(&[format!("isolation.read={}", grants.join(","))]);
        let manifest = manifest("test.needy", r#"<service android:name=".Absent"/>"#);
        let guards_files = report.missing().all(|protection| protection.name != "files");
        guards_files.then(|| rig.install_app("test.needy", &manifest, &script))
    };
    let apps = rig.apps.clone();
    let Some(warnings) = install_with(&mut rig, &[&apps]) else {
        return skip("this machine cannot keep apps from files");
    };
    assert!(warnings.contains("The app cannot start"), "{warnings}");
    let warnings = install_with(&mut rig, &[&apps, &licence]).unwrap();
    assert!(warnings.contains("Absent") && !warnings.contains("cannot start"), "{warnings}");
}
