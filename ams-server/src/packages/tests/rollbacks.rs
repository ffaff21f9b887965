use std::time::Duration;

use bindery_proto::content::pm::RollbackDataPolicy;

use super::*;
use crate::packages::RollbackCause;
use crate::packages::source::Source;

impl Rig {
    fn version(&self, name: &str, version: u32, content: &str) -> InstallRequest {
        let head = format!("<manifest package='{name}' android:versionCode='{version}'>");
        let request =
            self.app(&format!("{head}{content}</manifest>"), &format!("{name} {version}"));
        InstallRequest { enable_rollback: true, grant_permissions: version == 1, ..request }
    }

    fn install_together(&self, requests: &[InstallRequest]) -> Result<(), Failure> {
        let read =
            |request: &InstallRequest| Source::of_folder(request.path.as_ref(), None).unwrap();
        self.manager
            .edit()
            .install_all(requests.iter().map(read).collect(), &requests[0], None)
            .map(drop)
    }

    fn roll_back(&self, name: &str) -> Result<(), Failure> {
        let id = self.manager.snapshot().rollback_of(name).map_or(0, |info| info.rollback_id);
        let cause = RollbackCause { packages: Vec::new(), reason: "a test says so".to_owned() };
        self.manager.roll_back(id, &cause).map(drop)
    }

    fn write_note(&self, name: &str, user: i32, text: &str) {
        fs::write(self.path(&format!("data/{user}/{name}/note")), text).unwrap();
    }

    fn note(&self, name: &str, user: i32) -> Option<String> {
        fs::read_to_string(self.path(&format!("data/{user}/{name}/note"))).ok()
    }

    fn program(&self, name: &str) -> String {
        fs::read_to_string(self.info(name).unwrap().executable).unwrap()
    }

    fn reopen_with(&mut self, setting: &str) {
        let (mut settings, home) = (Settings::default(), self.path(""));
        settings.set(setting).unwrap();
        self.manager =
            PackageManager::open(&home, "/bindery".into(), settings, self.events.clone()).unwrap();
    }

    #[track_caller]
    fn assert_nothing_is_kept(&self) {
        let installed = self.manager.snapshot().stored_executables().len();
        assert_eq!(count_entries(self.path("packages/.executables")), installed);
        assert_eq!(count_entries(self.path("data/.snapshots/0")), 0);
        for (name, _) in self.manager.snapshot().records().filter(|(name, _)| *name != "android") {
            assert_eq!(count_entries(self.path(&format!("packages/{name}"))), 2, "{name}");
        }
    }
}

#[test]
fn a_rollback_brings_back_code_grants_and_each_users_data_but_not_what_was_cleared() {
    let mut rig = Rig::new();
    let warnings = rig.try_install(&rig.version("a.b", 1, USES_CAMERA)).unwrap();
    assert!(warnings[0].contains("no version to go back to"), "{warnings:?}");
    let [kept, cleared, removed] = [(); 3].map(|()| rig.manager.create_user("Guest", 9).unwrap());
    [0, kept, cleared, removed].iter().for_each(|user| rig.write_note("a.b", *user, "old"));
    rig.try_install(&rig.version("a.b", 2, "")).unwrap();
    let late = rig.manager.create_user("Late", 9).unwrap();
    rig.manager.edit().clear_data("a.b", cleared).unwrap();
    rig.manager.remove_user(removed).unwrap();
    assert!(!rig.path(&format!("data/.snapshots/{removed}")).exists());
    assert_eq!(count_entries(rig.path(&format!("data/.snapshots/{cleared}"))), 0);
    [0, kept, cleared, late].iter().for_each(|user| rig.write_note("a.b", *user, "new"));

    rig.reopen().unwrap();
    rig.take_events();
    rig.roll_back("a.b").unwrap();
    assert_eq!(rig.take_events()[..2], ["stop a.b", "Replaced a.b"]);
    assert!(rig.info("a.b").unwrap().enabled && rig.holds("a.b", CAMERA));
    assert_eq!((rig.program("a.b"), rig.info("a.b").unwrap().version_code), ("a.b 1".into(), 1));
    let notes = [0, kept, cleared, late].map(|user| rig.note("a.b", user));
    assert_eq!(notes, [Some("old".into()), Some("old".into()), None, None]);
    rig.assert_nothing_is_kept();
    assert!(rig.roll_back("a.b").unwrap_err().is_rollback_unavailable());

    rig.try_install(&InstallRequest { enable_rollback: false, ..rig.version("a.b", 3, "") })
        .unwrap();
    rig.reopen().unwrap();
    let part = rig.manager.snapshot().committed_rollbacks().remove(0).packages.remove(0);
    assert_eq!((part.version_rolled_back_from, part.version_rolled_back_to), (2, 1));
}

