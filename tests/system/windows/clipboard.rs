//! The clipboard: who may read it and hear of it, and how long it keeps what it holds.

use super::{Device, ONE, RED, TWO};

const EMPTY: &str = "None false";

impl Device {
    /// Gives an order to a package's service, and returns what all apps then say.
    fn clip(&self, package: &str, order: &str) -> Vec<String> {
        self.said();
        self.act(&format!("am startservice -n {package}/test.windows.Clips --es do {order}"));
        self.said()
    }

    fn pasted(&self) -> String {
        self.ok(&["cmd", "clipboard", "get"])
    }
}

#[test]
fn anybody_sets_the_clipboard_but_only_the_focus_and_the_keyboard_read_it_or_hear_of_it() {
    let device = Device::red();
    device.clip(ONE, "listen");
    device.clip(TWO, "listen");
    assert_eq!(device.clip(TWO, "你好"), ["org.one heard"]);
    assert_eq!(device.clip(ONE, "read"), ["Some(\"你好\") true"]);
    assert_eq!(device.clip(TWO, "read"), [EMPTY]);

    device.act("input keyevent SLEEP");
    assert_eq!(device.clip(ONE, "read"), [EMPTY]);
    device.act("input keyevent WAKEUP");
    device.open(TWO, "Paint", RED);
    assert_eq!(device.clip(ONE, "read"), [EMPTY]);
    assert_eq!(device.clip(ONE, "clear"), ["org.two heard"]);
    assert_eq!(device.clip(TWO, "read"), [EMPTY]);

    device.clip(TWO, "deafen");
    device.grant(ONE, "bindery.permission.INPUT_METHOD");
    device.act("cmd clipboard set owner");
    assert_eq!(device.said(), ["org.one heard"]);
    assert_eq!(device.clip(ONE, "read"), ["Some(\"owner\") true"]);
}

#[test]
fn a_clip_is_one_users_and_outlives_its_apps_process_but_not_its_app() {
    let device = Device::boot();
    device.clip(ONE, "listen");
    device.clip(ONE, "secret");
    let refusal = device.clip(ONE, "flood").concat();
    assert!(refusal.starts_with("refused") && refusal.contains("1048576"), "{refusal}");
    device.act(&format!("am force-stop {ONE}"));
    assert_eq!(device.pasted(), "secret\n");
    let dump = device.json(&["dumpsys", "clipboard", "--json"]);
    assert_eq!((&dump["clips"][0]["bytes"], dump["listeners"].get(0)), (&6.into(), None));
    assert!(!dump.to_string().contains("secret"), "{dump}");
    assert!(device.ok(&["dumpsys", "quota"]).contains("clips"));

    device.act("pm create-user Guest");
    device.act("am switch-user 10");
    assert_eq!(device.pasted(), "");
    device.act("cmd clipboard set guest");
    device.act("am switch-user 0");
    assert_eq!(device.pasted(), "secret\n");
    device.act("pm remove-user 10");
    device.act(&format!("pm uninstall {ONE}"));
    assert_eq!(device.json(&["dumpsys", "clipboard", "--json"])["clips"].get(0), None);
}
