//! The work that waits for the pool, and the count of who is there to take it.
//!
//! Each peer has a lane, and the lanes take turns, so a backlog from one delays no other. A thread
//! is woken only if none is already awake and looking: the thread that reads a call runs it.

use crate::object::LocalObject;
use crate::transport::IncomingCall;
use crate::{ProcessId, lock};
use nix::sys::eventfd::{EfdFlags, EventFd};
use std::collections::VecDeque;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

const MAX_SPARE_LANES: usize = 64;
const MAX_SPARE_CAPACITY: usize = 16;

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

#[derive(Default)]
struct State {
    lanes: VecDeque<(ProcessId, VecDeque<Job>)>,
    spare_lanes: Vec<VecDeque<Job>>,
    threads: usize,
    /// Threads in a job.
    running: usize,
    /// Threads that will look at the queue before they sleep.
    searching: usize,
    wake_pending: bool,
    stopped: bool,
}

/// What a thread that has nothing to do does next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Idle {
    LookAgain,
    Sleep,
    Exit,
}

impl State {
    #[inline]
    fn push(&mut self, cause: ProcessId, job: Job) {
        if let Some((_, lane)) = self.lanes.iter_mut().rfind(|(owner, _)| *owner == cause) {
            return lane.push_back(job);
        }
        let mut lane = self.spare_lanes.pop().unwrap_or_default();
        lane.push_back(job);
        self.lanes.push_back((cause, lane));
    }

    #[inline]
    fn pop(&mut self) -> Option<Job> {
        let (cause, mut lane) = self.lanes.pop_front()?;
        let job = lane.pop_front();
        if !lane.is_empty() {
            self.lanes.push_back((cause, lane));
        } else if self.spare_lanes.len() < MAX_SPARE_LANES && lane.capacity() <= MAX_SPARE_CAPACITY
        {
            self.spare_lanes.push(lane);
        }
        job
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
        let mut state = State::default();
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

    /// The threads, and how many of them are in a job.
    pub(super) fn threads(&self) -> (usize, usize) {
        let state = lock(&self.state);
        (state.threads, state.running)
    }

    pub(super) fn max_running(&self) -> usize {
        self.max_running
    }

    #[inline]
    fn is_runnable(&self, state: &State) -> bool {
        !state.lanes.is_empty() && state.running < self.max_running
    }

    #[inline]
    fn claim_wake(&self, state: &mut State) -> bool {
        let needed = self.is_runnable(state) && state.searching == 0 && !state.wake_pending;
        state.wake_pending |= needed;
        needed
    }

    fn wake_one(&self) {
        let _ = self.wake.write(1);
    }

    /// Returns true if the caller must start a thread, as all have ended.
    #[inline]
    pub(super) fn push(&self, cause: ProcessId, job: Job) -> bool {
        let mut state = lock(&self.state);
        let was_empty = state.lanes.is_empty();
        state.push(cause, job);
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

    /// For a searching thread: the next job, and whether it must first start another thread, so
    /// that one is always left to watch epoll.
    #[inline]
    pub(super) fn take(&self) -> Option<(Job, bool)> {
        if !self.has_jobs() {
            return None;
        }
        let mut state = lock(&self.state);
        if !self.is_runnable(&state) {
            return None;
        }
        let job = state.pop()?;
        self.has_jobs.store(!state.lanes.is_empty(), Relaxed);
        state.running += 1;
        state.searching -= 1;
        let must_spawn = state.running == state.threads;
        if must_spawn {
            state.add_thread();
        }
        if self.claim_wake(&mut state) {
            drop(state);
            self.wake_one();
        }
        Some((job, must_spawn))
    }

    /// The thread has left its job, and searches again.
    #[inline]
    pub(super) fn finish(&self) {
        let mut state = lock(&self.state);
        state.running -= 1;
        state.searching += 1;
    }

    /// For a searching thread that has found nothing.
    #[inline]
    pub(super) fn go_idle(&self) -> Idle {
        let mut state = lock(&self.state);
        if self.is_runnable(&state) {
            return Idle::LookAgain;
        }
        state.searching -= 1;
        if !state.stopped {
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

    /// Has the threads end once the queue is empty.
    pub(super) fn stop(&self) {
        lock(&self.state).stopped = true;
        self.wake_one();
    }

    /// For the user's own event loop.
    pub(super) fn take_polled(&self) -> Option<Job> {
        let polled = self.polled.as_ref()?;
        let mut state = lock(&self.state);
        let job = state.pop();
        if state.lanes.is_empty() {
            self.has_jobs.store(false, Relaxed);
            let _ = polled.read();
        }
        job
    }

    /// Makes a new edge for an event loop that has left jobs for later.
    pub(super) fn signal_polled_again(&self) {
        let state = lock(&self.state);
        if let Some(polled) = self.polled.as_ref().filter(|_| !state.lanes.is_empty()) {
            let _ = polled.write(1);
        }
    }
}
