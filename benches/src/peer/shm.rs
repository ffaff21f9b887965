//! Shared memory under several wait strategies. A waker makes a system call only for a sleeper.
//!
//! An echo makes three copies: into the request area, across to the reply area, and out again.
//! One-way messages go through a ring.

use super::socket::Epoll;
use crate::harness::{ASK_COUNT, Case, Client, ready};
use bindery_benches::check;
use std::fs::File;
use std::os::fd::{AsRawFd, FromRawFd, RawFd};
use std::ptr::{copy_nonoverlapping, null, null_mut};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed, Ordering::SeqCst};
use std::time::{Duration, Instant};

const SPIN: Duration = Duration::from_micros(30);
/// The adaptive variant's longest spin: more than two wake-ups of an idle core take.
const ADAPTIVE_SPIN: Duration = Duration::from_micros(200);
const HEADER: usize = 4096;
const AREA: usize = 1 << 20;
const LENGTH: usize = HEADER + 2 * AREA;
const RING_SLOTS: u32 = 4096;

pub fn memfd() -> File {
    let flags = libc::MFD_CLOEXEC | libc::MFD_ALLOW_SEALING;
    unsafe { File::from_raw_fd(check(libc::memfd_create(c"peers".as_ptr(), flags))) }
}

pub fn map(file: &File, length: usize, protection: i32) -> *mut u8 {
    let flags = libc::MAP_SHARED | libc::MAP_POPULATE;
    let address = unsafe { libc::mmap(null_mut(), length, protection, flags, file.as_raw_fd(), 0) };
    assert_ne!(address, libc::MAP_FAILED);
    address.cast()
}

fn current_cpu() -> u32 {
    unsafe { libc::sched_getcpu() as u32 }
}

/// A counter that one side advances and the other waits on.
#[repr(C, align(128))]
struct Signal {
    value: AtomicU32,
    sleeping: AtomicU32,
    /// Where the advancing side last ran.
    cpu: AtomicU32,
}

impl Signal {
    /// The futex word is the flag, not the counter: a waker that clears the flag just before the
    /// sleeper blocks must keep it from blocking, or no later advance would wake it.
    fn futex(&self, operation: i32, value: u32) {
        let word = self.sleeping.as_ptr();
        unsafe { libc::syscall(libc::SYS_futex, word, operation, value, null::<libc::timespec>()) };
    }
}

struct End {
    incoming: &'static Signal,
    outgoing: &'static Signal,
    request: *mut u8,
    reply: *mut u8,
    spin: Duration,
    yields: bool,
    /// Spins only if the last wait was short and the other side is on another core.
    adaptive: bool,
    last_wait: Duration,
    /// Epoll on our eventfd (edge-triggered, so never read); without it we sleep on the futex.
    epoll: Option<Epoll>,
    /// The other side's eventfd, if it sleeps in epoll.
    doorbell: Option<RawFd>,
    sent: u32,
    seen: u32,
}

impl End {
    fn new(name: &str, file: &File, bells: [RawFd; 2], side: usize) -> Self {
        let base = map(file, LENGTH, libc::PROT_READ | libc::PROT_WRITE);
        let signals = unsafe { &*base.cast::<[Signal; 2]>() };
        let adaptive = name == "shm-adaptive";
        // As in a real framework, the adaptive server waits for many clients, its client for one.
        let in_epoll = |side| name.contains("eventfd") || (adaptive && side == 1);
        Self {
            incoming: &signals[side],
            outgoing: &signals[1 - side],
            request: base.wrapping_add(HEADER),
            reply: base.wrapping_add(HEADER + AREA),
            spin: match name {
                "shm-futex" | "shm-eventfd" => Duration::ZERO,
                "shm-spin" => Duration::MAX,
                "shm-adaptive" => ADAPTIVE_SPIN,
                _ => SPIN,
            },
            yields: name.contains("yield"),
            adaptive,
            last_wait: Duration::MAX,
            epoll: in_epoll(side).then(|| Epoll::new(bells[side], libc::EPOLLET)),
            doorbell: in_epoll(1 - side).then_some(bells[1 - side]),
            sent: 0,
            seen: 0,
        }
    }

