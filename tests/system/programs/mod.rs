//! Foreign programs as activities and services. The isolation tests have their sandbox.

mod activities;
mod link;
mod packages;
mod services;

use std::path::PathBuf;

use crate::harness::{self, Output, System};

/// Starts a process that leaves its session and its parent, and ignores SIGTERM.
const STRAY: &str = r#"(trap '' TERM; setsid sleep 600 & echo "stray $!")"#;

/// `bindery wrap` in the scratch folder, into a folder with the package's name.
fn try_wrap(system: &System, package: &str, options: &[&str], program: &[&str]) -> Output {
    let args = [&["wrap", package, "-o", package], options, &["--"], program].concat();
    let mut command = system.command(&args);
    command.current_dir(system.scratch());
    harness::finish(command)
}

#[track_caller]
fn wrap(system: &System, package: &str, options: &[&str], program: &[&str]) -> PathBuf {
    let output = try_wrap(system, package, options, program);
    assert_eq!((output.status, output.stderr.as_str()), (0, ""));
    system.scratch().join(package)
}

/// Wraps a shell script, and installs it with no warning.
#[track_caller]
pub(crate) fn install(system: &System, package: &str, options: &[&str], script: &str) {
    let folder = wrap(system, package, options, &["sh", "-c", script]);
    let output = system.run(&["pm", "install", "-r", folder.to_str().unwrap()]);
    assert_eq!((output.status, output.stderr.as_str()), (0, ""));
}

/// The rest of the first line that a program prints with this word at its beginning.
#[track_caller]
fn said(system: &System, word: &str) -> String {
    let line =
        system.wait_for_log_entry(word, |it| it.tag == "stdout" && it.message.starts_with(word));
    line.message[word.len()..].trim().to_owned()
}

#[track_caller]
pub(crate) fn said_pid(system: &System, word: &str) -> i32 {
    said(system, word).parse().unwrap()
}

fn printed(system: &System) -> Vec<String> {
    system.log().into_iter().filter(|it| it.tag == "stdout").map(|it| it.message).collect()
}

#[track_caller]
fn wait_for_lines(system: &System, count: usize) -> Vec<String> {
    harness::eventually(|| {
        let lines = printed(system);
        if lines.len() >= count { Ok(lines) } else { Err(format!("it has printed {lines:?}")) }
    })
}
