//! Copying a large byte array out of its segment while the sender is still writing it.
//!
//! A thread that spins for a frame has nothing else to do. The sender says where such an array lies
//! and how far it has got, under a *stamp* that it uses once. If the frame comes and the stamp is
//! still there, the copy is what the parcel's reader would have made, and the reader takes it.

use super::link::Link;
use super::{Peer, SegmentLease};
use crate::channel::{ANNOUNCED_SLOTS, Announcement};
use crate::lock;
use crate::sys::{SharedMemory, now_nanos};
use std::cell::{Cell, RefCell};
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// Less is copied too soon to gain anything, and nobody spins for as long as more takes.
const LENGTHS: RangeInclusive<usize> = 128 << 10..=4 << 20;
const STEP_BYTES: usize = 32 << 10;
/// How long the sender may take for one step, in nanoseconds, before the copy is given up.
const PATIENCE: u64 = 50_000;

thread_local! {
    static LAST_STAMP: Cell<u64> = const { Cell::new(0) };
    /// One for each thread, and seldom for longer than the wait that made it. So nobody is charged.
    static COPY: RefCell<Option<Made>> = const { RefCell::new(None) };
}

struct Made {
    stamp: u64,
    segment: Arc<SharedMemory>,
    start: usize,
    bytes: Vec<u8>,
}

/// The bytes of a parcel from a position on, until its reader takes them.
#[derive(Debug)]
pub(crate) struct CopiedAhead(usize, Mutex<Vec<u8>>);

impl CopiedAhead {
    pub(crate) fn take(&self, start: usize, len: usize) -> Option<Vec<u8>> {
        let mut bytes = lock(&self.1);
        (start == self.0 && len == bytes.len()).then(|| std::mem::take(&mut *bytes))
    }

    pub(super) fn heap_bytes(&self) -> usize {
        lock(&self.1).capacity()
    }

    /// This thread's copy, if it is of the parcel that has come in this segment.
    pub(super) fn of(link: &Link, slot: usize, segment: &Arc<SharedMemory>) -> Option<Self> {
        let made = COPY.try_with(RefCell::take).ok()??;
        let is_same = Arc::ptr_eq(&made.segment, segment)
            && slot < ANNOUNCED_SLOTS
            && link.inward.progress(&link.memory, slot, made.stamp).is_some();
        is_same.then(|| Self(made.start, Mutex::new(made.bytes)))
    }
}

/// For a thread that has stopped waiting for the frame.
pub(super) fn discard() {
    let _ = COPY.try_with(RefCell::take);
}

impl SegmentLease {
    /// Writes bytes that will not be changed again.
    pub(crate) fn write_for_good(&self, start: usize, bytes: &[u8]) {
        static STAMPS: AtomicU64 = AtomicU64::new(1);
        let (slot, len) = (self.slot(), bytes.len());
        let link = self.peer().link().filter(|_| slot < ANNOUNCED_SLOTS && LENGTHS.contains(&len));
        let Some(link) = link else { return self.memory().write(start, bytes) };
        let stamp = STAMPS.fetch_add(1, Relaxed);
        link.outward.announce(&link.memory, Announcement { stamp, slot, start, len });
        let mut done = 0;
        for step in bytes.chunks(STEP_BYTES) {
            self.memory().write(start + done, step);
            done += step.len();
            link.outward.set_progress(&link.memory, slot, done);
        }
    }
}

impl Peer {
    /// For a thread that spins: follows the peer through an array that it has begun to write, and
    /// returns whether it has copied one.
    #[inline]
    pub(super) fn copy_ahead(&self) -> bool {
        let Some(link) = self.link() else { return false };
        let Some(announced) = link.inward.announcement(&link.memory, LAST_STAMP.get()) else {
            return false;
        };
        LAST_STAMP.set(announced.stamp);
        self.follow(link, announced)
            .is_some_and(|made| COPY.try_with(|copy| copy.replace(Some(made))).is_ok())
    }

    #[cold]
    fn follow(&self, link: &Link, announced: Announcement) -> Option<Made> {
        let Announcement { stamp, slot, start, len } = announced;
        let progress = || link.inward.progress(&link.memory, slot, stamp);
        // One that is complete may be long gone.
        if !LENGTHS.contains(&len) || progress()? >= len {
            return None;
        }
        let segment = lock(&self.incoming).bodies.mapped_segment(slot)?;
        if start.checked_add(len)? > segment.len() {
            return None;
        }
        let (mut bytes, mut last_step) = (Vec::with_capacity(len), now_nanos());
        while bytes.len() < len {
            let ready = progress()?.min(len).saturating_sub(bytes.len());
            if ready >= STEP_BYTES.min(len - bytes.len()) {
                segment.read_onto(start + bytes.len(), ready, &mut bytes);
                last_step = now_nanos();
            } else if now_nanos() - last_step > PATIENCE {
                return None;
            }
            std::hint::spin_loop();
        }
        Some(Made { stamp, segment, start, bytes })
    }
}
