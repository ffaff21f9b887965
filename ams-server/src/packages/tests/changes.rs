use bindery_proto::ComponentName;

use super::*;

fn shared(name: &str, id: &str, content: &str) -> String {
    format!("<manifest package='{name}' android:sharedUserId='{id}'>{content}</manifest>")
}

#[test]
fn an_update_stops_the_app_and_keeps_its_uid_and_data() {
    let rig = Rig::new();
    let version = |code| format!("<manifest package='a.b' android:versionCode='{code}'/>");
    rig.try_install(&rig.app(&version(2), "old")).unwrap();
    let old = rig.info("a.b").unwrap();
    fs::write(rig.path("data/0/a.b/file"), "kept").unwrap();

    let again = InstallRequest { replace: false, ..rig.app(&version(3), "") };
    assert_eq!(rig.refusal(&again), "INSTALL_FAILED_ALREADY_EXISTS");
    assert_eq!(rig.refusal(&rig.app(&version(1), "")), "INSTALL_FAILED_VERSION_DOWNGRADE");
    assert_eq!(rig.refusal(&rig.stand_in(&version(3))), "INSTALL_FAILED_UPDATE_INCOMPATIBLE");
    rig.try_install(&rig.app(&version(3), "new")).unwrap();

    let new = rig.info("a.b").unwrap();
    assert_eq!((new.uid, new.version_code, new.enabled), (old.uid, 3, true));
    assert_eq!(fs::read_to_string(&new.executable).unwrap(), "new");
    assert!(!Path::new(&old.code_dir).exists() && !Path::new(&old.executable).exists());
    assert!(Path::new(&new.data_dir).join("file").exists());
    assert_eq!(rig.take_events(), ["Added a.b", "stop a.b", "Replaced a.b"]);
}

#[test]
fn equal_executables_are_stored_once_and_go_with_their_last_package() {
    let rig = Rig::new();
    for (name, program) in [("a.a", "same"), ("a.b", "same"), ("a.c", "else")] {
        rig.try_install(&rig.app(&package(name, ""), program)).unwrap();
    }
    let [a, b, c] = ["a.a", "a.b", "a.c"].map(|name| rig.info(name).unwrap().executable);
    assert!(a == b && b != c);
    rig.manager.edit().uninstall("a.a", false).unwrap();
    assert!(Path::new(&a).exists());
    rig.manager.edit().uninstall("a.b", false).unwrap();
    assert!(!Path::new(&a).exists());
}

#[test]
fn kept_data_waits_for_the_same_signer_under_the_same_uid() {
    let mut rig = Rig::new();
    rig.install(&package("a.b", ""));
    let file = rig.path("data/0/a.b/file");
    fs::write(&file, "").unwrap();
    rig.manager.edit().uninstall("a.b", true).unwrap();
    rig.reopen().unwrap();
    assert_eq!(rig.info("a.b"), None);

    rig.install(&package("a.other", ""));
    assert_eq!(
        rig.refusal(&rig.stand_in(&package("a.b", ""))),
        "INSTALL_FAILED_UPDATE_INCOMPATIBLE"
    );
    rig.install(&package("a.b", ""));
    assert_eq!(rig.info("a.b").unwrap().uid, 10_000);
    assert!(file.exists());

    fs::set_permissions(file.parent().unwrap(), fs::Permissions::from_mode(0o000)).unwrap();
    rig.manager.edit().uninstall("a.b", false).unwrap();
    assert_eq!(count_entries(rig.path("data/0")) + count_entries(rig.path("data/.tmp")), 1);
    assert!(rig.manager.edit().uninstall("a.b", false).is_err());
}

#[test]
fn a_shared_user_id_gives_one_uid_and_one_set_of_permissions_to_one_signer() {
    let rig = Rig::new();
    rig.install(&shared("a.a", "a.shared", USES_CAMERA));
    rig.install(&shared("a.b", "a.shared", ""));
    assert_eq!(rig.info("a.a").unwrap().uid, rig.info("a.b").unwrap().uid);
    rig.manager.edit().grant("a.a", CAMERA, 0).unwrap();
    assert!(rig.holds("a.b", CAMERA));

    rig.take_events();
    rig.manager.edit().revoke("a.a", CAMERA, 0).unwrap();
    assert!(!rig.holds("a.b", CAMERA));
    assert_eq!(rig.take_events(), ["stop a.a", "stop a.b"]);
    let stranger = rig.stand_in(&shared("a.c", "a.shared", ""));
    assert_eq!(rig.refusal(&stranger), "INSTALL_FAILED_SHARED_USER_INCOMPATIBLE");
}

#[test]
fn asking_for_the_systems_uid_or_name_gains_nothing() {
    let rig = Rig::new();
    for name in ["a.a", "a.b"] {
        let warnings = rig.try_install(&rig.stand_in(&shared(name, "android.uid.system", "")));
        assert!(warnings.unwrap()[0].contains("ordinary app id"));
    }
    assert_eq!(["a.a", "a.b"].map(|name| rig.info(name).unwrap().uid), [10_000, 10_001]);
    assert_eq!(
        rig.refusal(&rig.app(&package("android", ""), "")),
        "INSTALL_FAILED_DUPLICATE_PACKAGE"
    );
    assert!(rig.manager.edit().uninstall("android", false).is_err());
}

