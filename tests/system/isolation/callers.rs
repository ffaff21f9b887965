//! The system's interfaces refuse an app the owner's calls, whatever its manifest asks for.

use crate::harness::{System, manifest};
use crate::services::said;

const REQUESTED: [&str; 17] = [
    "ACCESS_NOTIFICATIONS",
    "CAMERA",
    "CHANGE_COMPONENT_ENABLED_STATE",
    "CHANGE_CONFIGURATION",
    "CLEAR_APP_USER_DATA",
    "DELETE_PACKAGES",
    "DUMP",
    "FORCE_STOP_PACKAGES",
    "INSTALL_PACKAGES",
    "INTERACT_ACROSS_USERS",
    "INTERACT_ACROSS_USERS_FULL",
    "KILL_BACKGROUND_PROCESSES",
    "MANAGE_USERS",
    "READ_LOGS",
    "REAL_GET_TASKS",
    "REMOVE_TASKS",
    "SHUTDOWN",
];

/// What the service of this class says, in a system with another app, its task and another user.
fn answers_to(class: &str) -> Vec<String> {
    let system = System::boot();
    let components = r#"<activity android:name=".Main" android:exported="true" />
        <service android:name=".Open" android:exported="true" />"#;
    system.install_stand_in(&manifest("test.other", components));
    system.ok(&["am", "start", "-W", "-n", "test.other/.Main"]);
    system.ok(&["pm", "create-user", "Guest"]);

    let services = r#"<service android:name=".Plain" />
        <service android:name=".Isolated" android:isolatedProcess="true" />"#;
    let request = |name| format!(r#"<uses-permission android:name="android.permission.{name}" />"#);
    let requests = REQUESTED.map(request).concat() + "<application>";
    system
        .install_test_app(&manifest("test.callers", services).replace("<application>", &requests));
    system.ok(&["am", "startservice", &format!("test.callers/{class}")]);
    said(&system)
}

#[track_caller]
fn assert_all_refused(answers: &[String], count: usize) {
    let others: Vec<_> = answers.iter().filter(|it| !it.ends_with("Err(Some(Security))")).collect();
    assert!(others.is_empty(), "{others:#?}");
    assert_eq!(answers.len(), count, "{answers:#?}");
}

#[test]
fn an_app_is_refused_every_call_of_the_owner_s() {
    let mut answers = answers_to(".Plain");
    assert_eq!(answers.pop().unwrap(), "traced: false");
    assert_all_refused(&answers, 66);
}

#[test]
fn an_isolated_process_finds_only_the_activity_manager_and_may_ask_it_nothing() {
    let mut answers = answers_to(".Isolated");
    assert_eq!(answers.pop().unwrap(), r#"["activity"]"#);
    assert_all_refused(&answers, 6);
}
