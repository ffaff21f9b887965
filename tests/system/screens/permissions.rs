//! Requests for permissions, answered by the launcher's dialog or by the device's policy.

use bindery_proto::app::{DevicePolicyManagerProxy, PermissionGrantState};

use super::Device;
use crate::harness::manifest_with;

const MAIN: &str = "org.a/.Main";
const DIALOG: &str = "bindery.launcher/.GrantPermissions";
const CAMERA: &str = "android.permission.CAMERA";
const SERIAL: &str = "android.permission.SERIAL_PORT";
/// It is granted by name alone, and so never asked for.
const INSTALL: &str = "android.permission.INSTALL_PACKAGES";

impl Device {
    fn open_asker(&self) {
        let uses = [CAMERA, SERIAL, INSTALL]
            .map(|it| format!(r#"<uses-permission android:name="{it}"/>"#));
        let activity = r#"<activity android:name=".Main" android:label="Asker"/>"#;
        self.install_stand_in(&manifest_with("org.a", &uses.concat(), activity));
        self.start_activity(MAIN);
    }

    /// Taps these buttons, and gives `granted rationale` for each permission.
    fn ask(&self, permissions: &[&str], buttons: &[&str]) -> String {
        self.clear_logs();
        self.ok(&[&["stand-in", MAIN, "request-permissions"], permissions].concat());
        buttons.iter().for_each(|button| self.tap_text(DIALOG, button));
        let line = self.wait_for_log("onRequestPermissionsResult android").message;
        let values = line.split(' ').filter_map(|word| Some(word.split_once('=')?.1));
        values.collect::<Vec<_>>().join(" ")
    }
}

#[test]
fn the_user_is_asked_until_the_second_denial() {
    let mut device = Device::with_launcher();
    device.open_asker();
    let answers = device.ask(&[CAMERA, INSTALL, SERIAL], &["Allow", "Don't allow"]);
    assert_eq!(answers, "true false false false false true");
    assert_eq!(device.ask(&[CAMERA, SERIAL], &["Don't allow"]), "true false false false");

    device.0.reboot();
    device.start_activity(MAIN);
    assert_eq!(device.ask(&[CAMERA, SERIAL], &[]), "true false false false");
    device.ok(&["pm", "clear", "org.a"]);
    device.start_activity(MAIN);
    assert_eq!(device.ask(&[SERIAL], &["Allow"]), "true false");
}

#[test]
fn back_denies_nothing_and_no_app_can_open_the_dialog_itself() {
    let device = Device::with_launcher();
    device.open_asker();
    device.ok(&["stand-in", MAIN, "request-permissions", CAMERA]);
    device.see(DIALOG, "org.a");
    device.press_key("BACK");
    device.wait_for_log("CAMERA granted=false rationale=false");

    let forged = device.run(&["stand-in", MAIN, "start-activity", "-n", DIALOG]);
    assert!(forged.stderr.contains("not exported"), "{forged:?}");
}

#[test]
fn without_a_dialog_the_policy_answers() {
    let device = Device::boot();
    device.open_asker();
    assert_eq!(device.ask(&[CAMERA], &[]), "false false");
    device.wait_for_log("no app can ask the user");

    let policy: DevicePolicyManagerProxy = device.service(DevicePolicyManagerProxy::SERVICE_NAME);
    policy.set_permission_grant_state("org.a", SERIAL, PermissionGrantState::DENIED).unwrap();
    policy.set_permission_grant_state("org.a", INSTALL, PermissionGrantState::GRANTED).unwrap_err();
    device.ok(&["dpm", "set-permission-policy", "auto-grant"]);
    device.ok(&["pm", "clear", "org.a"]);
    device.start_activity(MAIN);
    assert_eq!(device.ask(&[CAMERA, SERIAL, INSTALL], &[]), "true false false false false false");

    policy.set_permission_grant_state("org.a", SERIAL, PermissionGrantState::DEFAULT).unwrap();
    device.ok(&["pm", "install", "--launcher"]);
    device.ok(&["dpm", "set-permission-policy", "auto-deny"]);
    assert_eq!(device.ask(&[SERIAL], &[]), "false false");
    device.ok(&["dpm", "set-permission-policy", "prompt"]);
    assert_eq!(device.ask(&[SERIAL], &["Allow"]), "true false");
}
