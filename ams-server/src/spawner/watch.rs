//! All that the spawner waits for, behind one descriptor: sockets, pidfds and deadlines.

use std::collections::{BTreeSet, HashMap};
use std::io;
use std::os::fd::{AsFd, AsRawFd, RawFd};
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::sys::epoll::{Epoll, EpollCreateFlags, EpollEvent, EpollFlags, EpollTimeout};
use nix::sys::timerfd::{ClockId, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags};

use super::LaunchId;

/// What has become ready.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Clock,
    Forker,
    /// The control socket of this zygote.
    Zygote(u64),
    /// The pidfd of this process.
    Process(u32),
    /// One of the tripwires of the app with this uid.
    Tripwire(u32),
}

impl Source {
    fn to_token(self) -> u64 {
        match self {
            Self::Clock => 0,
            Self::Forker => 1,
            Self::Zygote(zygote) => zygote << 3 | 2,
            Self::Process(pid) => u64::from(pid) << 3 | 3,
            Self::Tripwire(uid) => u64::from(uid) << 3 | 4,
        }
    }

    fn from_token(token: u64) -> Self {
        let small = u32::try_from(token >> 3).unwrap_or_default();
        match token & 7 {
            0 => Self::Clock,
            1 => Self::Forker,
            2 => Self::Zygote(token >> 3),
            3 => Self::Process(small),
            _ => Self::Tripwire(small),
        }
    }
}

/// What has a deadline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Timer {
    /// This zygote's first word.
    Hello(u64),
    /// The process that was asked for.
    Fork(LaunchId),
    /// A spare's attaching.
    Parking(LaunchId),
    /// The exit status of a process that has ended.
    Status(LaunchId),
}

/// Level-triggered. A descriptor leaves it by being closed, as the daemon keeps no duplicates.
#[derive(Debug)]
pub(super) struct Watch {
    epoll: Epoll,
    clock: TimerFd,
    armed_for: Option<Instant>,
    due: HashMap<Timer, Instant>,
    in_order: BTreeSet<(Instant, Timer)>,
}

impl Watch {
    pub(super) fn new() -> io::Result<Self> {
        let watch = Self {
            epoll: Epoll::new(EpollCreateFlags::EPOLL_CLOEXEC)?,
            clock: TimerFd::new(ClockId::CLOCK_MONOTONIC, TimerFlags::TFD_CLOEXEC)?,
            armed_for: None,
            due: HashMap::new(),
            in_order: BTreeSet::new(),
        };
        watch.add(&watch.clock, Source::Clock)?;
        Ok(watch)
    }

    pub(super) fn add(&self, fd: impl AsFd, source: Source) -> io::Result<()> {
        Ok(self.epoll.add(fd, EpollEvent::new(EpollFlags::EPOLLIN, source.to_token()))?)
    }

    /// For a descriptor that another process has open too, so that closing it is not enough.
    pub(super) fn remove(&self, fd: impl AsFd) {
        let _ = self.epoll.delete(fd);
    }

    /// Sets whether room to write counts as ready, too.
    pub(super) fn want_room(&self, fd: impl AsFd, source: Source, wanted: bool) {
        let mut flags = EpollFlags::EPOLLIN;
        flags.set(EpollFlags::EPOLLOUT, wanted);
        let _ = self.epoll.modify(fd, &mut EpollEvent::new(flags, source.to_token()));
    }

    /// Never waits.
    pub(super) fn ready(&self) -> Vec<Source> {
        let mut events = [EpollEvent::empty(); 32];
        let count = loop {
            match self.epoll.wait(&mut events, EpollTimeout::ZERO) {
                Err(Errno::EINTR) => {}
                count => break count.unwrap_or(0),
            }
        };
        events[..count].iter().map(|event| Source::from_token(event.data())).collect()
    }

    /// A deadline too far off for the clock is none.
    pub(super) fn set_timer(&mut self, timer: Timer, after: Duration) {
        self.forget(timer);
        if let Some(due) = Instant::now().checked_add(after) {
            self.due.insert(timer, due);
            self.in_order.insert((due, timer));
        }
        self.arm();
    }

    pub(super) fn cancel_timer(&mut self, timer: Timer) {
        self.forget(timer);
        self.arm();
    }

    /// Removes one timer that is due.
    pub(super) fn take_expired(&mut self) -> Option<Timer> {
        let &(due, timer) = self.in_order.first()?;
        if due > Instant::now() {
            return None;
        }
        self.cancel_timer(timer);
        Some(timer)
    }

    fn forget(&mut self, timer: Timer) {
        if let Some(due) = self.due.remove(&timer) {
            self.in_order.remove(&(due, timer));
        }
    }

    /// Setting the clock also makes it unreadable again, so it is never read.
    fn arm(&mut self) {
        let next = self.in_order.first().map(|&(due, _)| due);
        if next == self.armed_for {
            return;
        }
        self.armed_for = next;
        // Zero disarms.
        let delay = next.map_or(Duration::ZERO, |due| {
            due.saturating_duration_since(Instant::now()).max(Duration::from_nanos(1))
        });
        let _ = self.clock.set(Expiration::OneShot(delay.into()), TimerSetTimeFlags::empty());
    }
}

impl AsRawFd for Watch {
    fn as_raw_fd(&self) -> RawFd {
        self.epoll.0.as_raw_fd()
    }
}

#[cfg(test)]
mod tests {
    use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

    use super::*;

    #[test]
    fn tokens_make_the_round_trip() {
        let numbered = [Source::Zygote(7), Source::Process(u32::MAX), Source::Tripwire(10_000)];
        for source in [Source::Clock, Source::Forker].into_iter().chain(numbered) {
            assert_eq!(Source::from_token(source.to_token()), source);
        }
    }

    #[test]
    fn a_due_timer_wakes_once_and_a_cancelled_one_never() {
        let mut watch = Watch::new().unwrap();
        watch.set_timer(Timer::Hello(1), Duration::ZERO);
        watch.set_timer(Timer::Hello(2), Duration::ZERO);
        watch.set_timer(Timer::Hello(3), Duration::MAX);
        watch.cancel_timer(Timer::Hello(1));

        let mut fds = [PollFd::new(watch.epoll.0.as_fd(), PollFlags::POLLIN)];
        poll(&mut fds, PollTimeout::NONE).unwrap();
        assert_eq!(watch.ready(), [Source::Clock]);
        assert_eq!(watch.take_expired(), Some(Timer::Hello(2)));
        assert_eq!(watch.take_expired(), None);
        assert_eq!(watch.ready(), []);
    }
}
