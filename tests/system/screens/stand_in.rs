//! What a stand-in activity shows, and `dumpsys view`.

use super::Device;
use crate::harness::manifest;

const MAIN: &str = "org.a/.Main";
const ACTIVITIES: &str = r#"
    <activity android:name=".Main" android:exported="true"/>
    <activity android:name=".Next"/>
    <activity android:name=".Glass" android:theme="@android:style/Theme.Translucent"/>"#;

fn device_with_stand_in() -> Device {
    let device = Device::boot();
    device.install_stand_in(&manifest("org.a", ACTIVITIES));
    device.ok(&["am", "start", "-W", "-n", MAIN]);
    device.wait_idle();
    device
}

#[test]
fn it_shows_its_name_task_pid_and_state() {
    let device = device_with_stand_in();
    let task = &device.json(&["dumpsys", "activity", "activities", "--json"])[0]["id"];
    let pid = device.pid_of("org.a").unwrap();
    let texts = device.see(MAIN, "Resumed");
    let facts = [format!("Task {task}"), format!("Process org.a, pid {pid}")];
    assert!(facts.iter().chain([&"Main".into()]).all(|it| texts.contains(it)), "{texts:?}");

    device.ok(&["stand-in", MAIN, "start-activity", "-n", "org.a/.Glass"]);
    device.see(MAIN, "Paused");
    device.press_key("BACK");
    device.see(MAIN, "Resumed");
}

#[test]
fn it_has_no_pixels_until_somebody_looks() {
    let device = device_with_stand_in();
    let has_buffer = || {
        let window = device.json(&["dumpsys", "window", "--json"]);
        window["windows"][0]["layers"][0]["buffer_bytes"].as_u64().is_some_and(|bytes| bytes > 0)
    };
    assert!(!has_buffer());
    let _watcher = device.watch();
    device.see(MAIN, "Resumed");
    assert!(has_buffer());
}

#[test]
fn dumpsys_view_tells_only_what_is_on_the_screen() {
    let device = device_with_stand_in();
    assert!(device.ok(&["dumpsys", "view", MAIN]).contains("Resumed"));
    device.ok(&["stand-in", MAIN, "start-activity", "-n", "org.a/.Next"]);
    device.wait_idle();
    assert_eq!(device.ok(&["dumpsys", "view", MAIN]), "(none)\n");

    let absent = device.run(&["dumpsys", "view", "org.a/.Glass"]);
    assert!(absent.status == 1 && absent.stderr.contains("no live instance"), "{absent:?}");
}
