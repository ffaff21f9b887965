//! The kernel's timers behind the alarms.
//!
//! Each is set to a time of its own clock, so the kernel sees to it that an alarm follows a change
//! of the time and counts the time asleep. Setting one clears it, so none is ever read.

use std::io;
use std::os::fd::{AsFd, AsRawFd};
use std::time::Duration;

use bindery_proto::app::i_alarm_manager::Clock;
use mio::unix::SourceFd;
use mio::{Interest, Registry, Token};
use nix::sys::time::TimeSpec;
use nix::sys::timerfd::{self, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags};
use nix::time::ClockId;

use super::{Shell, TAG};

/// A later time would wrap around where seconds have 32 bits, and ring at once and without end.
pub(super) const LATEST: Duration = Duration::from_secs(isize::MAX as u64);

#[derive(Debug)]
pub(super) struct AlarmClocks {
    rtc: TimerFd,
    elapsed: TimerFd,
}

impl AlarmClocks {
    pub(super) fn new(registry: &Registry, token: Token) -> io::Result<Self> {
        let timer = |clock| {
            let timer = TimerFd::new(clock, TimerFlags::TFD_NONBLOCK | TimerFlags::TFD_CLOEXEC)?;
            let fd = timer.as_fd().as_raw_fd();
            registry.register(&mut SourceFd(&fd), token, Interest::READABLE)?;
            io::Result::Ok(timer)
        };
        Ok(Self {
            rtc: timer(timerfd::ClockId::CLOCK_REALTIME)?,
            elapsed: timer(timerfd::ClockId::CLOCK_BOOTTIME)?,
        })
    }

    pub(super) fn wind(&self, clock: Clock, due_millis: Option<i64>) {
        let timer = if clock == Clock::RTC { &self.rtc } else { &self.elapsed };
        let wound = match due_millis {
            Some(millis) => {
                // To the kernel, zero means never.
                let due = Duration::from_millis(millis.max(1).unsigned_abs()).min(LATEST);
                let due = Expiration::OneShot(TimeSpec::from_duration(due));
                timer.set(due, TimerSetTimeFlags::TFD_TIMER_ABSTIME)
            }
            None => timer.unset(),
        };
        if let Err(error) = wound {
            log::error!(target: TAG, "Unable to set the timer for the next alarm: {error}");
        }
    }
}

/// What a clock shows, in milliseconds.
pub(super) fn read(clock: Clock) -> i64 {
    let id = if clock == Clock::RTC { ClockId::CLOCK_REALTIME } else { ClockId::CLOCK_BOOTTIME };
    let now = id.now().map_or(Duration::ZERO, Duration::from);
    now.as_millis().try_into().unwrap_or(i64::MAX)
}

impl Shell {
    pub(super) fn ring_alarms(&mut self) {
        for &clock in Clock::enum_values() {
            self.event(|manager, env| manager.on_alarm_clock(env, clock, read(clock)));
        }
    }
}
