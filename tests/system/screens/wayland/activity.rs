//! A program's windows as an activity: hidden, locked, hung and closed.

use bindery_proto::content::{ClipData, ClipboardProxy};

use super::super::Device;
use super::programs::{FOOT, FOOT_COLOR, run_foot};
use super::{MAIN, PACKAGE};
use crate::harness::{self, Signal, eventually};

/// libwayland then logs each message.
const TRACED: [&str; 2] = ["--env", "WAYLAND_DEBUG=client"];

fn count(device: &Device, text: &str) -> usize {
    device.log().iter().filter(|line| line.message.contains(text)).count()
}

#[test]
fn it_pastes_and_outlasts_a_lock_and_is_asked_to_close_at_back() {
    let Some(device) = Device::for_program(FOOT, &[]) else { return };
    let clipboard: ClipboardProxy = device.service(ClipboardProxy::SERVICE_NAME);
    let clip = ClipData { text: Some("from elsewhere\n".into()), ..ClipData::default() };
    clipboard.set_clip(Some(&clip)).unwrap();
    run_foot(&device, &TRACED);
    device.hide_keyboard();
    device.press_together(&["CTRL_LEFT", "SHIFT_LEFT", "V"]);
    device.wait_for_log("from elsewhere");

    let task = device.json(&["dumpsys", "activity", "activities", "--json"])[0]["id"].to_string();
    device.ok(&["am", "task", "lock", &task]);
    device.press_key("BACK");
    device.ok(&["am", "task", "lock", "stop"]);
    assert_eq!((device.tasks(), count(&device, ".close()")), (vec![format!("{PACKAGE}.Main")], 0));

    device.press_key("BACK");
    device.wait_for_callback("Main.onStop");
    device.ok(&["am", "start", "-W", "--activity-clear-task", "-n", MAIN]);
    device.wait_for_log(".close()");
}

#[test]
fn it_gets_no_frame_callbacks_while_the_screen_is_off() {
    let Some(device) = Device::for_program(FOOT, &[]) else { return };
    // It draws each line, and the log shows how many there have been.
    let script = r#"mkfifo "$TMPDIR/lines"; cat "$TMPDIR/lines" &
        exec foot -o colors.background=204080 sh -c 'while echo line; do sleep 0.02; done |
            tee "$TMPDIR/lines"'"#;
    device.run_program(&TRACED, &["sh", "-c", script]);
    device.see_color((700, 200), FOOT_COLOR);
    device.press_key("SLEEP");
    device.wait_for_callback("Main.onStop");
    let wait_for = |text: &str, more: usize| {
        let wanted = count(&device, text) + more;
        eventually(
            || if count(&device, text) >= wanted { Ok(()) } else { Err(format!("no {text}")) },
        );
    };
    wait_for("line", 10);
    let callbacks = count(&device, ".frame(");
    wait_for("line", 20);
    assert_eq!(count(&device, ".frame("), callbacks);
    device.press_key("WAKEUP");
    wait_for(".frame(", 5);
}

#[test]
fn one_that_does_not_read_its_input_has_an_anr() {
    let Some(device) = Device::for_program(FOOT, &["deadline.input=5s"]) else { return };
    run_foot(&device, &[]);
    let said = device.wait_for_log_entry("its pid", |line| line.message.starts_with("pid "));
    let pid = said.message["pid ".len()..].parse().unwrap();
    device.see_windows("keyboard", 1);
    harness::signal(pid, Signal::SIGSTOP);
    let refusal = device.run(&["input", "text", "lost"]);
    assert!(refusal.stderr.contains("is not responding"), "{refusal:?}");
    device.wait_for_log("Input dispatching timed out");

    harness::signal(pid, Signal::SIGCONT);
    device.type_text(" and found");
    device.press_key("ENTER");
    device.wait_for_log("lost and found");
}
