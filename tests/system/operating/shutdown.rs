//! What apps get to do before the system ends. The app is `tests/apps/durability.rs`.

use std::fs;

use crate::harness::{self, Descendant, Signal, System, descendants, manifest};

const SHUTDOWN: &str = r#"<intent-filter>
    <action android:name="android.intent.action.ACTION_SHUTDOWN"/>
</intent-filter>"#;

/// A system in which the app's activity is resumed.
fn boot(settings: &[&str]) -> System {
    let system = System::boot_with(settings);
    let components = format!(
        r#"<activity android:name="test.durability.Screen"/>
           <receiver android:name="test.durability.Receiver">{SHUTDOWN}</receiver>"#
    );
    system.install_test_app(&manifest("org.saver", &components));
    system.ok(&["am", "start", "-W", "-n", "org.saver/test.durability.Screen"]);
    system.wait_idle();
    system
}

fn file(system: &System, path: &str) -> String {
    fs::read_to_string(system.home().join("data/0/org.saver").join(path)).unwrap_or_default()
}

/// Sends the signals, and checks that the daemon ends well, and after all of its processes.
#[track_caller]
fn end_by(system: &mut System, signals: &[Signal]) {
    let processes = descendants(system.daemon_pid());
    for signal in signals {
        harness::signal(system.daemon_pid(), *signal);
    }
    system.wait_for_end();
    assert!(processes.iter().all(Descendant::has_ended), "{processes:#?}");
}

/// Adds an app that gets the broadcast after the first, and never answers.
fn add_a_hanging_app(system: &System) {
    let components = format!(
        r#"<service android:name=".Near"/><receiver android:name=".Deaf">{SHUTDOWN}</receiver>"#
    );
    system.install_stand_in(&manifest("org.hanging", &components));
    system.ok(&["am", "startservice", "org.hanging/.Near"]);
    system.wait_idle();
    harness::signal(system.pid_of("org.hanging").unwrap(), Signal::SIGSTOP);
}

#[test]
fn sigterm_tells_the_apps_then_stops_their_activities_and_waits_for_their_writes() {
    let mut system = boot(&["deadline.shutdown=50s"]);
    end_by(&mut system, &[Signal::SIGTERM, Signal::SIGTERM]);
    assert_eq!(file(&system, "files/journal"), "onReceive\nonPause\nonStop\n");
    assert!(file(&system, "shared_prefs/saved.xml").contains(r#"name="stopped" value="true""#));
}

#[test]
fn an_app_that_hangs_keeps_no_other_from_saving() {
    let mut system = boot(&["deadline.shutdown=6s"]);
    add_a_hanging_app(&system);
    end_by(&mut system, &[Signal::SIGTERM]);
    assert_eq!(file(&system, "files/journal"), "onReceive\nonPause\nonStop\n");
}

#[test]
fn sigquit_tells_no_app_but_stores_the_system_s_own_state() {
    let mut system = boot(&[]);
    end_by(&mut system, &[Signal::SIGQUIT]);
    assert_eq!(file(&system, "files/journal"), "");
    system.reboot();
    assert_eq!(system.json(&["dumpsys", "package", "org.saver", "--json"])[0]["stopped"], false);
}

#[test]
fn sigkill_in_the_middle_of_a_shutdown_leaves_nothing_to_clean_up() {
    let mut system = boot(&["deadline.shutdown=2s"]);
    add_a_hanging_app(&system);
    let processes = descendants(system.daemon_pid());
    harness::signal(system.daemon_pid(), Signal::SIGTERM);
    harness::signal(system.daemon_pid(), Signal::SIGKILL);
    processes.iter().for_each(|process| harness::wait_for_exit(process.pid));
    assert!(system.run(&["pm", "list", "packages"]).stderr.contains("no system is running"));

    system.reboot();
    system.ok(&["am", "start", "-W", "-n", "org.saver/test.durability.Screen"]);
}
