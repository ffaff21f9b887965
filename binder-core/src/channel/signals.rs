//! The sleep and wake protocol. A waker makes a system call only for a sleeper.
//!
//! Each exchange has the same shape. The sleeper says that it sleeps, fences, and looks for work
//! once more. The waker makes the work visible, fences, and looks for a sleeper. So at least one
//! of them sees the other.

use super::Memory;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::time::Duration;

/// Calls with a number below this have a futex of their own.
pub(crate) const CALLER_SLOTS: usize = 64;
pub(crate) const SEGMENT_SLOTS: usize = 64;
/// The segments in which the writer may announce an array.
pub(crate) const ANNOUNCED_SLOTS: usize = 8;
/// In place of the writer's core: it does not want to be spun for.
pub(crate) const NO_CPU: u32 = u32::MAX;

// Words that different cores write at different times lie in different cache lines.
const TAIL: usize = 0;
const CPU: usize = 8;
const ANNOUNCED: usize = 16;
const LISTENER: usize = 128;
const HEAD: usize = 256;
const SERVED: usize = 384;
const REFUSED: usize = 392;
const WANTS: usize = 512;
const CALLERS: usize = 640;
const SEGMENTS: usize = CALLERS + 4 * CALLER_SLOTS;
/// For each of the first slots a cache line: a stamp, a start, a length and the progress.
const ARRAYS: usize = SEGMENTS + 4 * SEGMENT_SLOTS;

const STATE_BITS: u32 = 2;
const RUNG: u64 = 1;

/// What the reader's pool needs in order to notice a new frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Listener {
    /// The doorbell, for any frame that ends beyond this position.
    Armed(u64),
    /// Nothing: a thread is looking, and will arm and look again before it does anything else.
    Polling,
    /// The doorbell, except for frames with this tag, which cannot be served before a thread is back
    /// from its handler: oneway calls to one object, or the two-way call with one number.
    Serving(u64),
}

impl Listener {
    #[inline]
    fn word(self) -> u64 {
        match self {
            Self::Armed(position) => position << STATE_BITS,
            Self::Polling => 2,
            Self::Serving(tag) => tag << STATE_BITS | 3,
        }
    }
}

/// How the maker of a call learns of its reply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CallerState {
    /// It will look at the ring before it sleeps.
    Awake = 0,
    Asleep = 1,
    /// No thread waits, so the pool must be told.
    Absent = 2,
}

/// What a writer waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Want {
    /// Room in the ring or the socket, or a free segment.
    Space = 0,
    /// For its oneway calls to be served.
    Credit = 4,
}

/// An array that the writer has begun to put into a segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Announcement {
    /// Not 0, and never used again.
    pub(crate) stamp: u64,
    pub(crate) slot: usize,
    pub(crate) start: usize,
    pub(crate) len: usize,
}

/// The words of one direction, by the offset at which they start.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Signals(pub(crate) usize);

impl Signals {
    #[inline]
    pub(super) fn publish(self, memory: &impl Memory, tail: u64) {
        memory.store(self.0 + TAIL, tail, Release);
        memory.fence();
    }

    #[inline]
    pub(crate) fn tail(self, memory: &impl Memory) -> u64 {
        memory.load(self.0 + TAIL, Acquire)
    }

    pub(super) fn head(self, memory: &impl Memory) -> u64 {
        memory.load(self.0 + HEAD, Acquire)
    }

    pub(super) fn set_head(self, memory: &impl Memory, head: u64) {
        memory.store(self.0 + HEAD, head, Release);
    }

    /// Where the writer last ran.
    #[inline]
    pub(crate) fn cpu(self, memory: &impl Memory) -> u32 {
        memory.load_flag(self.0 + CPU, Relaxed)
    }

    #[inline]
    pub(crate) fn set_cpu(self, memory: &impl Memory, cpu: u32) {
        memory.store_flag(self.0 + CPU, cpu, Relaxed);
    }

