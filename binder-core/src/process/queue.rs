//! The work that waits for the pool, and the count of who is there to take it.
//!
//! Apps take turns, so a backlog from one delays no other. A thread is woken only if none is
//! already awake and looking: the thread that reads a call runs it.

use super::seats::{Seat, Seats};
use crate::account::Cause;
use crate::lock;
use crate::object::LocalObject;
use crate::transport::IncomingCall;
use crate::turns::Turns;
use nix::sys::eventfd::{EfdFlags, EventFd};
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

pub(crate) enum Job {
    Call(IncomingCall),
    Mailbox(Arc<LocalObject>),
    /// A death recipient or a destructor, and what to call it if it panics.
    Callback(&'static str, Box<dyn FnOnce() + Send>),
}

pub(super) struct JobQueue {
    state: Mutex<State>,
    /// For threads that spin.
    has_jobs: AtomicBool,
    max_running: usize,
    /// Each write wakes one thread in epoll. It is never read.
    wake: EventFd,
    /// Readable while jobs wait for the user's own event loop.
    polled: Option<EventFd>,
}

struct State {
    jobs: Turns<Job>,
    threads: usize,
    /// Those of the threads that are in a job.
    seats: Seats,
    /// Threads that will look at the queue before they sleep.
    searching: usize,
    wake_pending: bool,
    /// How many threads are to end when they next have nothing to do.
    surplus: usize,
    stopped: bool,
}

/// How a thread begins a job.
#[derive(Debug)]
pub(super) struct Start {
    pub(super) seat: Seat,
    /// It must first start another thread, so that one is always left to watch epoll.
    pub(super) must_spawn: bool,
}

/// What a thread that has nothing to do does next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Idle {
    LookAgain,
    Sleep,
    Exit,
}

impl State {
    /// The place of the first lane whose job can start now.
    #[inline]
    fn runnable(&self) -> Option<usize> {
        if self.jobs.is_empty() {
            None
        } else if self.seats.has_ordinary() {
            Some(0)
        } else {
            self.runnable_in_reserve()
        }
    }

    #[cold]
    fn runnable_in_reserve(&self) -> Option<usize> {
        self.jobs.causes().position(|cause| self.seats.has_reserved_for(cause))
    }

    /// Counts a thread that the caller must start.
    fn add_thread(&mut self) {
        self.threads += 1;
        self.searching += 1;
    }
}

impl JobQueue {
    /// The queue counts one thread from the start.
    pub(super) fn new(max_running: usize) -> io::Result<Self> {
        let event = || EventFd::from_flags(EfdFlags::EFD_CLOEXEC | EfdFlags::EFD_NONBLOCK);
        let mut state = State {
            jobs: Turns::default(),
            threads: 0,
            seats: Seats::new(max_running),
            searching: 0,
            wake_pending: false,
            surplus: 0,
            stopped: false,
        };
        state.add_thread();
        Ok(Self {
            state: Mutex::new(state),
            has_jobs: AtomicBool::new(false),
            max_running,
            wake: event()?,
            polled: (max_running == 0).then(event).transpose()?,
        })
    }

