//! An X server for one test, with a mouse and a keyboard.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use super::colors;
use crate::harness::{self, PATIENCE, Signal};

/// With no window manager, so a new window lies in the top left corner.
pub(super) struct XServer {
    display: String,
    _process: Running,
    folder: TempDir,
}

/// A process that ends with the test.
pub(super) struct Running(pub(super) Child);

impl Drop for Running {
    fn drop(&mut self) {
        if let Ok(None) = self.0.try_wait() {
            harness::signal(self.0.id().cast_signed(), Signal::SIGTERM);
            let _ = self.0.wait();
        }
    }
}

impl XServer {
    /// `None` if a program is missing, and the test is skipped.
    pub(super) fn start() -> Option<Self> {
        for program in ["Xvfb", "xdotool"] {
            if let Err(error) = Command::new(program).arg("-help").output() {
                bindery_skip::skip(format!("cannot run {program}: {error}"));
                return None;
            }
        }
        let folder = TempDir::with_prefix("bindery-x-").unwrap();
        let mut command = Command::new("Xvfb");
        command.args(["-displayfd", "1", "-screen", "0", "1024x768x24", "-nolisten", "tcp"]);
        command.args(["-nocursor", "-noreset", "-fbdir"]).arg(folder.path());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut process = Running(command.spawn().unwrap());

        // It picks a free number, and prints it when it is ready.
        let stdout = process.0.stdout.take().unwrap();
        harness::wait_until_readable(&stdout);
        let mut number = String::new();
        BufReader::new(stdout).read_line(&mut number).unwrap();
        let number: u16 = number.trim().parse().expect("the number of Xvfb's display");
        Some(Self { display: format!(":{number}"), _process: process, folder })
    }

    /// Aims a command at this server, and at no desktop of the user's.
    pub(super) fn aim(&self, command: &mut Command) {
        command.env("DISPLAY", &self.display).env("WINIT_X11_SCALE_FACTOR", "1");
        command.env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
    }

    #[track_caller]
    pub(super) fn xdotool(&self, args: &[&str]) -> String {
        let mut command = Command::new("xdotool");
        self.aim(command.args(args));
        let output = harness::finish(command);
        assert_eq!(output.status, 0, "xdotool {args:?}: {output:?}");
        output.stdout.trim().to_owned()
    }

    /// Waits for the viewer's window, gives it the keyboard, and returns its id.
    pub(super) fn focus_viewer(&self) -> String {
        let window = self.xdotool(&["search", "--sync", "--onlyvisible", "--name", "^Bindery"]);
        self.xdotool(&["windowfocus", "--sync", &window]);
        window
    }

    pub(super) fn click(&self, (x, y): (i32, i32), button: &str) {
        self.xdotool(&["mousemove", &x.to_string(), &y.to_string(), "click", button]);
    }

    /// Waits until its top left corner is the picture. Xvfb tells nobody of a change, so this polls.
    #[track_caller]
    pub(super) fn wait_until_it_shows(&self, picture: impl Fn() -> Vec<Vec<u32>>) {
        let began = Instant::now();
        while !self.shows(&picture()) {
            assert!(began.elapsed() < PATIENCE, "the desktop does not show the screen");
            thread::sleep(Duration::from_millis(50));
        }
    }

    /// Its memory is a file in the format of xwd: a header of big-endian words, colours, and rows.
    fn shows(&self, picture: &[Vec<u32>]) -> bool {
        let file = fs::read(self.folder.path().join("Xvfb_screen0")).unwrap();
        let word = |index: usize| u32::from_be_bytes(file.as_chunks().0[index]) as usize;
        let (header_bytes, row_bytes, color_count) = (word(0), word(12), word(19));
        let rows = file[header_bytes + 12 * color_count..].chunks(row_bytes);
        rows.zip(picture).all(|(row, wanted)| colors(row).starts_with(wanted))
    }
}
