//! The home activity and the chooser, for which any app can stand in.

use bindery_proto::Intent;

use super::{Device, SHELL, launch, of};
use crate::harness::manifest;

const SHELL_COMPONENTS: &str = r#"
    <activity android:name=".Home" android:launchMode="singleTask">
      <intent-filter>
        <action android:name="android.intent.action.MAIN"/>
        <category android:name="android.intent.category.HOME"/>
        <category android:name="android.intent.category.DEFAULT"/>
      </intent-filter>
    </activity>
    <activity android:name=".Chooser" android:taskAffinity="">
      <intent-filter>
        <action android:name="android.intent.action.CHOOSER"/>
        <category android:name="android.intent.category.DEFAULT"/>
      </intent-filter>
    </activity>"#;

fn press(device: &Device, key: &str) -> String {
    device.during(|| device.ok(&["input", "keyevent", key]))
}

#[test]
fn an_app_that_home_opened_is_left_and_found_again_as_it_was() {
    let device = Device::boot();
    device.install_stand_in(&manifest(SHELL, SHELL_COMPONENTS));
    assert_eq!(press(&device, "HOME"), launch("Home"));
    let icon = ["-a", Intent::ACTION_MAIN, "-c", Intent::CATEGORY_LAUNCHER, "--activity-new-task"];
    device.start("Home", "A", &icon);
    device.start("A", "B", &[]);

    let home = of("Home", "Restart Start NewIntent Resume");
    let leaving = format!("B.UserLeaveHint B.Pause {home} B.Stop B.SaveInstanceState");
    assert_eq!(press(&device, "HOME"), leaving);
    assert!(device.start("Home", "A", &icon).contains("B.Restart B.Start B.Resume"));

    for expected in ["A | Home", "Home | A", "Home | A"] {
        press(&device, "BACK");
        assert_eq!(device.stack(), expected);
    }
}

#[test]
fn among_equal_matches_the_chooser_picks_and_passes_the_result_on() {
    let device = Device::with("A");
    let view = ["start-activity", "--request", "2", "-a", "org.both.VIEW"];
    let refusal = device.tell("A", &view).stderr;
    assert!(refusal.contains("org.main/.ViewAlias, org.other/.X"), "{refusal}");

    device.install_stand_in(&manifest(SHELL, SHELL_COMPONENTS));
    device.act("A", &view);
    assert_eq!(device.stack(), "A Chooser");
    device.start("Chooser", "X", &[]);
    device.assert_logged("org.other.X onCreate generation=0 Intent { act=org.both.VIEW");
    device.finish("Chooser");
    device.act("X", &["finish", "--result", "7"]);
    device.assert_logged("org.main.A onActivityResult request=2 result=7");
}
