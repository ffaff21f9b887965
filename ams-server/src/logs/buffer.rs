//! One log: a ring of bounded size that is fair between apps.
//!
//! When it is full, the app that holds the most loses its oldest entries. So a flood replaces
//! itself and leaves the others' entries alone. What the system says because of an app has a share
//! of its own, apart from both that app's own words and the system's other lines.

use std::collections::HashMap;

use bindery_proto::log::LogEntry;
use bindery_proto::user;

use super::share::{Share, Stored};

/// The part of the capacity that is freed at once, so that the search for an app to pay is rare.
const EVICTED_FRACTION: usize = 64;
const ISOLATED: i32 = -1;

#[derive(Debug)]
pub(super) struct Buffer {
    capacity: usize,
    used: usize,
    shares: HashMap<Payer, Share>,
}

/// Whose share an entry is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Payer {
    Writer(i32),
    /// The system has written it because of this app.
    Cause(i32),
}

impl Payer {
    pub(super) fn new(writer: i32, cause: Option<i32>) -> Self {
        cause.map_or(Self::Writer(app(writer)), |cause| Self::Cause(app(cause)))
    }
}

impl Buffer {
    pub(super) fn new(capacity: usize) -> Self {
        Self { capacity, used: 0, shares: HashMap::new() }
    }

    /// `number` counts up, across all buffers.
    pub(super) fn push(&mut self, number: i64, entry: &LogEntry, cause: Option<i32>) {
        let share = self.shares.entry(Payer::new(entry.uid, cause)).or_default();
        self.used += share.push(number, entry);
        while self.used > self.capacity {
            self.evict();
        }
    }

    /// The entries from this number on, in its order.
    pub(super) fn since(&self, cursor: i64) -> Vec<Stored<'_>> {
        let mut found: Vec<_> = self.shares.values().flat_map(|it| it.since(cursor)).collect();
        found.sort_by_key(Stored::number);
        found
    }

    /// Drops the entries of whoever holds the most.
    pub(super) fn drop_largest_share(&mut self) {
        let largest =
            self.shares.iter().max_by_key(|(_, share)| share.weight()).map(|(payer, _)| *payer);
        if let Some(share) = largest.and_then(|payer| self.shares.remove(&payer)) {
            self.used -= share.weight();
        }
    }

    pub(super) fn clear(&mut self) {
        *self = Self::new(self.capacity);
    }

    fn evict(&mut self) {
        let largest = self.shares.iter_mut().max_by_key(|(_, share)| share.weight());
        let Some((&payer, share)) = largest else { return };
        self.used -= share.drop_oldest(self.capacity / EVICTED_FRACTION);
        if share.weight() == 0 {
            self.shares.remove(&payer);
        }
    }
}

/// An app gains no share by running for more users, or by starting isolated processes: all of
/// those have one share together.
fn app(uid: i32) -> i32 {
    if user::is_isolated(uid) { ISOLATED } else { user::app_id(uid) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn entry(uid: i32, message: String) -> LogEntry {
        LogEntry { uid, message, ..LogEntry::default() }
    }

    fn messages(buffer: &Buffer) -> Vec<String> {
        buffer.since(0).iter().map(|stored| stored.entry().message).collect()
    }

    #[test]
    fn a_flood_pushes_out_only_itself() {
        let mut buffer = Buffer::new(64 << 10);
        buffer.push(0, &entry(1, "quiet".into()), None);
        for number in 1..=10_000 {
            buffer.push(number, &entry(2, format!("flood {number}")), None);
            assert!(buffer.used <= buffer.capacity);
        }
        let kept = messages(&buffer);
        assert_eq!(kept[0], "quiet");
        assert_eq!(kept[kept.len() - 1], "flood 10000");
        assert_eq!(buffer.used, buffer.since(0).iter().map(Stored::weight).sum::<usize>());
    }

    #[test]
    fn a_flood_from_many_uids_pushes_out_only_itself() {
        let mut buffer = Buffer::new(64 << 10);
        for number in 0..20 {
            buffer.push(number, &entry(10_001, "quiet".into()), None);
        }
        for round in 20..5_000 {
            let uid = if round % 2 == 0 { 99_000 + round % 500 } else { user::uid(round, 10_002) };
            buffer.push(round.into(), &entry(uid, "flood".into()), None);
        }
        assert_eq!(messages(&buffer).iter().filter(|message| *message == "quiet").count(), 20);
    }

    #[test]
    fn what_an_app_causes_pushes_out_neither_the_systems_lines_nor_those_about_others() {
        let mut buffer = Buffer::new(64 << 10);
        buffer.push(0, &entry(1000, "own".into()), None);
        buffer.push(1, &entry(1000, "about another".into()), Some(10_001));
        for number in 2..10_000 {
            buffer.push(number, &entry(1000, "flood".into()), Some(10_002));
        }
        assert_eq!(messages(&buffer)[..3], ["own", "about another", "flood"]);
    }

    #[test]
    fn many_apps_leave_no_records_behind() {
        let mut buffer = Buffer::new(16 << 10);
        for uid in 0..1000 {
            buffer.push(uid.into(), &entry(uid, "once".into()), None);
        }
        assert_eq!(buffer.shares.len(), buffer.since(0).len());
        assert!(buffer.used <= buffer.capacity);
    }
}