    pub(super) fn wake_fd(&self) -> BorrowedFd<'_> {
        self.wake.as_fd()
    }

    pub(super) fn poll_fd(&self) -> Option<BorrowedFd<'_>> {
        self.polled.as_ref().map(AsFd::as_fd)
    }

    #[inline]
    pub(super) fn has_jobs(&self) -> bool {
        self.has_jobs.load(Relaxed)
    }

    /// How many threads there are, and the seats of those that are in a job.
    pub(super) fn threads(&self) -> (usize, Vec<Seat>) {
        let state = lock(&self.state);
        (state.threads, state.seats.taken().to_vec())
    }

    pub(super) fn max_running(&self) -> usize {
        self.max_running
    }

    #[inline]
    fn claim_wake(&self, state: &mut State) -> bool {
        let needed = state.searching == 0 && !state.wake_pending && state.runnable().is_some();
        state.wake_pending |= needed;
        needed
    }

    fn wake_one(&self) {
        let _ = self.wake.write(1);
    }

    /// Returns true if the caller must start a thread, as all have ended.
    #[inline]
    pub(super) fn push(&self, cause: Cause, job: Job) -> bool {
        let mut state = lock(&self.state);
        let was_empty = state.jobs.is_empty();
        state.jobs.push(cause, job);
        self.has_jobs.store(true, Relaxed);
        if let Some(polled) = &self.polled {
            if was_empty {
                let _ = polled.write(1);
            }
        } else if state.threads == 0 {
            state.add_thread();
            return true;
        } else if self.claim_wake(&mut state) {
            drop(state);
            self.wake_one();
        }
        false
    }

    /// For a searching thread: the next job. How it is to be run goes into `start`, since a larger
    /// result would cost a hot call several copies.
    #[inline]
    pub(super) fn take(&self, start: &mut Start) -> Option<Job> {
        if !self.has_jobs() {
            return None;
        }
        let mut state = lock(&self.state);
        let place = state.runnable()?;
        let cause = state.jobs.cause(place)?;
        let job = state.jobs.pop(place);
        self.has_jobs.store(!state.jobs.is_empty(), Relaxed);
        start.seat = state.seats.take(cause);
        state.searching -= 1;
        start.must_spawn = state.seats.taken().len() == state.threads;
        if start.must_spawn {
            state.add_thread();
        }
        if self.claim_wake(&mut state) {
            drop(state);
            self.wake_one();
        }
        job
    }

    /// For a searching thread that has found a call itself: a seat, if nothing else waits for one and
    /// another thread is left to watch epoll.
    #[inline]
    pub(super) fn take_seat(&self, cause: Cause) -> Option<Seat> {
        let mut state = lock(&self.state);
        let is_free = state.jobs.is_empty()
            && state.seats.has_ordinary()
            && state.seats.taken().len() + 1 < state.threads;
        state.searching -= usize::from(is_free);
        is_free.then(|| state.seats.take(cause))
    }

    /// An ordinary seat goes on with the work of another app.
    pub(super) fn pass_seat(&self, seat: Seat, to: Cause) -> Seat {
        let mut state = lock(&self.state);
        state.seats.leave(seat);
        let seat = state.seats.take(to);
        // The app that had it may be due a reserved one now.
        if self.claim_wake(&mut state) {
            drop(state);
            self.wake_one();
        }
        seat
    }

    /// The thread has left its job, and searches again.
    #[inline]
    pub(super) fn finish(&self, seat: Seat) {
        let mut state = lock(&self.state);
        state.seats.leave(seat);
        state.searching += 1;
    }

    /// For a searching thread that has found nothing.
    #[inline]
    pub(super) fn go_idle(&self) -> Idle {
        let mut state = lock(&self.state);
        if state.runnable().is_some() {
            return Idle::LookAgain;
        }
        state.searching -= 1;
        // One that is in no job must be left to watch epoll.
        if state.surplus > 0 && state.threads > state.seats.taken().len() + 1 {
            state.surplus -= 1;
        } else if !state.stopped {
            state.surplus = 0;
            return Idle::Sleep;
        }
        state.threads -= 1;
        self.wake_one();
        Idle::Exit
    }

    #[inline]
    pub(super) fn woke(&self, by_wake_event: bool) {
        let mut state = lock(&self.state);
        state.searching += 1;
        state.wake_pending &= !by_wake_event;
    }

    /// Whether every thread waits in epoll, with nothing to do.
    pub(super) fn is_asleep(&self) -> bool {
        let state = lock(&self.state);
        state.seats.taken().is_empty() && state.searching == 0 && !self.has_jobs()
    }

    /// Counts a thread that the caller starts ahead of need.
    pub(super) fn count_thread(&self) {
        lock(&self.state).add_thread();
    }

    /// A thread that was counted could not be started.
    pub(super) fn forget_thread(&self) {
        let mut state = lock(&self.state);
        state.threads -= 1;
        state.searching -= 1;
    }

    /// Has the idle threads end, but for one. New ones start on demand.
    pub(super) fn shrink(&self) {
        let mut state = lock(&self.state);
        state.surplus = state.threads.saturating_sub(1);
        if state.surplus > 0 {
            self.wake_one();
        }
    }

    /// Has the threads end once the queue is empty.
    pub(super) fn stop(&self) {
        lock(&self.state).stopped = true;
        self.wake_one();
    }

    /// For the user's own event loop.
    pub(super) fn take_polled(&self) -> Option<(Cause, Job)> {
        let polled = self.polled.as_ref()?;
        let mut state = lock(&self.state);
        let job = state.jobs.cause(0).zip(state.jobs.pop(0));
        if state.jobs.is_empty() {
            self.has_jobs.store(false, Relaxed);
            let _ = polled.read();
        }
        job
    }

    /// Makes a new edge for an event loop that has left jobs for later.
    pub(super) fn signal_polled_again(&self) {
        let state = lock(&self.state);
        if let Some(polled) = self.polled.as_ref().filter(|_| !state.jobs.is_empty()) {
            let _ = polled.write(1);
        }
    }
}
