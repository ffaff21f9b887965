//! Lock task mode and the device owner, with stand-ins. `examples/kiosk` tests a whole product.

use serde_json::Value;

use crate::harness::{System, eventually, manifest};

const COMPONENTS: &str = r#"<activity android:name=".Main" android:exported="true"/>
    <service android:name=".Worker"/>"#;
const TILL: &str = "org.till/.Main";
const OTHER: &str = "org.other/.Main";

fn boot(settings: &[&str]) -> System {
    let system = System::boot_with(settings);
    for package in ["org.till", "org.other"] {
        system.install_stand_in(&manifest(package, COMPONENTS));
    }
    system.start_activity(OTHER);
    system.start_activity(TILL);
    system
}

fn boot_locked(settings: &[&str]) -> System {
    let system = boot(settings);
    system.ok(&["dpm", "set-lock-task-packages", "org.till"]);
    system.ok(&["stand-in", TILL, "lock-task"]);
    system
}

fn state(system: &System) -> Value {
    system.json(&["dumpsys", "device_policy", "--json"])["lock_task_state"].take()
}

fn tasks(system: &System) -> Value {
    system.wait_idle();
    system.json(&["dumpsys", "activity", "activities", "--json"])
}

#[track_caller]
fn wait_for_front(system: &System, package: &str) {
    eventually(|| {
        let tasks = tasks(system);
        let top = tasks[0]["activities"].as_array().and_then(|all| all.last());
        let is_it = |top: &Value| top["component"].as_str().unwrap().starts_with(package);
        let is_there = top.is_some_and(|top| top["state"] == "resumed" && is_it(top));
        is_there.then_some(()).ok_or(format!("{tasks:#}"))
    });
}

#[test]
fn only_a_listed_app_locks_and_then_nothing_leads_out() {
    let system = boot(&[]);
    assert!(system.run(&["stand-in", TILL, "lock-task"]).stderr.contains("allow-list"));
    system.ok(&["dpm", "set-lock-task-packages", "org.till"]);
    system.ok(&["stand-in", TILL, "lock-task"]);
    assert_eq!(state(&system), "locked");
    system.ok(&["pm", "install", "--launcher"]);

    system.clear_logs();
    ["HOME", "BACK"].into_iter().for_each(|key| system.press_key(key));
    let refused = system.run(&["am", "start", "-n", OTHER]);
    assert!(refused.status == 1 && refused.stderr.contains("lock"), "{refused:?}");
    system.run(&["am", "task", "focus", &tasks(&system)[1]["id"].to_string()]);
    system.run(&["stand-in", TILL, "move-task-to-back"]);
    let unlock = system.run(&["stand-in", OTHER, "lock-task", "--stop"]);
    assert!(unlock.stderr.contains("cannot unlock"), "{unlock:?}");
    wait_for_front(&system, "org.till");
    assert!(!system.callbacks().contains(&"Main.onPause".to_owned()));

    system.ok(&["stand-in", TILL, "lock-task", "--stop"]);
    assert_eq!(state(&system), "none");
    system.press_key("HOME");
    wait_for_front(&system, "bindery.launcher");
}

#[test]
fn a_listed_app_may_come_in_front_until_it_loses_its_place() {
    let system = boot_locked(&[]);
    system.ok(&["dpm", "set-lock-task-packages", "org.till", "org.other"]);
    system.start_activity(OTHER);
    wait_for_front(&system, "org.other");
    system.ok(&["dpm", "set-lock-task-packages", "org.till"]);
    wait_for_front(&system, "org.till");
    system.ok(&["dpm", "set-lock-task-packages"]);
    assert_eq!(state(&system), "none");
}

#[test]
fn the_locked_task_may_start_another_app_in_itself_unless_that_is_blocked() {
    let system = boot_locked(&[]);
    system.ok(&["stand-in", TILL, "start-activity", "-n", OTHER]);
    wait_for_front(&system, "org.other");
    system.press_key("BACK");
    system.ok(&["dpm", "set-lock-task-features", "block-activity-start-in-task"]);
    system.run(&["stand-in", TILL, "start-activity", "-n", OTHER]);
    system.wait_for_log("Not starting org.other/.Main");
    wait_for_front(&system, "org.till");
}

