//! The keeper: a process between the host and one program.
//!
//! It adopts the program's orphans. So it knows all of that program's processes from those of the
//! host's other programs, also the ones that have left their session. It is this executable again,
//! since the host has threads and cannot fork.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufReader, ErrorKind, PipeWriter};
use std::os::fd::{AsFd, AsRawFd, OwnedFd, RawFd};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitCode, Stdio};
use std::time::{Duration, Instant};
use std::{env, slice};

use bindery_binder::internal::PacketSocket;
use bindery_proto::host::Exit;
use bindery_proto::host::family::peek_ended_child;
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::prctl;
use nix::sys::signal::{SigSet, Signal, kill, killpg};
use nix::sys::signalfd::{SfdFlags, SignalFd};
use nix::sys::wait::{Id, WaitPidFlag, waitid, waitpid};
use nix::unistd::{Pid, getpgid};
use serde::{Deserialize, Serialize};

use crate::sys;

/// From SIGTERM to SIGKILL. The main thread may wait this long, and has 5 s to answer input.
pub(super) const GRACE: Duration = Duration::from_secs(3);
/// An orphan is adopted with no signal to say so.
const LOOK_INTERVAL_MS: u8 = 100;
/// Scripts use the numbers below it for their own redirections.
const FIRST_INHERITED: RawFd = 30;
const VARIABLE: &str = "BINDERY_KEEPER";

/// What to run. It is in the first descriptor of the host's first packet; any other packet means
/// that the program is to end.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Orders {
    pub(super) program: OsString,
    pub(super) arguments: Vec<String>,
    /// Of two with one name, the later counts.
    pub(super) variables: Vec<(OsString, OsString)>,
    pub(super) folder: OsString,
    /// For each further descriptor, the variable that gets its number.
    pub(super) descriptors: Vec<String>,
}

/// Sent when no process of the program is left.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Report {
    pub(super) exit: Result<Exit, String>,
    pub(super) was_asked: bool,
}

pub(super) fn spawn(socket: PacketSocket, [stdout, stderr]: [PipeWriter; 2]) -> io::Result<Child> {
    let mut command = Command::new("/proc/self/exe");
    command.arg0("keeper").env(VARIABLE, "1");
    command.stdin(OwnedFd::from(socket)).stdout(stdout).stderr(stderr).spawn()
}

pub(crate) fn is_asked_for() -> bool {
    env::var_os(VARIABLE).is_some()
}

