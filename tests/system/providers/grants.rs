//! URI grants between apps.

use bindery_proto::IntentFlags;
use bindery_proto::content::UriGrantsManagerProxy;

use super::{READER, ask, install_reader, uri};
use crate::harness::{System, manifest};

const GIVER: &str = "org.giver/.Main";
const TAKER: &str = "org.taker/.Main";
const SYNC: &str = "org.taker/.Sync";
const GRANT: &str = "--grant-read-uri-permission";
const READ: IntentFlags = IntentFlags::GRANT_READ_URI_PERMISSION;
const ROW: &str = "content://files/a";

/// Both apps' `.Main` runs, and the provider `files` has a row in `/a`.
fn boot() -> System {
    let system = System::boot();
    let components = r#"<activity android:name=".Main" android:exported="true"/>
        <activity android:name=".Viewer" android:exported="true"/>
        <service android:name=".Sync" android:exported="true"/>"#;
    let providers = r#"<provider android:name=".Closed" android:authorities="closed"/>
        <provider android:name=".Files" android:authorities="files"
            android:grantUriPermissions="true"/>"#;
    system.install_stand_in(&manifest("org.giver", &format!("{components}{providers}")));
    system.install_stand_in(&manifest("org.taker", components));
    system.ok(&["content", "insert", "--uri", ROW, "--bind", "word:s:hello"]);
    for activity in [TAKER, GIVER] {
        system.ok(&["am", "start", "-W", "-n", activity]);
    }
    system
}

#[track_caller]
fn act(system: &System, component: &str, verb: &[&str]) {
    system.ok(&[&["stand-in", component], verb].concat());
    system.wait_idle();
}

#[track_caller]
fn assert_refused(system: &System, component: &str, verb: &[&str], why: &str) {
    let output = system.run(&[&["stand-in", component], verb].concat());
    assert!(output.status == 1 && output.stderr.contains(why), "{output:?}");
}

#[track_caller]
fn assert_reads(system: &System, component: &str) {
    assert_eq!(system.ok(&["stand-in", component, "query", ROW]), "Row: 0 word=hello\n");
}

#[test]
fn a_grant_by_flag_lasts_as_long_as_the_activity_or_the_start() {
    let (system, viewer) = (&boot(), "org.taker/.Viewer");
    assert_refused(system, TAKER, &["query", ROW], "that is not exported from UID");

    act(system, GIVER, &["start-activity", "-n", viewer, "-d", ROW, GRANT]);
    assert_reads(system, viewer);
    assert_reads(system, TAKER);
    let why = "requires the provider be exported, or grantUriPermission()";
    assert_refused(system, viewer, &["query", "content://files/b"], why);
    let grants = system.json(&["dumpsys", "activity", "permissions", "--json"]);
    assert!(grants[0]["uri"] == ROW && grants[0]["lasts"] == "activity", "{grants}");
    act(system, viewer, &["finish"]);
    assert_refused(system, TAKER, &["query", ROW], "Permission Denial");

    act(system, GIVER, &["start-service", "-n", SYNC, "-d", ROW, GRANT]);
    assert_reads(system, SYNC);
    act(system, SYNC, &["finish"]);
    assert_refused(system, TAKER, &["query", ROW], "Permission Denial");
}

#[test]
fn a_result_grants_to_the_asker_and_a_forbidden_grant_fails_its_start_or_finish() {
    let (system, picker) = (&boot(), "org.giver/.Viewer");
    let start = ["start-activity", "-n", "org.taker/.Viewer", "-d", ROW, GRANT];
    assert_refused(system, TAKER, &start, "does not have permission to content://files/a");

    act(system, TAKER, &["start-activity", "--request", "1", "-n", picker]);
    let finish = |data| ["finish", "--result", "-1", "-d", data, GRANT];
    assert_refused(system, picker, &finish("content://closed/a"), "does not allow granting");
    act(system, picker, &finish(ROW));
    system.wait_for_log("onActivityResult request=1 result=-1");
    assert_reads(system, TAKER);
    act(system, TAKER, &["finish"]);
    let grants = system.json(&["dumpsys", "activity", "permissions", "--json"]);
    assert_eq!(grants, serde_json::json!([]));
}

