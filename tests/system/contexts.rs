//! Contexts as an app sees them. Most assertions are in `tests/apps/checks`.

use serde_json::{Value, json};

use crate::harness::{System, manifest};

const CHECKS: &str = r#"
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.checks">
  <permission android:name="test.HELD"/>
  <permission android:name="test.OTHER"/>
  <uses-permission android:name="test.HELD"/>
  <application android:name="test.checks.Shell" android:theme="@style/Shared">
    <activity android:name="test.checks.Checker" android:theme="@style/Own"
        android:label="The checker"/>
    <activity android:name="test.checks.Referred" android:process=":referred"/>
    <activity android:name="test.checks.Careless"/>
    <service android:name="test.checks.Wrapped"/>
    <service android:name="test.checks.Plain"/>
    <service android:name="test.checks.Mute"/>
    <receiver android:name="test.checks.Restricted"/>
    <receiver android:name="test.checks.Slow" android:process=":slow">
      <intent-filter><action android:name="test.ORDERED"/></intent-filter>
    </receiver>
    <provider android:name="test.checks.Impatient" android:authorities="test.impatient"
        android:initOrder="1"/>
    <provider android:name="test.checks.Needed" android:authorities="test.needed;test.needed.too"/>
  </application>
</manifest>"#;

const CHECKER: &str = "org.checks/test.checks.Checker";
const CARELESS: &str = "org.checks/test.checks.Careless";

