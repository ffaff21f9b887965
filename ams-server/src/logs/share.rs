//! The entries that one app has in one log, end to end in a ring of bytes.
//!
//! Entries outlast whatever is allocated around them. If each had strings of its own, those written
//! during a flood would keep a page apiece from going back to the kernel.

use std::collections::VecDeque;

use bindery_binder::{Parcel, ParcelReader};
use bindery_proto::log::LogEntry;

#[derive(Debug, Default)]
pub(super) struct Share {
    /// Oldest first.
    slots: VecDeque<Slot>,
    /// The entries, as they are in a parcel.
    bytes: VecDeque<u8>,
    /// How many bytes have left the ring.
    dropped: u64,
    weight: usize,
}

#[derive(Debug)]
struct Slot {
    number: i64,
    /// Counted from the first byte that the ring ever held.
    start: u64,
    len: usize,
    weight: usize,
}

/// An entry that has not been unpacked yet.
#[derive(Debug)]
pub(super) struct Stored<'a> {
    share: &'a Share,
    slot: &'a Slot,
}

impl Share {
    pub(super) fn weight(&self) -> usize {
        self.weight
    }

    /// Gives the weight that it has added.
    pub(super) fn push(&mut self, number: i64, entry: &LogEntry) -> usize {
        let mut parcel = Parcel::new();
        parcel.write(entry);
        let Ok(bytes) = parcel.reader().and_then(|mut it| it.read_remaining()) else { return 0 };
        let (start, weight) = (self.dropped + self.bytes.len() as u64, weigh(entry));
        make_room(&mut self.slots, 1);
        self.slots.push_back(Slot { number, start, len: bytes.len(), weight });
        make_room(&mut self.bytes, bytes.len());
        self.bytes.extend(&*bytes);
        self.weight += weight;
        weight
    }

    /// Drops more than this weight, or else everything, and gives how much it was.
    pub(super) fn drop_oldest(&mut self, weight: usize) -> usize {
        let mut freed = 0;
        while freed <= weight
            && let Some(slot) = self.slots.pop_front()
        {
            self.bytes.drain(..slot.len);
            self.dropped += slot.len as u64;
            freed += slot.weight;
        }
        shrink_if_sparse(&mut self.slots);
        shrink_if_sparse(&mut self.bytes);
        self.weight -= freed;
        freed
    }

    pub(super) fn since(&self, cursor: i64) -> impl Iterator<Item = Stored<'_>> {
        let first = self.slots.partition_point(|slot| slot.number < cursor);
        self.slots.range(first..).map(|slot| Stored { share: self, slot })
    }
}

impl Stored<'_> {
    pub(super) fn number(&self) -> i64 {
        self.slot.number
    }

    pub(super) fn weight(&self) -> usize {
        self.slot.weight
    }

    pub(super) fn entry(&self) -> LogEntry {
        let start = usize::try_from(self.slot.start - self.share.dropped).unwrap_or_default();
        let end = start + self.slot.len;
        let (front, back) = self.share.bytes.as_slices();
        let in_front = start.min(front.len())..end.min(front.len());
        let in_back = start.saturating_sub(front.len())..end.saturating_sub(front.len());
        let bytes = [&front[in_front], &back[in_back]].concat();
        ParcelReader::from_bytes(&bytes).read().unwrap_or_default()
    }
}

/// The memory that an entry takes once it is unpacked, which is more than it takes here.
fn weigh(entry: &LogEntry) -> usize {
    let callback = entry.callback.as_ref();
    let callback = callback.map_or(0, |it| it.kind.len() + it.component.len() + it.name.len());
    size_of::<LogEntry>() + entry.process.len() + entry.tag.len() + entry.message.len() + callback
}

/// Grows by an eighth. A ring touches all of its room, so doubling could double the log's memory.
fn make_room<T>(ring: &mut VecDeque<T>, more: usize) {
    if ring.capacity() - ring.len() < more {
        ring.reserve_exact(more + ring.len() / 8);
    }
}

fn shrink_if_sparse<T>(ring: &mut VecDeque<T>) {
    if ring.capacity() > ring.len() + ring.len() / 2 {
        ring.shrink_to(ring.len() + ring.len() / 8);
    }
}

#[cfg(test)]
mod tests {
    use bindery_proto::log::log_entry::Callback;

    use super::*;

    fn entry(number: i64) -> LogEntry {
        let callback =
            Callback { name: "onCreate".into(), instance: number, ..Callback::default() };
        LogEntry {
            time_nanos: number,
            message: "é".repeat(usize::try_from(number % 97).unwrap()),
            callback: (number % 2 == 0).then_some(callback),
            ..LogEntry::default()
        }
    }

    #[test]
    fn entries_come_back_whole_wherever_the_ring_wraps() {
        let mut share = Share::default();
        for number in 0..1000 {
            share.push(number, &entry(number));
            if share.weight() > 8 << 10 {
                share.drop_oldest(100);
            }
            let latest: Vec<_> = share.since(number - 9).map(|stored| stored.entry()).collect();
            assert_eq!(latest, ((number - 9).max(0)..=number).map(entry).collect::<Vec<_>>());
        }
    }

    #[test]
    fn its_memory_follows_its_weight_up_and_down() {
        let is_tight = |share: &Share| {
            let taken = share.bytes.capacity() + share.slots.capacity() * size_of::<Slot>();
            taken <= share.weight() + share.weight() / 2
        };
        let mut share = Share::default();
        for number in 0..1000 {
            share.push(number, &entry(number));
            assert!(is_tight(&share));
        }
        while share.drop_oldest(1000) > 0 {
            assert!(is_tight(&share));
        }
    }
}
