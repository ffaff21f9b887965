//! Has an app that keeps the daemon busy make way while others want something.
//!
//! Turns alone give a flood every moment that the others leave, and with it the processor that
//! their processes need. A caller that waits for its turn uses none.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use crate::manager::Uid;

/// A busy app gets one part in this many of the time, while it has to make way.
const PARTS: u32 = 10;
/// What a call costs on its way to the shell and back.
const CALL_OVERHEAD: Duration = Duration::from_micros(20);
/// How far ahead of its part an app may get before it counts as busy.
const BURST: Duration = Duration::from_secs(1);
const LONGEST_REST: Duration = Duration::from_millis(20);
/// How long after another's call a busy app makes way. It covers a start.
const RIGHT_OF_WAY: Duration = Duration::from_millis(50);

#[derive(Debug, Default)]
pub(super) struct Pacer {
    /// When each app's work would have been done, had it kept to its part.
    paid_off: HashMap<Uid, Instant>,
    make_way_until: Option<Instant>,
}

impl Pacer {
    /// Notes a request, from an app or else from the owner.
    pub(super) fn on_request(&mut self, app: Option<Uid>, now: Instant) {
        let paid_off = app.and_then(|app| self.paid_off.get(&app));
        // An app that is being paced is just at the end of its burst.
        if paid_off.is_none_or(|paid_off| *paid_off < now + BURST / 2) {
            self.make_way_until = Some(now + RIGHT_OF_WAY);
        }
    }

    pub(super) fn on_work(&mut self, app: Uid, took: Duration, now: Instant) {
        if !self.paid_off.contains_key(&app) {
            self.paid_off.retain(|_, paid_off| *paid_off > now);
        }
        let paid_off = self.paid_off.entry(app).or_insert(now);
        let later = now.max(*paid_off) + (took + CALL_OVERHEAD) * PARTS;
        *paid_off = later.min(now + BURST + LONGEST_REST);
    }

    /// When the app may have its next turn, if that is not yet.
    pub(super) fn rests_until(&self, app: Uid, now: Instant) -> Option<Instant> {
        let until = self.paid_off.get(&app)?.checked_sub(BURST)?.min(self.make_way_until?);
        (until > now).then_some(until)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FLOODER: Uid = 10_000;
    const MODEST: Uid = 10_001;
    const CALL: Duration = Duration::from_micros(980);

    /// Has the flooder call whenever it may for a second, and returns how often that was.
    fn flood(pacer: &mut Pacer, now: &mut Instant, other_calls: bool) -> usize {
        let mut calls = 0;
        for _ in 0..1_000 {
            *now += Duration::from_millis(1);
            if other_calls {
                pacer.on_request(Some(MODEST), *now);
                assert_eq!(pacer.rests_until(MODEST, *now), None);
            }
            if pacer.rests_until(FLOODER, *now).is_none() {
                pacer.on_request(Some(FLOODER), *now);
                pacer.on_work(FLOODER, CALL, *now);
                calls += 1;
            }
        }
        calls
    }

    #[test]
    fn a_busy_app_is_slowed_only_while_another_calls() {
        let (pacer, now) = (&mut Pacer::default(), &mut Instant::now());
        assert_eq!(flood(pacer, now, false), 1_000);
        assert_eq!(flood(pacer, now, true), 99);
        assert_eq!(flood(pacer, now, false), 955);
    }

    #[test]
    fn a_burst_is_not_slowed() {
        let (mut pacer, now) = (Pacer::default(), Instant::now());
        pacer.on_request(None, now);
        (0..100).for_each(|_| pacer.on_work(FLOODER, CALL, now));
        assert_eq!(pacer.rests_until(FLOODER, now), None);
        pacer.on_work(FLOODER, CALL, now);
        assert_eq!(pacer.rests_until(FLOODER, now), Some(now + Duration::from_millis(10)));
    }
}
