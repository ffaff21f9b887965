//! Warnings reach systemd's journal, with a socket of the test's in place of its stream.

use std::io::{BufRead, BufReader, Read};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::{Child, Stdio};

use nix::sys::stat::fstat;

use crate::harness::{PATIENCE, System, manifest};

/// Boots with a stream as standard error. The variable names that stream, or else another.
fn boot(system: &System, is_named: bool) -> (Child, UnixStream) {
    let (journal, stream) = UnixStream::pair().unwrap();
    journal.set_read_timeout(Some(PATIENCE)).unwrap();
    let file = fstat(if is_named { &stream } else { &journal }).unwrap();
    let mut boot = system.command(&["boot", "--until-stdin-closes", "--set=isolation=off"]);
    boot.env("JOURNAL_STREAM", format!("{}:{}", file.st_dev, file.st_ino));
    boot.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(OwnedFd::from(stream));
    let mut daemon = boot.spawn().unwrap();
    BufReader::new(daemon.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    (daemon, journal)
}

fn shut_down(system: &System, (mut daemon, mut journal): (Child, UnixStream)) -> String {
    system.ok(&["shutdown"]);
    assert!(daemon.wait().unwrap().success());
    let mut text = String::new();
    journal.read_to_string(&mut text).unwrap();
    text
}

#[test]
fn warnings_and_crashes_have_their_priority_and_nothing_else_is_written() {
    let system = System::unbooted();
    let booted = boot(&system, true);
    system.install_stand_in(&manifest("org.a", r#"<activity android:name=".Main"/>"#));
    system.start_activity("org.a/.Main");
    system.ok(&["am", "crash", "org.a"]);
    let text = shut_down(&system, booted);
    let has = |start, words| text.lines().any(|it| it.starts_with(start) && it.contains(words));
    assert!(has("<4>system[", "] Sandbox: Isolation is off"), "{text}");
    assert!(has("<3>org.a[", "] AndroidRuntime: FATAL EXCEPTION"), "{text}");
    assert!(text.lines().all(|line| line.starts_with("<3>") || line.starts_with("<4>")), "{text}");
    assert!(!text.contains("Start proc"), "{text}");

    assert_eq!(shut_down(&system, boot(&system, false)), "");
}
