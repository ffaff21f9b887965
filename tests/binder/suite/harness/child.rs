//! A process that the test has started, as the kernel sees it.

use super::eventually;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use std::fs::{self, File};
use std::io::{PipeWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Mutex;

/// It is killed when this is dropped, and when the thread that started it ends.
pub(crate) struct Child {
    process: Mutex<std::process::Child>,
    pid: i32,
    log: PathBuf,
}

/// What a leak would add to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Usage {
    pub(crate) fds: usize,
    pub(crate) shared_mappings: usize,
}

impl Child {
    pub(crate) fn start(arguments: &[&str], input: Stdio, log: &Path) -> Self {
        let process = Command::new(env!("CARGO_BIN_EXE_binder-probe"))
            .args(arguments)
            .env("RUST_BACKTRACE", "0")
            .stdin(input)
            .stdout(Stdio::null())
            .stderr(File::create(log).unwrap())
            .spawn()
            .unwrap();
        Self { pid: process.id().cast_signed(), process: Mutex::new(process), log: log.to_owned() }
    }

    pub(crate) fn pid(&self) -> i32 {
        self.pid
    }

    /// Returns once it is gone.
    pub(crate) fn kill(&self) {
        let mut process = self.process.lock().unwrap();
        process.kill().unwrap();
        process.wait().unwrap();
    }

    /// Returns once none of its threads runs.
    pub(crate) fn stop(&self) {
        kill(Pid::from_raw(self.pid), Signal::SIGSTOP).unwrap();
        eventually("the process stops", || {
            self.thread_statuses().iter().all(|status| status.contains("\nState:\tT"))
        });
    }

    pub(crate) fn resume(&self) {
        kill(Pid::from_raw(self.pid), Signal::SIGCONT).unwrap();
    }

    pub(crate) fn log(&self) -> String {
        fs::read_to_string(&self.log).unwrap()
    }

    #[track_caller]
    pub(crate) fn wait_for_log(&self, text: &str) {
        eventually(&format!("the log says {text:?}"), || self.log().contains(text));
    }

    pub(crate) fn usage(&self) -> Usage {
        let fds = fs::read_dir(self.path("fd")).unwrap().count();
        Usage { fds, shared_mappings: self.read("maps").matches("/memfd:").count() }
    }

    pub(crate) fn threads(&self) -> usize {
        number(&self.read("status"), "Threads")
    }

    /// The heap, the stacks and the shared memory that it has touched.
    pub(crate) fn resident_bytes(&self) -> usize {
        number(&self.read("status"), "RssAnon") * 1024 + self.resident_shared_bytes()
    }

    pub(crate) fn resident_shared_bytes(&self) -> usize {
        number(&self.read("status"), "RssShmem") * 1024
    }

    /// How often its threads have left a core, or `None` if one of them is not asleep.
    pub(crate) fn switches_if_asleep(&self) -> Option<usize> {
        let switches = |status: &String| {
            let count = number(status, "voluntary_ctxt_switches")
                + number(status, "nonvoluntary_ctxt_switches");
            status.contains("\nState:\tS").then_some(count)
        };
        self.thread_statuses().iter().map(switches).sum()
    }

    fn thread_statuses(&self) -> Vec<String> {
        let threads = fs::read_dir(self.path("task")).unwrap().flatten();
        threads.filter_map(|thread| fs::read_to_string(thread.path().join("status")).ok()).collect()
    }

    fn path(&self, name: &str) -> String {
        format!("/proc/{}/{name}", self.pid)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }
}

fn number(status: &str, key: &str) -> usize {
    let value = status.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix(':'));
    value.unwrap().split_whitespace().next().unwrap().parse().unwrap()
}

impl Drop for Child {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            let log = self.log();
            let lines: Vec<&str> = log.lines().collect();
            for line in &lines[lines.len().saturating_sub(20)..] {
                eprintln!("process {}: {line}", self.pid);
            }
        }
    }
}

/// Holds a probe's `block` handlers up until it is opened or dropped.
pub(crate) struct Gate(pub(super) PipeWriter);

impl Gate {
    pub(crate) fn let_through(&self, handlers: usize) {
        (&self.0).write_all(&vec![0; handlers]).unwrap();
    }

    pub(crate) fn open(self) {}
}
