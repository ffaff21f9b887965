//! Counts, errors and latency for each method that a process serves.

use super::method_name;
use crate::interface::InterfaceInfo;
use crate::object::{Outcome, Query};
use serde::{Deserialize, Serialize};
use std::time::Duration;

const BOUNDS: [Duration; 15] = [
    Duration::from_micros(1),
    Duration::from_micros(3),
    Duration::from_micros(10),
    Duration::from_micros(30),
    Duration::from_micros(100),
    Duration::from_micros(300),
    Duration::from_millis(1),
    Duration::from_millis(3),
    Duration::from_millis(10),
    Duration::from_millis(30),
    Duration::from_millis(100),
    Duration::from_millis(300),
    Duration::from_secs(1),
    Duration::from_secs(3),
    Duration::from_secs(10),
];

/// Stands for the codes that name no method, which a caller can make up without end.
const NO_CODE: u32 = 0;
const OTHER: &str = "(other)";
static OTHER_INTERFACES: InterfaceInfo = InterfaceInfo::new(OTHER);

/// The calls of one method that a process has served since it began to count.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MethodStatistics {
    /// The descriptor; `(other)` for the methods that found the table full.
    pub interface: String,
    /// The method's name, or its code; `(other)` for all the codes that name no method.
    pub method: String,
    /// How many calls have ended.
    pub calls: u64,
    /// How many of those have failed, in whatever way.
    pub errors: u64,
    /// The time that their handlers took, without the wait for a thread.
    pub total: Duration,
    /// The longest of those times.
    pub longest: Duration,
    /// For each of [`BOUNDS`](Self::BOUNDS), the calls that took no longer than it and longer than
    /// the one before. One more is for the calls that took longer than all.
    pub buckets: Vec<u64>,
}

impl MethodStatistics {
    /// The upper ends of the [`buckets`](Self::buckets).
    pub const BOUNDS: &[Duration] = &BOUNDS;
    /// How many methods a process counts apart.
    pub const MAX_METHODS: usize = 1024;
}

#[derive(Default)]
pub(super) struct Statistics {
    is_on_for_system: bool,
    is_on_for_program: bool,
    resets: u64,
    /// Sorted by the interface's token and the code.
    methods: Vec<((u32, u32), MethodStatistics)>,
}

impl Statistics {
    pub(super) fn is_on(&self) -> bool {
        self.is_on_for_system || self.is_on_for_program
    }

    pub(super) fn follow_system(&mut self, is_on: bool, resets: u64) {
        self.is_on_for_system = is_on;
        if std::mem::replace(&mut self.resets, resets) != resets || !self.is_on() {
            self.methods = Vec::new();
        }
    }

    pub(super) fn follow_program(&mut self, is_on: bool) {
        self.is_on_for_program = is_on;
        if !self.is_on() {
            self.methods = Vec::new();
        }
    }

    pub(super) fn count(&mut self, info: &InterfaceInfo, code: u32, outcome: &Outcome, nanos: u64) {
        if !self.is_on() {
            return;
        }
        let is_ok = matches!(outcome, Outcome::Reply(_));
        let is_method = is_ok || info.method_name(code).is_some() || Query::of(code).is_some();
        let method = self.method(info, if is_method { code } else { NO_CODE });
        let took = Duration::from_nanos(nanos);
        method.calls += 1;
        method.errors += u64::from(!is_ok);
        method.total = method.total.saturating_add(took);
        method.longest = method.longest.max(took);
        method.buckets[BOUNDS.partition_point(|bound| *bound < took)] += 1;
    }

    fn method(&mut self, info: &InterfaceInfo, code: u32) -> &mut MethodStatistics {
        let key = (info.token, code);
        let place = match self.methods.binary_search_by_key(&key, |(key, _)| *key) {
            Ok(place) => place,
            Err(_) if self.is_full() && info.token != OTHER_INTERFACES.token => {
                return self.method(&OTHER_INTERFACES, NO_CODE);
            }
            Err(place) => {
                let method = MethodStatistics {
                    interface: info.descriptor.to_owned(),
                    method: if code == NO_CODE {
                        OTHER.to_owned()
                    } else {
                        method_name(info, code)
                    },
                    calls: 0,
                    errors: 0,
                    total: Duration::ZERO,
                    longest: Duration::ZERO,
                    buckets: vec![0; BOUNDS.len() + 1],
                };
                self.methods.insert(place, (key, method));
                place
            }
        };
        &mut self.methods[place].1
    }

    /// One place is kept for all the rest.
    fn is_full(&self) -> bool {
        self.methods.len() >= MethodStatistics::MAX_METHODS - 1
    }

    pub(super) fn list(&self) -> Option<Vec<MethodStatistics>> {
        self.is_on().then(|| self.methods.iter().map(|(_, method)| method.clone()).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Parcel;

    static INFO: InterfaceInfo = InterfaceInfo::new("test.IThing").methods(&[(1, "first")]);

    fn counting() -> Statistics {
        Statistics { is_on_for_program: true, ..Statistics::default() }
    }

    #[test]
    fn a_bound_belongs_to_its_own_bucket() {
        let mut statistics = counting();
        for nanos in [0, 1_000, 1_001, 10_000_000_000, 10_000_000_001] {
            statistics.count(&INFO, 1, &Outcome::Reply(Parcel::new()), nanos);
        }
        let [first] = &statistics.list().unwrap()[..] else { panic!() };
        assert_eq!(first.buckets, [2, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1]);
        assert_eq!(
            (first.total.as_nanos(), first.longest.as_nanos()),
            (20_000_002_002, 10_000_000_001)
        );
    }

    #[test]
    fn the_table_is_bounded_and_loses_no_call() {
        let mut statistics = counting();
        for code in 2..2002 {
            statistics.count(&INFO, code, &Outcome::UnknownCode, 1);
        }
        let [made_up] = &statistics.list().unwrap()[..] else { panic!() };
        assert_eq!((made_up.method.as_str(), made_up.errors), ("(other)", 2000));

        for code in 2..2002 {
            statistics.count(&INFO, code, &Outcome::Reply(Parcel::new()), 1);
        }
        let methods = statistics.list().unwrap();
        assert_eq!(methods.len(), MethodStatistics::MAX_METHODS);
        assert_eq!(methods.iter().map(|method| method.calls).sum::<u64>(), 4000);
    }
}
