//! Starting a broker, and connecting to one that does not answer.

use crate::harness::{PATIENCE, assert_timed_out, exception, this_thread};
use bindery_binder::{Broker, Limits, ProcessOptions};
use nix::libc;
use nix::sys::socket::{self, AddressFamily, Backlog, SockFlag, SockType, UnixAddr};
use std::os::fd::AsRawFd;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

/// Runs `work` while this thread gets a signal every millisecond, as from a profiler.
#[expect(unsafe_code, reason = "signals have no safe interface")]
fn interrupted(work: impl FnOnce()) {
    extern "C" fn do_nothing(_: libc::c_int) {}
    let handler = nix::sys::signal::SigHandler::Handler(do_nothing);
    // SAFETY: the handler does nothing, and no other test uses this signal.
    unsafe { nix::sys::signal::signal(nix::sys::signal::SIGURG, handler) }.unwrap();

    let (thread, began) = (this_thread(), Instant::now());
    let (done, working) = mpsc::channel::<()>();
    let interrupter = std::thread::spawn(move || {
        while working.recv_timeout(Duration::from_millis(1)) == Err(RecvTimeoutError::Timeout) {
            assert!(began.elapsed() < PATIENCE, "the work lasted as long as the signals");
            // SAFETY: it takes no pointer, and the thread is this process's own.
            unsafe { libc::syscall(libc::SYS_tgkill, std::process::id(), thread, libc::SIGURG) };
        }
    });
    work();
    drop(done);
    interrupter.join().unwrap();
}

#[test]
fn connecting_times_out_however_many_signals_come() {
    let folder = tempfile::TempDir::new().unwrap();
    let path = folder.path().join("socket");
    let listener =
        socket::socket(AddressFamily::Unix, SockType::SeqPacket, SockFlag::SOCK_CLOEXEC, None)
            .unwrap();
    socket::bind(listener.as_raw_fd(), &UnixAddr::new(&path).unwrap()).unwrap();
    socket::listen(&listener, Backlog::new(0).unwrap()).unwrap();

    let connect =
        || ProcessOptions::new().connect_timeout(Duration::from_millis(500)).connect(&path);
    // The first waits for a greeting. It also fills the backlog, where the second waits for room.
    interrupted(|| assert_timed_out(connect()));
    interrupted(|| assert_timed_out(connect()));
}

#[test]
fn a_broker_whose_queues_hold_nothing_does_not_start() {
    let mut limits = Limits::default();
    limits.queue_bytes = 0;
    let (_, message) = exception(Broker::builder().limits(limits).start());
    assert!(message.contains("queue_bytes is 0"), "{message}");
}