pub(crate) fn run() -> ExitCode {
    let Ok(host) = io::stdin().as_fd().try_clone_to_owned().map(PacketSocket::from) else {
        return ExitCode::FAILURE;
    };
    let report = keep(&host)
        .unwrap_or_else(|error| Report { exit: Err(error.to_string()), was_asked: false });
    if host.send(&report, &[]).is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn keep(host: &PacketSocket) -> io::Result<Report> {
    prctl::set_name(c"keeper")?;
    prctl::set_child_subreaper(true)?;
    let program = start(host)?;
    // Only now, or the program would inherit the mask.
    let mask = SigSet::from(Signal::SIGCHLD);
    mask.thread_block()?;
    let signals = SignalFd::with_flags(&mask, SfdFlags::SFD_NONBLOCK)?;
    let mut family = Family { program, exit: None, signals };

    let was_asked = family.await_end(host)?;
    family.end()?;
    Ok(Report { exit: Ok(family.exit.unwrap_or(Exit::Unknown)), was_asked })
}

fn start(host: &PacketSocket) -> io::Result<Pid> {
    let mut descriptors = host.recv::<()>()?.into_iter().flat_map(|packet| packet.fds);
    let orders = descriptors.next().ok_or_else(|| io::Error::other("too many files are open"))?;
    let orders: Orders = serde_json::from_reader(BufReader::new(File::from(orders)))?;

    let mut command = Command::new(orders.program);
    command.args(orders.arguments).env_clear().envs(orders.variables).current_dir(orders.folder);
    let inherited = descriptors.map(|it| sys::inheritable(it.as_fd(), FIRST_INHERITED));
    let inherited = inherited.collect::<io::Result<Vec<_>>>()?;
    for (variable, descriptor) in orders.descriptors.iter().zip(&inherited) {
        command.env(variable, descriptor.as_raw_fd().to_string());
    }
    match command.stdin(Stdio::null()).process_group(0).spawn() {
        Ok(child) => Ok(Pid::from_raw(child.id().cast_signed())),
        // The host has seen the file itself.
        Err(error) if error.kind() == ErrorKind::NotFound => {
            Err(io::Error::other("the sandbox does not show its interpreter or its loader"))
        }
        Err(error) => Err(error),
    }
}

struct Family {
    /// The first process, which leads a group.
    program: Pid,
    exit: Option<Exit>,
    signals: SignalFd,
}

impl Family {
    /// True if the host has asked for it. The program is not reaped, so its group stays its own.
    fn await_end(&self, host: &PacketSocket) -> io::Result<bool> {
        loop {
            while let Some((pid, _)) = peek_ended_child()? {
                if pid == self.program {
                    return Ok(false);
                }
                let _ = waitpid(pid, None);
            }
            let watch = |fd| PollFd::new(fd, PollFlags::POLLIN);
            let mut watched = [host.as_fd(), self.signals.as_fd()].map(watch);
            if poll(&mut watched, PollTimeout::NONE).is_ok() && watched[0].any() != Some(false) {
                // If the host has died, the system kills all that is left.
                return host.recv::<()>()?.map(|_| true).ok_or(ErrorKind::BrokenPipe.into());
            }
            self.signals.read_signal()?;
        }
    }

    /// A process that is killed hands its children to the keeper, so this goes on until none is left.
    fn end(&mut self) -> io::Result<()> {
        let _ = killpg(self.program, Signal::SIGTERM);
        let (deadline, mut asked) = (Instant::now() + GRACE, BTreeSet::new());
        while self.reap() {
            let (children, now) = (children()?, Instant::now());
            if now >= deadline && has_child(Id::PGid(self.program)) {
                // That child keeps the group's number from going to a stranger.
                let _ = killpg(self.program, Signal::SIGKILL);
            }
            if children.is_empty() && now >= deadline + GRACE {
                // What no list shows is killed when the host ends.
                break;
            }
            for child in children {
                if now >= deadline {
                    let _ = kill(child, Signal::SIGKILL);
                } else if getpgid(Some(child)) != Ok(self.program) && asked.insert(child) {
                    let _ = kill(child, Signal::SIGTERM);
                }
            }
            let mut watched = PollFd::new(self.signals.as_fd(), PollFlags::POLLIN);
            let _ = poll(slice::from_mut(&mut watched), LOOK_INTERVAL_MS);
            self.signals.read_signal()?;
        }
        Ok(())
    }

    /// False if no child is left.
    fn reap(&mut self) -> bool {
        loop {
            match peek_ended_child() {
                Ok(Some((pid, exit))) => {
                    let _ = waitpid(pid, None);
                    if pid == self.program {
                        self.exit.get_or_insert(exit);
                    }
                }
                Ok(None) => return true,
                Err(_) => return false,
            }
        }
    }
}

/// Neither list has all. A sandbox may close the files in `/proc`, and a `/proc` of the app's own
/// leaves out the processes that are not dumpable.
fn children() -> io::Result<BTreeSet<Pid>> {
    let parse = |name: &str| name.parse().ok().map(Pid::from_raw);
    let entries = fs::read_dir("/proc")?.flatten();
    let shown = entries.filter_map(|entry| parse(entry.file_name().to_str()?));
    let own = fs::read_to_string("/proc/thread-self/children").unwrap_or_default();
    let pids = shown.chain(own.split_whitespace().filter_map(parse));
    Ok(pids.filter(|pid| has_child(Id::Pid(*pid))).collect())
}

/// Only a child can be waited for.
fn has_child(id: Id<'_>) -> bool {
    let flags = WaitPidFlag::WEXITED | WaitPidFlag::WNOHANG | WaitPidFlag::WNOWAIT;
    waitid(id, flags) != Err(Errno::ECHILD)
}
