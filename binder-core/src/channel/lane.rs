//! A lane: a ring of small items in memory that a stream's *home*, which has the queue, shares with
//! one *guest* in another process. Either of them is the writer.
//!
//! The guest moves its position by compare-and-exchange, and the home closes the lane by swapping
//! both positions for a mark. So each item has either gone through or not, and both know which,
//! whenever the home takes the lane back and whenever the guest dies.

use super::{Memory, NO_CPU};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::time::Duration;

const TAIL: usize = 0;
const HEAD: usize = 128;
const ITEM_CREDIT: usize = 256;
const BYTE_CREDIT: usize = 264;
const CPUS: usize = 768;
const START: usize = 2048;

/// In place of a position.
const CLOSED: u64 = u64::MAX;
const LENGTH_BYTES: usize = 4;
/// In place of an item's length: what comes next must be fetched with a call.
const DETOUR: u32 = u32::MAX;
/// How often a reader tries for an item that the home may be dropping at that moment.
const TRIES: usize = 64;

/// Who waits. Its value is the offset of its flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Party {
    Home = 512,
    Guest = 640,
}

/// Why a guest has not moved an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// The stream is empty, or full.
    Wait,
    /// The stream has room, but the home has yet to read the lane.
    NoSpace,
    /// The lane is over. The stream goes on by calls.
    Closed,
}

/// How many items, and how many bytes of items, a writer may have written in all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Credit {
    pub(crate) items: u64,
    pub(crate) bytes: u64,
}

/// What a guest that writes knows.
#[derive(Debug, Default)]
pub(crate) struct Written {
    tail: u64,
    sent: Credit,
    /// As last seen.
    head: u64,
    credit: Credit,
}

/// A lane whose ring has `BYTES`, a power of two.
#[derive(Debug)]
pub(crate) struct Lane<M, const BYTES: usize>(pub(crate) M);

impl<M: Memory, const BYTES: usize> Lane<M, BYTES> {
    pub(crate) const MEMORY_BYTES: usize = START + BYTES;
    pub(crate) const MAX_ITEM: usize = BYTES / 4;

    /// The position after an item of `len` bytes.
    #[inline]
    pub(crate) fn after(position: u64, len: usize) -> u64 {
        position.wrapping_add((LENGTH_BYTES + len) as u64)
    }

    /// It leaves room for a detour.
    #[inline]
    pub(crate) fn fits(head: u64, tail: u64, len: usize) -> bool {
        Self::after(tail, len + LENGTH_BYTES).wrapping_sub(head) <= BYTES as u64
    }

    /// Where a position lies, and how much of `len` bytes comes before the ring's end.
    #[inline]
    #[expect(clippy::cast_possible_truncation, reason = "only the low bits count")]
    fn place(position: u64, len: usize) -> (usize, usize) {
        let offset = position as usize % BYTES;
        (START + offset, len.min(BYTES - offset))
    }

    #[inline]
    fn copy_in(&self, position: u64, bytes: &[u8]) {
        let (offset, first) = Self::place(position, bytes.len());
        if first == bytes.len() {
            return self.0.write(offset, bytes);
        }
        self.0.write(offset, &bytes[..first]);
        self.0.write(START, &bytes[first..]);
    }

    #[inline]
    fn copy_out(&self, position: u64, into: &mut [u8]) {
        let (offset, first) = Self::place(position, into.len());
        if first == into.len() {
            return self.0.read(offset, into);
        }
        self.0.read(offset, &mut into[..first]);
        self.0.read(START, &mut into[first..]);
    }

    /// Writes an item that fits, without publishing it. Returns the position after it.
    #[inline]
    pub(crate) fn put(&self, position: u64, item: &[u8]) -> u64 {
        let len = u32::try_from(item.len()).expect("an item that fits is small");
        self.copy_in(position, &len.to_ne_bytes());
        self.copy_in(Self::after(position, 0), item);
        Self::after(position, item.len())
    }

    pub(crate) fn put_detour(&self, position: u64) -> u64 {
        self.copy_in(position, &DETOUR.to_ne_bytes());
        Self::after(position, 0)
    }

    /// Copies the item at `position`, and returns the position after it. `None` if what lies
    /// before `tail` is no item.
    #[inline]
    pub(crate) fn get(&self, position: u64, tail: u64, into: &mut Vec<u8>) -> Option<u64> {
        let mut len = [0; LENGTH_BYTES];
        self.copy_out(position, &mut len);
        let len = u32::from_ne_bytes(len) as usize;
        if len > Self::MAX_ITEM || (LENGTH_BYTES + len) as u64 > tail.checked_sub(position)? {
            return None;
        }
        into.resize(len, 0);
        self.copy_out(Self::after(position, 0), into);
        Some(Self::after(position, len))
    }

    #[inline]
    pub(crate) fn tail(&self) -> u64 {
        self.0.load(TAIL, Acquire)
    }

    #[inline]
    pub(crate) fn head(&self) -> u64 {
        self.0.load(HEAD, Acquire)
    }