fn boot() -> System {
    let system = System::boot();
    system.install_test_app(CHECKS);
    system.install_stand_in(&manifest("org.foreign", r#"<service android:name=".Private"/>"#));
    system
}

#[track_caller]
fn expect_pass(system: &System) {
    assert_eq!(system.wait_for_log("Outcome:").message, "Outcome: passed");
    system.wait_idle();
    assert!(!logged(system, "FATAL EXCEPTION"));
}

#[track_caller]
fn check_in(system: &System, name: &str) {
    system.ok(&["am", "start", "-n", CHECKER, "-a", name]);
    expect_pass(system);
}

#[track_caller]
fn check(name: &str) -> System {
    let system = boot();
    check_in(&system, name);
    system
}

fn logged(system: &System, text: &str) -> bool {
    system.log().iter().any(|line| line.message.contains(text))
}

/// Applications, activities, services, ContextImpls, their total, and the leaked ones.
#[track_caller]
fn counts(system: &System, process: &str) -> Value {
    system.wait_idle();
    let all = system.json(&["dumpsys", "contexts", "--json"]);
    let counts = all.as_array().unwrap().iter().find(|it| it["process"] == process).unwrap();
    let fields = ["applications", "activities", "services", "context_impls", "total", "leaked"];
    fields.map(|field| counts[field].clone()).into_iter().collect()
}

#[test]
fn a_process_holds_two_contexts_for_each_application_activity_and_service() {
    let system = System::boot();
    system.install_stand_in(&manifest(
        "org.a",
        r#"<activity android:name=".Main"/> <service android:name=".Sync"/>
           <service android:name=".Remote" android:process=":remote"/>
           <receiver android:name=".Listener"/>
           <provider android:name=".Store" android:authorities="org.a.store"/>"#,
    ));
    let act = |verb: &[&str]| system.ok(&[&["stand-in", "org.a/.Main"], verb].concat());

    system.ok(&["am", "broadcast", "-n", "org.a/.Listener", "--include-stopped-packages"]);
    assert_eq!(counts(&system, "org.a"), json!([1, 0, 0, 1, 2, 0]));

    system.ok(&["am", "start", "-W", "-n", "org.a/.Main"]);
    act(&["start-service", "-n", "org.a/.Sync"]);
    act(&["start-service", "-n", "org.a/.Remote"]);
    act(&["start-activity", "-n", "org.a/.Main"]);
    assert_eq!(counts(&system, "org.a"), json!([1, 2, 1, 4, 8, 0]));
    assert_eq!(counts(&system, "org.a:remote"), json!([1, 0, 1, 2, 4, 0]));

    act(&["recreate"]);
    assert_eq!(counts(&system, "org.a"), json!([1, 2, 1, 4, 8, 0]));

    act(&["finish"]);
    system.run(&["am", "stopservice", "-n", "org.a/.Sync"]);
    assert_eq!(counts(&system, "org.a"), json!([1, 1, 0, 2, 4, 0]));
}

#[test]
fn every_context_leads_to_the_one_application() {
    check("application");
}

#[test]
fn wrappers_hand_on_to_their_base_and_override_what_they_like() {
    check("wrappers");
}

#[test]
fn files_go_into_androids_folders() {
    check("files");
}

#[test]
fn a_context_checks_permissions_and_finds_system_services() {
    let system = check("permissions");
    let answer =
        system.ok(&["content", "call", "--uri", "content://test.needed", "--method", "test.OTHER"]);
    assert_eq!(answer, "Result: Bundle[{caller=true, own=false}]\n");
}

#[test]
fn a_package_context_has_another_package_and_the_callers_identity() {
    let system = boot();
    system.install_test_app(&manifest("org.twin", ""));
    check_in(&system, "packages");
    assert_eq!(counts(&system, "org.checks"), json!([1, 1, 1, 3, 6, 0]));
}

#[test]
fn starts_that_cannot_work_fail_in_androids_words() {
    check("start-errors");
}

#[test]
fn a_monitor_counts_starts_and_a_blocking_one_supplies_the_result() {
    check("monitors");
}

#[test]
fn the_referrer_is_the_starting_package() {
    check("referrer");
}

#[test]
fn an_activity_can_provide_another_referrer() {
    let system = boot();
    system.ok(&["am", "start", "-n", CHECKER, "-a", "referrer", "-d", "https://example.org/"]);
    expect_pass(&system);
}

#[test]
fn connections_and_receivers_belong_to_the_context_that_was_used() {
    check("registrations");
}

#[test]
fn a_connection_bound_from_any_thread_hears_of_each_service_once_on_the_main_thread() {
    let callbacks = check("connections").callbacks();
    let count = |name: &str| callbacks.iter().filter(|callback| *callback == name).count();
    assert_eq!((count("Checker.onServiceConnected"), count("Checker.onNullBinding")), (1, 1));
}

#[test]
fn work_goes_to_another_thread_and_comes_back() {
    check("background");
}

#[test]
fn what_a_destroyed_activity_left_bound_or_registered_is_released_and_reported() {
    let system = boot();
    system.ok(&["am", "start", "-n", CARELESS]);
    system.wait_for_callback("Plain.onDestroy");

    let leaks = [
        ("Binding", "ServiceConnection", "originally bound here"),
        ("Registering", "IntentReceiver", "Are you missing a call to unregisterReceiver()?"),
    ];
    for (deed, what, wording) in leaks {
        let line = system.wait_for_log(&format!("{deed} at ")).message;
        let place = line.strip_prefix(deed).unwrap();
        let leak = format!("Activity test.checks.Careless has leaked {what}");
        let report = system.wait_for_log(&leak).message;
        assert!(report.contains(wording) && report.contains(&format!("{place}:")), "{report}");
    }
    assert_eq!(counts(&system, "org.checks"), json!([1, 0, 0, 1, 2, 0]));
    assert!(!logged(&system, "has leaked its Context"));
}

#[test]
fn a_context_that_is_kept_is_reported_and_gives_errors() {
    let system = boot();
    system.ok(&["am", "start", "-n", CARELESS, "-a", "keep"]);
    system.wait_for_log("Activity test.checks.Careless has leaked its Context");
    assert_eq!(counts(&system, "org.checks"), json!([1, 1, 0, 2, 4, 1]));

    check_in(&system, "kept");
    assert_eq!(counts(&system, "org.checks"), json!([1, 1, 0, 2, 4, 0]));
}

#[test]
fn a_receiver_of_the_manifest_can_neither_bind_nor_register() {
    let system = boot();
    let receiver = "org.checks/test.checks.Restricted";
    system.ok(&["am", "broadcast", "-n", receiver, "--include-stopped-packages"]);
    expect_pass(&system);
}

#[test]
fn an_ordered_result_passes_through_a_receiver_that_goes_async() {
    check("ordered");
}

#[test]
fn an_unregistered_receiver_hears_nothing_and_an_unordered_result_is_only_logged() {
    check("unregistered").wait_for_log("trying to return result during a non-ordered broadcast");
}

#[test]
fn a_provider_has_one_record_and_can_use_another_while_it_is_created() {
    let system = check("providers");
    let remote = system.ok(&["content", "gettype", "--uri", "content://test.needed/"]);
    assert!(remote.contains("thread/other"), "{remote}");
    let creations = system.callbacks().iter().filter(|it| *it == "Needed.onCreate").count();
    assert_eq!(creations, 1);
}
