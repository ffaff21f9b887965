//! Who holds a permission, and who may start what.

use crate::harness::{Output, System, manifest, manifest_with};

const DEFINITIONS: &str = r#"
    <permission android:name="org.key.Normal"/>
    <permission android:name="org.key.Unasked"/>
    <permission android:name="org.key.Dangerous" android:protectionLevel="dangerous"/>
    <permission android:name="org.key.Signature" android:protectionLevel="signature"/>"#;

const REQUESTS: &str = r#"
    <uses-permission android:name="org.key.Normal"/>
    <uses-permission android:name="org.key.Dangerous"/>
    <uses-permission android:name="org.key.Signature"/>
    <uses-permission android:name="org.key.Undefined"/>"#;

/// Each is a permission, and the service that it guards.
const DOORS: [&str; 5] = ["Normal", "Unasked", "Dangerous", "Signature", "Undefined"];

const GUEST: &str = r#"
    <activity android:name=".Main" android:exported="true"/>
    <service android:name=".Agent"/>
    <service android:name=".Isolated" android:isolatedProcess="true"/>"#;

/// Starts a stand-in service, and has it carry out a verb.
fn tell(system: &System, service: &str, verb: &[&str]) -> Output {
    system.ok(&["am", "startservice", "-n", service]);
    system.wait_idle();
    system.run(&[&["stand-in", service], verb].concat())
}

fn doors_open_to(system: &System, service: &str) -> Vec<&'static str> {
    let is_open = |door: &&str| {
        let output = tell(system, service, &["start-service", "-n", &format!("org.host/.{door}")]);
        assert!(output.status == 0 || output.stderr.contains("Not allowed"), "{output:?}");
        output.status == 0
    };
    DOORS.into_iter().filter(is_open).collect()
}

#[test]
fn a_permission_is_held_if_it_is_defined_and_requested_and_its_level_allows() {
    let system = System::boot();
    system.install_test_app(&manifest_with("org.key", DEFINITIONS, ""));
    let doors = DOORS.map(|door| {
        format!(
            r#"<service android:name=".{door}" android:exported="true"
                android:permission="org.key.{door}"/>"#
        )
    });
    system.install_stand_in(&manifest("org.host", &doors.concat()));
    system.install_stand_in(&manifest_with("org.guest", REQUESTS, GUEST));

    assert_eq!(doors_open_to(&system, "org.host/.Normal"), DOORS);
    assert_eq!(doors_open_to(&system, "org.guest/.Agent"), ["Normal"]);
    system.ok(&["pm", "grant", "org.guest", "org.key.Dangerous"]);
    assert_eq!(doors_open_to(&system, "org.guest/.Agent"), ["Normal", "Dangerous"]);
    system.ok(&["pm", "revoke", "org.guest", "org.key.Dangerous"]);
    assert_eq!(doors_open_to(&system, "org.guest/.Agent"), ["Normal"]);
    for ungrantable in ["org.key.Signature", "org.key.Unasked"] {
        assert_eq!(system.run(&["pm", "grant", "org.guest", ungrantable]).status, 1);
    }

    // Folders have one signer, and each stand-in has its own.
    system.install_test_app(&manifest_with("org.friend", REQUESTS, ""));
    let listed = system.ok(&["pm", "list", "packages", "-U", "org.friend"]);
    let uid = listed.trim().rsplit(':').next().unwrap().parse().unwrap();
    assert!(system.activity_manager().check_permission("org.key.Signature", uid).unwrap());
}

#[test]
fn an_isolated_service_reaches_not_even_its_own_app() {
    let system = System::boot();
    system.install_stand_in(&manifest("org.guest", GUEST));
    let cases: [(&[&str], &str); 2] = [
        (
            &["start-activity", "--activity-new-task", "-n", "org.guest/.Main"],
            "Not allowed to start activity Intent {",
        ),
        (&["start-service", "-n", "org.guest/.Agent"], "Permission Denial"),
    ];
    for (verb, refusal) in cases {
        let output = tell(&system, "org.guest/.Isolated", verb);
        assert!(output.status == 1 && output.stderr.contains("isolated"), "{output:?}");
        assert!(output.stderr.contains(refusal), "{output:?}");
    }
}

#[test]
fn a_service_needs_the_new_task_flag_except_for_android_7_and_8() {
    let system = System::boot();
    for (target, status) in [(23, 1), (24, 0), (27, 0), (28, 1)] {
        let package = format!("org.api{target}");
        let sdk = format!(r#"<uses-sdk android:targetSdkVersion="{target}"/>"#);
        system.install_stand_in(&manifest_with(&package, &sdk, GUEST));
        let start = ["start-activity", "-n", &format!("{package}/.Main")];
        assert_eq!(tell(&system, &format!("{package}/.Agent"), &start).status, status, "{target}");
    }
}

#[test]
fn a_start_by_a_user_in_the_background_is_only_logged() {
    let system = System::boot();
    system.install_stand_in(&manifest("org.guest", GUEST));
    system.ok(&["pm", "create-user", "Guest"]);
    system.ok(&["am", "start-user", "10"]);
    system.ok(&["am", "startservice", "--user", "10", "-n", "org.guest/.Agent"]);
    system.wait_idle();
    let start = ["start-activity", "--activity-new-task", "-n", "org.guest/.Main"];
    system.ok(&[&["stand-in", "--user", "10", "org.guest/.Agent"], &start[..]].concat());
    system.wait_for_log("its user is in the background");
    assert!(!system.callbacks().contains(&"Main.onCreate".to_owned()));
}
