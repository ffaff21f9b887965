//! The real processes, and what can be seen of them from outside.

use crate::wire::SubjectProxy;
use bindery_binder::{CallOptions, Interface, ProcessState};
pub(crate) use bindery_mock_peer::PATIENCE;
use nix::sys::signal::{Signal, kill};
use nix::sys::wait::{WaitPidFlag, waitpid};
use nix::unistd::Pid;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};
use tempfile::TempDir;

/// Waits for a state that no event announces, such as a count in `/proc`.
pub(crate) fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < PATIENCE, "never true: {what}");
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// A `wire-subject`. Dropping it kills it.
pub(crate) struct Process {
    child: Child,
    log: mpsc::Receiver<String>,
}

impl Process {
    pub(crate) fn start(role: &str, socket: &Path) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_wire-subject"));
        command.arg(role).arg(socket).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines().map_while(Result::ok);
        let (sender, log) = mpsc::channel();
        std::thread::spawn(move || lines.into_iter().try_for_each(|line| sender.send(line)));
        let process = Self { child, log };
        process.expect_log("ready");
        process
    }

    pub(crate) fn pid(&self) -> i32 {
        self.child.id().cast_signed()
    }

    pub(crate) fn kill(&mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }

    /// Returns once it has stopped.
    pub(crate) fn stop(&self) {
        kill(Pid::from_raw(self.pid()), Signal::SIGSTOP).unwrap();
        waitpid(Pid::from_raw(self.pid()), Some(WaitPidFlag::WUNTRACED)).unwrap();
    }

    pub(crate) fn resume(&self) {
        kill(Pid::from_raw(self.pid()), Signal::SIGCONT).unwrap();
    }

    /// How many lanes of streams it has mapped.
    pub(crate) fn lanes(&self) -> usize {
        self.read("maps").matches("/memfd:binder-lane").count()
    }

    pub(crate) fn expect_log(&self, words: &str) {
        let mut seen = Vec::new();
        while let Ok(line) = self.log.recv_timeout(PATIENCE) {
            assert!(!line.contains("panicked"), "{line}");
            if line.contains(words) {
                return;
            }
            seen.push(line);
        }
        panic!("{words:?} is not in the log: {seen:#?}");
    }

    fn read(&self, file: &str) -> String {
        std::fs::read_to_string(format!("/proc/{}/{file}", self.pid())).unwrap()
    }

    pub(crate) fn fds(&self) -> usize {
        std::fs::read_dir(format!("/proc/{}/fd", self.pid())).unwrap().count()
    }

    /// Its descriptors, and its mappings of shared memory.
    fn resources(&self) -> (usize, usize) {
        (self.fds(), self.read("maps").matches("/memfd:").count())
    }

    fn peak_memory_kib(&self) -> u64 {
        let status = self.read("status");
        let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
        line.trim_end_matches("kB").trim().parse().unwrap()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}

/// A broker, a service, and a client that behaves.
pub(crate) struct System {
    pub(crate) broker: Process,
    pub(crate) service: Process,
    pub(crate) client: ProcessState,
    pub(crate) subject: SubjectProxy,
    pub(crate) socket: PathBuf,
    at_rest: [((usize, usize), u64); 2],
    _folder: TempDir,
}

impl System {
    pub(crate) fn start() -> Self {
        let folder = TempDir::new().unwrap();
        let socket = folder.path().join("binder");
        let broker = Process::start("broker", &socket);
        let service = Process::start("service", &socket);
        let client = ProcessState::connect(&socket).unwrap();
        let subject = find_subject(&client);
        let at_rest = [&broker, &service].map(|each| (each.resources(), each.peak_memory_kib()));
        Self { broker, service, client, subject, socket, at_rest, _folder: folder }
    }

    /// Another service process, which takes the name.
    pub(crate) fn start_another(&self) -> (Process, SubjectProxy) {
        (Process::start("service", &self.socket), find_subject(&self.client))
    }

    pub(crate) fn assert_serving(&self) {
        assert_eq!(self.subject.echo(b"still there").unwrap(), b"still there");
        assert_eq!(self.client.service_manager().list_services().unwrap(), ["subject"]);
    }

    /// For when the mock has gone: the client has noticed nothing, a new one can join, nothing has
    /// panicked or leaked, and memory never grew by much.
    pub(crate) fn assert_unharmed(&self) {
        const GROWTH_KIB: u64 = 40 << 10;
        self.assert_serving();
        let newcomer = ProcessState::connect(&self.socket).unwrap();
        find_subject(&newcomer);
        newcomer.disconnect();
        for (process, (before, peak)) in [&self.broker, &self.service].iter().zip(self.at_rest) {
            eventually("descriptors and mappings are freed", || {
                let now = process.resources();
                now.0 <= before.0 && now.1 <= before.1
            });
            let growth = process.peak_memory_kib().saturating_sub(peak);
            assert!(growth < GROWTH_KIB, "its memory grew by {growth} KiB");
            assert_eq!(process.log.try_iter().find(|line| line.contains("panicked")), None);
        }
    }
}

impl Drop for System {
    fn drop(&mut self) {
        self.client.disconnect();
    }
}

fn find_subject(client: &ProcessState) -> SubjectProxy {
    let binder = client.service_manager().check_service("subject").unwrap().unwrap();
    let subject =
        SubjectProxy::from_binder(binder).with_options(CallOptions::new().timeout(PATIENCE));
    subject.pid().unwrap();
    subject
}
