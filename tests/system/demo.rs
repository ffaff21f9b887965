//! `bindery demo`: its story, and that it leaves nothing behind however it ends.

use std::collections::BTreeSet;
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use crate::harness::{self, Signal};

fn demo_in(temporary: &Path) -> Command {
    let mut command = harness::command_in(&temporary.join("not to be touched"), &["demo"]);
    command.env("TMPDIR", temporary);
    command
}

/// The pid in a line such as `1.5 ms 123 viewer …`.
fn pid_in(line: &str) -> Option<i32> {
    line.split_once(" ms ")?.1.split_whitespace().next()?.parse().ok()
}

#[track_caller]
fn assert_nothing_is_left(temporary: &Path, pids: &BTreeSet<i32>) {
    assert_eq!(fs::read_dir(temporary).unwrap().count(), 0);
    for pid in pids {
        assert!(!fs::exists(format!("/proc/{pid}")).unwrap(), "{pid} is still there");
    }
}

/// Runs the demo up to the title of its last part, where it waits for a line on its standard input.
/// Gives the pids that it has printed.
fn begin(temporary: &Path) -> (Child, BufReader<ChildStdout>, Vec<i32>) {
    let mut command = demo_in(temporary);
    command.arg("--step").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut demo = command.spawn().unwrap();
    demo.stdin.as_mut().unwrap().write_all(b"\n\n\n").unwrap();
    let mut stdout = BufReader::new(demo.stdout.take().unwrap());
    let lines = stdout.by_ref().lines().map(Result::unwrap);
    let pids: Vec<_> =
        lines.take_while(|line| !line.contains("A tap on")).filter_map(|it| pid_in(&it)).collect();
    assert!(!pids.is_empty());
    (demo, stdout, pids)
}

#[test]
fn it_tells_its_story_on_one_screen_even_from_an_odd_folder() {
    let folder = tempfile::tempdir().unwrap();
    let temporary = folder.path().join("long ".repeat(40)).join("ü\"&<");
    fs::create_dir_all(&temporary).unwrap();
    let output = harness::finish(demo_in(&temporary));
    assert!(output.status == 0 && output.stderr.is_empty(), "{output:#?}");

    let story = output.stdout;
    assert!(story.lines().count() <= 24 && story.lines().all(|it| it.len() <= 80), "{story}");
    assert!(story.contains("increment() returned 2") && story.contains("checks passed"), "{story}");
    assert!(story.contains("draws 3 squares: 1728 green pixels"), "{story}");
    let pids: BTreeSet<_> = story.lines().filter_map(pid_in).collect();
    assert_eq!(
        pids.len(),
        6,
        "the system, the launcher, the viewer, the provider and two services:\n{story}"
    );
    assert_nothing_is_left(&temporary, &pids);
}

#[test]
fn an_interruption_leaves_nothing_behind() {
    for signal in [Signal::SIGINT, Signal::SIGTERM] {
        let temporary = tempfile::tempdir().unwrap();
        let (mut demo, _stdout, pids) = begin(temporary.path());
        // Kept open, since its end would let the demo go on.
        let _stdin = demo.stdin.take();
        harness::signal(demo.id().cast_signed(), signal);
        let output = demo.wait_with_output().unwrap();
        // A shell's `&` has the signal ignored, so that it cannot be raised again.
        let ended_by = output.status.signal().or(output.status.code().map(|code| code - 128));
        assert_eq!(ended_by, Some(signal as i32));
        assert_eq!(String::from_utf8_lossy(&output.stderr), "");
        assert_nothing_is_left(temporary.path(), &pids.into_iter().collect());
    }
}

#[test]
fn a_step_that_goes_wrong_is_a_loud_failure() {
    let temporary = tempfile::tempdir().unwrap();
    let (demo, _stdout, pids) = begin(temporary.path());
    harness::signal(pids[0], Signal::SIGTERM);
    harness::wait_for_exit(pids[0]);
    let output = demo.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("THE DEMO FAILED"), "{output:?}");
    assert_nothing_is_left(temporary.path(), &pids.into_iter().collect());
}

#[test]
fn a_missing_temporary_folder_is_named() {
    let output = harness::finish(demo_in("/no/such/folder".as_ref()));
    assert_eq!(output.status, 1);
    assert!(output.stderr.contains("/no/such/folder") && output.stderr.contains("TMPDIR"));
}
