//! Finds the executable of `tests/apps`, and those of the apps in `examples`.
//!
//! Each is an example, so that `cargo install` leaves it out. `cargo test` builds examples, but
//! `cargo test --test system` does not; then it may be missing or stale, and is built here.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use super::System;

impl System {
    /// Installs `examples/notes`, with its resources.
    #[track_caller]
    pub(crate) fn install_notes_app(&self) {
        let project = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/notes");
        self.install_app(project, example("notes"));
    }
}

pub(crate) fn test_apps() -> &'static Path {
    static EXECUTABLE: OnceLock<PathBuf> = OnceLock::new();
    EXECUTABLE.get_or_init(|| example("test-apps"))
}

pub(crate) fn example(name: &str) -> PathBuf {
    let profile_dir = Path::new(env!("CARGO_BIN_EXE_bindery")).parent().unwrap();
    let executable = profile_dir.join("examples").join(name);
    if !super::vm::is_guest() && is_fresh(&executable) != Some(true) {
        build(name, profile_dir);
    }
    executable
}

/// Compares it with the sources that cargo lists beside it, as `target: source source`.
fn is_fresh(executable: &Path) -> Option<bool> {
    let modified = |path: &Path| fs::metadata(path).and_then(|file| file.modified()).ok();
    let built = modified(executable)?;
    let rule = fs::read_to_string(executable.with_extension("d")).ok()?.replace("\\ ", "\0");
    let mut sources = rule.split_once(": ")?.1.split_whitespace().map(|it| it.replace('\0', " "));
    Some(sources.all(|source| modified(source.as_ref()).is_some_and(|changed| changed <= built)))
}

fn build(name: &str, profile_dir: &Path) {
    let profile = match profile_dir.file_name().unwrap().to_str().unwrap() {
        "debug" => "dev",
        named => named,
    };
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(env!("CARGO_MANIFEST_DIR"));
    // With the features of the whole workspace, so that nothing is built twice.
    cargo.args(["build", "--workspace", "--example", name, "--profile", profile, "--target-dir"]);
    let built = cargo.arg(profile_dir.parent().unwrap()).output().expect("cargo");
    assert!(built.status.success(), "{cargo:?}:\n{}", String::from_utf8_lossy(&built.stderr));
}
