//! Rust against Rust, and the runner against a client that cheats.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

const PROGRAM: &str = env!("CARGO_BIN_EXE_conformance");

/// The names in the README's table of checks.
fn documented_checks() -> Vec<&'static str> {
    let (_, table) = include_str!("../README.md").split_once("\n## The checks\n").unwrap();
    let cells = table.lines().filter_map(|row| row.split('|').nth(1));
    cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect()
}

#[test]
fn rust_passes_and_a_client_that_leaves_out_checks_does_not() {
    let folder = tempfile::tempdir().unwrap();
    let idle = folder.path().join("idle");
    let script = format!("#!/bin/sh\n[ \"$1\" = client ] || exec '{PROGRAM}' \"$@\"\n");
    fs::write(&idle, script).unwrap();
    fs::set_permissions(&idle, fs::Permissions::from_mode(0o755)).unwrap();

    let output = Command::new(PROGRAM).arg("pairs").arg(&idle).output().unwrap();
    let report = String::from_utf8(output.stdout).unwrap();
    let checks = documented_checks();
    let passed = format!("rust client, rust service: {} checks passed\n", checks.len());
    assert!(report.starts_with(&passed), "{report}");
    let failed = format!("idle client, rust service: FAILED\nnot passed: {}\n", checks.join(", "));
    assert!(report.contains(&failed), "{report}");
    assert!(!output.status.success());
}
