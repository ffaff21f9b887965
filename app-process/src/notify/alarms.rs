//! Having a PendingIntent sent later, whether or not the app still runs then.

use std::io;
use std::time::{Duration, SystemTime};

use bindery_proto::PendingIntent;
use bindery_proto::app::AlarmManagerProxy;
use bindery_proto::app::i_alarm_manager::Clock;
use nix::time::ClockId;

use crate::{Context, Result};

/// When an alarm is due. One whose time has passed is sent at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AlarmTime {
    /// When the wall clock shows this, however it is set meanwhile.
    At(SystemTime),
    /// This long from now, counting the time that the machine sleeps.
    After(Duration),
}

impl AlarmTime {
    fn on_clock(self) -> Result<(Clock, Duration)> {
        Ok(match self {
            Self::At(time) => {
                (Clock::RTC, time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default())
            }
            Self::After(delay) => {
                let now = ClockId::CLOCK_BOOTTIME.now().map_err(io::Error::from)?;
                (Clock::ELAPSED_REALTIME, Duration::from(now).saturating_add(delay))
            }
        })
    }
}

/// Rounds up, so that no alarm is early.
fn millis(time: Duration) -> i64 {
    time.as_nanos().div_ceil(1_000_000).try_into().unwrap_or(i64::MAX)
}

/// One package's way to the alarm manager. It keeps no context.
#[derive(Clone, Debug)]
pub struct AlarmManager {
    service: AlarmManagerProxy,
    package: String,
}

impl dyn Context {
    /// The system service "alarm".
    pub fn alarm_manager(&self) -> Result<AlarmManager> {
        let service = self.required_service(AlarmManagerProxy::SERVICE_NAME)?;
        Ok(AlarmManager { service, package: self.package_name().to_owned() })
    }
}

impl AlarmManager {
    /// An `i32` extra of a mutable PendingIntent: how many times the alarm has come due since it
    /// was last sent.
    pub const EXTRA_ALARM_COUNT: &str = AlarmManagerProxy::EXTRA_ALARM_COUNT;

    /// Has `operation` sent once, in place of any alarm that it has.
    pub fn set(&self, time: AlarmTime, operation: &PendingIntent) -> Result<()> {
        self.schedule(time, 0, operation)
    }

    /// Has `operation` sent at `first`, and then at each interval. The system raises an interval
    /// that is below its least, a minute by default.
    pub fn set_repeating(
        &self,
        first: AlarmTime,
        interval: Duration,
        operation: &PendingIntent,
    ) -> Result<()> {
        self.schedule(first, millis(interval).max(1), operation)
    }

    /// Removes the alarm of `operation`. False if it has none.
    pub fn cancel(&self, operation: &PendingIntent) -> Result<bool> {
        Ok(self.service.remove(operation)?)
    }

    fn schedule(&self, time: AlarmTime, interval: i64, operation: &PendingIntent) -> Result<()> {
        let (clock, due) = time.on_clock()?;
        Ok(self.service.set(Some(&self.package), clock, millis(due), interval, operation)?)
    }
}
