//! The CPU time that the servers take for each full frame of one shared-memory client.

use crate::harness::Case;
use crate::start::{PAUSE, sibling};
use crate::system::System;
use bindery_proto::view::Frame;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::Instant;

const PACKAGE: &str = "org.example.frames";
const CLIENT: &str = "frames";
/// The client prints the numbers of these.
const FIRST_FRAME: u32 = 120;
const LAST_FRAME: u32 = 300;

/// The daemon and all below it, but for the client. This process takes the frames, as a display.
pub fn bindery(case: &mut Case) {
    let system = System::boot(case, &[]);
    let (folder, client) = (case.dir.join("wrapped"), sibling(CLIENT));
    let (folder, client) = (folder.to_str().unwrap(), client.to_str().unwrap());
    system.run(&["wrap", PACKAGE, "-o", folder, "--with", client, "--", CLIENT]);
    system.run(&["pm", "install", folder]);
    system.run(&["am", "start", "-W", "-n", &format!("{PACKAGE}/.Main")]);

    let source = system.display.watch().unwrap();
    let mut frame = source.next_frame(0).unwrap();
    // Before those comes the window's background.
    while !(FIRST_FRAME..LAST_FRAME).contains(&shown(&frame)) {
        frame = source.next_frame(frame.number).unwrap();
    }
    let (meter, mut composed) = (Meter::start(family(system.daemon)), 0);
    while shown(&frame) < LAST_FRAME {
        let former = shown(&frame);
        frame = source.next_frame(frame.number).unwrap();
        composed += u32::from(shown(&frame) != former);
    }
    meter.report(composed);
}

/// Its own process alone, without its shell's helpers.
pub fn weston(case: &mut Case) {
    let mut weston = Command::new("weston");
    weston.args(["--backend=headless-backend.so", "--use-pixman"]);
    weston.args(["--width=1280", "--height=720", "--socket=bench", "--idle-time=0", "--no-config"]);
    weston.env("XDG_RUNTIME_DIR", &case.dir).stderr(Stdio::null());
    let weston = weston.spawn().expect("Debian's weston is needed");
    let server = weston.id();
    case.children.push(weston);
    while !case.dir.join("bench").exists() {
        std::thread::sleep(PAUSE);
    }
    // It makes the socket before it listens.
    std::thread::sleep(10 * PAUSE);

    let mut client = Command::new(sibling(CLIENT));
    client.env("XDG_RUNTIME_DIR", &case.dir).env("WAYLAND_DISPLAY", "bench");
    let mut client = client.stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(client.stdout.take().unwrap()).lines();
    case.children.push(client);
    let mut reach = |frame: u32| lines.find(|line| *line.as_ref().unwrap() == frame.to_string());
    reach(FIRST_FRAME).unwrap().unwrap();
    let meter = Meter::start(vec![server]);
    reach(LAST_FRAME).unwrap().unwrap();
    meter.report(LAST_FRAME - FIRST_FRAME);
}

struct Meter {
    servers: Vec<u32>,
    cpu: f64,
    start: Instant,
}

impl Meter {
    fn start(servers: Vec<u32>) -> Self {
        Self { cpu: cpu_micros(&servers), servers, start: Instant::now() }
    }

    /// The mean is the time from one frame to the next.
    fn report(self, frames: u32) {
        let cpu = (cpu_micros(&self.servers) - self.cpu) / f64::from(frames);
        let mean = bindery_benches::micros_since(self.start) / f64::from(frames);
        println!("NaN NaN {mean} {cpu}");
    }
}

fn cpu_micros(pids: &[u32]) -> f64 {
    pids.iter().copied().map(crate::harness::cpu_micros_of).sum()
}

/// A process and its descendants, without the client.
fn family(pid: u32) -> Vec<u32> {
    let read = |path: String| std::fs::read_to_string(path).unwrap_or_default();
    if read(format!("/proc/{pid}/comm")).trim() == CLIENT {
        return Vec::new();
    }
    let mut pids = vec![pid];
    for thread in std::fs::read_dir(format!("/proc/{pid}/task")).unwrap() {
        let children = read(format!("{}/children", thread.unwrap().path().display()));
        pids.extend(children.split_whitespace().flat_map(|child| family(child.parse().unwrap())));
    }
    pids
}

fn shown(frame: &Frame) -> u32 {
    let mut pixel = [0; 4];
    frame.pixels.read_at(frame.pixels.len() - pixel.len(), &mut pixel).unwrap();
    u32::from_ne_bytes(pixel) & 0x00ff_ffff
}
