//! Sends what an app logs to logcat.
//!
//! Records go over a socket of their own and not through Binder, so they need no thread pool and
//! outlive a crash. `log` and `tracing` are connected unless `main` has installed a logger or a
//! subscriber of its own; the target becomes the tag. Both start at the debug level, which
//! `log::set_max_level` changes. Standard output and error are pipes to the same log.
//!
//! A writer that outruns the daemon is slowed down. If the daemon does not read at all, records
//! are dropped and counted, so that a stopped daemon does not stop its apps.

mod facades;

use std::borrow::Cow;
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use bindery_binder::internal::PacketSocket;
use bindery_proto::host::{self, ComponentKind, Level, MAX_NAME_BYTES, Record, RecordBody};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use crate::sys;

/// How long a writer waits for room before it takes the daemon to be stopped.
const PATIENCE: Duration = Duration::from_secs(2);

static SOCKET: OnceLock<PacketSocket> = OnceLock::new();

/// Records dropped since the last that was sent.
static DROPPED: AtomicUsize = AtomicUsize::new(0);

/// Starts logging in a zygote, and gives the descriptor that stays open for it.
pub(crate) fn install(records: OwnedFd) -> BorrowedFd<'static> {
    let socket = SOCKET.get_or_init(|| records.into());
    facades::install();
    socket.as_fd()
}

/// Moves a new process from its zygote's log socket to its own.
pub(crate) fn redirect(records: OwnedFd) -> io::Result<()> {
    let socket = SOCKET.get().ok_or_else(|| io::Error::other("the zygote has no log"))?;
    DROPPED.store(0, Ordering::Relaxed);
    sys::replace_fd(records.as_fd(), socket.as_fd().as_raw_fd(), false)
}

/// Notes that `callback` of `component`, given as `pkg/full.Class`, is about to run.
pub(crate) fn lifecycle(kind: ComponentKind, component: &str, instance: u64, callback: &str) {
    let (component, callback) = (name(component), name(callback));
    write(RecordBody::Lifecycle { kind, component, instance, callback });
}

/// Writes to the crash log.
pub(crate) fn crash(message: &str) {
    for piece in host::pieces(message) {
        write(RecordBody::Crash { message: piece.into() });
    }
}

fn message(level: Level, tag: &str, message: &str) {
    for piece in host::pieces(message) {
        write(RecordBody::Main { level, tag: name(tag), message: piece.into() });
    }
}

fn name(text: &str) -> Cow<'_, str> {
    host::truncate(text, MAX_NAME_BYTES).into()
}

fn write(body: RecordBody<'_>) {
    let Some(socket) = SOCKET.get() else { return };
    let time_ns = host::monotonic_nanos();
    let tid = nix::unistd::gettid().as_raw();

    let dropped = DROPPED.swap(0, Ordering::Relaxed);
    if dropped > 0 {
        let message = format!("{dropped} records were dropped while the system was not reading");
        let notice =
            RecordBody::Main { level: Level::Warn, tag: "logcat".into(), message: message.into() };
        if !send(socket, &Record { time_ns, tid, body: notice }, Duration::ZERO) {
            DROPPED.fetch_add(dropped.saturating_add(1), Ordering::Relaxed);
            return;
        }
    }
    if !send(socket, &Record { time_ns, tid, body }, PATIENCE) {
        DROPPED.fetch_add(1, Ordering::Relaxed);
    }
}

fn send(socket: &PacketSocket, record: &Record<'_>, patience: Duration) -> bool {
    let mut give_up = None;
    loop {
        match socket.try_send(record, &[]) {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
            sent => return sent.is_ok(),
        }
        let now = Instant::now();
        let left = give_up.get_or_insert(now + patience).saturating_duration_since(now);
        if left < Duration::from_millis(1) {
            return false;
        }
        let mut writable = [PollFd::new(socket.as_fd(), PollFlags::POLLOUT)];
        let _ = poll(&mut writable, PollTimeout::try_from(left).unwrap_or(PollTimeout::MAX));
    }
}
