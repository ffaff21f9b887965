//! The `start` regime: how long it takes until a new process answers.

pub mod bindery;
pub mod dbus;

use crate::harness::Case;
use bindery_benches::{micros_since, quantile};
use std::io::Read;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

pub const SAMPLES: usize = 40;
/// Lets both cores go idle, as they would be before a real launch.
pub const PAUSE: Duration = Duration::from_millis(5);

/// Another binary of this package.
pub fn sibling(name: &str) -> PathBuf {
    let path = std::env::current_exe().unwrap().with_file_name(name);
    assert!(path.exists(), "{} is missing: `cargo run --release` makes it", path.display());
    path
}

/// Prints the figures of `sample`, which times itself.
fn measure(mut sample: impl FnMut() -> f64) {
    let paused = |_| {
        std::thread::sleep(PAUSE);
        sample()
    };
    println!("{}", figures((0..=SAMPLES).map(paused).collect()));
}

/// A cell's columns. The first time is not counted.
pub fn figures(mut times: Vec<f64>) -> String {
    times.remove(0);
    let mean = times.iter().sum::<f64>() / times.len() as f64;
    format!("{} {} {mean} NaN", quantile(&mut times, 0.5), quantile(&mut times, 0.99))
}

/// With nothing to do between fork and exec, the standard library uses `posix_spawn`.
pub fn posix_spawn(_: &mut Case) {
    let mut command = Command::new(sibling("empty"));
    command.env_clear().stdin(Stdio::piped()).stdout(Stdio::piped());
    measure(|| {
        let start = Instant::now();
        let mut child = command.spawn().unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        let time = micros_since(start);
        child.wait().unwrap();
        time
    });
}

pub fn no_server(case: &Case) {
    panic!("{} has no server", case.peer);
}