    /// For the reader. Unless it is now polling, it must read the ring to its end afterwards.
    #[inline]
    pub(crate) fn listen(self, memory: &impl Memory, listener: Listener) {
        memory.store(self.0 + LISTENER, listener.word(), Relaxed);
        if listener != Listener::Polling {
            memory.fence();
        }
    }

    #[inline]
    pub(crate) fn is_listening(self, memory: &impl Memory, listener: Listener) -> bool {
        memory.load(self.0 + LISTENER, Relaxed) == listener.word()
    }

    /// Whether every new frame makes the writer ring.
    pub(crate) fn is_armed(self, memory: &impl Memory) -> bool {
        memory.load(self.0 + LISTENER, Acquire).trailing_zeros() >= STATE_BITS
    }

    /// For the writer, after it published a frame that ends at `end`: whether to ring.
    #[inline]
    pub(crate) fn must_ring(self, memory: &impl Memory, end: u64, tag: Option<u64>) -> bool {
        let word = memory.load(self.0 + LISTENER, Relaxed);
        let noticed = match word & ((1 << STATE_BITS) - 1) {
            0 => word >> STATE_BITS >= end,
            3 => tag.is_some_and(|tag| Listener::Serving(tag).word() == word),
            _ => true,
        };
        // If the word has changed, whoever changed it will read the ring or ring the bell.
        !noticed && memory.replace(self.0 + LISTENER, word, RUNG)
    }

    #[inline]
    fn caller(self, call: u32) -> Option<usize> {
        let slot = call as usize;
        (slot < CALLER_SLOTS).then_some(self.0 + CALLERS + 4 * slot)
    }

    /// For the maker of a call, before it sends it.
    #[inline]
    pub(crate) fn expect_reply(self, memory: &impl Memory, call: u32, state: CallerState) {
        // Not writing leaves the cache line shared.
        if let Some(flag) = self.caller(call)
            && memory.load_flag(flag, Relaxed) != state as u32
        {
            memory.store_flag(flag, state as u32, Relaxed);
        }
    }

    /// For the maker of a call that gives up. It must read the ring afterwards.
    pub(crate) fn abandon(self, memory: &impl Memory, call: u32) {
        self.expect_reply(memory, call, CallerState::Absent);
        memory.fence();
    }

    /// For the maker of a call with a slot: sleeps, unless there is something to do.
    pub(crate) fn sleep(
        self,
        memory: &impl Memory,
        call: u32,
        timeout: Option<Duration>,
        has_work: impl FnOnce() -> bool,
    ) {
        let Some(flag) = self.caller(call) else { return };
        memory.store_flag(flag, CallerState::Asleep as u32, Relaxed);
        memory.fence();
        if !has_work() {
            memory.sleep_on_flag(flag, CallerState::Asleep as u32, timeout);
        }
        memory.store_flag(flag, CallerState::Awake as u32, Relaxed);
    }

    /// For whoever has made work for the maker of a call, and fenced. Returns false if no thread
    /// waits there.
    #[inline]
    pub(crate) fn wake(self, memory: &impl Memory, call: u32) -> bool {
        let Some(flag) = self.caller(call) else { return false };
        let (awake, asleep) = (CallerState::Awake as u32, CallerState::Asleep as u32);
        let state = memory.load_flag(flag, Relaxed);
        // Clearing the flag keeps a thread that is about to block from doing so.
        if state == asleep && memory.replace_flag(flag, asleep, awake) {
            memory.wake_flag(flag);
        }
        state != CallerState::Absent as u32
    }

    /// Wakes the maker of a call whatever the peer has done to its flag. Returns whether it was
    /// asleep.
    pub(crate) fn force_wake(self, memory: &impl Memory, call: u32) -> bool {
        let Some(flag) = self.caller(call) else { return false };
        memory.fence();
        memory.store_flag(flag, CallerState::Awake as u32, Relaxed);
        memory.wake_flag(flag)
    }

