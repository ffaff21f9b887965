//! Toasts, which the system draws for an app.

use super::{Device, RED};

const SHOWN: &str = "org.toaster/.Main";

impl Device {
    fn with_toaster(target_sdk: u32) -> Self {
        let device = Self::boot();
        device.install_stand_in(&format!(
            r#"<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.toaster">
                <uses-sdk android:targetSdkVersion="{target_sdk}"/>
                <application><activity android:name=".Main"/><service android:name=".Back"/></application>
            </manifest>"#
        ));
        device
    }
}

#[test]
fn a_toast_shows_over_another_app_and_goes_by_itself() {
    let device = Device::with_toaster(30);
    device.open(super::ONE, "Paint", RED);
    device.act("am startservice -n org.toaster/.Back");
    let mut viewer = device.viewer();
    let plain = viewer.next();
    let changed = std::thread::scope(|scope| {
        let seen = scope.spawn(|| viewer.next());
        device.ok(&["stand-in", "org.toaster/.Back", "toast", "Saved"]);
        seen.join().unwrap()
    });
    assert!(changed != plain && changed.at(240, 260) != RED);
    assert!(viewer.next() == plain);
    assert_eq!(device.types(), ["activity"]);
}

#[test]
fn an_app_that_may_not_notify_toasts_only_from_the_foreground() {
    let device = Device::with_toaster(34);
    device.act("am startservice -n org.toaster/.Back");
    let refused = device.run(&["stand-in", "org.toaster/.Back", "toast", "Hello"]);
    assert!(refused.status == 1 && refused.stderr.contains("Toast dropped"), "{refused:?}");
    device.act(&format!("am start -n {SHOWN}"));
    device.ok(&["stand-in", SHOWN, "toast", "Hello"]);
}
