//! The time of day: its text, when that next changes, and when somebody sets the clock.

use std::time::Duration;
use std::{io, thread};

use chrono::{NaiveTime, Timelike};
use nix::errno::Errno;
use nix::sys::time::TimeSpec;
use nix::sys::timerfd::{ClockId, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags};

/// The regions whose English counts to twelve.
const TWELVE_HOUR_REGIONS: [&str; 6] = ["AU", "CA", "IN", "NZ", "PH", "US"];
const MINUTE: Duration = Duration::from_secs(60);
/// From 1970: as far ahead as the kernel counts.
const NEVER: Duration = Duration::from_nanos(i64::MAX.cast_unsigned());

pub(crate) fn text(time: NaiveTime, locale: &str) -> String {
    let mut subtags = locale.split('-');
    let is_english = subtags.next() == Some("en");
    if is_english && subtags.any(|it| TWELVE_HOUR_REGIONS.contains(&it)) {
        let (is_afternoon, hour) = time.hour12();
        format!("{hour}:{:02} {}", time.minute(), if is_afternoon { "PM" } else { "AM" })
    } else {
        format!("{:02}:{:02}", time.hour(), time.minute())
    }
}

pub(crate) fn until_next_minute(time: NaiveTime) -> Duration {
    MINUTE.saturating_sub(Duration::new(time.second().into(), time.nanosecond()))
}

/// Calls `on_step` on another thread whenever the clock is set, or the machine has been suspended,
/// until it returns false. The thread sleeps on a timer that only such a step ends.
pub(crate) fn watch_steps(mut on_step: impl FnMut() -> bool + Send + 'static) -> io::Result<()> {
    let timer = TimerFd::new(ClockId::CLOCK_REALTIME, TimerFlags::TFD_CLOEXEC)?;
    let flags = TimerSetTimeFlags::TFD_TIMER_ABSTIME | TimerSetTimeFlags::TFD_TIMER_CANCEL_ON_SET;
    timer.set(Expiration::OneShot(TimeSpec::from_duration(NEVER)), flags)?;
    thread::Builder::new().name("clock".into()).spawn(move || {
        loop {
            match nix::unistd::read(&timer, &mut [0; 8]) {
                Err(Errno::EINTR) => {}
                Err(Errno::ECANCELED) if on_step() => {}
                _ => return,
            }
        }
    })?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_locale_decides_between_twelve_hours_and_twenty_four() {
        let at = |hour, locale| text(NaiveTime::from_hms_opt(hour, 5, 0).unwrap(), locale);
        assert_eq!([at(0, "en-US"), at(13, "en-Latn-AU")], ["12:05 AM", "1:05 PM"]);
        assert_eq!([at(0, "en-GB"), at(13, "fr-CA")], ["00:05", "13:05"]);
    }

    #[test]
    fn the_next_tick_is_on_the_minute() {
        let after = |seconds, millis| {
            until_next_minute(NaiveTime::from_hms_milli_opt(9, 41, seconds, millis).unwrap())
        };
        assert_eq!([after(0, 0), after(58, 750)], [MINUTE, Duration::from_millis(1250)]);
    }
}
