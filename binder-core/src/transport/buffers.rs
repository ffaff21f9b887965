//! Which shared buffers the peer has mapped, so that sending one again takes no system call.
//!
//! The sender decides what the receiver keeps in each slot, and has it forget a buffer that has
//! not been sent for a while. Neither side's table keeps the other's alive.

use super::frame::{BUFFER_SLOTS, Entry};
use crate::SharedBuffer;
use crate::shared_buffer::BufferKey;

#[derive(Debug, Default)]
pub(super) struct SentBuffers {
    slots: Vec<Option<Slot>>,
    next_victim: usize,
}

#[derive(Debug)]
struct Slot {
    /// `None` if it is not certain what the peer has here.
    buffer: Option<BufferKey>,
    recently_used: bool,
}

impl SentBuffers {
    /// How to send a buffer. From here on, the peer is taken to have it.
    pub(super) fn entry(&mut self, buffer: &SharedBuffer) -> Entry {
        for (slot, place) in (0..).zip(&mut self.slots) {
            if let Some(Slot { buffer: Some(key), recently_used }) = place
                && key.is(buffer)
            {
                *recently_used = true;
                return Entry::KnownBuffer { slot };
            }
        }
        let slot = self.vacancy();
        self.slots[slot] = Some(Slot { buffer: Some(buffer.key()), recently_used: true });
        Entry::NewBuffer { slot: u32::try_from(slot).expect("there are few slots") }
    }

    /// Replacing a buffer that this process has dropped frees its memory at once.
    fn vacancy(&mut self) -> usize {
        let is_stale = |slot: &Slot| slot.buffer.as_ref().is_none_or(BufferKey::is_dropped);
        let stale = self.slots.iter().position(|slot| slot.as_ref().is_some_and(is_stale));
        if let Some(slot) = stale.or_else(|| self.slots.iter().position(Option::is_none)) {
            return slot;
        }
        if self.slots.len() < BUFFER_SLOTS {
            self.slots.push(None);
            return self.slots.len() - 1;
        }
        self.next_victim = (self.next_victim + 1) % BUFFER_SLOTS;
        self.next_victim
    }

    /// Takes nothing as known to the peer any more.
    pub(super) fn invalidate(&mut self) {
        for slot in self.slots.iter_mut().flatten() {
            slot.buffer = None;
        }
    }

    /// Empties the slots that have not been used since the last time, and returns them.
    pub(super) fn trim(&mut self) -> Vec<u32> {
        let mut emptied = Vec::new();
        for (number, place) in (0..).zip(&mut self.slots) {
            if place.take_if(|slot| !std::mem::take(&mut slot.recently_used)).is_some() {
                emptied.push(number);
            }
        }
        emptied
    }

    pub(super) fn is_empty(&self) -> bool {
        self.slots.iter().all(Option::is_none)
    }
}