    fn advance(&mut self, by: u32) {
        self.sent += by;
        self.outgoing.cpu.store(current_cpu(), Relaxed);
        self.outgoing.value.store(self.sent, SeqCst);
        if self.outgoing.sleeping.load(SeqCst) != 0 && self.outgoing.sleeping.swap(0, SeqCst) != 0 {
            match &self.doorbell {
                Some(bell) => _ = check(unsafe { libc::eventfd_write(*bell, 1) }),
                None => self.outgoing.futex(libc::FUTEX_WAKE, 1),
            }
        }
    }

    /// Waits until the other side has advanced beyond `seen`, and updates `seen`.
    fn wait(&mut self) {
        let unchanged = || self.incoming.value.load(SeqCst) == self.seen;
        let start = Instant::now();
        let pays =
            || self.last_wait < self.spin && self.incoming.cpu.load(Relaxed) != current_cpu();
        if !self.adaptive || pays() {
            while unchanged() && start.elapsed() < self.spin {
                if self.yields { std::thread::yield_now() } else { std::hint::spin_loop() }
            }
        }
        while unchanged() {
            self.incoming.sleeping.store(1, SeqCst);
            if unchanged() {
                match &self.epoll {
                    Some(epoll) => epoll.wait(),
                    None => self.incoming.futex(libc::FUTEX_WAIT, 1),
                }
            }
            self.incoming.sleeping.store(0, SeqCst);
        }
        self.seen = self.incoming.value.load(SeqCst);
        if self.adaptive {
            self.last_wait = start.elapsed();
        }
    }

    fn slot(&self, index: u32) -> *mut [u8; 16] {
        self.request.cast::<[u8; 16]>().wrapping_add((index % RING_SLOTS) as usize)
    }
}

impl Client for End {
    async fn echo(&mut self, request: &[u8], reply: &mut Vec<u8>) {
        unsafe { copy_nonoverlapping(request.as_ptr(), self.request, request.len()) };
        self.advance(1);
        self.wait();
        unsafe { copy_nonoverlapping(self.reply, reply.as_mut_ptr(), reply.len()) };
    }

    async fn post(&mut self, message: &[u8]) {
        while self.sent - self.seen == RING_SLOTS {
            self.wait();
        }
        unsafe { self.slot(self.sent).write(message.try_into().unwrap()) };
        self.advance(1);
    }

    async fn posted(&mut self) -> u64 {
        self.post(&ASK_COUNT).await;
        while self.seen != self.sent {
            self.wait();
        }
        unsafe { self.reply.cast::<u64>().read() }
    }
}

pub fn client(case: &mut Case) {
    let file = memfd();
    file.set_len(LENGTH as u64).unwrap();
    let bells = [(); 2].map(|_| check(unsafe { libc::eventfd(0, 0) }));
    case.spawn_server_with_fds(&[file.as_raw_fd(), bells[0], bells[1]]);
    let mut end = End::new(&case.peer, &file, bells, 0);
    futures::executor::block_on(case.measure(&mut end));
}

pub fn server(case: &Case) {
    let mut end = End::new(&case.peer, &case.fd(0), [case.fd(1), case.fd(2)], 1);
    let (one_way, mut count) = (case.regime == "oneway", 0);
    ready();
    loop {
        end.wait();
        if one_way {
            let batch = (end.sent..end.seen).map(|index| unsafe { end.slot(index).read() });
            count += batch.filter(|message| *message == [1; 16]).count() as u64;
            unsafe { end.reply.cast::<u64>().write(count) };
        } else {
            unsafe { copy_nonoverlapping(end.request, end.reply, case.size) };
        }
        end.advance(end.seen - end.sent);
    }
}
