//! Hears when the machine's clock is set, or the machine has slept.

use std::io;
use std::os::fd::{AsFd, AsRawFd};
use std::time::{Duration, Instant};

use mio::unix::SourceFd;
use mio::{Interest, Registry, Token};
use nix::errno::Errno;
use nix::sys::time::TimeSpec;
use nix::sys::timerfd::{self, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags};
use nix::time::ClockId;

use super::Shell;
use super::alarm_clocks::LATEST;
use crate::manager::Reading;

/// A timer that never rings, and that the kernel cancels at each such jump.
#[derive(Debug)]
pub(super) struct WallClock(TimerFd);

impl WallClock {
    pub(super) fn new(registry: &Registry, token: Token) -> io::Result<Self> {
        let flags = TimerFlags::TFD_NONBLOCK | TimerFlags::TFD_CLOEXEC;
        let timer = TimerFd::new(timerfd::ClockId::CLOCK_REALTIME, flags)?;
        let how = TimerSetTimeFlags::TFD_TIMER_ABSTIME | TimerSetTimeFlags::TFD_TIMER_CANCEL_ON_SET;
        timer.set(Expiration::OneShot(TimeSpec::from_duration(LATEST)), how)?;
        registry.register(&mut SourceFd(&timer.as_fd().as_raw_fd()), token, Interest::READABLE)?;
        Ok(Self(timer))
    }

    /// Since the last time that this was asked.
    pub(super) fn has_jumped(&self) -> bool {
        nix::unistd::read(&self.0, &mut [0; 8]) == Err(Errno::ECANCELED)
    }
}

impl Shell {
    pub(super) fn read_clocks(&mut self) {
        let read = |clock: ClockId| clock.now().map_or(Duration::ZERO, Duration::from);
        let (wall, elapsed) = (read(ClockId::CLOCK_REALTIME), read(ClockId::CLOCK_BOOTTIME));
        // Last, so that what is reckoned from it is never ahead of the clocks.
        let reading = Reading { wall, elapsed, at: Instant::now() };
        self.event(|manager, env| manager.on_clocks_read(env, reading));
    }
}
