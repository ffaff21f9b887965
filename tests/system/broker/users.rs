//! The policy among programs of several users.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use bindery_binder::{Binder, ProcessState};
use bindery_skip::skip;
use nix::unistd::geteuid;

use super::{LoneBroker, connect, machine, socket_of, write_policy};
use crate::harness::{Signal, System, eventually, signal, test_apps, wait_until_readable};

/// The number of Android's system server, of its first app, and of neither.
const ALICE: u32 = 1000;
const BOB: u32 = 10_000;
const CAROL: u32 = 70_003;
const STAFF: u32 = 70_010;

const POLICY: &str = "format = 1
    [printer]
    own = user:1000
    find = group:70010
    [shared.*]
    own = user:1000, user:10000, user:70003
    [activity]
    own = user:1000
    [lent.*]
    find = user:1000";

/// A program of some user's. Dropping it kills it.
struct User(Child, BufReader<ChildStdout>);

impl User {
    /// Also gives its role and groups, or why it was not let in.
    fn connect(socket: &Path, ids: &[u32]) -> (Self, String) {
        let mut command = Command::new(test_apps());
        command.arg("guest").arg(socket).args(ids.iter().map(u32::to_string));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let answers = BufReader::new(child.stdout.take().unwrap());
        let mut user = Self(child, answers);
        let greeting = user.answer();
        (user, greeting)
    }

    fn answer(&mut self) -> String {
        let mut line = String::new();
        wait_until_readable(self.1.get_ref());
        self.1.read_line(&mut line).unwrap();
        line.trim_end().to_owned()
    }

    fn ask(&mut self, line: &str) -> String {
        writeln!(self.0.stdin.as_ref().unwrap(), "{line}").unwrap();
        self.answer()
    }

    #[track_caller]
    fn assert_denied(&mut self, line: &str, words: &str) {
        let answer = self.ask(line);
        assert!(answer.starts_with("SecurityException") && answer.contains(words), "{answer}");
    }

    #[track_caller]
    fn wait_for(&mut self, line: &str, expected: &str) {
        eventually(|| Some(self.ask(line)).filter(|it| it != expected).map_or(Ok(()), Err));
    }
}

impl Drop for User {
    fn drop(&mut self) {
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}

/// `reload` sends SIGHUP, and waits for these words in the log.
fn check_policy(
    machine: &System,
    socket: &Path,
    root: &ProcessState,
    reload: impl Fn(&str),
) -> User {
    let (mut alice, _) = User::connect(socket, &[ALICE]);
    let (mut bob, bobs_identity) = User::connect(socket, &[BOB, STAFF]);
    let (mut carol, _) = User::connect(socket, &[CAROL]);
    assert_eq!(bobs_identity, "Guest [10000, 70010]");
    let (_, refusal) = User::connect(socket, &[70_004]);
    assert!(refusal.contains("uid 70004 may not join"), "{refusal}");

    // Who may own.
    bob.assert_denied("own printer", "does not let it own \"printer\"");
    alice.assert_denied("own other", "does not let it own \"other\"");
    assert_eq!(alice.ask("own printer"), "ok");

    // Who may call.
    assert_eq!([bob.ask("call printer"), bob.ask("list")], ["ok", "printer"]);
    assert_eq!([carol.ask("call printer"), carol.ask("list")], ["none", ""]);
    carol.assert_denied("wait printer", "find \"printer\"");
    alice.assert_denied("processes", "only an owner");
    let dump = machine.json(&["dumpsys", "binder", "--json"]);
    let shown = dump.as_array().unwrap().iter().find(|it| it["uid"] == BOB).unwrap();
    assert!(shown["role"] == "guest" && shown["groups"][1] == STAFF, "{shown:#}");

    // No takeover, of a user's name or of root's, and none by root.
    let root = root.service_manager();
    root.add_service("shared.root", &Binder::token()).unwrap();
    assert_eq!(carol.ask("own shared.carol"), "ok");
    for verb in ["own", "remove"] {
        bob.assert_denied(&format!("{verb} shared.carol"), "belongs to uid 70003");
        bob.assert_denied(&format!("{verb} shared.root"), "belongs to the system or its owner");
    }
    assert!(root.add_service("shared.carol", &Binder::token()).is_err());
    drop(carol);
    bob.wait_for("own shared.carol", "ok");

    // A bad file changes nothing, and a good one takes effect on those who are connected.
    write_policy(machine, "[printer]\nown = nobody");
    reload("The policy that was in force stays so");
    assert_eq!(bob.ask("call printer"), "ok");
    write_policy(machine, &POLICY.replace("group:70010", "").replace(", user:10000", ""));
    reload("Reloaded the policy");
    assert_eq!([bob.ask("call printer"), alice.ask("call printer")], ["none", "ok"]);
    assert_eq!(root.check_service("shared.carol"), Ok(None));
    alice
}

#[test]
fn a_lone_broker_says_who_may_own_and_call_and_allows_no_takeover() {
    if !geteuid().is_root() {
        return skip("only root can run programs of three users");
    }
    let machine = machine();
    let broker = LoneBroker::with_policy(&machine, POLICY);
    check_policy(&machine, &socket_of(&machine), &connect(&machine), |words| {
        broker.signal(Signal::SIGHUP);
        broker.wait_for_log(words);
    });
}

#[test]
fn a_system_does_so_too_and_gives_a_guest_nothing_of_its_own() {
    if !geteuid().is_root() {
        return skip("only root can run programs of three users");
    }
    let mut system = machine();
    let (policy, socket) = (write_policy(&system, POLICY), system.scratch().join("guests"));
    let setting = format!("--set=binder.guest-socket={}", socket.display());
    system.reboot_with(|boot| boot.arg("--policy").arg(policy).arg(setting));
    let mut alice = check_policy(&system, &socket, &system.connect(), |words| {
        signal(system.daemon_pid(), Signal::SIGHUP);
        system.wait_for_log(words);
    });

    assert_eq!(alice.ask("call activity"), "none");
    alice.assert_denied("own activity", "belongs to the system");
    let root = system.connect().service_manager();
    assert!(root.add_service("activity", &Binder::token()).is_err());
    // Also with a reference in hand, its uid is not taken for the system's.
    for (name, verb) in [("package", "packages"), ("activity", "activities")] {
        let service = root.check_service(name).unwrap().unwrap();
        root.add_service(&format!("lent.{name}"), &service).unwrap();
        alice.assert_denied(&format!("{verb} lent.{name}"), "Permission Denial");
    }
    let (_, refusal) = User::connect(&socket_of(&system), &[ALICE]);
    assert!(refusal.contains("Permission denied"), "{refusal}");
    system.shutdown();
    assert!(!socket.exists());
}
