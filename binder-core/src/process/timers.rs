//! Wakers to be woken at a time, on one timerfd. With none set, nothing wakes up.

use super::Core;
use crate::lock;
use nix::sys::time::TimeSpec;
use nix::sys::timerfd::{ClockId, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags};
use std::collections::BTreeMap;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::Mutex;
use std::task::{Poll, Waker};
use std::time::{Duration, Instant};

/// Zero would disarm the descriptor.
const MIN_DELAY: Duration = Duration::from_nanos(1);
/// It fits a 32-bit `time_t`. Firing early only arms the descriptor again.
const MAX_DELAY: Duration = Duration::from_hours(24);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct TimerKey(Instant, u64);

#[derive(Debug)]
pub(crate) struct Timers {
    fd: TimerFd,
    state: Mutex<State>,
}

#[derive(Debug, Default)]
struct State {
    wakers: BTreeMap<TimerKey, Waker>,
    serial: u64,
    /// When the descriptor fires. A cancelled timer leaves it set, which saves a system call.
    armed_for: Option<Instant>,
}

impl Timers {
    pub(super) fn new() -> io::Result<Self> {
        let flags = TimerFlags::TFD_CLOEXEC | TimerFlags::TFD_NONBLOCK;
        Ok(Self { fd: TimerFd::new(ClockId::CLOCK_MONOTONIC, flags)?, state: Mutex::default() })
    }

    pub(super) fn fd(&self) -> BorrowedFd<'_> {
        self.fd.as_fd()
    }

    pub(crate) fn set(&self, when: Instant, waker: Waker) -> TimerKey {
        let mut state = lock(&self.state);
        state.serial += 1;
        let key = TimerKey(when, state.serial);
        state.wakers.insert(key, waker);
        if state.armed_for.is_none_or(|armed| when < armed) {
            self.arm(&mut state, when);
        }
        key
    }

    pub(crate) fn cancel(&self, key: TimerKey) {
        let waker = lock(&self.state).wakers.remove(&key);
        drop(waker);
    }

    pub(super) fn fire(&self) {
        let mut state = lock(&self.state);
        let later = state.wakers.split_off(&TimerKey(Instant::now(), u64::MAX));
        let due = std::mem::replace(&mut state.wakers, later);
        state.armed_for = None;
        if let Some(TimerKey(next, _)) = state.wakers.keys().next().copied() {
            self.arm(&mut state, next);
        }
        drop(state);
        due.into_values().for_each(crate::callback::wake);
    }

    fn arm(&self, state: &mut State, when: Instant) {
        let delay = when.saturating_duration_since(Instant::now()).clamp(MIN_DELAY, MAX_DELAY);
        let once = Expiration::OneShot(TimeSpec::from_duration(delay));
        state.armed_for = self.fd.set(once, TimerSetTimeFlags::empty()).ok().map(|()| when);
    }
}

impl Core {
    /// The pool keeps the time, so once this connection has ended it never resolves.
    pub(crate) async fn sleep(&self, time: Duration) {
        let Some(due) = Instant::now().checked_add(time) else {
            return std::future::pending().await;
        };
        let mut timer = None;
        std::future::poll_fn(|cx| {
            if Instant::now() >= due {
                return Poll::Ready(());
            }
            timer.replace(Timer(&self.timers, self.timers.set(due, cx.waker().clone())));
            Poll::Pending
        })
        .await;
    }
}

/// Is cancelled by being dropped.
struct Timer<'a>(&'a Timers, TimerKey);

impl Drop for Timer<'_> {
    fn drop(&mut self) {
        self.0.cancel(self.1);
    }
}