#[test]
fn the_data_can_be_wiped_or_retained_instead() {
    let rig = Rig::new();
    rig.try_install(&rig.version("a.b", 1, "")).unwrap();
    for (policy, expected) in
        [(RollbackDataPolicy::RETAIN, Some("new")), (RollbackDataPolicy::WIPE, None)]
    {
        rig.try_install(&InstallRequest {
            rollback_data_policy: policy,
            ..rig.version("a.b", 2, "")
        })
        .unwrap();
        assert_eq!(count_entries(rig.path("data/.snapshots/0")), 0);
        rig.write_note("a.b", 0, "new");
        rig.roll_back("a.b").unwrap();
        assert_eq!(rig.note("a.b", 0).as_deref(), expected);
    }
}

#[test]
fn packages_that_are_installed_together_come_and_go_together() {
    let provider =
        "<application><provider android:name='.P' android:authorities='p'/></application>";
    let rig = Rig::new();
    rig.install_together(&[rig.version("a.a", 1, ""), rig.version("a.b", 1, provider)]).unwrap();
    assert_ne!(rig.info("a.a").unwrap().uid, rig.info("a.b").unwrap().uid);
    rig.take_events();
    for (second, reason) in [
        (rig.version("a.b", 0, ""), "INSTALL_FAILED_VERSION_DOWNGRADE"),
        (rig.version("a.b", 2, provider), "INSTALL_FAILED_CONFLICTING_PROVIDER"),
        (rig.version("a.a", 3, ""), "INSTALL_FAILED_DUPLICATE_PACKAGE"),
    ] {
        let refusal = rig.install_together(&[rig.version("a.a", 2, provider), second]).unwrap_err();
        assert_eq!((refusal.reason, rig.program("a.a")), (reason, "a.a 1".into()));
        assert_eq!(rig.take_events(), [""; 0]);
        rig.assert_nothing_is_kept();
    }

    // The authority passes from one to the other, and back.
    let update =
        || rig.install_together(&[rig.version("a.a", 2, provider), rig.version("a.b", 2, "")]);
    update().unwrap();
    rig.roll_back("a.b").unwrap();
    assert_eq!([rig.program("a.a"), rig.program("a.b")], ["a.a 1", "a.b 1"]);
    update().unwrap();
    rig.manager.edit().uninstall("a.b", false).unwrap();
    assert!(rig.roll_back("a.a").unwrap_err().is_rollback_unavailable());
    rig.assert_nothing_is_kept();
}

