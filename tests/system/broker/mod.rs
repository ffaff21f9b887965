//! `bindery broker`, and the policy that it and `bindery boot` take.

mod command;
mod starting;
mod users;

use std::fs::{self, File, Permissions};
use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use bindery_binder::ProcessState;
use bindery_proto::host::Home;

use crate::harness::{self, Signal, System, eventually};

/// A folder that other users can reach, for a broker's files. No daemon runs in its home.
fn machine() -> System {
    let machine = System::unbooted();
    set_mode(machine.scratch(), 0o755);
    machine
}

fn set_mode(path: &Path, mode: u32) {
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}

fn socket_of(machine: &System) -> PathBuf {
    Home::new(machine.home()).socket()
}

fn write_policy(machine: &System, text: &str) -> PathBuf {
    let path = machine.scratch().join("policy");
    fs::write(&path, text).unwrap();
    set_mode(&path, 0o644);
    path
}

fn broker_command(machine: &System) -> Command {
    machine.command(&["broker", "--socket", socket_of(machine).to_str().unwrap()])
}

/// Dropping it kills it.
struct LoneBroker {
    child: Child,
    log: PathBuf,
}

impl LoneBroker {
    fn with_policy(machine: &System, text: &str) -> Self {
        let mut command = broker_command(machine);
        command.arg("--policy").arg(write_policy(machine, text));
        let broker = Self::start(machine, command);
        // The umask may have closed it.
        set_mode(machine.home(), 0o755);
        broker
    }

    #[track_caller]
    fn start(machine: &System, mut command: Command) -> Self {
        let log = machine.scratch().join("broker.log");
        command.stdout(Stdio::piped()).stderr(File::create(&log).unwrap());
        let mut broker = Self { child: command.spawn().unwrap(), log };
        let (stdout, mut line) = (broker.child.stdout.take().unwrap(), String::new());
        harness::wait_until_readable(&stdout);
        BufReader::new(stdout).read_line(&mut line).unwrap();
        assert!(line.starts_with("The broker is listening at /"), "{line}{}", broker.log());
        broker
    }

    fn signal(&self, signal: Signal) {
        harness::signal(self.child.id().cast_signed(), signal);
    }

    #[track_caller]
    fn end_by(mut self, signal: Signal) {
        self.signal(signal);
        harness::wait_for_exit(self.child.id().cast_signed());
        assert!(self.child.wait().unwrap().success(), "{}", self.log());
    }

    fn log(&self) -> String {
        fs::read_to_string(&self.log).unwrap()
    }

    #[track_caller]
    fn wait_for_log(&self, text: &str) {
        eventually(|| if self.log().contains(text) { Ok(()) } else { Err(self.log()) });
    }
}

impl Drop for LoneBroker {
    fn drop(&mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }
}

fn connect(machine: &System) -> ProcessState {
    ProcessState::connect(socket_of(machine)).unwrap()
}
