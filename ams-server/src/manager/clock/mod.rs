//! The machine's clocks, and the broadcasts about them.
//!
//! The manager's own time, the wall clock and the time since the machine started run at one rate.
//! They part only when the clock is set or the machine sleeps. So the shell reads them at boot and
//! after each of those, and the manager reckons on from the last reading.

#[cfg(test)]
mod tests;

use std::time::{Duration, Instant};

use bindery_proto::{Intent, IntentFlags};

use super::{Env, Manager, Notice, Timer};

/// As on Android, a smaller step is not announced.
const LEAST_STEP_MILLIS: u64 = 1_000;
const MINUTE_SECONDS: u64 = 60;

/// What the clocks showed at one instant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reading {
    pub(crate) at: Instant,
    /// Since 1970.
    pub(crate) wall: Duration,
    /// Since the machine started, sleep included.
    pub(crate) elapsed: Duration,
}

/// The latest reading.
#[derive(Debug, Default)]
pub(crate) struct Clocks(Option<Reading>);

/// The minute since 1970 whose end is awaited, while anybody wants to hear of it.
#[derive(Debug, Default)]
pub(super) struct Ticks(Option<u64>);

pub(super) fn millis(time: Duration) -> i64 {
    time.as_millis().try_into().unwrap_or(i64::MAX)
}

impl Env<'_> {
    /// Since the machine started, sleep included. Setting the clock does not change it.
    pub(super) fn elapsed_millis(&self) -> i64 {
        millis(self.reckon(|reading| reading.elapsed))
    }

    /// When the machine started, by the wall clock as that is set now.
    pub(super) fn start_millis(&self) -> i64 {
        self.clocks.0.map_or(0, |reading| millis(reading.wall) - millis(reading.elapsed))
    }

    fn wall_time(&self) -> Duration {
        self.reckon(|reading| reading.wall)
    }

    fn reckon(&self, clock: fn(Reading) -> Duration) -> Duration {
        let Some(reading) = self.clocks.0 else { return Duration::ZERO };
        clock(reading).saturating_add(self.now.saturating_duration_since(reading.at))
    }
}

impl Manager {
    pub(crate) fn on_clocks_read(&mut self, env: &mut Env, reading: Reading) {
        let former_start = env.start_millis();
        if env.clocks.0.replace(reading).is_none() {
            return;
        }
        env.notify(Notice::ClocksJumped);
        // A sleep moves both clocks alike.
        if env.start_millis().abs_diff(former_start) >= LEAST_STEP_MILLIS {
            let set = Intent::new().action(Intent::ACTION_TIME_CHANGED);
            self.announce(env, set.flags(IntentFlags::RECEIVER_REPLACE_PENDING));
        }
        self.tick(env);
    }

    pub(crate) fn on_time_zone_changed(&mut self, env: &mut Env, name: Option<String>) {
        let mut changed = Intent::new().action(Intent::ACTION_TIMEZONE_CHANGED);
        if let Some(name) = name {
            changed = changed.extra(Intent::EXTRA_TIMEZONE, name);
        }
        self.announce(env, changed);
    }

    /// Announces the minute if it is another one. Settling then waits for the end of that.
    pub(super) fn tick(&mut self, env: &mut Env) {
        env.cancel_timer(Timer::Tick);
        let Some(minute) = self.ticks.0.take() else { return };
        if minute != env.wall_time().as_secs() / MINUTE_SECONDS {
            self.announce_urgently(env, Intent::new().action(Intent::ACTION_TIME_TICK));
        }
    }

    /// Ends an event: there is a timer only while the screen is on and somebody listens.
    pub(super) fn follow_minutes(&mut self, env: &mut Env) {
        let is_wanted =
            !self.activities.is_asleep() && self.broadcasts.is_awaited(Intent::ACTION_TIME_TICK);
        if is_wanted == self.ticks.0.is_some() {
            return;
        }
        let now = env.wall_time();
        self.ticks.0 = is_wanted.then_some(now.as_secs() / MINUTE_SECONDS);
        match self.ticks.0 {
            Some(minute) => {
                let end = Duration::from_secs((minute + 1).saturating_mul(MINUTE_SECONDS));
                env.set_timer(Timer::Tick, end.saturating_sub(now));
            }
            None => env.cancel_timer(Timer::Tick),
        }
    }
}