#[test]
fn a_rollback_that_is_damaged_or_would_clash_changes_nothing() {
    let provider =
        "<application><provider android:name='.P' android:authorities='p'/></application>";
    let mut rig = Rig::new();
    rig.try_install(&rig.version("a.b", 1, provider)).unwrap();
    let old_code = rig.info("a.b").unwrap().code_dir;
    rig.try_install(&rig.version("a.b", 2, "")).unwrap();
    rig.install(&package("a.taker", provider));
    assert_eq!(rig.roll_back("a.b").unwrap_err().reason, "INSTALL_FAILED_CONFLICTING_PROVIDER");
    rig.manager.edit().uninstall("a.taker", false).unwrap();

    rig.write_note("a.b", 0, "new");
    for (lost, expected) in [(rig.path("data/.snapshots"), "a.b@"), (old_code.into(), "is damaged")]
    {
        fs::remove_dir_all(lost).unwrap();
        rig.reopen().unwrap();
        let failure = rig.roll_back("a.b").unwrap_err();
        assert!(failure.detail.contains(expected), "{failure}");
        assert_eq!((rig.program("a.b"), rig.note("a.b", 0)), ("a.b 2".into(), Some("new".into())));
    }
}

#[test]
fn boot_finishes_a_committed_rollback_and_brings_in_a_batchs_newcomer() {
    let mut rig = Rig::new();
    rig.try_install(&rig.version("a.b", 1, "")).unwrap();
    rig.try_install(&rig.version("a.b", 2, "")).unwrap();
    let id = rig.manager.snapshot().rollback_of("a.b").unwrap().rollback_id;
    rig.roll_back("a.b").unwrap();
    rig.write_note("a.b", 0, "new");
    for (name, text) in
        [(format!("a.b@{id}"), "old"), ("a.b@1".into(), "torn"), ("a.gone@1".into(), "")]
    {
        fs::create_dir(rig.path(&format!("data/.snapshots/0/{name}"))).unwrap();
        fs::write(rig.path(&format!("data/.snapshots/0/{name}/note")), text).unwrap();
    }
    rig.install(&package("a.new", ""));
    fs::create_dir(rig.path("packages/.batch")).unwrap();
    fs::rename(rig.path("packages/a.new"), rig.path("packages/.batch/a.new")).unwrap();

    rig.reopen().unwrap();
    assert_eq!((rig.note("a.b", 0), rig.program("a.new")), (Some("old".into()), "program".into()));
    rig.assert_nothing_is_kept();
}

#[test]
fn rollbacks_are_bounded_in_bytes_and_in_running_time() {
    let mut rig = Rig::new();
    rig.reopen_with("rollback.bytes=1MiB");
    let noise = |bytes: usize| {
        (0..bytes / 16).map(|n| format!("{:016x}", n.wrapping_mul(0x9e37_79b9))).collect::<String>()
    };
    for (name, kib) in [("a.first", 600), ("a.second", 600), ("a.large", 1_100)] {
        rig.try_install(&rig.version(name, 1, "")).unwrap();
        rig.write_note(name, 0, &noise(kib << 10));
    }
    rig.take_events();
    let refusal = rig.try_install(&rig.version("a.large", 2, "")).unwrap_err();
    assert!(refusal.detail.contains("rollback.bytes is 1048576"), "{refusal}");
    assert_eq!((rig.take_events().len(), rig.program("a.large")), (0, "a.large 1".into()));
    for name in ["a.first", "a.second"] {
        rig.try_install(&rig.version(name, 2, "")).unwrap();
    }
    let has_rollback = |rig: &Rig, name| rig.manager.snapshot().rollback_of(name).is_some();
    assert!(!has_rollback(&rig, "a.first") && has_rollback(&rig, "a.second"));

    // The record holds no time of the clock's, only an age, which goes on after a boot.
    let path = rig.path("packages/a.second/state.json");
    let mut record: serde_json::Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
    record["earlier"]["age_seconds"] = (13 * 24 * 3_600).into();
    fs::write(&path, record.to_string()).unwrap();
    rig.reopen().unwrap();
    let pause = crate::packages::rollback::Aging::new().pause(&rig.manager);
    assert!(has_rollback(&rig, "a.second") && pause <= Duration::from_secs(3_600));
    rig.reopen_with("rollback.lifetime=312h");
    assert_eq!(crate::packages::rollback::Aging::new().pause(&rig.manager), Duration::MAX);
    rig.assert_nothing_is_kept();
}
