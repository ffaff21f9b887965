//! Where this process's events go while somebody records.
//!
//! Each is sent at once, so it outlives a crash. Tracing ends when the recorder closes its end. One
//! that stops reading holds a process up once, briefly; from then on events are lost and counted.

use super::event::{Event, What};
use crate::packet::PacketSocket;
use crate::sys::now_nanos;
use crate::{ProcessId, lock};
use nix::poll::{PollFd, PollFlags, poll};
use std::io::ErrorKind;
use std::os::fd::{AsFd, OwnedFd};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

const PATIENCE_MILLIS: u16 = 500;
const MAX_NAME_BYTES: usize = 512;

static IS_ON: AtomicBool = AtomicBool::new(false);
static SOCKET: Mutex<Option<Arc<PacketSocket>>> = Mutex::new(None);
static LOST: AtomicU64 = AtomicU64::new(0);

/// Whether somebody records, or did when the last event was sent.
#[inline]
pub fn is_on() -> bool {
    IS_ON.load(Relaxed)
}

/// Begins tracing, if the broker has handed this connection a recorder's socket.
pub(crate) fn join(process: ProcessId, mut fds: Vec<OwnedFd>) {
    let Some(socket) = fds.pop() else { return };
    let mut current = lock(&SOCKET);
    *current = Some(Arc::new(socket.into()));
    LOST.store(0, Relaxed);
    IS_ON.store(true, Relaxed);
    drop(current);
    emit(What::Joined(process));
}

/// Sends an event, if somebody records.
#[cold]
pub fn emit(mut what: What) {
    let Some(socket) = lock(&SOCKET).clone() else { return };
    if let What::Begin(name, _) | What::Mark(name) = &mut what {
        name.truncate(name.floor_char_boundary(MAX_NAME_BYTES));
    }
    let event = Event {
        time_ns: now_nanos(),
        tid: nix::unistd::gettid().as_raw().cast_unsigned(),
        thread: std::thread::current().name().unwrap_or_default().to_owned(),
        lost: LOST.swap(0, Relaxed),
        what,
    };
    let mut sent = socket.try_send(&event, &[]).map_err(|error| error.kind());
    if sent == Err(ErrorKind::WouldBlock) && event.lost == 0 {
        let _ = poll(&mut [PollFd::new(socket.as_fd(), PollFlags::POLLOUT)], PATIENCE_MILLIS);
        sent = socket.try_send(&event, &[]).map_err(|error| error.kind());
    }
    match sent {
        Ok(()) => {}
        Err(ErrorKind::BrokenPipe | ErrorKind::ConnectionReset | ErrorKind::NotConnected) => {
            leave(&socket);
        }
        Err(_) => _ = LOST.fetch_add(event.lost + 1, Relaxed),
    }
}

/// Does nothing if another recording has begun meanwhile.
fn leave(socket: &Arc<PacketSocket>) {
    let mut current = lock(&SOCKET);
    if current.take_if(|current| Arc::ptr_eq(current, socket)).is_some() {
        IS_ON.store(false, Relaxed);
    }
}
