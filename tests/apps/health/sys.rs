//! What the app does that Rust calls unsafe.

#![allow(unsafe_code)]

use std::os::unix::process::CommandExt;
use std::process::{self, Command};

/// Forks a child that aborts before its exec, and waits for it.
pub(super) fn abort_a_child() {
    let mut command = Command::new("never-run");
    // SAFETY: `abort` may be called after a fork.
    unsafe { command.pre_exec(|| process::abort()) };
    assert!(!command.status().unwrap().success());
}
