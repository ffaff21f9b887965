//! Each test boots a real system of its own, and works the host's screen as a user would.

use bindery_testing::{System, manifest};

const HOST: &str = "org.example.plugins/.Host";

/// Starts the host, and types `text`.
fn start_with(text: &str) -> System {
    let system = System::boot();
    system.install_app(env!("CARGO_MANIFEST_DIR"), env!("CARGO_BIN_EXE_plugin-host"));
    system.start_activity(HOST);
    system.wait_for_text(HOST, "org.example.plugins/.Shout is ready");
    system.wait_for_text(HOST, "org.example.plugins/.Fragile is ready");
    system.tap_text(HOST, "Type a text. A ! crashes Fragile.");
    system.ok(&["input", "text", text]);
    system
}

/// Its service gives a binder that is no `IPlugin`.
fn install_stranger(system: &System, exported: bool) {
    let service = format!(
        r#"<service android:name=".Odd" android:exported="{exported}">
             <intent-filter><action android:name="org.example.plugins.TRANSFORM"/></intent-filter>
           </service>"#
    );
    system.install_stand_in(&manifest("org.stranger", &service));
}

#[test]
fn each_plugin_answers() {
    let system = start_with("good day");
    system.tap_text(HOST, "Run");
    system.wait_for_text(HOST, "GOOD DAY");
    system.wait_for_text(HOST, "Words: 2");
}

#[test]
fn a_plugin_that_crashes_is_restarted_once_and_the_others_go_on() {
    let system = start_with("boo!");
    let host = system.pid_of("org.example.plugins");
    system.clear_logs();

    system.tap_text(HOST, "Run");
    system.wait_for_text(HOST, "BOO!");
    system.wait_for_text(HOST, "Crashed");
    system.wait_for_log("org.example.plugins/.Fragile has failed");
    system.wait_for_callback("Host.onServiceConnected");

    system.tap_text(HOST, "Run");
    system.wait_for_text(HOST, "org.example.plugins/.Fragile is stopped");
    system.wait_for_text(HOST, "org.example.plugins/.Shout is ready");
    assert_eq!(system.pid_of("org.example.plugins"), host);
}

#[test]
fn another_apps_plugin_comes_fails_and_goes_while_the_host_runs() {
    let system = start_with("good day");
    install_stranger(&system, true);
    system.wait_for_text(HOST, "org.stranger/.Odd is ready");

    system.tap_text(HOST, "Run");
    system.wait_for_log("org.stranger/.Odd has failed");
    system.wait_for_text(HOST, "GOOD DAY");

    system.ok(&["pm", "uninstall", "org.stranger"]);
    system.wait_idle();
    system.tap_text(HOST, "Run");
    assert!(!system.screen_texts(HOST).iter().any(|text| text.contains("org.stranger")));
}

#[test]
fn a_plugin_that_may_not_be_bound_is_reported() {
    let system = start_with("good day");
    install_stranger(&system, false);
    system.wait_for_text(HOST, "org.stranger/.Odd is stopped");
}