    /// For a guest: sends an item of at most `MAX_ITEM` bytes.
    #[inline]
    pub(crate) fn write(&self, known: &mut Written, item: &[u8]) -> Result<(), Halt> {
        if Self::obstacle(known, item.len()).is_some() {
            (known.head, known.credit) = (self.head(), self.credit());
            if known.head == CLOSED {
                return Err(Halt::Closed);
            }
            Self::obstacle(known, item.len()).map_or(Ok(()), Err)?;
        }
        let tail = self.put(known.tail, item);
        if !self.0.replace(TAIL, known.tail, tail) {
            return Err(Halt::Closed);
        }
        known.tail = tail;
        known.sent.items += 1;
        known.sent.bytes += item.len() as u64;
        Ok(())
    }

    #[inline]
    fn obstacle(known: &Written, len: usize) -> Option<Halt> {
        if known.sent.items >= known.credit.items || known.sent.bytes >= known.credit.bytes {
            return Some(Halt::Wait);
        }
        (!Self::fits(known.head, known.tail, len)).then_some(Halt::NoSpace)
    }

    fn credit(&self) -> Credit {
        let [items, bytes] = [ITEM_CREDIT, BYTE_CREDIT].map(|word| self.0.load(word, Acquire));
        Credit { items, bytes }
    }

    /// For a guest whose `write` has halted: what tells whether the home has done anything since.
    pub(crate) fn has_changed(&self, known: &Written) -> impl Fn() -> bool + use<'_, M, BYTES> {
        let seen = (known.head, known.credit);
        move || (self.head(), self.credit()) != seen
    }

    /// For a guest: takes an item. `tail` is the home's position as last seen.
    #[inline]
    pub(crate) fn read(&self, tail: &mut u64, into: &mut Vec<u8>) -> Result<(), Halt> {
        for _ in 0..TRIES {
            let head = self.head();
            if head >= *tail {
                *tail = self.tail();
            }
            if head == CLOSED || *tail == CLOSED {
                return Err(Halt::Closed);
            }
            if head >= *tail {
                break;
            }
            // If the home has dropped the item meanwhile, the copy may be anything.
            let next = self.get(head, *tail, into);
            if self.0.replace(HEAD, head, next.unwrap_or(head)) {
                return next.map(drop).ok_or(Halt::Closed);
            }
        }
        Err(Halt::Wait)
    }

    /// For a guest that reads.
    #[inline]
    pub(crate) fn has_news(&self) -> bool {
        let tail = self.tail();
        tail == CLOSED || self.head() < tail
    }

    /// For a home that writes. It must `wake_guest` afterwards, as after the next two.
    #[inline]
    pub(crate) fn set_tail(&self, tail: u64) {
        self.0.store(TAIL, tail, Release);
    }

    /// For a home that reads.
    pub(crate) fn set_head(&self, head: u64) {
        self.0.store(HEAD, head, Release);
    }

    #[inline]
    pub(crate) fn set_credit(&self, credit: Credit) {
        self.0.store(ITEM_CREDIT, credit.items, Release);
        self.0.store(BYTE_CREDIT, credit.bytes, Release);
    }

    /// For a home that writes: drops the oldest item, unless the guest has just taken it.
    pub(crate) fn skip(&self, head: u64, len: usize) -> bool {
        self.0.replace(HEAD, head, Self::after(head, len))
    }

    /// For the home. Returns the last head and tail.
    pub(crate) fn close(&self) -> (u64, u64) {
        // A writer that finds the head closed must find the tail closed too.
        let tail = self.0.swap(TAIL, CLOSED);
        let head = self.0.swap(HEAD, CLOSED);
        self.wake_guest();
        (head, tail)
    }

    /// Says that `party` waits. It must look at the lane once more afterwards.
    pub(crate) fn expect(&self, party: Party) {
        self.0.store_flag(party as usize, 1, Relaxed);
        self.0.fence();
    }

    /// For the other party, after it has moved something: whether it must wake this one.
    #[inline]
    pub(crate) fn is_expected_by(&self, party: Party) -> bool {
        self.0.fence();
        self.0.load_flag(party as usize, Relaxed) == 1 && self.0.replace_flag(party as usize, 1, 0)
    }

    /// For the guest. The home never sleeps here, since a guest could keep it asleep.
    pub(crate) fn sleep(&self, timeout: Duration, has_work: impl FnOnce() -> bool) {
        self.expect(Party::Guest);
        if has_work() {
            // Another thread may be about to sleep on the flag that the home had just cleared.
            self.force_wake_guest();
        } else {
            self.0.sleep_on_flag(Party::Guest as usize, 1, Some(timeout));
        }
    }

    #[inline]
    pub(crate) fn wake_guest(&self) {
        if self.is_expected_by(Party::Guest) {
            self.0.wake_flag(Party::Guest as usize);
        }
    }

    /// For the guest's own process, whatever has become of the flag.
    pub(crate) fn force_wake_guest(&self) {
        self.0.fence();
        self.0.store_flag(Party::Guest as usize, 0, Relaxed);
        self.0.wake_flag(Party::Guest as usize);
    }

    /// Says where `party` runs, and returns whether the other is on another core.
    pub(crate) fn is_apart(&self, party: Party, cpu: u32) -> bool {
        let (own, other) = if party == Party::Home { (CPUS, CPUS + 4) } else { (CPUS + 4, CPUS) };
        // Not writing leaves the cache line shared.
        if self.0.load_flag(own, Relaxed) != cpu {
            self.0.store_flag(own, cpu, Relaxed);
        }
        ![cpu, NO_CPU].contains(&self.0.load_flag(other, Relaxed))
    }
}
