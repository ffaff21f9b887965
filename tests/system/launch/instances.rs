//! An activity's instances: finishing early, and being replaced.

use super::{manifest_with, start, steps};
use crate::harness::{System, manifest};

const MAIN: &str = "org.a/test.launch.Main";

/// The callbacks of one class, without its name.
fn callbacks_of(system: &System, class: &str) -> String {
    let prefix = format!("{class}.");
    let callbacks = system.callbacks();
    callbacks.iter().filter_map(|it| it.strip_prefix(&prefix)).collect::<Vec<_>>().join(" ")
}

fn change_locale(system: &System) {
    let manager = system.activity_manager();
    let mut configuration = manager.get_configuration().unwrap();
    configuration.locale = "fr-FR".into();
    system.clear_logs();
    manager.update_configuration(&configuration).unwrap();
    system.wait_idle();
}

#[test]
fn an_activity_that_finishes_as_it_is_covered_saves_no_state() {
    let system = System::boot();
    system
        .install_test_app(&manifest("org.a", r#"<activity android:name="test.launch.Quitter"/>"#));
    system.install_stand_in(&manifest("org.cover", r#"<activity android:name=".Cover"/>"#));

    for callback in ["onPause", "onStop"] {
        system.clear_logs();
        system.ok(&["am", "start", "-n", "org.a/test.launch.Quitter", "-a", callback]);
        system.wait_idle();
        start(&system, "start", "org.cover/.Cover");
        let expected = "attachBaseContext onCreate onStart onPostCreate onResume \
                        onUserLeaveHint onPause onStop onDestroy";
        assert_eq!(callbacks_of(&system, "Quitter"), expected, "finishing in {callback}");
    }
}

#[test]
fn a_relaunch_carries_the_saved_state_and_the_retained_value() {
    let system = System::boot();
    system.install_test_app(&manifest("org.a", r#"<activity android:name="test.launch.Main"/>"#));
    start(&system, "start", MAIN);
    change_locale(&system);

    assert_eq!(
        callbacks_of(&system, "Main"),
        "onPause onStop onSaveInstanceState onRetainNonConfigurationInstance onDestroy \
         attachBaseContext onCreate onStart onRestoreInstanceState onPostCreate onResume"
    );
    assert_eq!(
        steps(&system).last().unwrap(),
        r#"restore Bundle[{draft=hello}], retained Some("a download"), in fr-FR"#
    );
}

#[test]
fn a_change_that_an_activity_handles_is_told_to_every_component() {
    let system = System::boot();
    system.install_test_app(&manifest_with(
        "org.a",
        r#"android:name="test.launch.Shell""#,
        r#"<activity android:name="test.launch.Main" android:configChanges="locale"/>
           <service android:name="test.launch.Worker"/>
           <provider android:name="test.launch.Late" android:authorities="late"/>"#,
    ));
    start(&system, "start", MAIN);
    start(&system, "startservice", "org.a/test.launch.Worker");
    change_locale(&system);

    let told = ["Shell", "Worker", "Late", "Main"].map(|it| format!("{it}.onConfigurationChanged"));
    assert_eq!(system.callbacks(), told);
}

#[test]
fn state_that_is_too_large_to_keep_is_reported_with_its_largest_key() {
    let system = System::boot_with(&["limit.saved-state-bytes=1000"]);
    let activities = r#"<activity android:name="test.launch.Main"/>
                        <activity android:name="test.launch.Other"/>"#;
    system.install_test_app(&manifest("org.a", activities));
    system.ok(&["am", "start", "-W", "-n", MAIN, "--ei", "picture", "2000"]);
    start(&system, "start", "org.a/test.launch.Other");

    system.wait_for_log(r#"largest key is "picture""#);
    assert!(system.pid_of("org.a").is_some());
}
