//! Wakes the windows that have asked for it at the display's next refresh.
//!
//! The refreshes are reckoned from the last that a driver has reported. So they go on at the same
//! rate with no driver, and nothing ticks while no window asks.

use std::time::{Duration, Instant};

use bindery_binder::Binder;

use super::{Timer, Windows};
use crate::manager::{AppCall, Env, ProcId};

const USUAL_INTERVAL: Duration = Duration::from_nanos(1_000_000_000 / 60);
const SHORTEST_INTERVAL: Duration = Duration::from_millis(2);
const LONGEST_INTERVAL: Duration = Duration::from_millis(250);

#[derive(Debug)]
pub(super) struct Refresh {
    pub(super) interval: Duration,
    /// The time of any one refresh that is past.
    phase: Option<Instant>,
    /// The one that the timer is set for.
    awaited: Option<Instant>,
    /// The last that windows have heard of.
    announced: Option<Instant>,
}

impl Default for Refresh {
    fn default() -> Self {
        Self { interval: USUAL_INTERVAL, phase: None, awaited: None, announced: None }
    }
}

impl Refresh {
    /// A panel that does not know its rate gets the usual one.
    pub(super) fn set_interval(&mut self, nanos: i64) {
        let interval = u64::try_from(nanos).ok().filter(|nanos| *nanos > 0);
        let interval = interval.map_or(USUAL_INTERVAL, Duration::from_nanos);
        self.interval = interval.clamp(SHORTEST_INTERVAL, LONGEST_INTERVAL);
    }

    /// A report that shifts the phase must not make two frames of one refresh.
    fn next(&mut self, now: Instant) -> Instant {
        let earliest = self.announced.map_or(now, |last| now.max(last + self.interval / 2));
        let phase = *self.phase.get_or_insert(now);
        let past = earliest.saturating_duration_since(phase).as_nanos() % self.interval.as_nanos();
        earliest + self.interval - Duration::from_nanos_u128(past)
    }
}

impl Windows {
    pub(crate) fn request_refresh(&mut self, process: ProcId, token: &Binder) {
        if let Some(window) = self.window_mut(token).filter(|it| it.process == Some(process)) {
            window.wants_refresh = true;
        }
    }

    pub(in crate::manager) fn note_refresh(&mut self, time: Instant) {
        self.refresh.phase = Some(time);
    }

    pub(super) fn await_refresh(&mut self, env: &mut Env) {
        if self.refresh.awaited.is_none() && self.visible().any(|window| window.wants_refresh) {
            let next = self.refresh.next(env.now);
            self.refresh.awaited = Some(next);
            env.set_timer(Timer::Refresh.into(), next - env.now);
        }
    }

    pub(super) fn on_refresh(&mut self, env: &mut Env) {
        let Some(time) = self.refresh.awaited.take() else { return };
        self.refresh.announced = Some(time);
        for window in self.stack.iter_mut().filter(|window| window.is_visible) {
            if let (true, Some(process)) =
                (std::mem::take(&mut window.wants_refresh), window.process)
            {
                let (token, refresh) = (window.token.clone(), self.refresh.interval);
                env.call(process, AppCall::Frame { token, time, refresh });
            }
        }
    }
}
