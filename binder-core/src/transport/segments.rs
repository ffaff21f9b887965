//! Memory for parcels that are too large for the ring.
//!
//! A fresh mapping for each call would cost several times the copy, so the sender keeps its
//! segments, and the receiver their mappings, until they have been idle for a while. A segment is
//! busy from when it is sent until the receiver has read it and clears its flag.

use super::link::Link;
use super::sending::Urgency;
use super::{CopiedAhead, Peer};
use crate::account::{Account, Tallied};
use crate::channel::{Corrupt, SEGMENT_SLOTS, Want};
use crate::sys::{Access, MemoryFile, SharedMemory};
use crate::{Limit, Limits, TransportError, lock};
use std::os::fd::OwnedFd;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

/// What one direction may have mapped. Only the pages that are written take memory.
pub(crate) fn budget(limits: &Limits) -> usize {
    limits.transaction_bytes.next_power_of_two().max(1 << 20).saturating_mul(4)
}

/// What may be busy. Queued calls hold their segments, and leave some for the replies and callbacks
/// that must come before they can be served.
pub(super) fn share(limits: &Limits, urgency: Urgency) -> usize {
    match urgency {
        Urgency::Normal => budget(limits) / 4 * 3,
        Urgency::Awaited | Urgency::Nested => budget(limits),
    }
}

#[derive(Debug, Default)]
pub(super) struct SegmentPool {
    slots: Vec<Option<Slot>>,
    /// Slots that the peer must be told to empty, before it is sent another segment.
    forgotten: Vec<u32>,
}

#[derive(Debug)]
struct Slot {
    memory: Arc<SharedMemory>,
    _charge: Tallied,
    /// Kept until the peer has been sent it.
    file: Option<MemoryFile>,
    state: State,
    recently_used: bool,
    /// The peer may not have it after all.
    doubtful: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Free,
    Leased,
    Sent,
}

impl SegmentPool {
    fn lease(
        &mut self,
        link: &Link,
        len: usize,
        share: usize,
        budget: usize,
    ) -> std::io::Result<Option<usize>> {
        self.reclaim(link);
        // What the app's other processes have mapped.
        let others = link.account.segments_out.get().saturating_sub(self.mapped_bytes());
        let left_by_others = link.account.max_segment_bytes.saturating_sub(others);
        // A roomy segment saves a growing parcel from moving, as long as the app can afford it.
        let roomy = budget / SEGMENT_SLOTS;
        let is_tight = others > link.account.max_segment_bytes / 4;
        let size = len.next_power_of_two().max(if is_tight { 0 } else { roomy });
        let busy = self.iter().filter(|(_, slot)| slot.state != State::Free).count();
        if busy >= share / roomy {
            return Ok(None);
        }
        // A process that has read all gets one whatever the others do: it would not say when
        // they have made room.
        let share = if busy == 0 { share } else { share.min(left_by_others) };
        let sizes = size..=share.saturating_sub(self.busy_bytes());
        if sizes.is_empty() {
            return Ok(None);
        }
        let fits = |slot: &Slot| slot.state == State::Free && sizes.contains(&slot.memory.len());
        let smallest =
            self.iter().filter(|(_, slot)| fits(slot)).min_by_key(|(_, slot)| slot.memory.len());
        let number = match smallest {
            Some((number, _)) => number,
            None => self.create(size, budget.min(left_by_others), &link.account)?,
        };
        if let Some(slot) = &mut self.slots[number] {
            (slot.state, slot.recently_used) = (State::Leased, true);
        }
        link.outward.withdraw_announcement(&link.memory, number);
        Ok(Some(number))
    }

    fn create(&mut self, size: usize, budget: usize, account: &Account) -> std::io::Result<usize> {
        if self.mapped_bytes() + size > budget || self.iter().count() == SEGMENT_SLOTS {
            self.remove_free(|_| true);
        }
        let file = MemoryFile::create("binder-segment", size)?;
        let memory = Arc::new(file.map()?);
        file.seal(Access::Creator)?;
        let number = self.slots.iter().position(Option::is_none).unwrap_or_else(|| {
            self.slots.push(None);
            self.slots.len() - 1
        });
        let (file, state) = (Some(file), State::Free);
        let _charge = Tallied::new(&account.segments_out, size);
        self.slots[number] =
            Some(Slot { memory, _charge, file, state, recently_used: true, doubtful: false });
        Ok(number)
    }

