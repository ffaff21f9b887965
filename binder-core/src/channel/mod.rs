//! One direction of a link: a ring of bytes in shared memory, and the words by which its two ends
//! wake each other. It knows nothing of frames, and is generic so that loom can run this very code.

mod lane;
#[cfg(test)]
mod model;
mod ring;
mod signals;

pub(crate) use lane::{Credit, Halt, Lane, Party, Written};
pub(crate) use ring::{Corrupt, Geometry, RingReader, RingWriter};
pub(crate) use signals::{
    ANNOUNCED_SLOTS, Announcement, CALLER_SLOTS, CallerState, Listener, NO_CPU, SEGMENT_SLOTS,
    Signals, Want,
};

use crate::sys::{SharedMemory, futex_wait, futex_wake};
use std::sync::atomic::Ordering;
use std::time::Duration;

/// Memory that two processes share, addressed by byte offset.
pub(crate) trait Memory {
    fn read(&self, offset: usize, into: &mut [u8]);
    fn read_onto(&self, offset: usize, len: usize, into: &mut Vec<u8>);
    fn write(&self, offset: usize, bytes: &[u8]);

    fn load(&self, offset: usize, order: Ordering) -> u64;
    fn store(&self, offset: usize, value: u64, order: Ordering);
    /// Returns what the word held before.
    fn add(&self, offset: usize, value: u64) -> u64;
    fn swap(&self, offset: usize, value: u64) -> u64;
    /// Whether the word held `old`, and now holds `new`.
    fn replace(&self, offset: usize, old: u64, new: u64) -> bool;

    // Flags are 32 bits wide, as a futex must be.
    fn load_flag(&self, offset: usize, order: Ordering) -> u32;
    fn store_flag(&self, offset: usize, value: u32, order: Ordering);
    fn replace_flag(&self, offset: usize, old: u32, new: u32) -> bool;
    fn sleep_on_flag(&self, offset: usize, expected: u32, timeout: Option<Duration>);
    /// Returns whether a thread was asleep.
    fn wake_flag(&self, offset: usize) -> bool;

    /// A sequentially consistent fence.
    fn fence(&self);
}

impl Memory for SharedMemory {
    #[inline]
    fn read(&self, offset: usize, into: &mut [u8]) {
        Self::read(self, offset, into);
    }

    #[inline]
    fn read_onto(&self, offset: usize, len: usize, into: &mut Vec<u8>) {
        Self::read_onto(self, offset, len, into);
    }

    #[inline]
    fn write(&self, offset: usize, bytes: &[u8]) {
        Self::write(self, offset, bytes);
    }

    #[inline]
    fn load(&self, offset: usize, order: Ordering) -> u64 {
        self.atomic_u64(offset).load(order)
    }

    #[inline]
    fn store(&self, offset: usize, value: u64, order: Ordering) {
        self.atomic_u64(offset).store(value, order);
    }

    #[inline]
    fn add(&self, offset: usize, value: u64) -> u64 {
        self.atomic_u64(offset).fetch_add(value, Ordering::Release)
    }

    fn swap(&self, offset: usize, value: u64) -> u64 {
        self.atomic_u64(offset).swap(value, Ordering::SeqCst)
    }

    #[inline]
    fn replace(&self, offset: usize, old: u64, new: u64) -> bool {
        let word = self.atomic_u64(offset);
        word.compare_exchange(old, new, Ordering::SeqCst, Ordering::Relaxed).is_ok()
    }

    #[inline]
    fn load_flag(&self, offset: usize, order: Ordering) -> u32 {
        self.atomic_u32(offset).load(order)
    }

    #[inline]
    fn store_flag(&self, offset: usize, value: u32, order: Ordering) {
        self.atomic_u32(offset).store(value, order);
    }

    #[inline]
    fn replace_flag(&self, offset: usize, old: u32, new: u32) -> bool {
        let flag = self.atomic_u32(offset);
        flag.compare_exchange(old, new, Ordering::SeqCst, Ordering::Relaxed).is_ok()
    }

    fn sleep_on_flag(&self, offset: usize, expected: u32, timeout: Option<Duration>) {
        futex_wait(self.atomic_u32(offset), expected, timeout);
    }

    fn wake_flag(&self, offset: usize) -> bool {
        futex_wake(self.atomic_u32(offset))
    }

    #[inline]
    fn fence(&self) {
        std::sync::atomic::fence(Ordering::SeqCst);
    }
}
