//! The home screen: apps, recent tasks and notifications.

use bindery_app::{Message, Messenger};
use bindery_binder::Interface;
use bindery_proto::{ComponentName, Intent};
use bindery_testing::Target;

use super::{Device, HOME};
use crate::harness::{Signal, example, manifest, signal, wait_for_exit};
use crate::services::Connection;

const LAUNCHER: &str = "bindery.launcher";
const HOME_TASK: &str = "bindery.launcher.Home";
pub(super) const TITLE: &str = "Someone is at the door";

impl Device {
    /// Gives a function that rings for a visitor, which posts a notification.
    pub(super) fn install_doorbell(&self) -> impl Fn(&str) {
        const DOORBELL: &str = "org.example.doorbell";
        let text = include_str!("../../../examples/doorbell/AndroidManifest.xml");
        self.install_executable(text, &example("doorbell"));
        for name in ["POST_NOTIFICATIONS", "INTERACT_ACROSS_USERS"] {
            self.ok(&["pm", "grant", DOORBELL, &format!("android.permission.{name}")]);
        }
        let service = Intent::new().class(ComponentName::new(DOORBELL, ".BellService"));
        let visitor = Connection::to_intent(self, &service);
        let bell = Messenger::from_binder(visitor.connected());
        move |name| {
            // The service lives as long as the connection.
            let _ = &visitor;
            bell.send(&Message::new(1).with("name", name)).unwrap();
        }
    }

    pub(super) fn install_app(&self, package: &str, label: &str) {
        self.install_labelled(package, label, "MAIN", "LAUNCHER");
    }
}

#[test]
fn apps_are_listed_by_label_as_they_come_and_go_and_open_at_a_tap() {
    let device = Device::with_launcher();
    device.see(HOME, "No apps yet");
    device.install_app("org.a", "Zebra");
    device.install_app("org.b", "Café &amp; Co");
    device.install_app("org.c", "mango");
    device.install_labelled("org.d", "Unlisted", "VIEW", "DEFAULT");
    device.install_app("org.e", "@string/missing");
    let mut labels = device.see(HOME, "org.e");
    labels.retain(|text| text.chars().count() > 1);
    let apps = ["Apps", "Café & Co", "mango", "org.e", "Zebra"];
    assert!(labels.ends_with(&apps.map(String::from)), "{labels:?}");

    device.ok(&["pm", "disable", "org.a"]);
    device.see_times(HOME, "Zebra", 0);
    device.ok(&["pm", "uninstall", "org.b"]);
    device.see_times(HOME, "Café & Co", 0);

    device.tap_text(HOME, "mango");
    assert_eq!(device.tasks(), ["org.c.Main", HOME_TASK]);
}

#[test]
fn a_recent_task_comes_back_or_is_closed() {
    let device = Device::with_launcher();
    for (package, label) in [("org.a", "First"), ("org.b", "Second")] {
        device.install_app(package, label);
        device.tap_text(HOME, label);
        device.press_key("HOME");
        device.see_times(HOME, label, 2);
    }
    device.clear_logs();
    device.tap_on(HOME, Target::text("First").below("Recent"));
    assert_eq!(device.tasks(), ["org.a.Main", HOME_TASK, "org.b.Main"]);
    assert!(!device.callbacks().contains(&"Main.onCreate".to_owned()));

    device.press_key("HOME");
    device.tap_on(HOME, Target::text("Close").in_row_of("org.b"));
    device.see_times(HOME, "Second", 1);
    assert_eq!(device.tasks(), [HOME_TASK, "org.a.Main"]);
}

#[test]
fn a_notification_has_its_actions_and_can_be_dismissed() {
    let device = Device::with_launcher();
    let ring = device.install_doorbell();

    ring("the post");
    let texts = device.see(HOME, "the post");
    assert!([TITLE, "Doorbell"].iter().all(|it| texts.contains(&it.to_string())), "{texts:?}");
    ring("a friend");
    device.see(HOME, "a friend");
    device.see_times(HOME, TITLE, 1);
    device.tap_text(HOME, "Open");
    device.wait_for_callback("OpenReceiver.onReceive");
    device.see(HOME, "Nothing new");

    // A narrow screen has them above the apps.
    device.ok(&["wm", "size", "400x700"]);
    ring("a neighbour");
    device.tap_text(HOME, "Dismiss");
    device.see_times(HOME, TITLE, 0);
    assert!(!device.ok(&["dumpsys", "notification"]).contains("a neighbour"));
}

#[test]
fn home_outlasts_back_a_kill_and_a_reboot() {
    let mut device = Device::with_launcher();
    device.press_key("BACK");
    assert_eq!(device.tasks(), [HOME_TASK]);

    let pid = device.pid_of(LAUNCHER).unwrap();
    signal(pid, Signal::SIGKILL);
    wait_for_exit(pid);
    device
        .wait_for_lifecycle(|all| all.iter().any(|it| it.callback == "onResume" && it.pid != pid));
    device.see(HOME, "Nothing new");

    device.0.reboot();
    device.see(HOME, "Nothing new");
}

#[test]
fn without_its_grants_it_shows_only_the_apps_until_it_is_installed_again() {
    let device = Device::with_launcher();
    device.install_app("org.a", "First");
    device.tap_text(HOME, "First");
    for name in ["ACCESS_NOTIFICATIONS", "REAL_GET_TASKS"] {
        device.ok(&["pm", "revoke", LAUNCHER, &format!("android.permission.{name}")]);
    }
    device.press_key("HOME");
    let texts = device.see(HOME, "The launcher lacks the permission ACCESS_NOTIFICATIONS.");
    assert!(texts.contains(&"First".into()) && !texts.contains(&"Recent".into()), "{texts:?}");

    device.ok(&["pm", "install", "--launcher"]);
    device.press_key("HOME");
    assert!(device.see(HOME, "Recent").contains(&"Nothing new".into()));
}

#[test]
fn an_app_that_cannot_be_opened_is_reported_and_home_stays() {
    let device = Device::with_launcher();
    let guarded = r#"<activity android:name=".Main" android:exported="true" android:label="Vault"
          android:permission="org.a.KEY">
        <intent-filter>
          <action android:name="android.intent.action.MAIN"/>
          <category android:name="android.intent.category.LAUNCHER"/>
        </intent-filter>
      </activity>"#;
    device.install_stand_in(&manifest("org.a", guarded));
    device.tap_text(HOME, "Vault");
    let texts = device.see(HOME, "That did not work");
    assert!(texts.iter().any(|text| text.contains("org.a.KEY")), "{texts:?}");
    device.tap_text(HOME, "OK");
    device.see_times(HOME, "That did not work", 0);
    assert_eq!(device.tasks(), [HOME_TASK]);
}

#[test]
fn a_remote_control_reaches_an_app() {
    let device = Device::with_launcher();
    device.install_app("org.a", "First");
    device.install_app("org.b", "Second");
    device.see(HOME, "Second");
    for key in ["DPAD_DOWN", "DPAD_RIGHT", "DPAD_CENTER"] {
        device.press_key(key);
    }
    assert_eq!(device.tasks(), ["org.b.Main", HOME_TASK]);
}
