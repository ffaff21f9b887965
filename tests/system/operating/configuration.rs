//! `bindery.conf`. Each test sees which value of `limit.users` is in force.

use std::fs;

use crate::harness::System;

/// Adds users until the limit is reached, and gives the message that says so.
fn limit_of_users(system: &System) -> String {
    let mut attempts = (0..4).map(|_| system.run(&["pm", "create-user", "Guest"]));
    attempts.find(|output| output.status != 0).map(|output| output.stderr).unwrap_or_default()
}

fn configure(system: &System, content: impl AsRef<[u8]>) {
    fs::write(system.home().join("bindery.conf"), content).unwrap();
}

#[test]
fn the_file_takes_effect_however_it_was_saved() {
    let mut system = System::boot();
    let clean = "limit.users = 1 # für das Café\nbinder.spin = off\n";
    let windows = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
    let utf16 = |unit: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(unit).collect();
    let files: [Vec<u8>; 4] =
        [clean.into(), windows.clone().into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)];
    for file in files {
        configure(&system, &file);
        system.reboot();
        assert!(limit_of_users(&system).contains("limit.users is 1"), "{file:?}");
    }
}

#[test]
fn an_option_wins_over_the_file_and_can_name_another() {
    let mut system = System::boot();
    configure(&system, "limit.users = 1");
    let other = system.scratch().join("other.conf");
    fs::write(&other, "limit.users = 2").unwrap();
    system.reboot_with(|boot| boot.arg("--config").arg(&other));
    assert!(limit_of_users(&system).contains("limit.users is 2"));
    system.reboot_with(|boot| boot.arg("--set=limit.users=3"));
    assert!(limit_of_users(&system).contains("limit.users is 3"));
}

#[test]
fn a_detached_daemon_gets_what_was_printed_as_a_file() {
    let mut system = System::boot();
    system.shutdown();
    configure(&system, system.ok(&["boot", "--print-config", "--set=limit.users=1"]));
    system.ok(&["boot", "--detach"]);
    let limit = limit_of_users(&system);
    system.ok(&["shutdown"]);
    assert!(limit.contains("limit.users is 1"), "{limit}");
}

#[test]
fn faults_are_given_with_their_lines_and_nothing_boots() {
    let mut system = System::boot();
    system.shutdown();
    configure(&system, "limit.user = 1\r\n\r\ndeadline.attach = soon\r\n");
    for option in ["--until-stdin-closes", "--print-config"] {
        let output = system.run(&["boot", option]);
        assert_eq!((output.status, &*output.stdout), (1, ""), "{output:?}");
        for words in ["bindery.conf:1: ", "did you mean limit.users?", "bindery.conf:3: "] {
            assert!(output.stderr.contains(words), "{output:?}");
        }
    }
    let output = system.run(&["boot", "--until-stdin-closes", "--config", "absent.conf"]);
    assert!(output.status == 1 && output.stderr.contains("absent.conf"), "{output:?}");
}
