//! `bindery bugreport`, of a system that is well, one that is stuck and one that is down.

use std::collections::BTreeMap;
use std::fs;
use std::io::Read;

use flate2::read::DeflateDecoder;

use super::*;
use crate::harness::{Signal, signal};

/// The zip's files, by their names.
fn bugreport(system: &System, timeout: &str) -> BTreeMap<String, String> {
    let file = system.scratch().join("report.zip");
    system.ok(&["bugreport", "--timeout", timeout, "-o", file.to_str().unwrap()]);
    let archive = rawzip::ZipArchive::from_slice(fs::read(file).unwrap()).unwrap();
    let read = |header: rawzip::ZipFileHeaderRecord<'_>| {
        let (entry, mut text) = (archive.get_entry(header.wayfinder()).unwrap(), String::new());
        let mut reader = entry.verifying_reader(DeflateDecoder::new(entry.data()));
        reader.read_to_string(&mut text).unwrap();
        (String::from_utf8_lossy(header.file_path().as_ref()).into_owned(), text)
    };
    archive.entries().map(|header| read(header.unwrap())).collect()
}

#[test]
fn a_report_has_every_dump_and_log_or_else_what_can_still_be_had() {
    let mut system = boot(&[], &["org.a"]);
    ring(&system, "org.a");
    system.ok(&["am", "crash", "org.a"]);
    let service = bindery_binder::Binder::token();
    service.set_dump(|out, _| write!(out, "all is well")).unwrap();
    system.connect().service_manager().add_service("../own", &service).unwrap();
    let whole = bugreport(&system, "50");
    assert_eq!(whole["dumpsys/services/..%2fown.txt"], "all is well");
    assert!(!whole["summary.txt"].contains("Missing"), "{}", whole["summary.txt"]);
    for name in ["activity", "activity-exit-info", "dropbox", "input_method", "package", "window"] {
        serde_json::from_str::<Value>(&whole[&format!("dumpsys/{name}.json")]).unwrap();
    }
    assert!(whole["logcat.txt"].contains("FATAL EXCEPTION"));
    assert!(whole["logcat-lifecycle.txt"].contains("onReceive"));

    // Which also waits until the entry is on the disk.
    let dropbox = system.ok(&["dumpsys", "dropbox"]);
    signal(system.daemon_pid(), Signal::SIGSTOP);
    let stuck = bugreport(&system, "1");
    signal(system.daemon_pid(), Signal::SIGCONT);
    assert!(stuck["summary.txt"].contains("Missing dumpsys/window.json: no answer in 1s"));
    assert!(stuck["machine/daemon.txt"].contains("T (stopped)"));

    system.shutdown();
    let down = bugreport(&system, "50");
    assert!(down["summary.txt"].contains("Daemon: not running"));
    for report in [stuck, down] {
        assert!(report["dropbox.txt"] == dropbox && dropbox.contains("crash org.a"));
        assert!(report.contains_key("home/packages/org.a/state.json"));
        assert!(!report.keys().any(|name| name.ends_with(".key")));
    }
}
