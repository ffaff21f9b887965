//! Starting and ending a lone broker, by hand and as systemd does.

use std::fs;
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixDatagram;
use std::process::Command;

use bindery_binder::{Binder, ReconnectingService};
use nix::sys::socket::{self, AddressFamily, Backlog, SockFlag, SockType, UnixAddr};

use super::{LoneBroker, broker_command, connect, machine, socket_of, write_policy};
use crate::harness::{Signal, System, finish, wait_until_readable};

fn mode_of_socket(machine: &System) -> u32 {
    fs::metadata(socket_of(machine)).unwrap().permissions().mode() & 0o777
}

#[test]
fn the_commands_work_on_it_and_a_service_outlasts_each_way_of_ending_it() {
    let machine = machine();
    let service = ReconnectingService::new(socket_of(&machine), "token", &Binder::token()).unwrap();
    for signal in [Signal::SIGTERM, Signal::SIGINT, Signal::SIGHUP] {
        let broker = LoneBroker::start(&machine, broker_command(&machine));
        assert_eq!(mode_of_socket(&machine), 0o600);
        connect(&machine).service_manager().wait_for_service("token").unwrap();
        broker.end_by(signal);
        assert!(!socket_of(&machine).exists());
    }
    drop(LoneBroker::start(&machine, broker_command(&machine)));
    let mut command = broker_command(&machine);
    command.arg("--socket-mode=0660");
    let _broker = LoneBroker::start(&machine, command);
    assert_eq!(mode_of_socket(&machine), 0o660);
    connect(&machine).service_manager().wait_for_service("token").unwrap();
    service.published().unwrap();

    assert_eq!(machine.ok(&["service", "list"]), "Found 1 services:\n0\ttoken: []\n");
    assert_eq!(machine.ok(&["service", "check", "token"]), "Service token: found\n");
    assert_eq!(machine.run(&["service", "call", "absent", "1"]).status, 10);
    let dump = machine.json(&["dumpsys", "binder", "--json"]);
    assert!(dump.to_string().contains(&format!("\"pid\":{}", std::process::id())), "{dump:#}");
    let second = finish(broker_command(&machine));
    assert!(second.status == 1 && second.stderr.contains("already in use"), "{second:?}");
}

#[test]
fn a_bad_command_line_or_policy_is_refused_before_anything_listens() {
    let machine = machine();
    assert_eq!(machine.run(&["broker"]).status, 2);
    assert_eq!(machine.run(&["broker", "--socket=x", "--socket-mode=888"]).status, 2);
    let (policy, socket) = (write_policy(&machine, "[a]\nown = me\n"), socket_of(&machine));
    let (policy, socket) = (policy.to_str().unwrap(), socket.to_str().unwrap());
    for words in [&["broker", "--socket", socket][..], &["broker", "--check"], &["boot"]] {
        let output = machine.run(&[words, &["--policy", policy]].concat());
        assert!(output.status == 1 && output.stderr.contains("policy:2: \"me\""), "{output:?}");
        assert!(!socket_of(&machine).exists());
    }
    let output = machine.run(&["boot", &format!("--set=binder.guest-socket={socket}2")]);
    assert!(output.status == 1 && output.stderr.contains("binder.policy is not"), "{output:?}");

    write_policy(&machine, "[a]\r\nown = user:root");
    let checked = machine.ok(&["broker", "--check", "--policy", policy]);
    assert_eq!(checked, "format = 1\n\n[a]\nown = user:0\n");
}

fn listen(machine: &System, kind: SockType) -> OwnedFd {
    fs::create_dir_all(machine.home()).unwrap();
    let listener = socket::socket(AddressFamily::Unix, kind, SockFlag::SOCK_CLOEXEC, None).unwrap();
    socket::bind(listener.as_raw_fd(), &UnixAddr::new(&socket_of(machine)).unwrap()).unwrap();
    socket::listen(&listener, Backlog::MAXCONN).unwrap();
    listener
}

/// `bindery broker` with `listener` as its descriptor 3, after `variables` have been set.
fn activated(listener: &OwnedFd, variables: &str) -> Command {
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", &format!("export {variables}; exec \"$0\" broker 3<&0 </dev/null")]);
    shell.arg(env!("CARGO_BIN_EXE_bindery")).stdin(listener.try_clone().unwrap());
    shell.env_remove("NOTIFY_SOCKET");
    shell
}

#[test]
fn it_takes_a_passed_socket_tells_systemd_how_it_does_and_leaves_the_socket_for_the_next() {
    let machine = machine();
    let (listener, notify) =
        (listen(&machine, SockType::SeqPacket), machine.scratch().join("notify"));
    let systemd = UnixDatagram::bind(&notify).unwrap();
    let wait_for = |words: &str| {
        let mut message = [0; 256];
        while !message.starts_with(words.as_bytes()) {
            wait_until_readable(&systemd);
            systemd.recv(&mut message).unwrap();
        }
    };
    for watchdog in [None, Some(("WATCHDOG_USEC", "300000"))] {
        let mut command = activated(&listener, "LISTEN_PID=$$ LISTEN_FDS=1");
        command.env("NOTIFY_SOCKET", &notify).envs(watchdog);
        std::thread::scope(|scope| {
            // Its connection waits in the backlog, as does the one that makes systemd start a broker.
            let client = scope.spawn(|| connect(&machine).service_manager().list_services());
            let broker = LoneBroker::start(&machine, command);
            wait_for("READY=1\n");
            assert_eq!(client.join().unwrap(), Ok(Vec::new()));
            if watchdog.is_some() {
                wait_for("WATCHDOG=1\n");
            }
            broker.end_by(Signal::SIGTERM);
            // Behind a watchdog's messages, it may have found the socket full.
            if watchdog.is_none() {
                wait_for("STOPPING=1\n");
            }
        });
        assert!(socket_of(&machine).exists());
    }
}

#[test]
fn a_passed_socket_must_be_its_own_the_only_one_and_of_the_right_type() {
    let machine = machine();
    let stream = listen(&machine, SockType::Stream);
    for (variables, cause) in [
        ("LISTEN_PID=$$ LISTEN_FDS=1", "SOCK_SEQPACKET"),
        ("LISTEN_PID=$$ LISTEN_FDS=2", "LISTEN_FDS is 2"),
        ("LISTEN_PID=$$ LISTEN_FDS=one", "no number"),
        ("LISTEN_PID=1 LISTEN_FDS=1", "give --socket"),
    ] {
        let output = finish(activated(&stream, variables));
        assert!(output.status == 1 && output.stderr.contains(cause), "{variables}: {output:?}");
    }
}
