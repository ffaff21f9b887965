//! The logs, from an app's `println!` to what `bindery logcat` prints.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;
use std::process::Stdio;

use nix::libc::O_NONBLOCK;
use serde_json::Value;

use crate::harness::{self, Signal, System};
use crate::zygote::{ask, install_probe};

fn after(action: &str) -> System {
    let system = System::boot();
    install_probe(&system, "test.probe");
    ask(&system, "test.probe", "One", action);
    system
}

/// The lines of `logcat -d ARGS`, from the level on.
fn dump(system: &System, args: &[&str]) -> Vec<String> {
    let text = system.ok(&[&["logcat", "-d"], args].concat());
    let from_level = |line: &str| {
        let mut rest = line;
        for _ in ["date", "time", "pid", "tid"] {
            rest = rest.trim_start().split_once(' ').expect(line).1;
        }
        rest.to_owned()
    };
    text.lines().map(from_level).collect()
}

fn dump_json(system: &System, args: &[&str]) -> Vec<Value> {
    let text = system.ok(&[&["logcat", "-d", "-v", "json"], args].concat());
    text.lines().map(|line| serde_json::from_str(line).expect(line)).collect()
}

#[test]
fn println_log_and_tracing_all_arrive() {
    let system = after("talk");
    assert_eq!(dump(&system, &["-s", "stdout"]), [r"I stdout  : printed \u{1b}[2J"]);
    assert_eq!(dump(&system, &["-s", "stderr"]), ["W stderr  : complained"]);
    let talk = [
        "D talk    : first line",
        "D talk    : second line",
        "E talk::deep: logged",
        "W talk    : traced answer=42",
    ];
    assert_eq!(dump(&system, &["-s", "talk"]), talk);
    assert_eq!(dump(&system, &["talk:W", "*:S"]), talk[2..]);

    let long = dump_json(&system, &["-s", "long"]);
    let long: String = long.iter().map(|piece| piece["message"].as_str().unwrap()).collect();
    assert_eq!(long, "é".repeat(50_000));
}

#[test]
fn a_line_has_androids_prefix_and_the_real_pid() {
    let system = after("talk");
    let pid = system.pid_of("test.probe:one").unwrap();
    let line = system.ok(&["logcat", "-d", "--pid", &pid.to_string(), "-s", "talk:E"]);
    let (time, rest) = line.split_at("MM-DD HH:MM:SS.mmm".len());
    assert_eq!(time.replace(|c: char| c.is_ascii_digit(), "0"), "00-00 00:00:00.000");
    assert_eq!(rest, format!(" {pid:5} {pid:5} E talk::deep: logged\n"));
    assert_eq!(system.ok(&["logcat", "-d", "-v", "threadtime", "talk:E", "*:S"]), line);
    assert_eq!(dump(&system, &["--pid", "1"]), [""; 0]);
}

#[test]
fn the_lifecycle_log_is_one_object_a_line() {
    let system = after("nothing");
    let lines = dump_json(&system, &["-b", "lifecycle"]);
    assert!(lines.is_sorted_by_key(|line| line["time_ns"].as_i64().unwrap()));
    let last = lines.last().unwrap();
    assert_eq!(last["pid"], system.pid_of("test.probe:one").unwrap());
    assert_eq!(last["process"], "test.probe:one");
    assert_eq!(last["kind"], "service");
    assert_eq!(last["component"], "test.probe/test.probe.One");
    assert_eq!(last["callback"], "onStartCommand");
    assert!(last["instance"].is_u64());
}

#[test]
fn a_burst_is_complete_and_in_order() {
    let system = after("count");
    let expected: Vec<_> = (0..3000).map(|number| format!("I count   : {number}")).collect();
    assert_eq!(dump(&system, &["-s", "count"]), expected);
}

#[test]
fn a_stopped_daemon_costs_an_app_only_records_and_they_are_counted() {
    let system = after("count-later");
    let folder = PathBuf::from(&system.wait_for_log("fifos in ").message["fifos in ".len()..]);
    let mut done = File::options();
    let done = done.read(true).custom_flags(O_NONBLOCK).open(folder.join("done")).unwrap();
    harness::signal(system.daemon_pid(), Signal::SIGSTOP);
    fs::write(folder.join("go"), "").unwrap();
    harness::wait_until_readable(&done);
    harness::signal(system.daemon_pid(), Signal::SIGCONT);

    let kept = dump(&system, &["-s", "count"]).len();
    ask(&system, "test.probe", "One", "nothing");
    let notice = system.wait_for_log("records were dropped").message;
    assert!(notice.starts_with(&format!("{} records", 3000 - kept)), "{kept} kept, {notice}");
}

#[test]
fn last_words_outlive_their_process() {
    let system = System::boot();
    install_probe(&system, "test.probe");
    system.ok(&["am", "startservice", "-a", "last-words", "-n", "test.probe/.One"]);
    system.wait_for_log("exit status 7");
    assert_eq!(system.wait_for_log("last words").pid, system.wait_for_log("no newline").pid);
}

#[test]
fn clearing_takes_only_the_named_logs() {
    let system = after("talk");
    assert_eq!(system.ok(&["logcat", "-c"]), "");
    assert_eq!(dump(&system, &[]), [""; 0]);
    assert_ne!(system.lifecycle(), []);
    system.ok(&["logcat", "-c", "-b", "all"]);
    assert_eq!(system.lifecycle(), []);
}

#[test]
fn following_prints_the_old_then_the_new_and_ends_with_its_pipe() {
    let system = after("talk");
    let mut logcat = system.command(&["logcat", "-s", "stderr"]);
    let mut logcat = logcat.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(logcat.stdout.take().unwrap());
    let mut next_pid = || {
        harness::wait_until_readable(lines.get_ref());
        let mut line = String::new();
        lines.read_line(&mut line).unwrap();
        assert!(line.ends_with("complained\n"), "{line}");
        line.split_whitespace().nth(2)?.parse().ok()
    };
    assert_eq!(next_pid(), system.pid_of("test.probe:one"));
    ask(&system, "test.probe", "Two", "talk");
    assert_eq!(next_pid(), system.pid_of("test.probe:two"));

    drop(lines);
    harness::wait_for_exit(logcat.id().cast_signed());
    let output = logcat.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[test]
fn a_flood_displaces_only_itself() {
    let system = after("talk");
    install_probe(&system, "test.flood");
    ask(&system, "test.flood", "One", "flood");
    // By then it has written several times what the log holds.
    system.wait_for_log_entry("a flood", |line| {
        let number = line.message.strip_prefix("printed flood ");
        number.is_some_and(|number| number.parse::<u64>().unwrap() > 10_000)
    });

    ask(&system, "test.probe", "Two", "talk");
    assert_eq!(dump(&system, &["-s", "stderr"]), ["W stderr  : complained"; 2]);
    let bytes: usize = system.log().iter().map(|line| line.message.len()).sum();
    assert!(bytes <= 2 << 20, "{bytes}");
}

#[test]
fn an_app_can_neither_read_nor_clear_the_logs() {
    let system = after("spy");
    for attempt in ["spying", "clearing"] {
        assert!(system.wait_for_log(attempt).message.contains("Permission Denial"));
    }
}
