//! Command lines as Android's scripts have them.

use crate::harness::{System, manifest};

const TILL: &str = r#"<activity android:name=".Till" android:exported="true"><intent-filter>
    <action android:name="org.a.PAY"/><category android:name="android.intent.category.DEFAULT"/>
</intent-filter></activity>"#;

#[track_caller]
fn say(system: &System, line: &str) -> String {
    system.ok(&line.split(' ').collect::<Vec<_>>())
}

#[test]
fn androids_forms_of_the_commands_are_taken() {
    let system = &System::boot();
    system.install_stand_in(&manifest("org.a", TILL));
    let uri = say(system, "am to-app-uri -a org.a.PAY -p org.a --ei table 7");
    assert_eq!(uri, "android-app://org.a#Intent;action=org.a.PAY;i.table=7;end\n");
    let started = say(system, &format!("am start -W -S -R 2 --user 7 --user 0 {}", uri.trim()));
    assert_eq!(started.matches("Activity: org.a/.Till").count(), 2, "{started}");

    let listed = say(system, "pm list packages -a -U --show-versioncode --uid 10000");
    assert!(listed.starts_with("package:org.a versionCode:") && listed.ends_with(" uid:10000\n"));
    assert_eq!(say(system, "pm list packages --uid 10001"), "");
    let found = say(system, "pm query-activities --components --query-flags 0x10000 -a org.a.PAY");
    assert_eq!(found, "org.a/.Till\n");
    assert_eq!(say(system, "dumpsys activity a"), say(system, "dumpsys activity activities"));

    say(system, "wm density 320");
    say(system, "wm size 400dpx600px -d 0");
    assert!(say(system, "wm size").ends_with("Override size: 800x600\n"));
    assert_eq!(say(system, "wm density"), "Physical density: 320\n");
    system.wait_idle();

    let first = say(system, "logcat -b system -v tag -e ^Start.proc --uid 1000 -m 1");
    assert!(first.starts_with("I/ActivityManager: Start proc") && first.lines().count() == 1);
    let all = say(system, "logcat -b lifecycle -v raw -d");
    let last = say(system, "logcat -b lifecycle -v raw -t 2");
    assert!(all.len() > last.len() && all.ends_with(&last) && last.lines().count() == 2, "{last}");

    say(system, "input keyboard -d 0 keyevent --doubletap --delay 1 A BACK");
    system.wait_idle();
    assert!(!say(system, "dumpsys activity activities").contains("Till"));
}
