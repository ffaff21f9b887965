//! No log outgrows its setting, in memory or on the disk.

use std::fs;

use crate::harness::{System, manifest};

#[test]
fn the_main_log_drops_its_oldest_entries() {
    let system = System::boot_with(&["log.main-bytes=64KiB"]);
    system.install_stand_in(&manifest("org.a", r#"<receiver android:name=".Listener"/>"#));
    for number in 0..20 {
        let action = format!("number-{number}-{}", "x".repeat(8_000));
        system.ok(&["am", "broadcast", "-n", "org.a/.Listener", "-a", &action]);
    }
    let log = system.ok(&["logcat", "-d", "-b", "main"]);
    assert!(log.contains("number-19-") && !log.contains("number-0-"));
    assert!(log.len() <= 64 << 10, "{} bytes", log.len());
}

#[test]
fn the_file_of_a_daemon_in_the_background_is_rotated_once() {
    const LIMIT: u64 = 32 << 10;
    let mut system = System::boot_with(&["log.file-bytes=32KiB"]);
    system.reboot_with(|boot| boot.arg("--in-background"));
    // Each start fails, with an error that holds the long name of the process.
    let service =
        format!(r#"<service android:name=".Near" android:process=":{}"/>"#, "p".repeat(2_000));
    system.install_executable(&manifest("org.a", &service), "/bin/false".as_ref());
    for _ in 0..50 {
        system.run(&["am", "startservice", "org.a/.Near"]);
        system.wait_idle();
    }
    system.shutdown();

    let files = ["daemon.log", "daemon.log.1"].map(|name| system.home().join(name));
    let sizes = files.each_ref().map(|file| fs::metadata(file).unwrap().len());
    assert!(sizes[0] <= LIMIT && (LIMIT / 2..=LIMIT).contains(&sizes[1]), "{sizes:?}");
    assert!(fs::read_to_string(&files[1]).unwrap().contains("could not be started"));
    assert!(!system.home().join("daemon.log.2").exists());
}
