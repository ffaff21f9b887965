//! The logs behind `logcat`: what apps print, log and trace, their crashes and their callbacks.
//!
//! One thread, the collector, owns the buffers and reads every process's socket and pipes; others
//! only leave it a command. So no amount of logging reaches the activity manager's thread, and an
//! app that floods slows only itself and pushes out only its own entries.

mod buffer;
mod collector;
mod journal;
mod output;
mod service;
mod share;
mod source;

use std::cell::Cell;
use std::collections::HashMap;
use std::io;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread::{self, Thread};
use std::time::Duration;

use bindery_binder::internal::PacketSocket;
use bindery_binder::{Binder, InlineExecutor, Interface};
use bindery_proto::host::{self, LogFds, Record, RecordBody};
use bindery_proto::log::LogServiceProxy;
use bindery_proto::user::SYSTEM_UID;
use nix::fcntl::OFlag;
use nix::sys::eventfd::{EfdFlags, EventFd};
use nix::unistd::{gettid, pipe2};

use self::collector::{Collector, Command};
use self::output::OutputFile;
use crate::Settings;

/// The daemon's records because of one app, and again its others, are dropped while this much of
/// them waits.
const MAX_WAITING_BYTES: usize = 2 << 20;
const LONGEST_FLUSH: Duration = Duration::from_secs(1);

thread_local! {
    static CAUSE: Cell<Option<i32>> = const { Cell::new(None) };
}

/// Has what `write` logs count as caused by this app, so that it pushes out no other lines.
pub(crate) fn about(app: Option<i32>, write: impl FnOnce()) {
    let outer = CAUSE.replace(app);
    write();
    CAUSE.set(outer);
}

/// Who writes to a log, as the system knows it.
#[derive(Debug)]
pub(crate) struct Origin {
    pub(crate) pid: i32,
    pub(crate) uid: i32,
    pub(crate) process: String,
}

/// A handle on the logs. No method waits, but `flush`.
#[derive(Clone, Debug)]
pub(crate) struct Logs {
    inbox: Arc<Inbox>,
    collector: Thread,
}

#[derive(Debug)]
struct Inbox {
    waiting: Mutex<Waiting>,
    doorbell: EventFd,
}

#[derive(Debug, Default)]
struct Waiting {
    commands: Vec<Command>,
    /// Of the records among them, by their cause.
    bytes: HashMap<Option<i32>, usize>,
}

impl Logs {
    /// Starts the collector, which runs for as long as the process does.
    pub(crate) fn start(settings: &Settings) -> io::Result<Self> {
        let doorbell = EventFd::from_flags(EfdFlags::EFD_CLOEXEC | EfdFlags::EFD_NONBLOCK)?;
        let inbox = Arc::new(Inbox { waiting: Mutex::default(), doorbell });
        let pid = std::process::id().cast_signed();
        let system = Origin { pid, uid: SYSTEM_UID, process: "system".into() };
        let collector = Collector::new(Arc::clone(&inbox), system, settings)?;
        let thread = thread::Builder::new().name("logs".into()).spawn(move || collector.run())?;
        Ok(Self { inbox, collector: thread.thread().clone() })
    }

    /// Sends this process's `log` output to the main log, unless it has a logger already.
    pub(crate) fn install_logger(&self) {
        if log::set_boxed_logger(Box::new(self.clone())).is_ok() {
            log::set_max_level(log::LevelFilter::Info);
        }
    }

    /// Makes a file of bounded size the daemon's standard output and error, and copies the daemon's
    /// own warnings to it.
    pub(crate) fn print_to(&self, path: PathBuf, limit: usize) -> io::Result<()> {
        self.inbox.post(Command::CopyWarningsTo(OutputFile::adopt(path, limit)?));
        Ok(())
    }

    /// The ILogService.
    pub(crate) fn binder(&self) -> Binder {
        LogServiceProxy::new_async(service::LogService(self.clone()), InlineExecutor)
            .as_binder()
            .clone()
    }

    /// Reads a process's log until all its writers have closed it.
    pub(crate) fn watch(&self, origin: Origin, log: LogFds) {
        self.inbox.post(Command::Watch(origin, log));
    }

    /// Posts a command that someone waits for, and ends the collector's rest.
    fn ask(&self, command: Command) {
        self.inbox.post(command);
        self.collector.unpark();
    }
}

impl log::Log for Logs {
    fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
        metadata.level() <= log::max_level()
    }

    fn log(&self, record: &log::Record<'_>) {
        let (time_ns, tid) = (host::monotonic_nanos(), gettid().as_raw());
        for piece in host::pieces(&record.args().to_string()) {
            let body = RecordBody::Main {
                level: record.level().into(),
                tag: record.target().to_owned().into(),
                message: piece.to_owned().into(),
            };
            self.inbox.post(Command::Write(Record { time_ns, tid, body }, CAUSE.get()));
        }
    }

    fn flush(&self) {
        let (done, is_done) = mpsc::channel();
        self.ask(Command::Flush(done));
        let _ = is_done.recv_timeout(LONGEST_FLUSH);
    }
}

impl Inbox {
    fn post(&self, command: Command) {
        let mut waiting = self.waiting.lock().unwrap_or_else(PoisonError::into_inner);
        if let Command::Write(Record { body: RecordBody::Main { message, .. }, .. }, cause) =
            &command
        {
            let bytes = waiting.bytes.entry(*cause).or_default();
            if *bytes >= MAX_WAITING_BYTES {
                return;
            }
            *bytes += size_of::<Command>() + message.len();
        }
        waiting.commands.push(command);
        if waiting.commands.len() == 1 {
            let _ = self.doorbell.write(1);
        }
    }

    fn take(&self) -> Vec<Command> {
        let mut waiting = self.waiting.lock().unwrap_or_else(PoisonError::into_inner);
        if !waiting.commands.is_empty() {
            let _ = self.doorbell.read();
        }
        std::mem::take(&mut *waiting).commands
    }
}

/// Makes a process's log: the daemon's ends, and the process's.
pub(crate) fn open() -> io::Result<(LogFds, LogFds)> {
    let (records, their_records) = PacketSocket::pair()?;
    let (stdout, their_stdout) = pipe2(OFlag::O_CLOEXEC)?;
    let (stderr, their_stderr) = pipe2(OFlag::O_CLOEXEC)?;
    let ours = LogFds { records: records.into(), stdout, stderr };
    let theirs =
        LogFds { records: their_records.into(), stdout: their_stdout, stderr: their_stderr };
    Ok((ours, theirs))
}