    /// For the writer, which must try once more afterwards.
    pub(crate) fn want(self, memory: &impl Memory, want: Want) {
        memory.store_flag(self.0 + WANTS + want as usize, 1, Relaxed);
        memory.fence();
    }

    /// For the reader, after it made room: whether to ring the writer's bell.
    #[inline]
    pub(crate) fn is_wanted(self, memory: &impl Memory, want: Want) -> bool {
        let flag = self.0 + WANTS + want as usize;
        memory.fence();
        memory.load_flag(flag, Relaxed) == 1 && memory.replace_flag(flag, 1, 0)
    }

    /// What the oneway calls that have been served were charged, in all.
    #[inline]
    pub(crate) fn served(self, memory: &impl Memory) -> u64 {
        memory.load(self.0 + SERVED, Acquire)
    }

    /// Returns the sum before.
    #[inline]
    pub(crate) fn add_served(self, memory: &impl Memory, charge: u64) -> u64 {
        memory.add(self.0 + SERVED, charge)
    }

    /// How many oneway calls have been refused, or have failed.
    pub(crate) fn refused(self, memory: &impl Memory) -> u64 {
        memory.load(self.0 + REFUSED, Acquire)
    }

    pub(crate) fn count_refusal(self, memory: &impl Memory) {
        memory.add(self.0 + REFUSED, 1);
    }

    fn array_word(self, slot: usize, index: usize) -> usize {
        self.0 + ARRAYS + 64 * slot + 8 * index
    }

    /// For the writer, before it fills a segment anew.
    pub(crate) fn withdraw_announcement(self, memory: &impl Memory, slot: usize) {
        if slot < ANNOUNCED_SLOTS {
            memory.store(self.array_word(slot, 0), 0, Relaxed);
        }
    }

    pub(crate) fn announce(self, memory: &impl Memory, announcement: Announcement) {
        let Announcement { stamp, slot, start, len } = announcement;
        for (index, word) in [stamp, start as u64, len as u64, 0].into_iter().enumerate() {
            memory.store(self.array_word(slot, index), word, Relaxed);
        }
        memory.store(self.0 + ANNOUNCED, stamp * ANNOUNCED_SLOTS as u64 + slot as u64, Release);
    }

    pub(crate) fn set_progress(self, memory: &impl Memory, slot: usize, bytes: usize) {
        memory.store(self.array_word(slot, 3), bytes as u64, Release);
    }

    /// The newest, unless it has the stamp `known`.
    #[inline]
    pub(crate) fn announcement(self, memory: &impl Memory, known: u64) -> Option<Announcement> {
        let word = memory.load(self.0 + ANNOUNCED, Acquire);
        let (stamp, slot) = (word / ANNOUNCED_SLOTS as u64, word % ANNOUNCED_SLOTS as u64);
        if stamp == known || stamp == 0 {
            return None;
        }
        let slot = usize::try_from(slot).ok()?;
        let size = |index| usize::try_from(memory.load(self.array_word(slot, index), Relaxed)).ok();
        Some(Announcement { stamp, slot, start: size(1)?, len: size(2)? })
    }

    /// How much of an array has been written. `None` if the slot holds something else by now.
    pub(crate) fn progress(self, memory: &impl Memory, slot: usize, stamp: u64) -> Option<usize> {
        let bytes = memory.load(self.array_word(slot, 3), Acquire);
        let is_current = memory.load(self.array_word(slot, 0), Relaxed) == stamp;
        usize::try_from(bytes).ok().filter(|_| is_current)
    }

    pub(crate) fn is_segment_busy(self, memory: &impl Memory, slot: usize) -> bool {
        memory.load_flag(self.0 + SEGMENTS + 4 * slot, Acquire) != 0
    }

    pub(crate) fn set_segment_busy(self, memory: &impl Memory, slot: usize, busy: bool) {
        memory.store_flag(self.0 + SEGMENTS + 4 * slot, busy.into(), Release);
    }
}
