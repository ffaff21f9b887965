//! Runs each example as its user would.

use bindery_binder::Broker;
use std::io::{BufRead, BufReader, Lines};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Duration;
use tempfile::TempDir;

const COUNTER_SERVICE: &[&str] = &[env!("CARGO_BIN_EXE_counter-service")];
const COUNTER_CLIENT: &[&str] = &[env!("CARGO_BIN_EXE_counter-client")];

fn socket_path() -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("binder");
    (folder, path)
}

fn command(words: &[&str], socket: &Path) -> Command {
    let mut command = Command::new(words[0]);
    command.args(&words[1..]).arg(socket);
    command
}

fn run(words: &[&str], socket: &Path) -> String {
    let output = command(words, socket).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

/// Dropping it kills it.
struct Service(Child, Lines<BufReader<ChildStdout>>);

impl Service {
    fn start(words: &[&str], socket: &Path) -> Self {
        let child = command(words, socket).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child = child.unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let mut service = Self(child, lines);
        assert_eq!(service.next_line(), "ready");
        service
    }

    fn next_line(&mut self) -> String {
        self.1.next().unwrap().unwrap()
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}

#[test]
fn the_counter_with_its_own_broker() {
    let (_folder, socket) = socket_path();
    let _service = Service::start(COUNTER_SERVICE, &socket);
    assert_eq!(run(COUNTER_CLIENT, &socket), "total: 2\n");
    assert_eq!(run(COUNTER_CLIENT, &socket), "total: 4\n");
}

#[test]
fn the_counter_outlasts_another_programs_broker_and_fails_when_it_loses_its_name() {
    let (_folder, socket) = socket_path();
    let broker = Broker::builder().listen(&socket).start().unwrap();
    let mut service = Service::start(COUNTER_SERVICE, &socket);
    assert_eq!(broker.process().service_manager().list_services().unwrap(), ["counter"]);
    assert_eq!(run(COUNTER_CLIENT, &socket), "total: 2\n");

    drop(broker);
    let broker = Broker::builder().listen(&socket).start().unwrap();
    let services = broker.process().service_manager();
    services.wait_for_service_timeout("counter", Duration::from_secs(60)).unwrap().unwrap();
    assert_eq!(run(COUNTER_CLIENT, &socket), "total: 4\n");

    let _successor = Service::start(COUNTER_SERVICE, &socket);
    assert_eq!(service.0.wait().unwrap().code(), Some(1));
}

#[test]
fn tokio_on_both_sides() {
    let (_folder, socket) = socket_path();
    let _service = Service::start(&[env!("CARGO_BIN_EXE_tokio-service")], &socket);
    let output = run(&[env!("CARGO_BIN_EXE_tokio-client")], &socket);
    assert_eq!(output, "1000 alarms rang\ngave up on the last\n");
}

#[test]
fn an_event_loop_runs_the_handlers_on_its_own_thread() {
    let (_folder, socket) = socket_path();
    let mut service = Service::start(&[env!("CARGO_BIN_EXE_event-loop")], &socket);
    assert_eq!(run(COUNTER_CLIENT, &socket), "total: 2\n");
    assert_eq!(run(COUNTER_CLIENT, &socket), "total: 4\n");
    drop(service.0.stdin.take());
    assert_eq!(service.next_line(), "the total was 4");
}

#[test]
fn an_endless_stream_stops_with_its_reader() {
    let ((_folder, socket), program) = (socket_path(), env!("CARGO_BIN_EXE_stream"));
    let mut service = Service::start(&[program, "serve"], &socket);
    assert_eq!(run(&[program, "call"], &socket), "[2, 3, 5, 7, 11, 13, 17, 19]\n");
    assert!(service.next_line().starts_with("stopped: "));
}

#[test]
fn a_slow_subscriber_gets_or_misses_each_tick() {
    let ((_folder, socket), program) = (socket_path(), env!("CARGO_BIN_EXE_topic"));
    let _service = Service::start(&[program, "serve"], &socket);
    let output = run(&[program, "call"], &socket);
    let numbers: Vec<i64> =
        output.split([' ', ',', '\n']).filter_map(|word| word.parse().ok()).collect();
    let [first, missed_before, _, _, last, missed] = numbers[..] else { panic!("{output}") };
    assert_eq!(last - first, 2 + missed - missed_before, "{output}");
}

#[test]
fn a_shared_buffer_is_painted_in_place() {
    let ((_folder, socket), program) = (socket_path(), env!("CARGO_BIN_EXE_shared-buffer"));
    let _service = Service::start(&[program, "serve"], &socket);
    assert_eq!(run(&[program, "call"], &socket), "the last pixel is [255, 128, 0, 255]\n");
}