#[test]
fn a_pinned_task_outlasts_crashes_and_boots_and_hides_what_is_below() {
    let mut system = boot(&["deadline.home-retry=200ms"]);
    system.ok(&["am", "task", "lock", &tasks(&system)[0]["id"].to_string()]);
    system.clear_logs();
    for _ in 0..6 {
        system.ok(&["am", "crash", "org.till"]);
        wait_for_front(&system, "org.till");
    }
    assert!(!system.callbacks().contains(&"Main.onRestart".to_owned()));

    system.reboot();
    wait_for_front(&system, "org.till");
    assert_eq!(state(&system), "pinned");
    system.ok(&["am", "task", "lock", "stop"]);
    system.reboot();
    assert_eq!(state(&system), "none");
}

#[test]
fn a_locked_app_that_hangs_under_a_tap_is_restarted() {
    let system = boot_locked(&["deadline.input=1s"]);
    let pid = system.pid_of("org.till");
    system.ok(&["stand-in", TILL, "block", "600000"]);
    system.run(&["input", "tap", "100", "200"]);
    system.wait_for_log("not responding, and so restarted");
    wait_for_front(&system, "org.till");
    assert_ne!(system.pid_of("org.till"), pid);
    assert_eq!(state(&system), "locked");
}

#[test]
fn the_screen_says_why_the_locked_app_is_missing() {
    let system = boot_locked(&[]);
    let outage = || system.json(&["dumpsys", "window", "--json"])["outage"].take();
    system.ok(&["pm", "disable", "org.till"]);
    system.wait_idle();
    assert!(outage().to_string().contains("org.till: it is disabled"), "{}", outage());
    system.ok(&["pm", "enable", "org.till"]);
    wait_for_front(&system, "org.till");
    assert_eq!(outage(), Value::Null);

    system.ok(&["pm", "uninstall", "org.till"]);
    wait_for_front(&system, "org.other");
    assert_eq!(state(&system), "none");
}

#[test]
fn there_is_one_device_owner_and_it_cannot_be_removed_by_accident() {
    let system = boot(&[]);
    assert_eq!(system.ok(&["dpm", "list-owners"]), "no owners\n");
    assert!(system.run(&["dpm", "set-device-owner", "org.none"]).stderr.contains("org.none"));
    system.ok(&["dpm", "set-device-owner", "org.till/.Admin"]);
    assert!(system.run(&["dpm", "set-device-owner", "org.other"]).stderr.contains("already"));
    for verb in ["uninstall", "disable"] {
        assert!(system.run(&["pm", verb, "org.till"]).stderr.contains("is the device owner"));
    }
    system.ok(&["dpm", "remove-active-admin", "org.till"]);
    system.ok(&["pm", "uninstall", "org.till"]);
}

#[test]
fn a_task_that_locks_by_itself_does_so_again_after_a_switch_and_keeps_its_state_over_a_boot() {
    let mut system = System::boot();
    let activity = r#"<activity android:name=".Main" android:lockTaskMode="if_whitelisted"
        android:persistableMode="persistAcrossReboots"/>"#;
    system.install_stand_in(&manifest("org.till", activity));
    system.ok(&["dpm", "set-lock-task-packages", "org.till"]);
    let launch = ["-a", "android.intent.action.MAIN", "-c", "android.intent.category.LAUNCHER"];
    system.ok(&[&["am", "start", "-W", "-n", TILL], &launch[..]].concat());
    system.ok(&["pm", "create-user", "Guest"]);
    for (user, expected) in [("10", "none"), ("0", "locked")] {
        system.ok(&["am", "switch-user", user]);
        system.wait_idle();
        assert_eq!(state(&system), expected);
    }

    system.shutdown();
    system.reboot();
    system.wait_for_log("onCreate generation=1");
    assert_eq!(state(&system), "locked");
}
