//! Each toolkit draws, takes taps and text, opens a menu, and survives a rotation.

use std::fs;

use bindery_testing::Screenshot;

use super::super::Device;
use super::as_each_owner;

const WHITE: u32 = 0xff_ffff;
const GTK_3: &str = "/usr/bin/gtk3-demo-application";
pub(super) const FOOT: &str = "/usr/bin/foot";
pub(super) const FOOT_COLOR: u32 = 0x20_4080;

/// A terminal that reports clicks, and whose lines go to the log.
pub(super) fn run_foot(device: &Device, options: &[&str]) {
    let script = r#"echo "pid $$"; mkfifo "$TMPDIR/lines"; cat "$TMPDIR/lines" &
        exec foot -o colors.background=204080 sh -c 'printf "\033[?1000h\033[?1006h"
            exec cat > "$TMPDIR/lines"'"#;
    device.run_program(options, &["sh", "-c", script]);
    device.see_color((700, 200), FOOT_COLOR);
}

/// Taps the first title of a menu bar, and closes the menu with BACK.
fn open_and_close_menu(device: &Device) {
    let column = |picture: &Screenshot| Vec::from_iter((30..130).map(|y| picture.pixel(130, y)));
    let closed = column(&device.screenshot());
    device.tap((22, 13));
    device.see_picture("menu", |picture| column(picture) != closed);
    device.press_key("BACK");
    device.see_picture("end of the menu", |picture| column(picture) == closed);
}

/// Types into the field that has the focus, and reads that through the clipboard.
fn type_and_copy(device: &Device) {
    device.see_windows("keyboard", 1);
    device.tap_keys("Shift H i x Backspace");
    device.type_text(", Grüße Ω");
    device.press_together(&["SHIFT_LEFT", "MOVE_HOME"]);
    device.press_together(&["CTRL_LEFT", "C"]);
    device.see_clipboard("Hi, Grüße Ω");
}

fn check_gtk(program: &str) {
    as_each_owner(program, |device| {
        device.run_program(&[], &[program]);
        device.see_color((700, 200), WHITE);
        device.tap((400, 200));
        type_and_copy(device);
        device.hide_keyboard();
        device.see_color((700, 400), WHITE);
        device.survive_rotation(WHITE);
        open_and_close_menu(device);
    });
}

#[test]
fn gtk_3() {
    check_gtk(GTK_3);
}

#[test]
fn a_sandbox_with_no_unix_sockets_passes_one_connection() {
    let Some(device) = Device::for_program(GTK_3, &["isolation.without=namespaces"]) else {
        return;
    };
    let script = format!(r#"echo "by $WAYLAND_SOCKET$WAYLAND_DISPLAY"; exec {GTK_3}"#);
    device.run_program(&[], &["sh", "-c", &script]);
    device.see_color((700, 200), WHITE);
    let said = device.wait_for_log_entry("the way", |line| line.message.starts_with("by "));
    assert!(said.message["by ".len()..].parse::<u32>().is_ok(), "{said:?}");
}

#[test]
#[ignore = "needs gtk-4-examples"]
fn gtk_4() {
    check_gtk("/usr/bin/gtk4-demo-application");
}

#[test]
#[ignore = "needs linguist-qt6 and qt6-wayland"]
fn qt_6() {
    let program = "/usr/lib/qt6/bin/linguist";
    as_each_owner(program, |device| {
        device.run_program(&[], &[program]);
        device.see_color((100, 300), WHITE);
        open_and_close_menu(device);
        // The button for the dialog that opens a file.
        device.tap((28, 41));
        type_and_copy(device);
        device.hide_keyboard();
        device.press_key("BACK");
        device.see_color((20, 300), WHITE);
        device.ok(&["wm", "user-rotation", "lock", "1"]);
        device.see_picture("upright window", |it| {
            it.bounds().height() == 800 && it.pixel(20, 600) == WHITE
        });
    });
}

#[test]
fn foot() {
    as_each_owner(FOOT, |device| {
        run_foot(device, &[]);
        device.see_windows("keyboard", 1);
        device.tap_keys("l s");
        device.type_text(" Grüße 日本");
        device.tap_keys("Enter");
        device.wait_for_log("ls Grüße 日本");

        device.tap((4, 6));
        device.press_key("ENTER");
        device.wait_for_log("[<0;1;1m");
        device.hide_keyboard();
        device.survive_rotation(FOOT_COLOR);
    });
}

#[test]
fn sdl_2() {
    let program = "/usr/libexec/installed-tests/SDL2/testwm2";
    as_each_owner(program, |device| {
        device.run_program(&[], &[program, "--resizable", "--vsync", "--info", "event"]);
        device.wait_for_log("gained keyboard focus");
        device.see_picture("text", |it| (0..100).any(|x| it.pixel(x, 3) == WHITE));
        device.tap((600, 300));
        device.wait_for_log("button 1 released at 600,300");
        // It names no text field, so these go as keys.
        device.type_text("Ж");
        device.wait_for_log(r#"text input "Ж""#);
        device.press_key("MENU");
        device.see_windows("keyboard", 1);
        device.tap_keys("Shift Q");
        device.wait_for_log(r#"text input "Q""#);
        device.hide_keyboard();
        device.ok(&["wm", "user-rotation", "lock", "1"]);
        device.wait_for_log("resized to 480x800");
    });
}

#[test]
#[ignore = "needs mpv"]
fn mpv() {
    as_each_owner("/usr/bin/mpv", |device| {
        let keys = device.scratch().join("keys.conf");
        fs::write(&keys, "MBTN_LEFT print-text tapped\né print-text typed\n").unwrap();
        let film = "av://lavfi:color=c=0x0000ff:s=160x96:r=5";
        let program =
            ["mpv", "--input-conf=keys.conf", "--quiet", "--no-osc", "--no-keepaspect", film];
        device.run_program(&["--with", keys.to_str().unwrap()], &program);
        device.see_color((700, 400), 0x00_00ff);
        device.tap((400, 100));
        device.wait_for_log("tapped");
        device.type_text("é");
        device.wait_for_log("typed");
        device.survive_rotation(0x00_00ff);
    });
}
