//! How often one package gets an entry of one tag, so that a crash loop does not wear out the flash.
//!
//! The numbers are Android's: 6 in 10 minutes, and after more than that, 1 in 20 minutes until a
//! period has passed with none dropped.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use crate::manager::IncidentTag;

const USUAL: Rule = Rule { entries: 6, length: Duration::from_secs(10 * 60) };
const STRICT: Rule = Rule { entries: 1, length: Duration::from_secs(20 * 60) };

#[derive(Clone, Copy, Debug)]
struct Rule {
    entries: u32,
    length: Duration,
}

#[derive(Debug)]
struct Period {
    end: Instant,
    entries_left: u32,
    dropped: i64,
}

impl Period {
    fn new(rule: Rule, start: Instant) -> Self {
        Self { end: start + rule.length, entries_left: rule.entries, dropped: 0 }
    }
}

/// The reports that were not kept in one period.
#[derive(Debug)]
pub(super) struct Dropped {
    pub(super) tag: IncidentTag,
    pub(super) package: String,
    pub(super) count: i64,
}

#[derive(Debug, Default)]
pub(super) struct RateLimiter(BTreeMap<(IncidentTag, String), Period>);

impl RateLimiter {
    /// The periods that are over must have been ended.
    pub(super) fn admit(&mut self, tag: IncidentTag, package: &str, now: Instant) -> bool {
        let period = self.0.entry((tag, package.to_owned())).or_insert(Period::new(USUAL, now));
        if period.entries_left == 0 {
            period.dropped += 1;
            return false;
        }
        period.entries_left -= 1;
        true
    }

    /// A period in which nothing was dropped wakes nobody.
    pub(super) fn next_due(&self) -> Option<Instant> {
        self.0.values().filter(|period| period.dropped > 0).map(|period| period.end).min()
    }

    pub(super) fn end_periods(&mut self, now: Instant) -> Vec<Dropped> {
        let dropped = self.end_periods_where(|period| period.end <= now);
        for Dropped { tag, package, .. } in &dropped {
            self.0.insert((*tag, package.clone()), Period::new(STRICT, now));
        }
        dropped
    }

    pub(super) fn end_all_periods(&mut self) -> Vec<Dropped> {
        self.end_periods_where(|_| true)
    }

    fn end_periods_where(&mut self, is_over: impl Fn(&Period) -> bool) -> Vec<Dropped> {
        let ended = self.0.extract_if(.., |_, period| is_over(period));
        let counts =
            ended.map(|((tag, package), period)| Dropped { tag, package, count: period.dropped });
        counts.filter(|dropped| dropped.count > 0).collect()
    }
}