    fn iter(&self) -> impl Iterator<Item = (usize, &Slot)> {
        self.slots.iter().enumerate().filter_map(|(number, slot)| Some((number, slot.as_ref()?)))
    }

    fn slot(&mut self, number: usize) -> Option<&mut Slot> {
        self.slots.get_mut(number)?.as_mut()
    }

    fn reclaim(&mut self, link: &Link) {
        for (number, slot) in self.slots.iter_mut().enumerate() {
            if let Some(slot) = slot
                && slot.state == State::Sent
                && !link.outward.is_segment_busy(&link.memory, number)
            {
                slot.state = State::Free;
            }
        }
        self.remove_free(|slot| slot.doubtful);
    }

    fn remove_free(&mut self, mut unwanted: impl FnMut(&mut Slot) -> bool) {
        for (number, place) in (0..).zip(&mut self.slots) {
            let removed = place.take_if(|slot| slot.state == State::Free && unwanted(slot));
            if removed.is_some_and(|slot| slot.file.is_none()) {
                self.forgotten.push(number);
            }
        }
    }

    /// Removes the segments that have not been used since the last time.
    pub(super) fn trim(&mut self, link: &Link) {
        self.reclaim(link);
        self.remove_free(|slot| !std::mem::take(&mut slot.recently_used));
    }

    pub(super) fn take_forgotten(&mut self) -> Vec<u32> {
        std::mem::take(&mut self.forgotten)
    }

    /// The file of a segment that the peer has yet to be sent. Take it once it has been.
    pub(super) fn unannounced(&mut self, lease: &SegmentLease) -> Option<&mut Option<MemoryFile>> {
        self.slot(lease.slot).map(|slot| &mut slot.file).filter(|file| file.is_some())
    }

    pub(super) fn mark_sent(&mut self, link: &Link, lease: &mut SegmentLease) {
        link.outward.set_segment_busy(&link.memory, lease.slot, true);
        lease.sent = true;
        if let Some(slot) = self.slot(lease.slot) {
            slot.state = State::Sent;
        }
    }

    pub(super) fn invalidate(&mut self) {
        for slot in self.slots.iter_mut().flatten() {
            slot.doubtful = true;
        }
    }

    pub(super) fn busy_bytes(&self) -> usize {
        let busy = self.iter().filter(|(_, slot)| slot.state != State::Free);
        busy.map(|(_, slot)| slot.memory.len()).sum()
    }

    pub(super) fn mapped_bytes(&self) -> usize {
        self.iter().map(|(_, slot)| slot.memory.len()).sum()
    }

    pub(super) fn clear(&mut self) {
        *self = Self::default();
    }
}

/// A segment that one parcel is being written into.
#[derive(Debug)]
pub(crate) struct SegmentLease {
    peer: Arc<Peer>,
    slot: usize,
    memory: Arc<SharedMemory>,
    sent: bool,
}

impl SegmentLease {
    pub(crate) fn memory(&self) -> &SharedMemory {
        &self.memory
    }

    pub(super) fn peer(&self) -> &Peer {
        &self.peer
    }

    pub(super) fn slot(&self) -> usize {
        self.slot
    }
}

impl Drop for SegmentLease {
    fn drop(&mut self) {
        if !self.sent {
            if let Some(slot) = lock(&self.peer.segments).slot(self.slot) {
                slot.state = State::Free;
            }
            self.peer.senders.wake_all();
        }
    }
}

impl Peer {
    /// A segment of at least `len` bytes, unless there is no link or too many are busy.
    pub(crate) fn lease_segment(
        self: &Arc<Self>,
        len: usize,
    ) -> Result<Option<SegmentLease>, TransportError> {
        self.lease_segment_within(len, share(self.limits(), Urgency::Normal))
    }

    pub(super) fn lease_segment_within(
        self: &Arc<Self>,
        len: usize,
        share: usize,
    ) -> Result<Option<SegmentLease>, TransportError> {
        let mut pool = lock(&self.segments);
        let Some(link) = self.link().filter(|_| !self.is_closed()) else { return Ok(None) };
        let leased = pool
            .lease(link, len, share, budget(self.limits()))
            .map_err(|error| TransportError::os("make room for a large parcel", error))?;
        let lease = leased.and_then(|slot| {
            let memory = Arc::clone(&pool.slot(slot)?.memory);
            Some(SegmentLease { peer: Arc::clone(self), slot, memory, sent: false })
        });
        drop(pool);
        self.schedule_trim();
        Ok(lease)
    }
}

