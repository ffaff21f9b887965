//! `bindery view` and `demo --view`, on a real X server.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use super::x_server::{Running, XServer};
use super::{Device, NOTE_EDITOR as EDITOR, NOTE_LIST as LIST};
use crate::harness;

const LEFT: &str = "1";
const RIGHT: &str = "3";

#[test]
#[cfg_attr(not(feature = "view"), ignore = "needs --features view")]
fn the_window_shows_the_screen_and_passes_on_clicks_and_keys() {
    let Some(desktop) = XServer::start() else { return };
    let mut device = Device::with_notes();
    device.ok(&["wm", "size", "640x480"]);
    device.ok(&["am", "start", "-W", "-n", LIST]);
    let mut command = device.command(&["view"]);
    desktop.aim(&mut command);
    let mut viewer = Running(command.spawn().unwrap());
    let window = desktop.focus_viewer();
    desktop.wait_until_it_shows(|| device.pixels());

    desktop.click(device.find(LIST, "New note"), LEFT);
    desktop.click(device.find(EDITOR, "Title"), LEFT);
    desktop.xdotool(&["type", "Milk, 2 ll"]);
    desktop.xdotool(&["key", "BackSpace"]);
    device.see(EDITOR, "Milk, 2 l");
    desktop.wait_until_it_shows(|| device.pixels());
    desktop.xdotool(&["key", "Escape"]);
    let (x, y) = device.find(LIST, "Milk, 2 l");
    assert_eq!(device.stored_notes(), "Row: 0 title=Milk, 2 l, body=, starred=0\n");

    // At half the size, between bars of 200 pixels above and below.
    desktop.xdotool(&["windowsize", "--sync", &window, "320", "640"]);
    desktop.click((x / 2, 200 + y / 2), LEFT);
    device.see(EDITOR, "Edit note");
    desktop.click((160, 320), RIGHT);
    device.see(LIST, "New note");

    device.clear_logs();
    desktop.xdotool(&["key", "F3"]);
    device.wait_for_callback("NoteList.onCreate");
    assert!(device.ok(&["wm", "size"]).contains("480x640"));
    desktop.wait_until_it_shows(|| device.pixels());

    device.0.shutdown();
    harness::wait_for_exit(viewer.0.id().cast_signed());
    assert_eq!(viewer.0.wait().unwrap().code(), Some(0));
}

#[test]
#[cfg_attr(not(feature = "view"), ignore = "needs --features view")]
fn the_demo_goes_on_until_its_window_is_closed() {
    let Some(desktop) = XServer::start() else { return };
    let temporary = tempfile::tempdir().unwrap();
    let mut command = harness::command_in(&temporary.path().join("unused"), &["demo", "--view"]);
    desktop.aim(command.env("TMPDIR", temporary.path()).stdout(Stdio::piped()));
    let mut demo = Running(command.spawn().unwrap());
    let mut lines = BufReader::new(demo.0.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.contains("your turn")));

    desktop.xdotool(&["windowclose", &desktop.focus_viewer()]);
    harness::wait_for_exit(demo.0.id().cast_signed());
    assert!(lines.any(|line| line.contains("checks passed")));
    assert_eq!(demo.0.wait().unwrap().code(), Some(0));
    assert_eq!(temporary.path().read_dir().unwrap().count(), 0);
}

#[test]
fn what_is_missing_for_a_window_is_named() {
    let advice = if cfg!(feature = "view") { "WAYLAND_DISPLAY" } else { "--features view" };
    let home = tempfile::tempdir().unwrap();
    for args in [&["view"][..], &["demo", "--view"]] {
        let mut command = harness::command_in(home.path(), args);
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
        let output = harness::finish(command);
        assert!(output.status == 1 && output.stderr.contains(advice), "{output:?}");
    }
}
