//! Clients in Python, of the same servers as Rust's: Bindery's, and zbus's behind a dbus-daemon.
//!
//! Of the D-Bus libraries that have wheels, sdbus is faster than dbus-fast and jeepney.

use crate::harness::Case;
use std::path::{Path, PathBuf};
use std::process::Command;

const BENCHES: &str = env!("CARGO_MANIFEST_DIR");
const DBUS_LIBRARY: &str = "sdbus==0.14.3";

fn target_dir() -> PathBuf {
    std::env::current_exe().unwrap().ancestors().nth(2).unwrap().to_owned()
}

fn venv() -> PathBuf {
    target_dir().join("python")
}

fn run(command: &mut Command) {
    assert!(command.status().unwrap().success(), "{command:?} failed");
}

/// Installs today's package, optimized, and the D-Bus library.
pub fn prepare() {
    run(Command::new("python3").args(["-m", "venv"]).arg(venv()));
    let mut pip = Command::new(venv().join("bin/pip"));
    pip.args(["install", "--quiet", "--disable-pip-version-check", DBUS_LIBRARY]);
    pip.arg(Path::new(BENCHES).join("../bindings/python")).env("CARGO_TARGET_DIR", target_dir());
    // Standard output is for the table.
    run(pip.stdout(std::io::stderr()));
}

pub fn client(case: &mut Case) {
    let address = if case.peer == "bindery-python" {
        case.spawn_server(&[]);
        case.socket_path().display().to_string()
    } else {
        let address = case.spawn(&mut bindery_benches::bus::daemon(&case.dir));
        case.spawn_server(std::slice::from_ref(&address));
        address
    };
    let mut python = Command::new(venv().join("bin/python"));
    python.arg(Path::new(BENCHES).join("src/peer/python/client.py"));
    python.args([&case.peer, &address, &case.size.to_string()]);
    run(python.args(case.children.iter().map(|child| child.id().to_string())));
}