/// The receiver's mappings of the peer's segments.
#[derive(Debug, Default)]
pub(super) struct MappedSegments {
    slots: Vec<Option<Arc<Mapping>>>,
    /// The last slot that was left empty because the app was at its bound, and the error for that.
    refused: Option<(usize, TransportError)>,
}

#[derive(Debug)]
struct Mapping {
    memory: Arc<SharedMemory>,
    _charge: Tallied,
    /// The flag in shared memory cannot be trusted to say this.
    being_read: AtomicBool,
}

impl MappedSegments {
    pub(super) fn forget(&mut self, slot: usize) -> Result<(), Corrupt> {
        if self.slots.len() <= slot {
            self.slots.resize(slot + 1, None);
        }
        self.refused.take_if(|(refused, _)| *refused == slot);
        if self.slots[slot].take().is_some_and(|old| old.being_read.load(SeqCst)) {
            return Err(Corrupt("it replaced a segment that is being read"));
        }
        Ok(())
    }

    /// Fills a slot. A segment that cannot be mapped, or that its app cannot afford, leaves it empty.
    pub(super) fn set(
        &mut self,
        slot: usize,
        fd: Option<OwnedFd>,
        budget: usize,
        account: &Account,
    ) -> Result<(), Corrupt> {
        self.forget(slot)?;
        let Some(fd) = fd else { return Ok(()) };
        let file = MemoryFile::adopt(fd).map_err(|_| Corrupt("a segment is not sealed memory"))?;
        let mapped: usize = self.slots.iter().flatten().map(|mapping| mapping.memory.len()).sum();
        if file.len() > budget - mapped {
            return Err(Corrupt("its segments are over the limit"));
        }
        let max = account.max_segment_bytes;
        match Tallied::within(&account.segments_in, file.len(), max) {
            Ok(_charge) => {
                let being_read = AtomicBool::new(false);
                let mapping = |memory| Arc::new(Mapping { memory, _charge, being_read });
                self.slots[slot] = file.map_read_only().ok().map(Arc::new).map(mapping);
            }
            Err(total) => self.refused = Some((slot, Limit::AppBytes.exceeded(total, max))),
        }
        Ok(())
    }

    pub(super) fn memory(&self, slot: usize) -> Option<Arc<SharedMemory>> {
        Some(Arc::clone(&self.slots.get(slot)?.as_ref()?.memory))
    }

    /// Why a slot is empty, if that is its app's own doing.
    pub(super) fn refusal(&self, slot: usize) -> Option<TransportError> {
        self.refused.as_ref().filter(|(refused, _)| *refused == slot).map(|(_, why)| why.clone())
    }

    /// Starts to read a parcel of `len` bytes.
    pub(super) fn open(
        &self,
        peer: &Arc<Peer>,
        slot: usize,
        len: usize,
    ) -> Result<ReceivedSegment, Corrupt> {
        let mapping = self.slots.get(slot).cloned().flatten();
        if let Some(mapping) = &mapping
            && (len > mapping.memory.len() || mapping.being_read.swap(true, SeqCst))
        {
            return Err(Corrupt("a parcel lies in a segment that is too small or in use"));
        }
        let copy =
            |(link, mapping): (_, &Arc<Mapping>)| CopiedAhead::of(link, slot, &mapping.memory);
        let copied = peer.link().zip(mapping.as_ref()).and_then(copy);
        Ok(ReceivedSegment { peer: Arc::clone(peer), slot, mapping, copied })
    }
}

/// A segment with a parcel in it. Dropping it hands it back to the sender.
#[derive(Debug)]
pub(super) struct ReceivedSegment {
    peer: Arc<Peer>,
    slot: usize,
    mapping: Option<Arc<Mapping>>,
    pub(super) copied: Option<CopiedAhead>,
}

impl ReceivedSegment {
    /// `None` if this process could not take or map the segment.
    pub(super) fn memory(&self) -> Option<&SharedMemory> {
        self.mapping.as_ref().map(|mapping| &*mapping.memory)
    }
}

impl Drop for ReceivedSegment {
    fn drop(&mut self) {
        if let Some(mapping) = &self.mapping {
            mapping.being_read.store(false, SeqCst);
        }
        if let Some(link) = self.peer.link() {
            link.inward.set_segment_busy(&link.memory, self.slot, false);
            if link.inward.is_wanted(&link.memory, Want::Space) {
                link.ring();
            }
        }
    }
}
