//! What the screen takes in memory, threads and time, seen from outside.

use std::time::{Duration, Instant};
use std::{fs, thread};

use bindery_binder::{CallOptions, CancelToken, Error, Interface, TransportError};
use nix::time::ClockId;
use nix::unistd::Pid;

use super::{Device, ONE, RED, TITLE_HEIGHT, TWO};
use crate::harness::PATIENCE;

/// Two frames of an activity's content.
const SURFACE_BYTES: usize = 2 * 480 * (320 - TITLE_HEIGHT as usize) * 4;
const FRAME_BYTES: usize = 480 * 320 * 4;

/// Whether a process has a shared buffer of that size open.
fn has_buffer(pid: i32, bytes: usize) -> bool {
    fs::read_dir(format!("/proc/{pid}/fd")).unwrap().flatten().any(|entry| {
        fs::read_link(entry.path()).is_ok_and(|it| it.to_string_lossy().contains("binder-buffer"))
            && fs::metadata(entry.path()).is_ok_and(|file| file.len() == bytes as u64)
    })
}

fn has_compositor(pid: i32) -> bool {
    let mut threads = fs::read_dir(format!("/proc/{pid}/task")).unwrap().flatten();
    threads.any(|it| fs::read(it.path().join("comm")).is_ok_and(|name| name == b"compositor\n"))
}

/// For what no event tells of: Binder keeps a buffer for a moment after its last use.
#[track_caller]
fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < PATIENCE, "not so after {PATIENCE:?}: {what}");
        thread::sleep(Duration::from_millis(50));
    }
}

#[test]
fn buffers_are_made_on_the_first_draw_and_freed_when_the_activity_stops() {
    let device = Device::boot();
    device.open(ONE, "Plain", 0);
    let processes = [device.pid_of(ONE).unwrap(), device.daemon_pid()];
    let holders = || processes.map(|pid| has_buffer(pid, SURFACE_BYTES));
    assert_eq!((holders(), device.layers().len()), ([false; 2], 0));

    device.open(ONE, "Paint", RED);
    assert_eq!(holders(), [true; 2]);
    assert_eq!(device.layers()[0]["buffer_bytes"], SURFACE_BYTES);
    device.open(TWO, "Plain", 0);
    eventually("the buffer is freed", || holders() == [false; 2]);
}

#[test]
fn the_compositor_comes_with_the_first_viewer_and_a_frame_goes_with_its_viewer() {
    let device = Device::red();
    device.act("input tap 100 100");
    let daemon = device.daemon_pid();
    assert!(!has_compositor(daemon) && !has_buffer(daemon, FRAME_BYTES));
    assert_eq!(device.dump()["frames"], 0);

    let mut viewer = device.viewer();
    viewer.next();
    assert!(has_compositor(daemon) && has_buffer(daemon, FRAME_BYTES));
    drop(viewer);
    eventually("the frame is freed", || !has_buffer(daemon, FRAME_BYTES));
    assert_eq!(device.dump()["watchers"], 0);
}

#[test]
fn an_idle_screen_makes_no_frames_and_uses_no_cpu() {
    let device = Device::red();
    let mut viewer = device.viewer();
    viewer.next();
    // The app draws again, and damages nothing.
    device.act("input keyevent X");

    let processes = [device.pid_of(ONE).unwrap(), device.daemon_pid()];
    let clocks = processes.map(|pid| ClockId::pid_cpu_clock_id(Pid::from_raw(pid)).unwrap());
    let cpu_times = || clocks.map(|clock| clock.now().unwrap());
    let cancel = CancelToken::new();
    let source =
        viewer.source.with_options(CallOptions::new().cancel_on(&cancel).timeout(2 * PATIENCE));
    thread::scope(|scope| {
        let waiting = scope.spawn(|| source.next_frame(viewer.number));
        eventually("half a second passes with no CPU time", || {
            let before = cpu_times();
            thread::sleep(Duration::from_millis(500));
            cpu_times() == before
        });
        cancel.cancel();
        let outcome = waiting.join().unwrap();
        assert!(matches!(outcome, Err(Error::Transport(TransportError::Cancelled))), "{outcome:?}");
    });
    assert_eq!(device.dump()["frames"], 1);
}