/// The provider `library`, which is not exported, and the agents `librarian` and `reader`.
fn with_closed_library() -> System {
    let system = System::boot();
    let providers = r#"
        <provider android:name="test.providers.Library" android:authorities="library"
            android:grantUriPermissions="true"/>
        <provider android:name="test.providers.Agent" android:authorities="librarian"/>"#;
    system.install_test_app(&manifest(super::LIBRARY, providers));
    install_reader(&system, &[]);
    system
}

#[test]
fn a_direct_grant_gives_one_mode_until_it_is_revoked() {
    let system = with_closed_library();
    let reader = |method| ask(&system, "reader", method, "library/matrix/1");
    assert_eq!(reader("check"), "false");
    assert_eq!(ask(&system, "librarian", "grant", "library/matrix/1"), "ok");
    assert_eq!(["check", "query", "type"].map(reader), ["true", "ok", "ok"]);
    for method in ["delete", "w"] {
        assert!(reader(method).contains("Permission Denial: writing"), "{method}");
    }
    assert!(reader("take").contains("No persistable permission grants found"));
    assert_eq!(ask(&system, "librarian", "revoke", "library"), "ok");
    assert!(reader("query").contains("Permission Denial"));
}

#[test]
fn a_taken_grant_outlasts_a_reboot_until_it_is_released_or_its_provider_is_cleared() {
    let mut system = with_closed_library();
    let grants: UriGrantsManagerProxy = system.service(UriGrantsManagerProxy::SERVICE_NAME);
    let flags = READ
        | IntentFlags::GRANT_PERSISTABLE_URI_PERMISSION
        | IntentFlags::GRANT_PREFIX_URI_PERMISSION;
    let places = ["library/matrix", "library/lazy", "library/blob"];
    for rest in places {
        grants.grant_uri_permission(READER, &uri(rest), flags.bits(), 0).unwrap();
    }
    for rest in &places[..2] {
        assert_eq!(ask(&system, "reader", "take", rest), "ok");
    }
    system.reboot();
    let readable = |system: &System| {
        places.map(|rest| ask(system, "reader", "query", &format!("{rest}/1")) == "ok")
    };
    assert_eq!(readable(&system), [true, true, false]);
    assert_eq!(ask(&system, "reader", "release", places[0]), "ok");
    assert_eq!(readable(&system), [false, true, false]);
    assert_eq!(ask(&system, "reader", "taken", ""), "1");

    system.ok(&["pm", "clear", super::LIBRARY]);
    system.reboot();
    assert_eq!(ask(&system, "reader", "taken", ""), "0");
}

#[test]
fn a_grant_reaches_into_another_user_and_opens_nothing_else_there() {
    let system = System::boot();
    let provider = r#"<provider android:name=".Open" android:authorities="open"
        android:exported="true" android:grantUriPermissions="true"/>"#;
    system.ok(&["pm", "create-user", "second"]);
    system.ok(&["am", "start-user", "10"]);
    system.install_stand_in(&manifest("org.open", provider));
    install_reader(&system, &[]);
    let reader = |rest| ask(&system, "reader", "query", rest);
    assert!(reader("10@open/a").contains("asks to run as user 10"));

    let grants: UriGrantsManagerProxy = system.service(UriGrantsManagerProxy::SERVICE_NAME);
    grants.grant_uri_permission(READER, &uri("10@open/a"), READ.bits(), 0).unwrap();
    assert_eq!(reader("10@open/a"), "ok");
    assert!(reader("10@open/b").contains("requires android.permission.INTERACT_ACROSS_USERS"));
}