#[test]
fn each_protection_level_has_its_own_way_to_be_granted() {
    let rig = Rig::new();
    let uses =
        ["n", "d", "s", "undefined"].map(|p| format!("<uses-permission android:name='{p}'/>"));
    let held = |name| ["n", "d", "s", "undefined"].map(|permission| rig.holds(name, permission));
    rig.install(&package("a.friend", &uses.concat()));
    rig.try_install(&rig.stand_in(&package("a.stranger", &uses.concat()))).unwrap();
    rig.install(&package(
        "a.definer",
        "<permission android:name='n'/>
         <permission android:name='d' android:protectionLevel='dangerous'/>
         <permission android:name='s' android:protectionLevel='signature'/>",
    ));
    assert_eq!(held("a.friend"), [true, false, true, false]);
    assert_eq!(held("a.definer"), [false; 4]);

    rig.manager.edit().grant("a.stranger", "d", 0).unwrap();
    for (name, permission) in [("a.stranger", "s"), ("a.stranger", "undefined"), ("a.definer", "d")]
    {
        assert!(rig.manager.edit().grant(name, permission, 0).is_err());
    }
    assert_eq!(held("a.stranger"), [true, true, false, false]);
    rig.manager.edit().uninstall("a.definer", false).unwrap();
    assert_eq!(held("a.stranger"), [false; 4]);
}

#[test]
fn dangerous_permissions_come_at_install_only_on_request_or_for_an_old_app() {
    let rig = Rig::new();
    let old = package("a.old", &format!("<uses-sdk android:targetSdkVersion='22'/>{USES_CAMERA}"));
    rig.install(&old);
    rig.install(&package("a.new", USES_CAMERA));
    let asked = rig.app(&package("a.asked", USES_CAMERA), "");
    rig.try_install(&InstallRequest { grant_permissions: true, ..asked }).unwrap();
    assert_eq!(["a.old", "a.new", "a.asked"].map(|n| rig.holds(n, CAMERA)), [true, false, true]);

    rig.manager.edit().revoke("a.old", CAMERA, 0).unwrap();
    rig.install(&old);
    rig.manager.edit().clear_data("a.asked", 0).unwrap();
    assert!(!rig.holds("a.old", CAMERA) && !rig.holds("a.asked", CAMERA));
}

#[test]
fn clashes_are_refused_unless_only_a_missing_build_causes_them() {
    let rig = Rig::new();
    let provider = |name, authority| {
        let provider = format!("<provider android:name='P' android:authorities='{authority}'/>");
        rig.stand_in(&package(name, &format!("<application>{provider}</application>")))
    };
    rig.try_install(&provider("a.a", "notes;${files}")).unwrap();
    assert_eq!(rig.refusal(&provider("a.b", "notes")), "INSTALL_FAILED_CONFLICTING_PROVIDER");
    rig.try_install(&provider("a.b", "${files}")).unwrap();
    rig.manager.edit().uninstall("a.a", false).unwrap();
    let packages = rig.manager.snapshot();
    assert_eq!(
        packages.provider_by_authority("${files}", 0).unwrap().component.name.package(),
        "a.b"
    );
    assert_eq!(packages.provider_by_authority("notes", 0), None);

    let definer = |name| package(name, "<permission android:name='p'/>");
    rig.try_install(&rig.stand_in(&definer("b.a"))).unwrap();
    assert!(rig.try_install(&rig.stand_in(&definer("b.b"))).unwrap()[0].contains("defined by b.a"));
    assert_eq!(rig.refusal(&rig.app(&definer("b.c"), "")), "INSTALL_FAILED_DUPLICATE_PERMISSION");
    assert_eq!(rig.refusal(&rig.stand_in(&definer("a.b"))), "INSTALL_FAILED_DUPLICATE_PERMISSION");
}

#[test]
fn settings_override_the_manifest_and_last() {
    let mut rig = Rig::new();
    let service = "<application><service android:name='S' android:enabled='false'/></application>";
    rig.install(&package("a.b", &format!("{USES_CAMERA}{service}")));
    let name = ComponentName::new("a.b", ".S");
    assert!(rig.manager.snapshot().service(&name, 0).is_none());
    assert!(rig.manager.snapshot().is_stopped("a.b", 0));

    rig.manager.edit().set_component_enabled(&name, Some(true), 0).unwrap();
    rig.manager.edit().grant("a.b", CAMERA, 0).unwrap();
    rig.manager.set_stopped("a.b", 0, false);
    rig.reopen().unwrap();
    assert!(rig.manager.snapshot().service(&name, 0).is_some() && rig.holds("a.b", CAMERA));
    assert!(!rig.manager.snapshot().is_stopped("a.b", 0));

    rig.manager.edit().set_enabled("a.b", Some(false), 0).unwrap();
    rig.manager.edit().set_enabled("a.b", Some(false), 0).unwrap();
    assert!(rig.manager.snapshot().service(&name, 0).is_none());
    assert_eq!(rig.take_events(), ["Added a.b", "ComponentChanged a.b", "stop a.b", "Changed a.b"]);
}

#[test]
fn a_requested_permission_that_is_nearly_a_defined_one_gives_a_warning() {
    let rig = Rig::new();
    rig.install(&package("a.lock", "<permission android:name='a.lock.OPEN'/>"));
    let warnings = |requested: &str| {
        let content = format!(
            "<permission android:name='a.key.COPY'/><uses-permission android:name='{requested}'/>"
        );
        rig.try_install(&rig.stand_in(&package("a.key", &content))).unwrap()
    };
    for (written, meant) in [
        ("android.permission.POST_NOTIFICATION", "android.permission.POST_NOTIFICATIONS"),
        ("INTERNET", "android.permission.INTERNET"),
        ("a.lock.open", "a.lock.OPEN"),
        ("a.key.CPOY", "a.key.COPY"),
    ] {
        let hint = format!("no package defines the permission {written}; did you mean {meant}?");
        assert_eq!(warnings(written), [hint]);
    }
    for requested in ["a.lock.OPEN", "a.key.COPY", "of.a.later.INSTALL"] {
        assert_eq!(warnings(requested), [""; 0]);
    }
}
