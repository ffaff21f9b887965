//! The launcher's question when several activities match.

use super::Device;

const CHOOSER: &str = "bindery.launcher/.Chooser";
const CALLER: &str = "org.caller/.Main";

/// The caller has asked for a result from whatever can VIEW.
fn device_that_asks() -> Device {
    let device = Device::with_launcher();
    device.install_labelled("org.caller", "Caller", "MAIN", "LAUNCHER");
    device.install_labelled("org.a", "First", "VIEW", "DEFAULT");
    device.install_labelled("org.b", "Second", "VIEW", "DEFAULT");
    device.ok(&["am", "start", "-W", "-n", CALLER]);
    ask(&device);
    device
}

fn ask(device: &Device) {
    let intent = ["-a", "android.intent.action.VIEW", "--es", "page", "seven"];
    device.ok(&[&["stand-in", CALLER, "start-activity", "--request", "4"], &intent[..]].concat());
}

#[test]
fn the_activity_that_is_picked_starts_and_its_result_reaches_the_caller() {
    let device = device_that_asks();
    let texts = device.see(CHOOSER, "Open with");
    for text in ["First", "org.a", "Second", "org.b"] {
        assert!(texts.contains(&text.into()), "{texts:?}");
    }
    device.ok(&["am", "config", "orientation=portrait"]);
    device.tap_text(CHOOSER, "Second");
    assert_eq!(device.tasks()[0], "org.caller.Main org.b.Main");
    device.ok(&["stand-in", "org.b/.Main", "finish", "--result", "9"]);
    device.wait_for_log("onActivityResult request=4 result=9");
}

#[test]
fn each_way_out_starts_nothing_and_cancels_the_result() {
    let device = device_that_asks();
    let ways: [&dyn Fn(); 3] =
        [&|| device.tap_text(CHOOSER, "Cancel"), &|| device.press_key("BACK"), &|| {
            drop(device.ok(&["input", "tap", "5", "5"]))
        }];
    for leave in ways {
        device.find(CHOOSER, "Open with");
        device.clear_logs();
        leave();
        device.wait_for_log("onActivityResult request=4 result=0");
        assert_eq!(device.tasks()[0], "org.caller.Main");
        ask(&device);
    }
}
